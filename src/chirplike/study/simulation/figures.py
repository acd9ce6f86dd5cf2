"""Figures of a simulation study: one row of panels per signal, one column per noise."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from chirplike.report.figures import style
from chirplike.study.simulation.tables import grouped

Row = dict[str, Any]

_METHOD_STYLE: dict[str, dict] = {
    "sequential": {"color": style.VERMILION, "marker": "s", "markersize": 4},
    "joint": {"color": style.BLUE, "marker": "o", "markersize": 4},
}


def errors_figure(rows: list[Row], statistic: str) -> Figure:
    """The variance or the MSE of each signal's last α and last β against n, at the lowest σ²."""
    sigma2 = min(row["sigma2"] for row in rows)
    rows = [row for row in rows if row["sigma2"] == sigma2]
    last = {(row["model"], row["parameter"][0]): row["parameter"] for row in rows}
    rows = [row for row in rows if last[row["model"], row["parameter"][0]] == row["parameter"]]
    title = {"variance": "Variance", "mse": "Mean squared error"}[statistic]
    figure, cells = _grid(rows, ("model", "parameter"), 1.9)
    for axes, own in cells:
        own = sorted(own, key=lambda row: row["n"])
        for (method,), line in grouped(own, "method").items():
            sizes = [row["n"] for row in line]
            values = [row[statistic] for row in line]
            axes.loglog(sizes, values, linewidth=0, label=method, **_METHOD_STYLE[method])
        paper = [row["asymptotic_variance"] for row in line]
        axes.loglog(sizes, paper, "k:", linewidth=1.2, label="paper's asymptotic variance")
        bound = [row["cramer_rao"] for row in line]
        axes.loglog(sizes, bound, color=style.GREY, zorder=1, label="Cramér–Rao bound")
        _mark_sizes(axes, sizes)
        axes.yaxis.set_minor_locator(NullLocator())
        top = own[0]
        alpha = top["parameter"].startswith("alpha")
        symbol = top["parameter"].replace("alpha", "α").replace("beta", "β")
        heading = f"{top['model']}, {top['noise']}: {symbol} = {top['true']:g}"
        style.tidy(axes, "", "rad²/sample²" if alpha else "rad²/sample⁴", heading)
    return _finished(figure, f"{title} of the estimates against n, at σ² = {sigma2:g}", 4)


def coverage_figure(rows: list[Row]) -> Figure:
    """Every parameter and σ², for both estimators with our intervals and for the paper's own."""
    series = [
        ("sequential", "asymptotic_coverage", 0.93, "sequential, paper's formula"),
        ("sequential", "coverage", 1.0, "sequential, our intervals"),
        ("joint", "coverage", 1.075, "joint, our intervals"),
    ]
    figure, cells = _grid(rows, ("model",), 2.3)
    for axes, own in cells:
        axes.axhline(95, color="black", linewidth=0.8, label="nominal 95%")
        for method, column, shift, label in series:
            points = np.array([(r["n"], r[column]) for r in own if r["method"] == method])
            look = {"color": style.GREEN, "marker": "x", "markersize": 4}
            look = _METHOD_STYLE[method] if column == "coverage" else look
            x, y = points[:, 0] * shift, 100 * points[:, 1]
            axes.semilogx(x, y, linewidth=0, alpha=0.7, label=label, **look)
        _mark_sizes(axes, sorted({row["n"] for row in own}))
        axes.set_ylim(-4, 104)
        style.tidy(axes, "", "Coverage (%)", f"{own[0]['model']}, {own[0]['noise']}")
    return _finished(figure, "How often 95% intervals contain the true α or β", 2)


def _grid(
    rows: list[Row], down: tuple[str, ...], panel_height: float
) -> tuple[Figure, Iterator[tuple[Axes, list[Row]]]]:
    panels = [
        own for line in grouped(rows, *down).values() for own in grouped(line, "noise").values()
    ]
    columns = min(2, len(panels))
    lines = -(-len(panels) // columns)
    figure = style.new_figure(1.2 + panel_height * lines)
    axes = [figure.add_subplot(lines, columns, index + 1) for index in range(len(panels))]
    return figure, zip(axes, panels, strict=True)


def _mark_sizes(axes: Axes, sizes: list[int]) -> None:
    shown = sizes[:: -(-len(sizes) // 6)]
    axes.set_xticks(shown, [str(n) for n in shown])
    axes.xaxis.set_minor_locator(NullLocator())


def _finished(figure: Figure, title: str, columns: int) -> Figure:
    for axes in figure.axes[-2:]:
        axes.set_xlabel("Length n (samples)")
    style.legend_below(figure, columns)
    figure.suptitle(title, fontsize=11)
    return figure
