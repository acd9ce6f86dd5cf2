"""What is peculiar to Raven: a row for each view and channel, and times that run across files."""

from chirplike.io.common.faults import counted
from chirplike.io.labels.headings import Field
from chirplike.io.tables.splitting import Row
from chirplike.support.errors import InputError
from chirplike.support.flags import Remarks

# Raven gives a file offset to four decimals and a begin time to nine.
_SAME_TIME_S = 1e-4


def once_each(rows: list[Row], roles: dict[str, Field], channel: int | None) -> list[Row]:
    """One row for each selection. A measure is filled in only for the view that it belongs to."""
    if not {"selection", "view"} <= roles.keys():
        return rows

    def cell(row: Row, role: str) -> str:
        return row[1][roles[role].place] if role in roles else ""

    groups: list[dict[tuple[str, str], Row]] = []
    latest: dict[tuple[str, ...], dict[tuple[str, str], Row]] = {}
    for row in rows:
        key = tuple(cell(row, role) for role in ("selection", "start", "end", "file"))
        shown_in = cell(row, "view"), cell(row, "channel")
        # Tables that were joined repeat their numbers, but then in the same view.
        if key not in latest or shown_in in latest[key]:
            groups.append({})
            latest[key] = groups[-1]
        latest[key][shown_in] = row

    def merged(group: list[Row]) -> Row:
        group.sort(key=lambda row: not cell(row, "view").lower().startswith("spectrogram"))
        group.sort(key=lambda row: cell(row, "channel") != str(channel))
        columns = zip(*(cells for _, cells in group), strict=True)
        return group[0][0], [next(filter(None, column), "") for column in columns]

    return [merged(list(group.values())) for group in groups]


def warn_of_channels(drawn_in: list[str], channel: int | None, remarks: Remarks) -> None:
    others = sum(cell.isdecimal() and int(cell) != channel for cell in drawn_in)
    if channel is not None and others:
        remarks.warn(
            "labels",
            f"{counted(others, 'label')} of another channel will be measured in channel "
            f"{channel}; keep only that channel's rows of the result",
        )


def shifts(begins: list[float], offsets: list[float], of_one_file: bool) -> list[float]:
    """How much later a selection is in the sequence of files than in its own."""
    found = [begin - offset for begin, offset in zip(begins, offsets, strict=True)]
    if found and not of_one_file and max(found) - min(found) > 10 * _SAME_TIME_S:
        raise InputError(
            "its file offsets belong to several sound files that it does not tell apart. In Raven, "
            "add the measurement Begin Path, and save the table again."
        )
    return [shift if abs(shift) > _SAME_TIME_S else 0.0 for shift in found]
