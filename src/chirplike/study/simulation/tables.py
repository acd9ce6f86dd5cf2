"""The simulation tables in the paper's layout, and their verification, as LaTeX."""

import csv
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from chirplike.report import latex

Row = dict[str, Any]

_STATISTICS = {
    "average": ("Average", ".4f"),
    "bias": ("Bias", ".2e"),
    "variance": ("Variance", ".2e"),
    "asymptotic_variance": ("Asym. var.", ".2e"),
    "mse": ("MSE", ".2e"),
    "coverage": ("Coverage", ".3f"),
}
_MAX_COLUMNS = 4
_TEXT_COLUMNS = ("table", "model", "noise", "parameter", "method", "statistic", "verdict")


def read_rows(path: str | Path) -> list[Row]:
    """simulation.csv or verification.csv, with numbers as numbers."""

    def value(column: str, text: str) -> Any:
        if column in _TEXT_COLUMNS or not text:
            return text or None
        return int(text) if column in ("n", "replicates") else float(text)

    with Path(path).open(newline="", encoding="utf-8") as file:
        return [{k: value(k, text) for k, text in row.items()} for row in csv.DictReader(file)]


def grouped(rows: Iterable[Row], *names: str) -> dict[tuple[Any, ...], list[Row]]:
    """Rows by their values in the named columns, in order of first appearance."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[name] for name in names)].append(row)
    return dict(groups)


def simulation_latex(rows: list[Row]) -> str:
    """A table per method, signal and n: noises and parameters across, σ² and statistics down."""
    tables = []
    for (method,), of_method in grouped(rows, "method").items():
        for (model, n), own in grouped(of_method, "model", "n").items():
            caption = f"{method.capitalize()} estimates, {latex.escape(model)}, $n = {n}$"
            caption += f", {own[0]['replicates']} replicates"
            if own[0].get("table"):
                caption += f" (compare the paper's Table {own[0]['table']})"
            columns = list(grouped(own, "noise", "parameter").values())
            for start in range(0, len(columns), _MAX_COLUMNS):
                tables.append(_table(caption, columns[start : start + _MAX_COLUMNS]))
    return latex.document(tables)


def verification_latex(checks: list[Row]) -> str:
    verdicts = sorted({check["verdict"] for check in checks})
    body = [
        [
            latex.escape(model),
            str(n),
            *(str(sum(check["verdict"] == verdict for check in own)) for verdict in verdicts),
        ]
        for (model, n), own in grouped(checks, "model", "n").items()
    ]
    caption = "Published figures against ours: how many have each verdict."
    header = [["Signal", "$n$", *verdicts]]
    return latex.document([latex.table(caption, "lr" + "r" * len(verdicts), header, body)])


def _table(caption: str, columns: list[list[Row]]) -> str:
    """Each column holds one noise and parameter, with a row for each σ²."""
    tops = [column[0] for column in columns]
    noises = grouped(tops, "noise")
    header = [
        ["Noise", "", *(latex.spanning(len(own), latex.escape(k)) for (k,), own in noises.items())],
        ["Parameter", "", *(_symbol(top["parameter"]) for top in tops)],
        ["True value", "", *(latex.number(top["true"], "g") for top in tops)],
    ]
    body: list[list[str]] = []
    for block in zip(*columns, strict=True):
        labels = [f"$\\sigma^2 = {block[0]['sigma2']:g}$", *[""] * (len(_STATISTICS) - 1)]
        for label, (name, (title, style)) in zip(labels, _STATISTICS.items(), strict=True):
            body.append([label, title, *(latex.number(row[name], style) for row in block)])
        body.append([])
    return latex.table(caption, "ll" + "r" * len(columns), header, body[:-1])


def _symbol(parameter: str) -> str:
    name = parameter.rstrip("0123456789")
    return f"$\\{name}_{{{parameter.removeprefix(name)}}}$"
