"""A table with one row per recording, failed ones too, and the sample sheet's own columns."""

from collections.abc import Iterable, Mapping
from typing import Any

Row = dict[str, Any]

_LAST = ("error", "path", "clock_time", "clock_source", "flags")


def recording_table(labels: dict[str, Row], results: Iterable[Row]) -> tuple[list[str], list[Row]]:
    """The columns and rows. `labels` has each folder's name, path and `extra` cells, in the same
    order.

    A result holds its `row` and any `clock`, its `error`, or both if only its labels failed.
    """
    results = [{key: own[key] for key in own.keys() & {"row", "clock", "error"}} for own in results]
    measures = list(dict.fromkeys(name for result in results for name in result.get("row", ())))
    measures = [name for name in measures if name not in _LAST]
    headings = sheet_headings(labels.values(), ["recording", "folder", *measures, *_LAST])
    rows = [
        {"recording": label["name"], "folder": folder, "path": label["path"]}
        | {"error": result.get("error")}
        | {headings[heading]: cell for heading, cell in label["extra"].items()}
        | result.get("row", {})
        | result.get("clock", {})
        for (folder, label), result in zip(labels.items(), results, strict=True)
    ]
    return ["recording", "folder", *headings.values(), *measures, *_LAST], rows


def sheet_headings(labels: Iterable[Mapping[str, Any]], taken: Iterable[str]) -> dict[str, str]:
    return unused_headings((name for label in labels for name in label["extra"]), taken, "sheet_")


def unused_headings(wanted: Iterable[str], taken: Iterable[str], prefix: str) -> dict[str, str]:
    """Each heading, behind the prefix if it is taken. Some statistics packages ignore case."""
    used, headings = {name.casefold() for name in taken}, {}
    for heading in dict.fromkeys(wanted):
        headings[heading] = heading
        while headings[heading].casefold() in used:
            headings[heading] = prefix + headings[heading]
        used.add(headings[heading].casefold())
    return headings
