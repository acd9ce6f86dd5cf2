"""What the voice tracker returns, and the last fit, which measures every harmonic."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from chirplike.tracking.voice.harmonics import Harmonics, harmonics_below, phase_and_envelope
from chirplike.tracking.voice.shape import Shapes
from chirplike.tracking.voice.sound import Sound, Windows

_MOST_HARMONICS = 64  # 6.4 kHz of a low voice, whose higher harmonics are lost in breath
_DB = 10 / np.log(10)


@dataclass(frozen=True)
class VoiceFrames:
    """One row per frame, NaN where it is unvoiced. Everything holds at the frame's centre."""

    voiced: np.ndarray
    f0_hz: np.ndarray
    f0_hz_se: np.ndarray
    glide_hz_per_s: np.ndarray
    glide_hz_per_s_se: np.ndarray
    curvature_hz_per_s2: np.ndarray
    envelope: np.ndarray  # (frames, 2): λ₁ and λ₂ of exp(λ₁τ + λ₂τ²), with τ in seconds
    hnr_db: np.ndarray
    hnr_db_se: np.ndarray
    length_s: np.ndarray  # of the window that gave the pitch
    p: np.ndarray  # 0 where unvoiced
    amplitudes: np.ndarray  # (frames, harmonics), NaN beyond the frame's p
    amplitudes_se: np.ndarray
    phases: np.ndarray  # harmonic k is amplitude·cos(kφ + phase)

    def waveform(self, frame: int, tau_s: np.ndarray) -> np.ndarray:
        """The frame's fitted sound at times from its centre. Zero if it is unvoiced."""
        tau_s = np.asarray(tau_s, float)
        if not self.voiced[frame]:
            return np.zeros(len(tau_s))
        pitch = self.f0_hz[frame], self.glide_hz_per_s[frame], self.curvature_hz_per_s2[frame]
        shape, half, p = np.r_[pitch, self.envelope[frame]], self.length_s[frame] / 2, self.p[frame]
        phase, _ = phase_and_envelope(shape, tau_s)
        # Outside the window nothing holds the envelope down.
        _, envelope = phase_and_envelope(shape, np.clip(tau_s, -half, half))
        amplitudes = self.amplitudes[frame, :p] * np.exp(1j * self.phases[frame, :p])
        return envelope * np.polyval(np.r_[amplitudes[::-1], 0], np.exp(1j * phase)).real


