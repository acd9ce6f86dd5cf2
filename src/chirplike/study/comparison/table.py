"""The table of a comparison."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from chirplike.report import latex
from chirplike.study.comparison.trials import Trials
from chirplike.study.simulation.matching import are_outliers
from chirplike.study.simulation.statistics import cramer_rao_bounds
from chirplike.study.simulation.study import Cell
from chirplike.study.simulation.tables import Row, grouped

CASE = ("signal", "n", "noise")
TIME_COLUMNS = ["estimator", *CASE, "snr_db", "seconds"]
COLUMNS = [
    *("estimator", *CASE, "snr_db", "component", "parameter", "true", "replicates", "bias"),
    *("bias_se", "mse", "mse_se", "cramer_rao", "outliers", "failures", "threshold_db"),
]
_ACROSS = 3  # estimators that fit on a page


def comparison_rows(results: Iterable[tuple[Row, Cell, Trials]]) -> list[Row]:
    """From the columns that name each estimator's cell, in order of SNR."""
    rows = [labels | row for labels, cell, trials in results for row in _rows(cell, trials)]
    for own in grouped(rows, "estimator", *CASE, "component", "parameter").values():
        below = [x["snr_db"] for x in own if x["outliers"] or x["failures"] == x["replicates"]]
        above = (x["snr_db"] for x in own if x["snr_db"] > max(below, default=-math.inf))
        threshold = min(above, default=None)
        for row in own:
            row["threshold_db"] = threshold
    return rows


def _rows(cell: Cell, trials: Trials) -> Iterator[Row]:
    bounds = cramer_rao_bounds(cell).reshape(trials.errors.shape[1:])
    outliers = are_outliers(cell, trials.errors)
    for place, component in enumerate(cell.truth.components):
        for index, name in enumerate(component.family.names):
            is_known = np.isfinite(errors := trials.errors[:, place, index])
            (bias, bias_se), (mse, mse_se) = (_mean(errors[is_known] ** k) for k in (1, 2))
            yield {
                **{"component": place, "parameter": name, "true": float(component.theta[index])},
                **{"replicates": len(errors), "bias": bias, "bias_se": bias_se},
                **{"mse": mse, "mse_se": mse_se, "cramer_rao": float(bounds[place, index])},
                "outliers": int(outliers[is_known, place].sum()),
                "failures": int((~is_known).sum()),
                "seconds": float(trials.seconds.mean()),
                "cause": trials.cause,
            }


def _mean(values: np.ndarray) -> tuple[float | None, float | None]:
    """And its Monte Carlo error. fsum is exact, so neither depends on how the values lie."""
    if (count := len(values)) < 2:
        return next(iter(values.tolist()), None), None
    mean = math.fsum(values.tolist()) / count
    return mean, math.sqrt(math.fsum(((values - mean) ** 2).tolist()) / (count - 1) / count)


def failures(rows: list[Row]) -> list[str]:
    lines = []
    for (name,), own in grouped(rows, "estimator").items():
        cells = grouped(own, *CASE, "snr_db").values()
        if count := sum(max(row["failures"] for row in cell) for cell in cells):
            total = sum(cell[0]["replicates"] for cell in cells)
            cause = next(row["cause"] for row in own if row["failures"])
            lines.append(f"{name} failed in {count:,} of {total:,} replicates, first with {cause}")
    return lines


def caption(rows: list[Row]) -> str:
    """Of an estimator's rows for one signal, size and noise."""
    thresholds = [row["threshold_db"] for row in rows if row["failures"] < row["replicates"]]
    if not thresholds:
        return "failed"
    if None in thresholds:
        threshold = "no threshold"
    else:
        bound = "≤ " * (max(thresholds) == min(row["snr_db"] for row in rows))
        threshold = f"threshold {bound}{max(thresholds):g} dB".replace("-", "−")
    milliseconds = 1e3 * np.mean([row["seconds"] for row in rows])
    return f"{threshold}, {float(f'{milliseconds:.2g}'):g} ms"


def comparison_latex(rows: list[Row]) -> str:
    """A table for each parameter: the SNRs down, and the estimators across."""
    tables = []
    for (signal, n, noise, place, name), own in grouped(
        rows, *CASE, "component", "parameter"
    ).items():
        title = (
            f"Mean squared error of $\\{name}$ = {own[0]['true']:g} (component {place} of "
            f"{latex.escape(signal)}), $n = {n}$, {latex.escape(noise)} noise, "
            f"{own[0]['replicates']} replicates. $\\pm$ gives 95\\% Monte Carlo intervals. "
            "Out and fail count outliers and failures."
        )
        columns = list(grouped(own, "estimator").values())
        for first in range(0, len(columns), _ACROSS):
            shown = columns[first : first + _ACROSS]
            names = [latex.spanning(3, latex.wrapped(x[0]["estimator"])) for x in shown]
            header = [["", "", *names], ["SNR (dB)", "Bound", *["MSE", "Out", "Fail"] * len(shown)]]
            body = [
                [
                    latex.number(line[0]["snr_db"], "g"),
                    latex.number(line[0]["cramer_rao"]),
                    *(cell for row in line for cell in _cells(row)),
                ]
                for line in zip(*shown, strict=True)
            ]
            tables.append(latex.table(title, "r" * len(header[1]), header, body))
    return latex.document(tables)


def _cells(row: Row) -> list[str]:
    mse = "--" if row["mse"] is None else latex.number(row["mse"])
    if row["mse"] and row["mse_se"] is not None:
        mse += f" $\\pm${196 * row['mse_se'] / row['mse']:.0f}\\%"
    return [mse, str(row["outliers"]), str(row["failures"])]
