"""What every format of labels is turned into."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Label:
    """A stretch of a recording, or a point if it ends where it starts, and perhaps a band."""

    text: str
    start_s: float
    end_s: float
    low_hz: float | None = None
    high_hz: float | None = None
    # The file's other columns, or the labels that enclose it on the other tiers.
    extra: Mapping[str, str] = field(default_factory=dict)

    def in_real_time(self, expansion: float) -> "Label":
        """An editor shows a sound at the rate in its header, and labels count as it is shown."""
        low, high = (hz and hz * expansion for hz in (self.low_hz, self.high_hz))
        start, end = self.start_s / expansion, self.end_s / expansion
        return replace(self, start_s=start, end_s=end, low_hz=low, high_hz=high)


@dataclass(frozen=True)
class Labels:
    """A file's labels in its own order, and their further columns even if there are none."""

    rows: list[Label]
    columns: tuple[str, ...] = ()  # the keys of each `Label.extra`
    numeric: frozenset[str] = frozenset()  # those whose cells `float` reads, unless empty
    tier: str | None = None
    span: tuple[float, float] | None = None  # of the sound, if the file states it


def distinct_names(names: Iterable[str], unnamed: str) -> list[str]:
    """Tiers and columns may lack a name or share one. Those get their number, from 1."""
    found: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = name or f"{unnamed}_{number}"
        while name in found:
            name += f"_{number}"
        found[name] = None
    return list(found)
