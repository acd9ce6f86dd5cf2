"""Which of the paper's fits ran to the limit of components. Their orders are no result."""

from collections.abc import Mapping
from typing import Any

_TITLES = {
    "chirp": "chirp",
    "chirp_like": "chirp-like",
    "joint_chirp": "joint chirp",
    "joint_chirp_like": "joint chirp-like",
}


def at_limit(row: Mapping[str, Any], *fits: str) -> bool:
    """Whether any of them is, by a row of orders.csv and the prefixes of their columns."""
    return not set(fits).isdisjoint((row.get("at_limit") or "").split())


def limited_fits(row: Mapping[str, Any]) -> str:
    """Such as "chirp, joint chirp"."""
    return ", ".join(title for fit, title in _TITLES.items() if at_limit(row, fit))
