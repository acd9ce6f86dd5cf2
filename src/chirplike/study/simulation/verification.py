"""Hold our figures against the paper's Tables 2–11."""

import csv
import math
from decimal import Decimal
from typing import Any

from chirplike.study.simulation.study import Cell, labelled_cells
from chirplike.support import bundle

PUBLISHED_REPLICATES = 1000
STANDARD_ERRORS = 4
ROW_NAME = ("model", "n", "noise", "sigma2", "parameter")
COLUMNS = ["table", *ROW_NAME, "statistic", "published", "ours", "lower", "upper", "verdict"]
AGREES, DIFFERS, UNPUBLISHED, NOT_RUN = "agrees", "differs", "not published", "not run"
_STATISTICS = ("average", "bias", "variance", "asymptotic_variance")


def published_rows() -> dict[tuple[Cell, str], dict[str, str]]:
    """The printed figures, as text, by what was simulated rather than by its name."""
    study = bundle.schema()["properties"]["simulation"]["properties"]
    design = {axis: study[axis]["default"] for axis in ("signals", "sizes", "noises", "sigma2")}
    cells = {tuple(labels.values()): cell for labels, cell in labelled_cells(design)}
    with (bundle.ROOT / "data/paper/simulation_tables.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    return {
        (
            cells[row["model"], int(row["n"]), row["noise"], float(row["sigma2"])],
            row["parameter"],
        ): row
        for row in rows
    }


def verify(results: list[tuple[Cell, dict[str, Any]]]) -> list[dict[str, Any]]:
    """One row per statistic of each sequential result, and of each published row not simulated."""
    published = published_rows()
    sequential = [(cell, row) for cell, row in results if row["method"] == "sequential"]
    checks = [
        _check(statistic, row, published.get((cell, row["parameter"])))
        for cell, row in sequential
        for statistic in _STATISTICS
    ]
    simulated = {(cell, row["parameter"]) for cell, row in sequential}
    return checks + [
        {name: row[name] for name in ("table", *ROW_NAME)}
        | {"statistic": statistic, "published": float(row[statistic]), "verdict": NOT_RUN}
        for key, row in published.items()
        if key not in simulated
        for statistic in _STATISTICS
    ]


def _check(statistic: str, ours: dict[str, Any], printed: dict[str, str] | None) -> dict[str, Any]:
    row = {name: ours[name] for name in ROW_NAME} | {
        "statistic": statistic,
        "ours": ours[statistic],
    }
    if printed is None:
        return row | {"verdict": UNPUBLISHED}
    value, count = float(printed[statistic]), ours["replicates"]
    if statistic == "variance":
        spread = STANDARD_ERRORS * math.sqrt(2 / (count - 1) + 2 / (PUBLISHED_REPLICATES - 1))
        lower, upper = value * math.exp(-spread), value * math.exp(spread)
    else:
        # Half a unit of the last printed digit; exact ties were printed both ways.
        tolerance = 0.5 * 10.0 ** int(Decimal(printed[statistic]).as_tuple().exponent) * (1 + 1e-9)
        if statistic != "asymptotic_variance":
            variance = ours["variance"] / count + float(printed["variance"]) / PUBLISHED_REPLICATES
            tolerance += STANDARD_ERRORS * math.sqrt(variance)
        lower, upper = value - tolerance, value + tolerance
    verdict = AGREES if lower <= ours[statistic] <= upper else DIFFERS
    return row | {
        "table": printed["table"],
        "published": value,
        "lower": lower,
        "upper": upper,
        "verdict": verdict,
    }
