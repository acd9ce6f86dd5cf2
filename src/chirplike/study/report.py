"""The report of a reproduction: the paper's claims, and the evidence for each."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from chirplike.core.noise.residual_tests import TITLES, p_value_text
from chirplike.report.pages.report import Entry, report_page
from chirplike.study.claims import simulation_claims, speech_claims
from chirplike.study.simulation.tables import grouped
from chirplike.study.simulation.verification import AGREES, DIFFERS, NOT_RUN, ROW_NAME
from chirplike.study.speech_tables import (
    RIVALS,
    lowest_bic,
    order_cells,
    published_orders,
    rival_cells,
)

Row = dict[str, Any]


@dataclass(frozen=True)
class Reproduction:
    rows: list[Row]
    checks: list[Row]
    simulation_figures: list[Path]  # variance, MSE, coverage
    paper_figures: list[Path]


def reproduction_page(entries: list[Entry], reproduction: Reproduction, settings: Row) -> str:
    paper = _paper(entries, reproduction, settings["simulation"])
    return report_page(entries, settings, "reproduction.html", paper=paper)


def _paper(entries: list[Entry], reproduction: Reproduction, study: Row) -> Row:
    published = published_orders()
    vowels = [e for e in entries if e.orders["recording"] in published and not e.orders["error"]]
    orders = [entry.orders | published[entry.orders["recording"]] for entry in vowels]
    tests = [
        {"recording": entry.orders["recording"]} | test
        for entry in vowels
        for test in entry.outcome["tests"]
        if test["method"] == "sequential"
    ]
    timings = {entry.orders["recording"]: entry.outcome["timing"] for entry in vowels}
    contested = [e.orders | e.description["harmonic"] for e in vowels if not e.error]
    joint = [row for row in reproduction.rows if row["method"] == "joint"]
    return vars(reproduction) | {
        "claims": simulation_claims(reproduction.rows, reproduction.checks, study)
        + speech_claims(orders, tests, timings),
        "timings": timings,
        "orders": [(row, order_cells(row)) for row in orders],
        "rivals": list(RIVALS.values()),
        "contest": {row["recording"]: rival_cells(row) for row in contested},
        "winners": {row["recording"]: lowest_bic(row) for row in contested},
        "test_titles": list(TITLES.values()),
        "tests": {
            key: [p_value_text(test["test"], test["p_value"]) for test in own]
            for key, own in grouped(tests, "recording", "model").items()
        },
        "tables": _comparisons(reproduction.checks),
        "joint_coverage": [row["coverage"] for row in joint],
        "joint_efficiency": {
            noise: [row["mse"] / row["cramer_rao"] for row in own]
            for (noise,), own in grouped(joint, "noise").items()
        },
    }


def _comparisons(checks: list[Row]) -> list[Row]:
    """For each signal and n that was run, its rows with each statistic's check."""
    tables = []
    ran = [check for check in checks if check["verdict"] != NOT_RUN]
    for (model, n), own in grouped(ran, "model", "n").items():
        rows = []
        for row in grouped(own, *ROW_NAME).values():
            verdicts = {check["verdict"] for check in row}
            verdict = DIFFERS if DIFFERS in verdicts else verdicts.pop()
            rows.append(
                row[0] | {check["statistic"]: check for check in row} | {"verdict": verdict}
            )
        number = next((row["table"] for row in rows if row["table"]), None)
        agreeing = sum(row["verdict"] == AGREES for row in rows)
        tables.append({"number": number, "model": model, "n": n, "rows": rows, "agree": agreeing})
    return tables
