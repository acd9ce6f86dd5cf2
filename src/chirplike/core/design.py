"""The one design matrix and the one Jacobian, from stacks of components.

Their rows are in the order of the parameters: (a₁, b₁, a₂, b₂, …), the `terms` of the polynomial
trend, and then each component's theta. `amplitudes` have the shape (..., rows, 2). Nothing here is
whitened, and `t` takes the place of the samples' instants. In complex samples a wave is
(a − ib)·exp(iφ), whose real part is the wave of real ones, and a trend has two terms to a degree.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from chirplike.core.component import Component
from chirplike.core.laws import Polynomial
from chirplike.core.phasors import phasors
from chirplike.core.samples import Sampling


def spans(stacks: Sequence[Component]) -> Iterator[tuple[Component, slice]]:
    """Each stack, with the rows of its amplitudes."""
    first = 0
    for stack in stacks:
        stop = first + stack.theta.shape[-2] * stack.harmonics
        yield stack, slice(first, stop)
        first = stop


def design_matrix(
    stacks: Sequence[Component], sampling: Sampling, terms: int, t: np.ndarray | None = None
) -> np.ndarray:
    """Rows cos φ₁, sin φ₁, cos φ₂, … under their envelopes, and then the trend."""
    waves = 2 * sum(stack.theta.shape[-2] * stack.harmonics for stack in stacks)
    batch = stacks[0].theta.shape[:-2] if stacks else ()
    design = np.empty((*batch, waves + terms, sampling.n if t is None else sampling.parts * len(t)))
    for stack, rows in spans(stacks):
        first = turning = _turning(stack, sampling, t)
        if stack.family.has_envelope:
            turning = (
                first * stack.envelope(sampling, t)[..., :: sampling.parts if t is None else 1]
            )
        own = design[..., 2 * rows.start : 2 * rows.stop, :]
        for index in range(stack.harmonics):
            if index:
                turning = turning * first
            cos, sin = (own[..., 2 * index + i :: 2 * stack.harmonics, :] for i in (0, 1))
            cos[..., :: sampling.parts], sin[..., :: sampling.parts] = turning.real, turning.imag
            if sampling.is_complex:
                cos[..., 1::2], sin[..., 1::2] = turning.imag, -turning.real
    design[..., waves:, :] = (
        _window_trend(sampling, terms) if t is None else trend_rows(t, sampling, terms)
    )
    return design


def _turning(stack: Component, sampling: Sampling, t: np.ndarray | None) -> np.ndarray:
    """exp(iφ), from tables where it is one of the paper's phases."""
    law = stack.family.phase
    is_moved = bool(stack.origin.any())  # which only turns a tone's phasors
    is_papers = isinstance(law, Polynomial) and law.powers[-1] <= 2 - is_moved
    if is_papers and sampling.even and t is None:
        rates = np.zeros((*stack.origin.shape, 2))
        rates[..., law.powers[0] - 1 : law.powers[-1]] = stack.phase_theta
        found = phasors(rates, sampling.n // sampling.parts)
        return found * np.exp(1j * stack.phase(np.zeros(1))) if is_moved else found
    return np.exp(1j * stack.phase(sampling.instants if t is None else t))


def waveform(
    components: Sequence[Component], amplitudes: np.ndarray, t: np.ndarray, sampling: Sampling
) -> np.ndarray:
    """The sum of one signal's components, at times of any shape and in little memory."""
    total = np.zeros(t.size, complex if sampling.is_complex else float)
    pairs, times = iter(amplitudes), t.ravel()
    for component in components:
        phase, envelope = component.phase(times), component.envelope(sampling, times)
        for h, (a, b) in zip(range(1, component.harmonics + 1), pairs, strict=False):
            if (a or b) and sampling.is_complex:
                total += envelope * complex(a, -b) * np.exp(1j * h * phase)
            elif a or b:
                total += envelope * (a * np.cos(h * phase) + b * np.sin(h * phase))
    return total.reshape(t.shape)


def powers_of_time(t: np.ndarray, sampling: Sampling, count: int) -> np.ndarray:
    """Powers 0, 1, … of a time that runs from −1 to 1 over the window: (count, len(t))."""
    return np.vander(2 * (t - sampling.middle) / sampling.span, int(count), increasing=True).T


def trend_rows(t: np.ndarray, sampling: Sampling, terms: int) -> np.ndarray:
    powers = powers_of_time(t, sampling, terms // sampling.parts)
    return np.kron(powers, np.eye(2)) if sampling.is_complex else powers


@lru_cache(maxsize=8)
def _window_trend(sampling: Sampling, terms: int) -> np.ndarray:
    return trend_rows(sampling.instants, sampling, terms)


def detrended(y: np.ndarray, sampling: Sampling, terms: int) -> np.ndarray:
    """A whitened y, less the trend that fits it best."""
    if terms <= 1 and sampling.plain:
        return y - terms * y.mean()
    rows = sampling.whiten(_window_trend(sampling, terms))
    return y - np.linalg.lstsq(rows.T, y)[0] @ rows


def own_part(
    stack: Component, rows: slice, design: np.ndarray, amplitudes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A stack's waves (..., k, 2H, n) and amplitudes (..., k, H, 2)."""
    lead, harmonics = stack.origin.shape, stack.harmonics
    waves = design[..., 2 * rows.start : 2 * rows.stop, :].reshape(*lead, 2 * harmonics, -1)
    return waves, amplitudes[..., rows, :].reshape(*lead, harmonics, 2)


def summed(waves: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    """Each component's samples, from its `own_part`: (..., k, 1, n)."""
    return amplitudes.reshape(*amplitudes.shape[:-2], 1, -1) @ waves


@lru_cache(maxsize=256)
def harmonic_numbers(harmonics: int) -> np.ndarray:
    """1, 2, … as a column. Shared: do not write to it."""
    return np.arange(1.0, harmonics + 1)[:, None]


def derivatives(
    waves: np.ndarray, amplitudes: np.ndarray, changes: np.ndarray, in_phase: int
) -> np.ndarray:
    """Of each component of a stack along d moves: (..., k, d, n).

    The first `in_phase` add `changes` (..., k, d, n) to the phase, and the rest add them to the
    logarithm of the envelope.
    """
    quarter_turned = amplitudes[..., ::-1] * (harmonic_numbers(amplitudes.shape[-2]) * [1, -1])
    found = changes * summed(waves, quarter_turned)
    if in_phase < changes.shape[-2]:
        found[..., in_phase:, :] = changes[..., in_phase:, :] * summed(waves, amplitudes)
    return found


def jacobian(
    stacks: Sequence[Component],
    amplitudes: np.ndarray,
    sampling: Sampling,
    terms: int,
    t: np.ndarray | None = None,
) -> np.ndarray:
    """The signal's derivatives by all parameters, the held ones too: (..., P, n)."""
    parts = [design := design_matrix(stacks, sampling, terms, t)]
    for stack, rows in spans(stacks):
        changes = stack.jacobian(sampling.times if t is None else t.repeat(sampling.parts))
        in_phase = len(stack.family.phase.names)
        if stack.family.has_envelope:
            # The envelope stays 1 at its peak, so that a and b give the amplitude there.
            at_peak = stack.jacobian(stack.peak_time(sampling))
            changes[..., in_phase:, :] -= at_peak[..., in_phase:, :]
        own = derivatives(*own_part(stack, rows, design, amplitudes), changes, in_phase)
        parts.append(own.reshape(*own.shape[:-3], -1, own.shape[-1]))
    return np.concatenate(parts, axis=-2)


def layout(components: Sequence[Component], terms: int) -> list[np.ndarray]:
    """Where each row's a, b and theta stand among the parameters."""
    places: list[np.ndarray] = []
    first = 2 * sum(component.harmonics for component in components) + terms
    for component in components:
        theta = range(first, first := first + len(component.family.names))
        for _ in range(component.harmonics):
            places.append(np.array([2 * len(places), 2 * len(places) + 1, *theta]))
    return places


def estimated(components: Sequence[Component], terms: int) -> np.ndarray:
    """Which parameters are free: all but a held phase's and a baseline's b."""
    linear = [x for c in components for x in (True, not c.at_rest) * c.harmonics]
    of_laws = [place in c.free for c in components for place in range(len(c.family.names))]
    return np.array([*linear, *[True] * terms, *of_laws], bool)
