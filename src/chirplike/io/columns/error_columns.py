"""Recognise the columns that hold another column's standard errors."""

import re

import numpy as np

from chirplike.io.columns.column import Column

_MARK = "errors?|errs?|uncertainty|uncert|unc|sigma|stderr|stdev|stddev|std|sig|sem|sd|se"
_MARKED = re.compile(rf"(?:{_MARK})_?(.*)|(.*?)_?(?:{_MARK})")
_LETTER = re.compile(r"[de]_?(.+)")  # as in dy and e_mag
_FOR_ANY_SIGNAL = ("dy", "yerr")
_ALSO_OTHER_THINGS = ("sig", "sd", "se")


def may_name_errors(name: str) -> bool:
    return bool(_MARKED.fullmatch(_stem(name)) or _LETTER.fullmatch(_stem(name)))


def error_owners(columns: list[Column], axes: list[Column]) -> dict[Column, Column]:
    """Each column of errors among the numeric ones, and the column that it belongs to."""
    marked = [c for c in columns if c not in axes and may_name_errors(c.name)]
    owners = {c: owner for c in marked if (owner := _named_owner(c, columns))}
    for column in marked:
        stem = _stem(column.name)
        if column in owners or not (re.fullmatch(_MARK, stem) or stem in _FOR_ANY_SIGNAL):
            continue
        signals = [c for c in columns if c not in (column, *axes, *owners) and varies(c.values)]
        if len(signals) > 1:
            is_clear = stem not in _ALSO_OTHER_THINGS
            signals = [c for c in signals if is_clear and c.number == column.number - 1 > 0]
        if signals:
            owners[column] = signals[0]
    return {column: owner for column, owner in owners.items() if _could_weigh(column, owner)}


def unreadable_owner(column: Column, columns: list[Column]) -> Column | None:
    """The column whose errors these are, if its numbers are written so that they pass for text."""
    owner = _named_owner(column, columns)
    if owner is None or not owner.is_text or not _could_weigh(column, column):
        return None
    with_digits = sum(bool(re.search(r"\d", cell)) for cell in owner.cells)
    return owner if 2 * with_digits > len(owner.cells) else None


def varies(values: np.ndarray) -> bool:
    present = values[np.isfinite(values)]
    return len(values) < 2 or bool(np.any(present != present[:1]))


def _stem(name: str) -> str:
    """In lower case, without a unit, and with _ between words."""
    return "_".join(re.findall(r"[^\W_]+", re.split(r"[(\[]", name.lower())[0]))


def _named_owner(column: Column, columns: list[Column]) -> Column | None:
    stem = _stem(column.name)
    others = {other: _stem(other.name) for other in columns if other is not column}
    marked, lettered = _MARKED.fullmatch(stem), _LETTER.fullmatch(stem)
    rest = marked and (marked[1] or marked[2])
    names = {rest, lettered and lettered[1]} - {None, ""}
    found = [other for other, name in others.items() if name in names]
    if not found and rest and "err" in stem:  # shortened, as in merr for mag
        plain = {other: name for other, name in others.items() if "err" not in name}
        found = [o for o, name in plain.items() if name.startswith(rest) or name.endswith(rest)]
        # "mjd" begins with an m too.
        found = [other for other in found if other.number == column.number - 1] or found
    return found[0] if len(found) == 1 else None


def _could_weigh(column: Column, owner: Column) -> bool:
    """A controller's "error" has both signs, and a logger's is a code that is mostly zero.

    Standard errors are positive, apart from a mark such as -1 for those that are unknown.
    """
    if len(column.values) != len(owner.values):
        return False
    errors = column.values[np.isfinite(owner.values)]
    is_signed = len(np.unique(errors[errors < 0])) > 1 and np.mean(errors < 0) > 0.1
    return not is_signed and 2 * int(np.count_nonzero(errors > 0)) > len(errors)
