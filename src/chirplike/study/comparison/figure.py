"""Mean squared error against SNR, for one signal, size and noise."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from chirplike.report.figures import style
from chirplike.study.comparison.table import caption
from chirplike.study.simulation.tables import Row, grouped
from chirplike.support.naming import printable

_COLOURS = style.BLUE, style.VERMILION, style.GREEN, style.PURPLE, "#E69F00", "#56B4E9"
_MARKERS = "os^DvPX"  # so that it also reads in grey
_MOST_PANELS = 8


def comparison_figure(rows: list[Row]) -> Figure:
    panels = list(grouped(rows, "component", "parameter").items())[:_MOST_PANELS]
    estimators, across = grouped(rows, "estimator"), min(len(panels), 2)
    down = -(-len(panels) // across)
    figure = style.new_figure(0.9 + 2.9 * down + 0.22 * (len(estimators) // 2))
    handles: list[Any] = []
    for index, ((place, name), own) in enumerate(panels):
        axes, handles = figure.add_subplot(down, across, index + 1), []
        lines = grouped(own, "estimator").values()
        for line, colour, marker in zip(lines, cycle(_COLOURS), cycle(_MARKERS)):
            snr_db, mse, se, bound = np.array(
                [[row[x] for x in ("snr_db", "mse", "mse_se", "cramer_rao")] for row in line], float
            ).T
            # On the scale of the logarithm, since a rare outlier leaves the error as large as it.
            factor = np.exp(1.96 * np.nan_to_num(se) / np.where(mse > 0, mse, np.inf))
            look: dict[str, Any] = {
                "color": colour,
                "marker": marker,
                "markersize": 4.5,
                "linewidth": 1,
            }
            bars = [mse - mse / factor, mse * factor - mse]
            handles.append(axes.errorbar(snr_db, mse, bars, fillstyle="none", **look))
            at = snr_db == line[0]["threshold_db"]
            axes.plot(snr_db[at], mse[at], marker, color=colour, markersize=7, zorder=3)
        handles += axes.semilogy(snr_db, bound, "k--", linewidth=1, zorder=4)
        symbol, unit = ("α", "rad²/sample²") if name == "alpha" else ("β", "rad²/sample⁴")
        title = f"{symbol} = {own[0]['true']:g}" + f", component {place}" * (panels[-1][0][0] > 0)
        style.tidy(axes, "SNR (dB)", f"Mean squared error ({unit})", title)
        axes.yaxis.set_minor_locator(NullLocator())
        axes.grid(color="0.92")
    labels = [f"{printable(name)}: {caption(own)}" for (name,), own in estimators.items()]
    legend = figure.legend(
        handles,
        [*labels, "Cramér–Rao bound"],
        loc="outside lower center",
        ncols=2,
        frameon=False,
        fontsize=9,
        title="Bars are 95% Monte Carlo intervals, and a filled marker is the threshold.",
        title_fontsize=8,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    first = rows[0]
    subject = (
        f"n = {first['n']}, {printable(first['noise'])} noise, {first['replicates']:,} replicates"
    )
    style.set_title(figure, first["signal"], subject)
    return figure
