"""A log of the user's files that a run has kept, to which jobs on any machine add."""

from collections.abc import Callable
from pathlib import Path

from chirplike.support.files import StrPath
from chirplike.support.naming import printable

_LOG = "logs/kept.log"
_SHOWN = 10


def note_to(results: StrPath) -> Callable[[str], None]:
    def note(message: str) -> None:
        (log := Path(results, _LOG)).parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8") as file:
            file.write(f"{printable(message)}\n")

    return note


def notes_from_now(results: StrPath) -> Callable[[], list[str]]:
    """A function that gives what has been noted since, as warnings."""
    log = Path(results, _LOG).absolute()

    def lines() -> list[str]:
        return log.read_text("utf-8", "replace").splitlines() if log.exists() else []

    def since() -> list[str]:
        new = lines()[earlier:]
        more = [f"{log} names {len(new) - _SHOWN:,} more"] * (len(new) > _SHOWN)
        return [f"chirplike: warning: {line}" for line in new[:_SHOWN] + more]

    earlier = len(lines())
    return since
