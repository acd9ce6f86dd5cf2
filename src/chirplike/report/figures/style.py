"""Colours, sizes and saving, the same for every figure."""

import textwrap
import warnings
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chirplike import models
from chirplike.support import bundle
from chirplike.support.files import whole_file
from chirplike.support.naming import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart. Line styles differ as well.
BLUE, VERMILION, GREEN, PURPLE, GREY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#999999"
_LINES = ((BLUE, "-"), (VERMILION, "--"), (GREEN, "-"), (PURPLE, "-"))
WIDTH = 7.2


def model_style(model: str) -> dict:
    colour, line = dict(zip(models.NAMES, cycle(_LINES))).get(model, _LINES[0])
    return {"color": colour, "linestyle": line}


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


def tidy(axes: Axes, xlabel: str, ylabel: str, title: str = "") -> None:
    axes.set_xlabel(printable(xlabel), parse_math=False)
    axes.set_ylabel(printable(ylabel), parse_math=False)
    axes.set_title(title, loc="left", fontsize=10, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)


def legend_below(figure: Figure, columns: int = 3) -> None:
    """One legend for all panels, outside them so that it covers nothing."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(), entries.keys(), loc="outside lower center", ncols=columns, frameon=False
    )


def set_title(figure: Figure, name: str, subject: str, notes: Iterable[str] = ()) -> None:
    if bundle.is_stand_in(list(notes)):
        name += " (stand-in for the paper's unpublished recording)"
    title = textwrap.fill(
        f"{printable(name)}: {subject}" if name else subject[:1].upper() + subject[1:], 80
    )
    figure.suptitle(title, fontsize=11, parse_math=False)


def save(figure: Figure, paths: Iterable[str | Path]) -> None:
    """In the format of each path's suffix, without a date, so that reruns give the same bytes."""
    for path in map(Path, paths):
        form = path.suffix[1:]
        with whole_file(path) as partial, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            metadata = {"CreationDate": None} if form == "pdf" else {}
            figure.savefig(partial, format=form, dpi=140, metadata=metadata)
        # The layout is settled; working it out again would double the time.
        figure.set_layout_engine(None)
