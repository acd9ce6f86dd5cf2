"""What the voice tracker returns, and the last fit, which measures every harmonic."""

from dataclasses import dataclass

import numpy as np

from chirplike.audio.pitch.kernels.frames import Measured, measure
from chirplike.audio.pitch.shape import Shapes, harmonics_below
from chirplike.audio.pitch.sound import Conditioned

_MOST_HARMONICS = 64  # 6.4 kHz of a low voice, whose higher harmonics are lost in breath
_DB = 10 / np.log(10)


@dataclass(frozen=True)
class VoiceFrames:
    """One row per frame, NaN where it is unvoiced. Everything holds at the frame's centre."""

    voiced: np.ndarray
    shapes: np.ndarray  # (frames, 5), as in `kernels.basis`
    f0_hz_se: np.ndarray
    glide_hz_per_s_se: np.ndarray
    hnr_db: np.ndarray
    hnr_db_se: np.ndarray
    length_s: np.ndarray  # of the window that gave the pitch
    p: np.ndarray  # 0 where unvoiced
    amplitudes: np.ndarray  # (frames, harmonics), NaN beyond the frame's p
    amplitudes_se: np.ndarray
    phases: np.ndarray  # harmonic k is amplitude·cos(kφ + phase)

    @property
    def f0_hz(self) -> np.ndarray:
        return self.shapes[:, 0]

    @property
    def glide_hz_per_s(self) -> np.ndarray:
        return self.shapes[:, 1]

    def only(self, kept: np.ndarray) -> "VoiceFrames":
        """With all other frames unvoiced."""

        def blanked(values: np.ndarray) -> np.ndarray:
            blank = np.nan if values.dtype.kind == "f" else values.dtype.type()
            return np.where(kept, values.T, blank).T

        return VoiceFrames(**{name: blanked(values) for name, values in vars(self).items()})


def measure_frames(
    sound: Conditioned,
    times: np.ndarray,
    shapes: Shapes,
    lengths: np.ndarray,
    local: np.ndarray,
    p: int | None,
    f0_range: tuple[float, float],
) -> VoiceFrames:
    """`lengths` are the windows that gave the shapes, and `local` those to use here.

    Frames are unvoiced if these are NaN, or if their pitch proves to be out of range.
    """
    frames, f0 = len(times), shapes.values[:, 0]
    most = min(p or _MOST_HARMONICS, int(sound.top / np.nanmin(f0, initial=sound.top)))
    sizes = [((most,), complex), ((most,), float), ((), int), ((), float), ((2,), float)]
    sizes += [((), float)] * 2
    found = Measured(*(np.zeros((frames, *size), kind) for size, kind in sizes))
    counts = np.zeros(frames, int)
    for length in np.unique(local[np.isfinite(local)]).tolist():
        own, is_own = np.zeros(frames, int), local == length
        own[is_own] = harmonics_below(sound.top, shapes.values[is_own], length, most)
        measure(sound.single, float(sound.rate), times, length, own, shapes.values, found)
        counts += own
    counts = counts if p else found.clear
    hnr = _harmonics_to_noise(found, counts)

    se = np.sqrt(np.einsum("fii->fi", shapes.covariance))
    se[:, 0] = np.hypot(se[:, 0], np.finfo(np.float32).eps * f0)  # the fit's own rounding
    in_range = (f0 + 3 * se[:, 0] >= f0_range[0]) & (f0 - 3 * se[:, 0] <= f0_range[1])
    present = np.arange(counts.max(initial=0)) < counts[:, None]
    amplitudes, errors = (
        np.where(present, a[:, : present.shape[1]], np.nan)
        for a in (found.amplitudes, _amplitude_errors(found, shapes.covariance))
    )
    return VoiceFrames(
        voiced=np.ones(frames, bool),
        shapes=shapes.values,
        f0_hz_se=se[:, 0],
        glide_hz_per_s_se=se[:, 1],
        hnr_db=hnr[:, 0],
        hnr_db_se=hnr[:, 1],
        length_s=lengths,
        p=counts,
        amplitudes=np.abs(amplitudes) * sound.unit,
        amplitudes_se=errors * sound.unit,
        phases=np.angle(amplitudes),
    ).only(in_range & np.isfinite(hnr).all(axis=1))


def _amplitude_errors(found: Measured, covariance: np.ndarray) -> np.ndarray:
    """Each harmonic's own error, and that of carrying it to the centre along the envelope."""
    carried = np.einsum("fi,fij,fj->f", found.moments, covariance[:, 3:, 3:], found.moments)
    # Like Student's t, this allows for the noise being known from a few bands only.
    own = found.variance / 2 * (1 + 2 / found.freedom[:, None])
    return np.sqrt(own + np.abs(found.amplitudes) ** 2 * carried[:, None])


def _harmonics_to_noise(found: Measured, counts: np.ndarray) -> np.ndarray:
    """The power of the first `counts` harmonics over that of the rest, in dB, and its error."""
    power = np.abs(found.amplitudes) ** 2
    used = np.arange(power.shape[1]) < counts[:, None]
    # The noise that the harmonics took up is given back, or short windows would look cleaner.
    taken = np.where(used, found.variance, power).sum(axis=1)
    harmonic = np.maximum(power.sum(axis=1) - taken, 0.1 * power.sum(axis=1, where=used))
    of_harmonics = 2 * np.vecdot(power * used, found.variance) / harmonic**2
    ratio = harmonic / (found.residual + taken)
    return _DB * np.column_stack([np.log(ratio), np.sqrt(found.spread + of_harmonics)])
