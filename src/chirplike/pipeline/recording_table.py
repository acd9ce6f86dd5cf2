"""A table with one row per recording, failed ones too, and the sample sheet's own columns."""

from collections.abc import Iterable
from typing import Any

Row = dict[str, Any]


def recording_table(labels: dict[str, Row], results: Iterable[Row]) -> tuple[list[str], list[Row]]:
    """The columns and rows. `labels` has each folder's name and `extra` cells, in the same order.

    A result holds either its `row` or its `error`.
    """
    results = list(results)
    measures = list(dict.fromkeys(name for result in results for name in result.get("row", ())))
    # Some statistics packages ignore case.
    taken = {name.casefold() for name in ("recording", "folder", *measures, "error")}
    headings = {}
    for heading in dict.fromkeys(name for label in labels.values() for name in label["extra"]):
        headings[heading] = heading
        while headings[heading].casefold() in taken:
            headings[heading] = f"sheet_{headings[heading]}"
        taken.add(headings[heading].casefold())
    rows = [
        {"recording": label["name"], "folder": folder, "error": result.get("error")}
        | {headings[heading]: cell for heading, cell in label["extra"].items()}
        | result.get("row", {})
        for (folder, label), result in zip(labels.items(), results, strict=True)
    ]
    return ["recording", "folder", *headings.values(), *measures, "error"], rows
