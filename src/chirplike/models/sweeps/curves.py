"""The smooth curves along a sweep: its gain, and the phase that its law leaves."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import leastsq

from chirplike.core.uncertainty.sandwich import inverse_gram
from chirplike.models.sweeps.found import Found
from chirplike.models.sweeps.laws import LINEAR
from chirplike.models.sweeps.naming import Named, varies
from chirplike.models.sweeps.shape import SMOOTH, Course
from chirplike.models.sweeps.wave import Wave

_LASTING = 0.9  # of the energy is at a lower gain. For a Gaussian, that is 99.6% of its top


def _is_level(wave: Wave, sizes: np.ndarray, weights: np.ndarray) -> bool:
    """Whether it has one size from where it starts to where it stops."""
    level = np.average(sizes, weights=weights * wave.blocks.mean(wave.size) ** 2 + 1e-300)
    gains = np.append(0.0, np.cumsum(weights * (sizes - level / 2)))
    stop = max(int((gains - np.minimum.accumulate(gains)).argmax()), 1)
    own = slice(start := int(gains[:stop].argmin()), stop)
    left = sizes.copy()
    left[own] -= np.average(sizes[own], weights=weights[own])
    left[max(start - 1, 0) : start + 1] = left[stop - 1 : stop + 1] = 0.0  # an edge lies in these
    return not varies(left * weights**0.5, wave.blocks.slow)


def with_gain(found: Found, wave: Wave) -> tuple[Found, Wave]:
    """The simplest that the blocks allow: none, the law's own, or a spline."""
    blocks, (sizes, weights) = wave.blocks, wave.sizes()
    gain, error, freedom, size = None, 0.0, 0.0, np.ones(len(blocks.t))
    if not _is_level(wave, sizes, weights):
        fades = Course(found.shape).law.fades(found.theta, blocks.times - found.origin)
        rows = np.vstack([np.ones(len(sizes)), *fades])
        with np.errstate(all="ignore"):
            start = np.linalg.lstsq((rows * sizes).T, sizes * np.log(np.abs(sizes) + 1e-9))[0]
            best = leastsq(
                lambda x: (sizes - np.exp(x @ rows)) * weights**0.5, start, full_output=True
            )[0]
            own = np.nan_to_num(np.exp(np.clip(best @ rows, -100, 100)))
        if varies((sizes - own) * weights**0.5, blocks.slow):
            curve, basis, freedom = blocks.smoothed(blocks.splines(wave.cycles), sizes, weights, 0)
            coefficients, gains = curve.coefficients, np.abs(basis @ curve.coefficients)
            top, peak = gains.max(), basis[gains.argmax()]
            # A spline overshoots at a corner, so the interval reaches down to a level that lasts.
            lasting = np.quantile(gains, _LASTING, weights=gains**2, method="inverted_cdf")
            error = np.hypot(np.linalg.norm(peak @ curve.root), (top - lasting) / 2)
        else:
            basis = blocks.splines(math.inf).basis(blocks.times - blocks.t[0])
            coefficients, top, freedom = np.linalg.lstsq(basis, own)[0], own.max(), 2.0 * len(fades)
            peak = top * rows[:, own.argmax()]
            error = np.sqrt(peak @ inverse_gram((rows * own * weights**0.5)[None])[0] @ peak)
        gain, error = blocks.spline(coefficients / top, found.origin), float(error / top)
        size = np.maximum(gain(blocks.t - found.origin), 0)
    wave = Wave.of(blocks, wave.phase, size)
    shape = replace(
        found.shape, gain=gain, gain_se=error, freedom=(freedom, found.shape.freedom[1])
    )
    return replace(found, shape=shape, amplitudes=wave.amplitudes), wave


def with_wander(
    found: Found, choice: Named, wave: Wave, angles: np.ndarray, weights: np.ndarray
) -> Found:
    blocks, theta, tau = wave.blocks, choice.theta, wave.blocks.times - found.origin
    left = angles - Course(found.shape).law.value(theta, tau)
    splines = blocks.splines(wave.cycles)
    curve, basis, freedom = blocks.smoothed(splines, left, weights, 1)
    coefficients, covariance, errors = curve.coefficients, choice.covariance, np.zeros(0)
    if choice.law == SMOOTH:
        # Its law is the straight line through its frequency, and the spline has the rest.
        root = curve.root
        times = np.linspace(0, len(blocks.t) - 1, 2 * splines.size)
        slopes, there = splines.basis(times, slopes=True), times + blocks.t[0] - found.origin
        line = np.linalg.pinv(np.column_stack([np.ones(len(times)), 2 * there])) @ slopes
        theta, moved = theta + line @ coefficients, line @ coefficients
        coefficients = coefficients - np.linalg.lstsq(basis, LINEAR.value(moved, tau))[0]
        covariance = line @ root @ root.T @ line.T
        errors = np.linalg.norm(slopes @ root, axis=1)
    assert covariance is not None
    shape = replace(
        found.shape,
        wander=blocks.spline(coefficients, found.origin),
        wander_se=tuple(errors.tolist()),
        covariance=tuple(map(tuple, covariance.tolist())),
        freedom=(found.shape.freedom[0], max(freedom - 3, 1)),
    )
    return replace(found, shape=shape, theta=theta)
