"""Assemble report.html."""

import platform
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import yaml

from chirplike.inputs.limits import NEEDS_EVEN
from chirplike.show.pages.html import render
from chirplike.show.pages.recording import section_of
from chirplike.support.files import read_json

Row = dict[str, Any]

# With more recordings than this, their details stay on their own pages.
MAX_INLINE = 8
_PACKAGES = ("chirplike", "snakemake", "numpy", "scipy", "statsmodels", "matplotlib", "soundfile")


@dataclass(frozen=True)
class Entry:
    """One recording."""

    orders: Row
    source: Row
    outcome: Row
    description: Row
    page: Path

    @classmethod
    def read(
        cls, folder: str, recording: Row, outcome_file: Path, description_file: Path, page: Path
    ) -> "Entry":
        outcome = read_json(outcome_file)
        outcome.pop("components", None)  # the bulk of it, and the page has them
        # The file's name alone: a report gets passed on, and folders can be private.
        source = {"file": Path(recording["path"]).name, **recording["options"]}
        orders = order_row(recording["name"], folder, outcome)
        return cls(orders, source, outcome, read_json(description_file), page)

    @property
    def error(self) -> str | None:
        causes = self.description.get("error"), self.orders["error"]
        return next((cause for cause in causes if cause and not cause.startswith(NEEDS_EVEN)), None)


def order_row(name: str, folder: str, outcome: Row) -> Row:
    labels = {"recording": name, "folder": folder, "error": outcome.get("error")}
    return labels | outcome.get("orders", {})


def report_page(
    entries: list[Entry], settings: Row, template: str = "report.html", **extra: Any
) -> str:
    """A `template` that extends report.html gets the `extra` values too."""
    return render(
        template,
        **extra,
        entries=entries,
        failed=[entry for entry in entries if entry.error],
        stand_ins=any(entry.orders.get("stand_in") for entry in entries),
        inline=len(entries) <= MAX_INLINE,
        section_of=section_of,
        versions={"Python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        settings=settings,
        settings_text=yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
    )
