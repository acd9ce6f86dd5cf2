"""Fit one call as A(t)·cos φ(t).

A chirplet's Gaussian envelope and cubic phase are too stiff for the edges of a real call, which
are what is measured. Here both are splines, and the phase stays cubic unless the data object.
The call is shifted to 0 Hz and averaged in blocks, so its length hardly adds to the cost.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from chirplike.audio.calls.call import EDGE
from chirplike.core.spectra import usual_length
from chirplike.models.ridges.baseband import analytic, blurred, means, phasors, scatter
from chirplike.models.ridges.follower import Ridge
from chirplike.models.ridges.smoothing import Curve, Splines, loosened, smoothed

_BLOCKS = 120
_PARTS = 4  # of a block, each of at least one sample
_INTERVALS = 36
_FIRST_ROUNDS, _MOST_ROUNDS = 3, 5  # of a curve's smoothing, which each round of the fit takes on
_SETTLED = 1.0  # standard errors, by which the frequency may still move where the call is loud
_FIRST_SMOOTHING = 1 / 12  # of the spectrogram's window, which passes two bins of error
_FIRST_SNR = 300.0  # at the peak, after it: enough to unwrap the phase down to the edges
_CLOSE = 0.5  # radians within that smoothing, which then takes little off the call
_APART = 0.5  # periods of the beat with the next partial, which takes 43 dB off it


@dataclass(frozen=True)
class Contour:
    """Times count samples from `first`."""

    first: int
    count: int
    splines: Splines
    envelope: Curve
    phase: Curve
    ridge: Ridge
    noise: np.ndarray  # along the ridge
    in_phase: np.ndarray  # the envelope as each sample shows it
    waveform: np.ndarray


def fit_contour(
    samples: np.ndarray, span: range, ridge: Ridge, noise: np.ndarray, window: int, room: float
) -> Contour:
    """The note along `ridge`, from the samples in `span`.

    `noise` is the power along the ridge of the background and echoes. `room` is the frequency
    from the ridge to the nearest other partial.
    """
    first, count = span.start, len(span)
    block = max(round(count / _BLOCKS / _PARTS) * _PARTS, _PARTS)
    t = np.arange(count, dtype=float)
    times = means(t, block)
    signal = analytic(samples, first, span.stop, ridge.frequencies.min() / 2, window)
    splines = Splines(count - 1, min(_INTERVALS, len(times) // 3))
    basis = splines.basis(times)
    # White noise of variance σ² leaves 2σ²/block in each part of a block's mean.
    background = 2 / block * np.interp(times, ridge.times - first, noise)
    on_ridge = (times >= ridge.times[0] - first) & (times <= ridge.times[-1] - first)

    rough = 2 * np.pi * np.cumsum(np.interp(t, ridge.times - first, ridge.frequencies))
    shifted = signal * phasors(-rough)
    baseband, earlier = means(shifted, block), np.interp(times, t, rough)
    # No more smoothing than the noise needs, since it also takes off what is not on the ridge.
    variance = np.sort(np.maximum(background, scatter(baseband)))[len(times) // 2]
    needed = _FIRST_SNR * variance / (6 * ridge.powers.max() / window)
    width = max(min(_FIRST_SMOOTHING * window / block, needed), _APART / room / block, 0.7)
    phase = None
    # The second pass follows the first one's phase, which a steep sweep's blurred ridge is not.
    for _ in range(2):
        angles, weights = _unwrapped(baseband, background, width)
        phase = smoothed(
            basis, angles + earlier, weights * (on_ridge + 1e-9), 3, phase, _FIRST_ROUNDS
        )
        rough = splines.at(t, phase.coefficients)
        shifted = signal * (carrier := phasors(-rough))
        turns = np.abs(np.diff(basis @ phase.coefficients - earlier))
        if (width * turns[on_ridge[1:]] < _CLOSE).all():
            break
        baseband, earlier = means(shifted, block), basis @ phase.coefficients
    assert phase is not None
    if room < np.inf:
        shifted = _narrowed(shifted, room)

    # What is left to correct changes slowly, so a few parts of each block stand for its samples.
    parts, start = means(shifted, block // _PARTS), phase.coefficients
    at_parts = means(t, block // _PARTS)
    finer = splines.basis(at_parts)

    def at_baseband(phase: Curve) -> np.ndarray:
        return means(parts * phasors(finer @ (start - phase.coefficients)), _PARTS)

    envelope, phase = _refined(at_baseband, splines, basis, times, background, phase)
    height = np.interp(t, at_parts, finer @ envelope.coefficients).astype(np.float32)
    back = phasors(np.interp(t, at_parts, finer @ (start - phase.coefficients)))
    in_phase, waveform = (shifted * back).real, height * (carrier * back).real
    return Contour(first, count, splines, envelope, phase, ridge, noise, in_phase, waveform)


def _unwrapped(
    baseband: np.ndarray, background: np.ndarray, width: float
) -> tuple[np.ndarray, np.ndarray]:
    """Its phase, which is good to a tenth of a radian at best, and the weights of that."""
    smooth = blurred(baseband, width)
    strength = np.minimum(np.abs(smooth) ** 2, np.abs(baseband) ** 2 + 4 * background) + 1e-30
    angles = np.angle(smooth)
    angles[1:] -= 2 * np.pi * np.rint(np.diff(angles) / (2 * np.pi)).cumsum()
    return angles, strength / (background + 0.01 * strength.max())


def _refined(
    at_baseband: Callable[[Curve], np.ndarray],
    splines: Splines,
    basis: np.ndarray,
    times: np.ndarray,
    background: np.ndarray,
    phase: Curve,
) -> tuple[Curve, Curve]:
    """The envelope and the phase, each fitted in turn."""
    slopes, envelope = splines.basis(times, slopes=True), None
    for done in range(_MOST_ROUNDS):
        baseband, earlier = at_baseband(phase), phase.coefficients
        if done < 2:  # later rounds hardly change what is left
            variance = np.maximum(background, scatter(baseband))
        envelope = smoothed(basis, baseband.real, 1 / variance, 1, envelope, _FIRST_ROUNDS)
        height = basis @ envelope.coefficients
        # A Gauss–Newton step. Where the envelope is lost in noise, the phase has no data.
        shown = height**2 - ((basis @ envelope.root) ** 2).sum(axis=1) * 4
        # Nor has it any just before a sudden start, over which the envelope's spline spreads.
        shown = np.minimum(shown, np.abs(baseband) ** 2 + 4 * background)
        weights = np.maximum(shown, 1e-12 * height.max() ** 2) * (height > 0) / variance + 1e-12
        angles = basis @ earlier + np.clip(baseband.imag / np.maximum(height, 1e-30), -10, 10)
        phase = smoothed(basis, angles, weights, 3, phase)
        loud = slopes[height > EDGE * height.max()]
        moves = np.abs(loud @ (phase.coefficients - earlier))
        if done and (moves < _SETTLED * np.linalg.norm(loud @ phase.root, axis=1)).all():
            break
    assert envelope is not None
    return envelope, loosened(basis, angles, weights, 3, phase)


def _narrowed(shifted: np.ndarray, room: float) -> np.ndarray:
    """Without what lies further than half the room from the contour."""
    spare = min(round(4 / room), len(shifted) - 2)
    size = usual_length(len(shifted) + 2 * spare)
    spectrum = fft.fft(
        np.concatenate([shifted[spare:0:-1], shifted, shifted[-2 : -spare - 2 : -1]]), size
    )
    passed = np.clip(2 - 3 * np.abs(fft.fftfreq(size)) / room, 0, 1)
    return fft.ifft(spectrum * np.sin(np.pi / 2 * passed.astype(np.float32)) ** 2)[spare:][
        : len(shifted)
    ]
