"""One recording's page, which is also its part of the report."""

from pathlib import Path

from markupsafe import Markup

from chirplike.report.pages.html import render

_FAILED = {
    "description": "This recording failed.",
    "track": "Tracking failed.",
    "paper": "The paper's models failed.",
}


def recording_page(name: str, sections: dict[str, dict[str, str]], has_report: bool) -> str:
    """Each section has its `html` or its `error`. A cause that they share is given once."""
    shown, causes = [], set()
    for key, section in sections.items():
        cause = section.get("error")
        if cause not in causes:
            failed = None if section.get("uneven") else _FAILED[key]
            shown.append((Markup(section.get("html", "")), failed, cause))
        if cause:
            causes.add(cause)
    in_report = has_report or "paper" in sections
    return render("recording.html", name=name, sections=shown, in_report=in_report)


def section_of(page: Path) -> Markup:
    """The content of a page written by `recording_page`, to be placed in the report."""
    text = page.read_text(encoding="utf-8")
    return Markup(text[text.index("<article>") : text.rindex("</main>")])
