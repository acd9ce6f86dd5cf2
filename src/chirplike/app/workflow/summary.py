"""What a finished run says. Each target's tables come with a summary, since users edit tables."""

from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import Any

from chirplike.report.numbers import counted
from chirplike.study.comparison.design import is_comparison
from chirplike.support.files import StrPath, read_json, write_json
from chirplike.support.naming import printable

Row = dict[str, Any]

_FINDINGS, _NAMED = 8, 20


def write_summary(
    path: Path, findings: Iterable[str], rows: Sequence[Row] = (), notices: Iterable[str] = ()
) -> None:
    failures = {row["recording"]: row["error"] for row in rows if row["error"]}
    uneven = [row["recording"] for row in rows if row.get("uneven")]
    summary = {"findings": list(findings), "notices": list(notices), "failures": failures}
    write_json(path, summary | {"uneven": uneven})


def first_findings(rows: Sequence[Row], finding: Callable[[Row], str], table: str) -> list[str]:
    rows = [row for row in rows if not row["error"]]
    lines = [
        f"{printable(row['recording'])}{' (stand-in)' * bool(row.get('stand_in'))}: {finding(row)}"
        for row in rows[:_FINDINGS]
    ]
    more = f"The other recordings are in tables/{Path(table).name}"
    return lines + [more] * (len(rows) > _FINDINGS)


def notice(text: str, names: Sequence[str]) -> list[str]:
    """Such as "No labels were found for 2 recordings: a, b", if there are any."""
    shown = ", ".join(map(printable, names[:_NAMED])) + ", ..." * (len(names) > _NAMED)
    return [f"{text} for {counted(len(names), 'recording')}: {shown}"] * bool(names)


def closing_word(
    results: StrPath, targets: Collection[str], config: dict[str, Any]
) -> tuple[list[str], list[str], bool]:
    """The findings of these targets, what went wrong, and whether any recording failed."""
    studies = {"comparison"} if is_comparison(config["simulation"]) else set()
    by_default = {"describe", "speech", *["simulation"] * config["reproduce"], *studies}
    by_default = by_default if "all" in targets else set()
    if studies and "simulation" in targets:
        targets = {*targets} - {"simulation"} | studies
    findings, notices, failures = [], [], dict[str, str]()
    for target in ("describe", "track", "speech", "simulation", "comparison"):
        path = Path(results, f"work/summary.{target}.json")
        if target in {*targets, *by_default} and path.exists():
            summary = read_json(path)
            findings += summary["findings"]
            notices += summary["notices"]
            # By default, the paper's estimator is wanted only where it applies.
            failures |= {
                name: cause
                for name, cause in summary["failures"].items()
                if target in targets or name not in summary["uneven"]
            }
    if failures:
        notices.append(f"{counted(len(failures), 'recording')} failed; the tables list every one:")
        notices += [f"  {name}: {cause}" for name, cause in list(failures.items())[:_NAMED]]
    return findings, notices, bool(failures)