def measure_frames(
    sound: Sound,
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
    amplitudes, errors = np.zeros((frames, most), complex), np.zeros((frames, most))
    counts, hnr = np.zeros(frames, int), np.full((frames, 2), np.nan)
    se = np.sqrt(np.einsum("fii->fi", shapes.covariance))
    se[:, 0] = np.hypot(se[:, 0], np.finfo(np.float32).eps * f0)  # the fit's own rounding
    voiced = (f0 + 3 * se[:, 0] >= f0_range[0]) & (f0 - 3 * se[:, 0] <= f0_range[1])
    for length in np.unique(local[np.isfinite(local)]):
        for rows in sound.batches(np.flatnonzero(local == length), f0, length):
            windows, shape = sound.windows(times[rows], length), shapes.values[rows]
            counts[rows] = harmonics_below(sound.top, shape, length, most)
            fit = Harmonics(windows, shape, counts[rows])
            if p is None:
                counts[rows] = fit.clear_count()
            amplitudes[rows, : fit.basis.size] = fit.amplitudes
            errors[rows, : fit.basis.size] = _amplitude_errors(
                windows, fit, shapes.covariance[rows]
            )
            hnr[rows] = _harmonics_to_noise(windows, fit, counts[rows])
            voiced[rows] &= ~_belongs_above(fit, f0_range[1] / f0[rows])

    voiced &= np.isfinite(hnr).all(axis=1)
    counts *= voiced
    present = np.arange(counts.max(initial=0)) < counts[:, None]
    amplitudes, errors = (
        np.where(present, a[:, : present.shape[1]], np.nan) for a in (amplitudes, errors)
    )
    values, se, hnr = (np.where(voiced[:, None], a, np.nan) for a in (shapes.values, se, hnr))
    return VoiceFrames(
        voiced=voiced,
        f0_hz=values[:, 0],
        f0_hz_se=se[:, 0],
        glide_hz_per_s=values[:, 1],
        glide_hz_per_s_se=se[:, 1],
        curvature_hz_per_s2=values[:, 2],
        envelope=values[:, 3:],
        hnr_db=hnr[:, 0],
        hnr_db_se=hnr[:, 1],
        length_s=np.where(voiced, lengths, np.nan),
        p=counts,
        amplitudes=np.abs(amplitudes) * sound.unit,
        amplitudes_se=errors * sound.unit,
        phases=np.angle(amplitudes),
    )


def _belongs_above(fit: Harmonics, ceiling: np.ndarray) -> np.ndarray:
    """Whether only every m-th harmonic is there, for an m beyond `ceiling`.

    A sound above the range repeats at m periods too, and the path then finds that subharmonic.
    """
    power, k = np.abs(fit.amplitudes) ** 2, np.arange(1, fit.basis.size + 1)
    m = k[1:8, None]
    own = (k % m > 0) & (k < 3 * m)  # the first few harmonics that only the lower pitch has
    beyond_noise = (power - 3 * fit.variance) @ own.T
    shared = power @ (k % m == 0).T
    empty = (beyond_noise < 1e-4 * shared) & (shared > 0.9 * power.sum(axis=1, keepdims=True))
    return (empty & (ceiling[:, None] < m.T)).any(axis=1)


def _amplitude_errors(windows: Windows, fit: Harmonics, covariance: np.ndarray) -> np.ndarray:
    """Each harmonic's own error, and that of carrying it to the centre along the envelope."""
    mass = windows.weight * fit.basis.envelope**2
    moments = np.column_stack(
        [np.average(windows.tau**i, axis=1, weights=mass + 1e-30) for i in (1, 2)]
    )
    carried = np.einsum("fi,fij,fj->f", moments, covariance[:, 3:, 3:], moments)
    # Like Student's t, this allows for the noise being known from a few bands only.
    own = fit.variance / 2 * (1 + 2 / fit.freedom[:, None])
    return np.sqrt(own + np.abs(fit.amplitudes) ** 2 * carried[:, None])


def _harmonics_to_noise(windows: Windows, fit: Harmonics, counts: np.ndarray) -> np.ndarray:
    """The power of the first `counts` harmonics over that of the rest, in dB, and its error."""
    weight, total = windows.weight, windows.weight.sum(axis=1)
    used, power = np.arange(fit.basis.size) < counts[:, None], np.abs(fit.amplitudes) ** 2
    # The noise that the harmonics took up is given back, or short windows would look cleaner.
    taken = np.where(used, fit.variance, power).sum(axis=1)
    harmonic = np.maximum(power.sum(axis=1) - taken, 0.1 * power.sum(axis=1, where=used))
    residual = 2 * np.vecdot(weight, fit.residuals**2) / np.vecdot(weight, fit.basis.envelope**2)
    ratio = harmonic / (residual + taken)

    # The fewer frequencies the noise is spread over, the less well its power is known.
    size = fft.next_fast_len(weight.shape[1], real=True)
    spectrum = np.abs(fft.rfft(fit.residuals * np.sqrt(weight), size)).astype(float) ** 2
    overlap = size * np.vecdot(weight, weight) / total**2
    of_noise = overlap * np.vecdot(spectrum, spectrum) / 2 / spectrum.sum(axis=1) ** 2
    of_harmonics = 2 * np.vecdot(power * used, fit.variance) / harmonic**2
    return _DB * np.column_stack([np.log(ratio), np.sqrt(of_noise + of_harmonics)])
