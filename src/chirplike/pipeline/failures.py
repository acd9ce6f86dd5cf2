"""The closing word on recordings that failed."""

from pathlib import Path

from chirplike.files import StrPath, read_json
from chirplike.show.numbers import counted

_LISTED = 20


def failure_summary(path: StrPath) -> str:
    """Each failed recording with its cause; empty if there is none."""
    failures = read_json(path) if Path(path).exists() else {}
    if not failures:
        return ""
    lines = [f"  {name}: {cause}" for name, cause in list(failures.items())[:_LISTED]]
    heading = f"{counted(len(failures), 'recording')} failed; the report lists every one:"
    return "\n".join([heading, *lines, ""])
