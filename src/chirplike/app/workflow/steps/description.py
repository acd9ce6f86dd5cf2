"""One recording, as `chirplike describe` gives it."""

from pathlib import Path
from typing import Any

from chirplike.api.describe import description_of
from chirplike.api.results import Fit
from chirplike.app.workflow.steps.provenance import provenance
from chirplike.core.settings import Settings
from chirplike.models import AUTO
from chirplike.report.finding import description_row
from chirplike.support import bundle


def described(source: dict[str, Any], threads: int) -> tuple[Fit, dict[str, Any]]:
    path = Path(source["path"])
    fit = description_of(path, Settings(AUTO), source["options"], threads)
    row = {"stand_in": bundle.is_stand_in(fit.notes)} | description_row(fit)
    flags = list(zip(fit.flags, fit.warnings, strict=True))
    return fit, {"row": row, "flags": flags} | provenance(path, source["options"])
