"""Table 1 and the residual tests, as rows for CSV and as LaTeX."""

import csv
from typing import Any

from chirplike.core.noise.residual_tests import TITLES, p_value_text
from chirplike.report import latex
from chirplike.report.numbers import percent
from chirplike.report.pages.limits import at_limit
from chirplike.study.question import ANSWERS
from chirplike.support import bundle

Row = dict[str, Any]

# Column prefix → title. The first two are the paper's analysis.
FITS = {
    "chirp": "chirp",
    "chirp_like": "chirp-like, q ≥ 1",
    "free": "chirp-like, free q",
    "joint_chirp": "chirp, joint",
    "joint_chirp_like": "chirp-like, joint",
}
RIVALS = {"joint_chirp_like": "chirp-like", "joint_chirp": "chirp", "harmonic": "harmonic"}
_MEASURES = ("p", "q", "parameters", "sse", "explained_variance", "bic")
ORDER_COLUMNS = [
    *("recording", "folder", "stand_in", "n", "sample_rate"),
    *(f"{fit}_{measure}" for fit in FITS for measure in _MEASURES),
    "error",
]
VERDICT_COLUMNS = ["start_s", "at_limit", *ANSWERS, "flags"]
TEST_COLUMNS = [
    *("recording", "stand_in", "model", "method"),
    *("test", "statistic", "p_value", "lags", "conclusion"),
]


def published_orders() -> dict[str, Row]:
    """The paper's Table 1 by recording, in columns prefixed with published_."""
    with (bundle.ROOT / "data/paper/speech_table.csv").open(newline="") as file:
        return {
            row["recording"]: {
                f"published_{name}": int(value)
                for name, value in row.items()
                if name != "recording"
            }
            for row in csv.DictReader(file)
        }


def order_cells(row: Row) -> list[list[str]]:
    """One recording's fits, published ones first: fit, p, q, parameters, SSE, explained, BIC."""
    cells = []
    for fit in ("published_chirp", "published_chirp_like", *FITS):
        if row.get(f"{fit}_p") is None:
            continue
        title = FITS.get(fit) or f"published {fit.removeprefix('published_').replace('_', '-')}"
        q = "–" if fit.endswith("chirp") else str(row[f"{fit}_q"])
        quality = ["–"] * 3
        if fit in FITS:
            explained = percent(row[f"{fit}_explained_variance"])
            bic = f"{row[f'{fit}_bic']:.1f}".replace("-", "−")
            quality = [f"{row[f'{fit}_sse']:#.3g}", explained, bic]
        cells.append([title, str(row[f"{fit}_p"]), q, _parameters(row, fit), *quality])
    return cells


def rival_cells(row: Row) -> dict[str, list[str]]:
    """Each joint fit's parameters, explained variance and BIC, by its model."""
    return {
        model: [
            _parameters(row, fit),
            percent(row[f"{fit}_explained_variance"]),
            f"{row[f'{fit}_bic']:.0f}".replace("-", "−"),
        ]
        for fit, model in RIVALS.items()
    }


def _parameters(row: Row, fit: str) -> str:
    return f"{row[f'{fit}_parameters']}{' (limit)' * at_limit(row, fit)}"


def lowest_bic(row: Row) -> str:
    return RIVALS[min(RIVALS, key=lambda fit: row[f"{fit}_bic"])]


def orders_latex(rows: list[Row]) -> str:
    body: list[list[str]] = []
    for row in rows:
        cells = order_cells(row) or [["failed", *[""] * 6]]
        for index, line in enumerate(cells):
            name = ["", ""] if index else [latex.wrapped(row["recording"]), str(row.get("n", ""))]
            body.append([*name, *map(latex.escape, line)])
        body.append([])
    header = ["Recording", "$n$", "Fit", "$p$", "$q$", "Parameters", "SSE", "Explained", "BIC"]
    text = "Components fitted to each recording; sequential unless marked joint."
    if any(row.get("at_limit") for row in rows):
        text += " An order at the limit is no result: the search was stopped there."
    caption = _caption(text, rows)
    return latex.document([latex.table(caption, "lrlrrrrrr", [header], body[:-1])])


def tests_latex(rows: list[Row]) -> str:
    body = [
        [
            latex.wrapped(row["recording"]),
            row["model"],
            row["method"],
            latex.escape(TITLES[row["test"]]),
            latex.number(row["statistic"], ".2f"),
            latex.escape(p_value_text(row["test"], row["p_value"])),
            row["conclusion"],
        ]
        for row in rows
    ]
    header = ["Recording", "Model", "Method", "Test", "Statistic", "$p$-value", "At 5\\%"]
    caption = _caption("Tests of the residuals.", rows)
    return latex.document([latex.table(caption, "llllrll", [header], body)])


def _caption(text: str, rows: list[Row]) -> str:
    stand_ins = any(row.get("stand_in") for row in rows)
    return latex.escape(f"{text} {bundle.STAND_IN_NOTICE}" if stand_ins else text)
