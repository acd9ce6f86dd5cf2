"""Templates, and media embedded in the page so that it needs no other file."""

import base64
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from chirplike.report.numbers import counted, percent
from chirplike.support import bundle


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def image_uri(path: Path) -> str:
    return data_uri("image/png", path.read_bytes())


def data_uri(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(sorted(bundle.PACKAGE.glob("**/templates"))),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(percent=percent, counted=counted, image_uri=image_uri)
    environment.globals["STAND_IN_NOTICE"] = bundle.STAND_IN_NOTICE
    return environment
