"""One recording, as `chirplike describe` gives it."""

from pathlib import Path
from typing import Any

from chirplike.describing.entry import description_of
from chirplike.inputs.settings import Settings
from chirplike.models import AUTO
from chirplike.pipeline.steps.provenance import provenance
from chirplike.results.fit import Fit
from chirplike.show.finding import description_row
from chirplike.support import bundle


def described(source: dict[str, Any], threads: int) -> tuple[Fit, dict[str, Any]]:
    path = Path(source["path"])
    fit = description_of(path, Settings(AUTO), source["options"], threads)
    row = {"stand_in": bundle.is_stand_in(fit.notes)} | description_row(fit)
    return fit, {"row": row, "warnings": fit.warnings} | provenance(path, source["options"])
