"""Measures of many recordings, side by side for the groups that they belong to."""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from chirplike.report.figures import style
from chirplike.support.naming import printable

_LONGEST_NAME = 24
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Comparison:
    column: str
    source: str  # what one value stands for
    measures: dict[str, dict[str, list[float]]]  # by title, then by group

    @property
    def groups(self) -> list[str]:
        return list(next(iter(self.measures.values())))


def groups_figure(comparison: Comparison) -> Figure:
    """A panel for each measure, with a row of dots for each group and a bar at its median."""
    groups = comparison.groups
    figure = style.new_figure(0.8 + 0.36 * max(len(groups), 2))
    panels = figure.subplots(1, len(comparison.measures), sharey=True, squeeze=False)[0]
    for axes, (title, values) in zip(panels, comparison.measures.items(), strict=True):
        opacity = float(np.clip(8 / np.sqrt(1 + max(map(len, values.values()))), 0.15, 0.7))
        for row, own in enumerate(values.values()):
            if own:
                # Spread evenly across the row, and the same in every run.
                heights = row + 0.5 * ((0.5 + _GOLDEN * np.arange(len(own))) % 1 - 0.5)
                axes.plot(own, heights, "o", ms=4, mew=0, color=style.BLUE, alpha=opacity)
                axes.vlines(np.median(own), row - 0.38, row + 0.38, style.VERMILION, zorder=3)
        style.tidy(axes, title, "")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.ticklabel_format(axis="x", useOffset=False)
        axes.grid(axis="y", color="#eeeeee")
    panels[0].set_yticks(range(len(groups)), list(map(_shortened, groups)), parse_math=False)
    panels[0].set_ylim(len(groups) - 0.5, -0.5)
    return figure


def _shortened(name: str) -> str:
    return printable(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")
