"""Where the workflow and the data are: inside an installed package, or in a checkout."""

from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_bundle" if (PACKAGE / "_bundle").is_dir() else PACKAGE.parents[1]

OUTPUT_FOLDERS = (
    *("descriptions", "figures", "fits", "logs"),
    *("recordings", "tables", "tracks", "work"),
)
PAPER_RECORDINGS = ("AAA", "AHH", "UUU", "EEE")
STAND_IN_NOTICE = (
    "The bundled vowels are stand-ins for the paper's unpublished recordings, so their figures "
    "are not expected to match its own."
)


@cache
def schema() -> dict[str, Any]:
    """The config's schema. Its defaults are the paper's design."""
    import yaml

    text = (ROOT / "workflow/schemas/config.schema.yaml").read_text(encoding="utf-8")
    return yaml.safe_load(text)


def is_stand_in(notes: tuple[str, ...] | list[str]) -> bool:
    """Each bundled vowel carries a note that begins so."""
    return any(note.startswith("Stand-in") for note in notes)
