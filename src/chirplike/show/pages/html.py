"""Templates, and media embedded in the page so that it needs no other file."""

import base64
import io
import wave
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from chirplike import bundle
from chirplike.show.numbers import counted, percent

AUDIBLE_RATES = (4_000, 96_000)
_FADE_SECONDS, _PAUSE_SECONDS = 0.004, 0.2


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


def image_uri(path: Path) -> str:
    return _data_uri("image/png", path.read_bytes())


def audio_uri(samples: np.ndarray, rate: float) -> str:
    """Samples within ±1 as 16-bit WAV, faded against clicks and followed by a pause."""
    position = np.arange(len(samples))
    fade = np.minimum(np.minimum(position, position[::-1]) / (_FADE_SECONDS * rate), 1.0)
    padded = np.pad(samples * fade, (0, round(_PAUSE_SECONDS * rate)))
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, round(rate), len(padded), "NONE", ""))
        file.writeframes(np.rint(32767 * padded).astype(np.int16).tobytes())
    return _data_uri("audio/wav", content.getvalue())


def _data_uri(media_type: str, content: bytes) -> str:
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
