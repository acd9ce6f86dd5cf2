"""Assemble report.html."""

import platform
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml

from chirplike.files import read_json
from chirplike.infer.residual_tests import TITLES, p_value_text
from chirplike.present.simulation_tables import grouped
from chirplike.present.speech_tables import order_cells, order_row, published_orders
from chirplike.report.claims import simulation_claims, speech_claims
from chirplike.report.html import render
from chirplike.report.recording import preferred_model, section_of
from chirplike.simulation.verification import AGREES, DIFFERS, NOT_RUN, ROW_NAME

Row = dict[str, Any]

# With more recordings than this, their details stay on their own pages.
MAX_INLINE = 8
_PACKAGES = ("chirplike", "snakemake", "numpy", "scipy", "statsmodels", "matplotlib", "soundfile")


@dataclass(frozen=True)
class Entry:
    """One recording."""

    orders: Row
    source: Row
    outcome: Row
    page: Path

    @classmethod
    def read(cls, folder: str, recording: Row, outcome_file: Path, page: Path) -> "Entry":
        outcome = read_json(outcome_file)
        outcome.pop("components", None)  # the bulk of it, and the page has them
        # The file's name alone: a report gets passed on, and folders can be private.
        source = {"file": Path(recording["path"]).name, **recording["options"]}
        return cls(order_row(recording["name"], folder, outcome), source, outcome, page)


@dataclass(frozen=True)
class Reproduction:
    rows: list[Row]
    checks: list[Row]
    timings: dict[str, Row]  # by recording, then by model
    simulation_figures: list[Path]  # variance, MSE, coverage
    paper_figures: list[Path]


def report_page(entries: list[Entry], reproduction: Reproduction | None, settings: Row) -> str:
    return render(
        "report.html",
        entries=entries,
        failed=[entry.orders for entry in entries if entry.orders["error"]],
        stand_ins=any(entry.orders.get("stand_in") for entry in entries),
        inline=len(entries) <= MAX_INLINE,
        paper=_paper(entries, reproduction, settings["simulation"]) if reproduction else None,
        preferred_model=preferred_model,
        section_of=section_of,
        versions={"Python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        settings=settings,
        settings_text=yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
    )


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
    white = [n["name"] for n in study["noises"] if not any([*n.get("ar", []), *n.get("ma", [])])]
    joint = [row for row in reproduction.rows if row["method"] == "joint"]
    return vars(reproduction) | {
        "claims": simulation_claims(reproduction.rows, reproduction.checks, white)
        + speech_claims(orders, tests, reproduction.timings),
        "orders": [(row, order_cells(row)) for row in orders],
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
