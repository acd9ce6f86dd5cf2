"""The files of a comparison, which the library and the workflow both write."""

from pathlib import Path

from chirplike.report.figures.style import save
from chirplike.study.comparison.figure import comparison_figure
from chirplike.study.comparison.table import CASE, COLUMNS, TIME_COLUMNS, comparison_latex
from chirplike.study.simulation.tables import Row, grouped
from chirplike.support.files import write_csv, write_text


def write_comparison(rows: list[Row], tables: Path, figures: Path) -> None:
    """The times go beside the figures, since they alone differ from run to run."""
    write_csv(tables / "comparison.csv", COLUMNS, rows)
    write_text(tables / "comparison.tex", comparison_latex(rows))
    times = [own[0] for own in grouped(rows, *TIME_COLUMNS[:-1]).values()]
    write_csv(figures / "comparison_seconds.csv", TIME_COLUMNS, times)
    for number, own in enumerate(grouped(rows, *CASE).values(), 1):
        stem = f"comparison_{number}".removesuffix("_1")
        save(comparison_figure(own), [figures / f"{stem}.{form}" for form in ("png", "pdf")])
