"""What a result says of its file."""

from pathlib import Path
from typing import Any

from chirplike.io.audio.clock import start_time
from chirplike.io.common.source import Selection
from chirplike.support.files import checksum


def provenance(path: Path, options: dict[str, Any]) -> dict[str, Any]:
    """Its checksum, and its start by the clock as cells of its row."""
    found = start_time(path, Selection.of(timezone=options.get("timezone")).timezone)
    clock = {"clock_time": found[0].isoformat(), "clock_source": found[1]} if found else {}
    return {"sha256": checksum(path), "clock": clock}
