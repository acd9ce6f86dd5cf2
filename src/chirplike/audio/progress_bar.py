"""A bar for work that takes a while."""

from typing import Any


def progress_bar(total: float, title: str, unit: str, shown: bool) -> Any:
    """Drawn only on a terminal."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no thread, because the workers are forked
    layout = "{l_bar}{bar}| {n:.0f}/{total:.0f} {unit} [{elapsed}<{remaining}]"
    hidden = None if shown else True
    return tqdm(total=total, desc=title, unit=unit, bar_format=layout, leave=False, disable=hidden)
