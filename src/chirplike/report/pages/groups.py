"""The part of the report that compares groups of recordings."""

import statistics
from pathlib import Path
from tempfile import TemporaryDirectory

from markupsafe import Markup

from chirplike.report.figures import style
from chirplike.report.figures.groups import Comparison, groups_figure
from chirplike.report.pages.html import render


def groups_section(comparison: Comparison) -> Markup:
    """The figure, and its medians as text, in which any script can be read."""
    rows = [
        [group, *(_cell(values[group]) for values in comparison.measures.values())]
        for group in comparison.groups
    ]
    with TemporaryDirectory() as folder:
        picture = Path(folder, "groups.png")
        style.save(groups_figure(comparison), [picture])
        return Markup(render("groups.html", comparison=comparison, picture=picture, rows=rows))


def _cell(values: list[float]) -> str:
    return f"{float(f'{statistics.median(values):.4g}'):,g} ({len(values):,})" if values else "–"
