"""Assemble report.html."""

import platform
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml

from chirplike.report.numbers import counted
from chirplike.report.pages.html import render
from chirplike.report.pages.limits import limited_fits
from chirplike.report.pages.recording import section_of

Row = dict[str, Any]

# With more recordings than this, their details stay on their own pages.
MAX_INLINE = 8
# Of the recordings that need a look, so many are listed before the plots. The rest unfold.
_MOST_OPEN = 10
_ADVISE_TRACKING = ("atypical", "misfit", "empty")
_PACKAGES = ("chirplike", "snakemake", "numpy", "scipy", "matplotlib", "soundfile")


@dataclass(frozen=True)
class Entry:
    """One recording. What the run's targets did not ask for is empty."""

    orders: Row
    source: Row
    extra: dict[str, str]
    outcome: Row
    description: Row
    track: Row
    page: Path | None

    @classmethod
    def of(cls, folder: str, recording: Row, results: Row, page: Path | None = None) -> "Entry":
        """`results` has its `paper`, `description` and `track`, where they were asked for."""
        fitted, described, tracked = (results.get(n, {}) for n in ("paper", "description", "track"))
        # The bulk of them, which the report does not show.
        fitted.pop("components", None)
        tracked.pop("calls", None)
        source = {"file": Path(recording["path"]).name, **recording["options"]}
        source |= _without_folder(recording.get("labels", {}))
        orders = order_row(recording["name"], folder, fitted)
        return cls(orders, source, recording.get("extra", {}), fitted, described, tracked, page)

    @property
    def errors(self) -> list[str]:
        results = self.description, self.track, self.outcome
        causes = (result.get("error") for result in results if not result.get("uneven"))
        return [cause for cause in dict.fromkeys(causes) if cause]

    @property
    def error(self) -> str | None:
        return next(iter(self.errors), None)

    @cached_property
    def concerns(self) -> list[tuple[str, str]]:
        """Why it needs a look: each reason after its kind."""
        tracked = self.track.get("row", {})
        reasons = [("failed", cause) for cause in self.errors]
        if fits := limited_fits(self.orders):
            reasons.append(("no result", f"Fits whose order is at its limit: {fits}."))
        if 0 in (tracked.get("voiced_s"), tracked.get("calls")):
            reasons.append(("track", track_finding(tracked)))
        if tracked.get("warnings"):
            reasons.append(("track", tracked["warnings"]))
        # Nearly every sentence is told to be tracked, and here that has been done.
        for code, text in self.description.get("flags", ()):
            reasons += [("description", text)] * (not (tracked and code in _ADVISE_TRACKING))
        return reasons


def track_finding(row: Row) -> str:
    """From a row of tracks.csv, with numbers or with text."""
    if row["calls"] not in ("", None):
        found = counted(int(row["calls"]), "call")
    elif row["median_f0_hz"]:
        found = f"a median pitch of {float(row['median_f0_hz']):,.1f} Hz"
    elif row["voiced_s"] not in ("", None):
        found = "no voice"
    else:
        found = counted(int(row["frames"]), "frame")
    return f"{found} in {float(row['duration_s']):,.4g} s"


def _without_folder(settings: Row) -> Row:
    """A file's name alone: a report gets passed on, and folders can be private."""
    return {k: Path(v).name if k == "segments" and v else v for k, v in settings.items()}


def order_row(name: str, folder: str, outcome: Row) -> Row:
    labels = {"recording": name, "folder": folder, "error": outcome.get("error")}
    labels["uneven"] = outcome.get("uneven")
    return labels | outcome.get("orders", {})


def report_page(
    entries: list[Entry], settings: Row, template: str = "report.html", **extra: Any
) -> str:
    """A `template` that extends report.html gets the `extra` values too."""
    doubtful = [entry for entry in entries if entry.concerns]
    settings = {name: _without_folder(section) for name, section in settings.items()}
    return render(
        template,
        **{"groups": [], "question": ""} | extra,
        # Failures first. A description's warning is last, as it says little about a track.
        doubtful=sorted(doubtful, key=lambda e: (not e.error, e.concerns[0][0] == "description")),
        MOST_OPEN=_MOST_OPEN,
        described=any(entry.description for entry in entries),
        tracked=any(entry.track for entry in entries),
        fitted=any(entry.outcome for entry in entries),
        paged=any(entry.page for entry in entries),
        track_finding=track_finding,
        entries=entries,
        failed=[entry for entry in entries if entry.error],
        limited=[entry for entry in entries if entry.orders.get("at_limit")],
        stand_ins=any(entry.orders.get("stand_in") for entry in entries),
        inline=len(entries) <= MAX_INLINE and all(entry.page for entry in entries),
        section_of=section_of,
        versions={"Python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        settings=settings,
        settings_text=yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
    )
