"""Sounds for a page's audio players, embedded in it."""

import io
import wave
from dataclasses import dataclass

import numpy as np

from chirplike.report.pages.html import data_uri

_AUDIBLE_RATES = (4_000, 96_000)
_TIME_EXPANSION = 10  # as bat detectors have it
_FADE_SECONDS, _PAUSE_SECONDS = 0.004, 0.2


@dataclass(frozen=True)
class Players:
    uris: dict[str, str]  # by title
    slowed: int  # how many times


def players(sounds: dict[str, np.ndarray], rate: float | None) -> Players | None:
    """All at one gain, and ultrasound slowed down. None if there is nothing to hear."""
    slowed = _TIME_EXPANSION if rate and rate > _AUDIBLE_RATES[1] else 1
    peak = max(np.abs(sound).max() for sound in sounds.values())
    if not (rate and peak and _AUDIBLE_RATES[0] <= rate / slowed <= _AUDIBLE_RATES[1]):
        return None
    uris = {title: _wav_uri(0.7 / peak * sound, rate / slowed) for title, sound in sounds.items()}
    return Players(uris, slowed)


def _wav_uri(samples: np.ndarray, rate: float) -> str:
    """Samples within ±1 as 16-bit WAV, faded against clicks and followed by a pause."""
    position = np.arange(len(samples))
    fade = np.minimum(np.minimum(position, position[::-1]) / (_FADE_SECONDS * rate), 1.0)
    padded = np.pad(samples * fade, (0, round(_PAUSE_SECONDS * rate)))
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, round(rate), len(padded), "NONE", ""))
        file.writeframes(np.rint(32767 * padded).astype(np.int16).tobytes())
    return data_uri("audio/wav", content.getvalue())
