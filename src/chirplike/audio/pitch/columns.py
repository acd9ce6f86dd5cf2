"""A voice's frames as the rows of a track's tables."""

import numpy as np

from chirplike.audio.pitch.measures import VoiceFrames
from chirplike.audio.pitch.sound import Conditioned

_MEASURES = ("f0_hz", "glide_hz_per_s", "hnr_db")
_SEMITONE_ZERO_HZ = 100.0
_THRESHOLD_OF_HEARING = 2e-5  # Pa. As in Praat, a sample of 1 is taken for one pascal
_DB = 20 / np.log(10)


def frame_rows(
    voice: VoiceFrames, times: np.ndarray, intensity: np.ndarray, voicing: np.ndarray
) -> dict[str, np.ndarray]:
    names = [*(name + suffix for name in _MEASURES for suffix in ("", "_se")), "length_s", "p"]
    amplitudes, errors = (
        np.pad(each[:, :2], [(0, 0), (0, 2)], constant_values=np.nan)[:, :2]
        for each in (voice.amplitudes, voice.amplitudes_se)
    )
    return {
        "time_s": times,
        "voiced": voice.voiced,
        **{name: getattr(voice, name) for name in names},
        "semitones": 12 * np.log2(voice.f0_hz / _SEMITONE_ZERO_HZ),
        "intensity_db": intensity,
        "voicing": voicing.astype(float).round(4),
        "h1_h2_db": _DB * np.log(amplitudes[:, 0] / amplitudes[:, 1]),
        "h1_h2_db_se": _DB * np.hypot(*(errors / amplitudes).T),
    }


def harmonic_rows(
    voice: VoiceFrames, numbers: np.ndarray, times: np.ndarray
) -> dict[str, np.ndarray]:
    present = np.isfinite(voice.amplitudes)
    frame, index = np.nonzero(present)
    return {
        "frame": numbers[frame],
        "time_s": times[frame],
        "harmonic": index + 1,
        "frequency_hz": (index + 1) * voice.f0_hz[frame],
        "frequency_hz_se": (index + 1) * voice.f0_hz_se[frame],
        "amplitude": voice.amplitudes[present],
        "amplitude_se": voice.amplitudes_se[present],
        "phase": voice.phases[present],
    }


def intensities(sound: Conditioned, times: np.ndarray, step_s: float) -> np.ndarray:
    """In dB; NaN in digital silence."""
    power = sound.powers_at(times, step_s)
    # The running sums leave a trace of the loudest sample behind.
    power = np.where(power > 1e-14, power, np.nan)
    return _DB * (np.log(power) / 2 + np.log(sound.unit / _THRESHOLD_OF_HEARING))
