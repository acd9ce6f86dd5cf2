"""The one component: exp(λ₁τ + λ₂τ²)·(a·cos φ + b·sin φ) with φ = ατ + βτ² + γτ³.

τ = t − origin, where the times t are those of `samples`: 1 … n on an even grid. The envelope
is scaled to peak at 1 within the window.

Shapes: B signals, k rows of rates, H harmonics of each row, n samples. `rates` hold
(α, β, γ, λ₁, λ₂, origin) on their last axis, or only (α, β) where the rest are zero, as in the
paper. `amplitudes` (B, k·H, 2) hold (a, b). Harmonic h has phase h·φ and its row's envelope.
`terms` counts the terms of the polynomial trend: 0 for none, 1 for a constant.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

import numpy as np

from chirplike.core.samples import Sampling, even_sampling


class Kind(IntEnum):
    """Which rates are free; the others are pinned to zero."""

    SINUSOID = 0
    QUADRATIC = 1
    CHIRP = 2
    HARMONIC = 3
    CHIRPLET = 4
    DAMPED = 5

    @property
    def label(self) -> str:
        return self.name.lower()

    @property
    def free(self) -> tuple[int, ...]:
        """Positions in `rates` of the free ones."""
        return _FREE[self]

    @property
    def phase_rates(self) -> int:
        """How many of the free rates are in the phase. They come before the envelope's."""
        return sum(position < LAMBDA1 for position in self.free)

    @property
    def has_envelope(self) -> bool:
        return LAMBDA1 in self.free

    @property
    def parameters(self) -> int:
        return 2 + len(self.free)


ALPHA, BETA, GAMMA, LAMBDA1, LAMBDA2, ORIGIN = range(6)
RATE_NAMES = ("alpha", "beta", "gamma", "lambda1", "lambda2", "origin")
RATE_POWERS = np.array([1, 2, 3, 1, 2])  # of τ
_ALL = (ALPHA, BETA, GAMMA, LAMBDA1, LAMBDA2)
_FREE = ((ALPHA,), (BETA,), (ALPHA, BETA), _ALL, _ALL, (ALPHA, LAMBDA1))

# A steady tone lasts this many standard deviations of its energy. For a Gaussian envelope it is
# within 4% of the width at half the peak.
DURATION_IN_DEVIATIONS = math.sqrt(12)
# For this many, tables cost more than they save.
_FEW_PHASES = 600
# An envelope is held above exp of this, because arithmetic on subnormal numbers is slow.
_LEAST_LOG_ENVELOPE = -100.0


@dataclass(frozen=True)
class Estimate:
    """Components fitted to each of B signals."""

    kinds: np.ndarray  # (B, k)
    rates: np.ndarray  # (B, k, 2 or 6)
    amplitudes: np.ndarray  # (B, k·H, 2)
    constant: np.ndarray  # (B,)
    residuals: np.ndarray  # (B, n), whitened
    sampling: Sampling

    @classmethod
    def empty(cls, signals: np.ndarray, sampling: Sampling) -> "Estimate":
        count = len(signals)
        nothing = np.zeros((count, 0, 2))
        return cls(np.zeros((count, 0), int), nothing, nothing, np.zeros(count), signals, sampling)

    @classmethod
    def single(
        cls,
        kinds: Sequence[int],
        rates: np.ndarray,
        amplitudes: np.ndarray,
        residuals: np.ndarray,
        sampling: Sampling,
    ) -> "Estimate":
        """A batch of one signal, whose constant plays no further part."""
        batch = np.array([kinds], int), rates[None], amplitudes[None]
        return cls(*batch, np.zeros(1), residuals[None], sampling)

    @property
    def harmonics(self) -> int:
        return self.amplitudes.shape[1] // self.kinds.shape[1] if self.kinds.shape[1] else 1

    @property
    def sse(self) -> np.ndarray:
        return np.vecdot(self.residuals, self.residuals)


def phasors(rates: np.ndarray, n: int) -> np.ndarray:
    """exp(iφ) at t = 1 … n for rates (α, β): shape (..., n), from about 4√n sines and cosines.

    With t = m·u + v, the cross term 2muv equals m((u + v)² − u² − v²), so exp(iφ) is a product
    of three short tables, indexed by u, v and u + v.
    """
    if rates.size * n <= 2 * _FEW_PHASES:
        return np.exp(1j * (rates @ time_powers(n)))
    m, rows, linear, square = _table_layout(n)
    phase = rates[..., :1] * linear + rates[..., 1:] * square  # of the three tables, end to end
    table = np.empty(phase.shape, complex)
    np.cos(phase, out=table.real)
    np.sin(phase, out=table.imag)
    lead, size = rates.shape[:-1], table.itemsize
    by_u, by_v = table[..., :rows, None], table[..., None, rows : rows + m]
    # Entry (u, v) views the third table at u + v. NumPy's stride helpers cost as much as the rest.
    by_sum = np.ndarray((*lead, rows, m), complex, table, (rows + m) * size, (*table.strides, size))
    product = by_u * by_sum
    product *= by_v
    return product.reshape(*lead, rows * m)[..., :n]


@lru_cache(maxsize=8)
def _table_layout(n: int) -> tuple[int, int, np.ndarray, np.ndarray]:
    """m, the number of u, and what α and β each multiply in the tables for u, v and u + v."""
    m = math.isqrt(n - 1) + 1
    rows = -(-n // m)
    u, v, w = np.arange(0.0, rows), np.arange(1.0, m + 1), np.arange(1.0, rows + m)
    linear = np.concatenate([m * u, v, 0 * w])
    square = np.concatenate([(m * m - m) * u * u, (1 - m) * v * v, m * w * w])
    return m, rows, linear, square


def local_times(rates: np.ndarray, t: np.ndarray) -> np.ndarray:
    """τ at the times t: shape (..., len(t))."""
    return t - rates[..., ORIGIN, None]


def phases(rates: np.ndarray, t: np.ndarray) -> np.ndarray:
    tau = local_times(rates, t)
    alpha, beta, gamma = (rates[..., position, None] for position in (ALPHA, BETA, GAMMA))
    return tau * (alpha + tau * (beta + tau * gamma))


def frequencies(rates: np.ndarray, t: np.ndarray) -> np.ndarray:
    """dφ/dt, in radians per sample."""
    tau = local_times(rates, t)
    alpha, beta, gamma = (rates[..., position, None] for position in (ALPHA, BETA, GAMMA))
    return alpha + tau * (2 * beta + 3 * tau * gamma)


def at_rest(rates: np.ndarray) -> np.ndarray:
    """Which rows are decaying baselines: damped tones at exactly 0 Hz, which have no b."""
    if rates.shape[-1] == 2:
        return np.zeros(rates.shape[:-1], bool)
    return (rates[..., ALPHA] == 0) & (rates[..., BETA] == 0) & (rates[..., LAMBDA1] != 0)


def held(rates: np.ndarray, sampling: Sampling) -> np.ndarray:
    """Which rows are at rest or at a known frequency. Their phase rates are never moved."""
    if not sampling.known:
        return at_rest(rates)
    return at_rest(rates) | (np.isin(rates[..., ALPHA], sampling.known) & (rates[..., BETA] == 0))


def _log_envelopes(rates: np.ndarray, t: np.ndarray) -> np.ndarray:
    tau = local_times(rates, t)
    return tau * (rates[..., LAMBDA1, None] + tau * rates[..., LAMBDA2, None])


def peak_times(rates: np.ndarray, sampling: Sampling) -> np.ndarray:
    """Where in the window each envelope is highest, (..., 1). On a grid, that is at a sample."""
    ends = sampling.times[[0, -1]]
    vertex = rates[..., ORIGIN] + rates[..., LAMBDA1] / np.maximum(-2 * rates[..., LAMBDA2], 1e-200)
    candidates = np.empty((*vertex.shape, 3))
    candidates[..., :2] = ends
    candidates[..., 2] = np.clip(np.rint(vertex) if sampling.even else vertex, *ends)
    highest = _log_envelopes(rates, candidates).argmax(axis=-1, keepdims=True)
    return np.take_along_axis(candidates, highest, -1)


def envelopes(rates: np.ndarray, sampling: Sampling, t: np.ndarray | None = None) -> np.ndarray:
    """At the times t, by default those of the samples. Each peaks at 1 within the window."""
    logarithm = _log_envelopes(rates, sampling.times if t is None else t)
    if t is None and sampling.even:
        logarithm -= logarithm.max(axis=-1, keepdims=True)
    else:
        logarithm -= _log_envelopes(rates, peak_times(rates, sampling))
    return np.exp(np.maximum(logarithm, _LEAST_LOG_ENVELOPE))


def energy_moments(rates: np.ndarray, sampling: Sampling) -> tuple[np.ndarray, np.ndarray]:
    """The time at which each envelope's energy is centred, and its standard deviation."""
    t = sampling.window
    energy = envelopes(rates, sampling, None if sampling.even else t) ** 2
    energy /= energy.sum(axis=-1, keepdims=True)
    centre = energy @ t
    return centre, np.sqrt(np.vecdot(energy, (t - centre[..., None]) ** 2))


def in_full(rates: np.ndarray) -> np.ndarray:
    """The rates with all six columns."""
    missing = len(RATE_NAMES) - rates.shape[-1]
    return np.concatenate([rates, np.zeros((*rates.shape[:-1], missing))], axis=-1)


def about(rates: np.ndarray, origin: np.ndarray | float) -> np.ndarray:
    """The same frequencies and envelopes, expanded about another origin. Only the phase shifts."""
    alpha, beta, gamma, lambda1, lambda2, old = np.moveaxis(rates, -1, 0)
    shift = origin - old
    phase = alpha + shift * (2 * beta + 3 * shift * gamma), beta + 3 * shift * gamma, gamma
    return np.stack([*phase, lambda1 + 2 * shift * lambda2, lambda2, old + shift], axis=-1)


def stretched(rates: np.ndarray, factor: float) -> np.ndarray:
    """The same components, for times that are all multiplied by `factor`."""
    return rates / (factor ** np.append(RATE_POWERS, -1.0))[: rates.shape[-1]]


def time_powers(n: int) -> np.ndarray:
    """Rows t and t² on an even grid. Shared: do not write to it."""
    return even_sampling(n).powers


def waveform(
    rates: np.ndarray, amplitudes: np.ndarray, t: np.ndarray, sampling: Sampling
) -> np.ndarray:
    """The sum of one signal's components at any times `t`."""
    total = np.zeros(np.shape(t))
    harmonics = len(amplitudes) // max(len(rates), 1)
    for index, own in enumerate(rates):
        if len(own) == 2:
            phase, envelope = own[ALPHA] * t + own[BETA] * t * t, np.ones(())
        else:
            phase = phases(own, t.ravel()).reshape(t.shape)
            envelope = envelopes(own, sampling, t.ravel()).reshape(t.shape)
        for h, (a, b) in enumerate(amplitudes[index * harmonics :][:harmonics], 1):
            total += envelope * (a * np.cos(h * phase) + b * np.sin(h * phase))
    return total


def canonical(estimate: Estimate) -> Estimate:
    """The equivalent with α in [0, π], and β in [0, π] for a quadratic or (−π/2, π/2] for a chirp.

    (−α, −β) with b negated is the same component, and on a grid so is (α + π, β + π).
    A component with an envelope keeps its form: its refinement does not cross these bounds.
    """
    if estimate.rates.shape[-1] > 2:
        return estimate
    rates = estimate.rates
    if estimate.sampling.even:
        half_turns = np.where(estimate.kinds == Kind.CHIRP, np.ceil(rates[..., 1] / np.pi - 0.5), 0)
        rates = rates - np.pi * half_turns[..., None]
        rates = rates - 2 * np.pi * np.round(rates / (2 * np.pi))
    alpha, beta = rates[..., 0], rates[..., 1]
    sign = np.where(np.where(estimate.kinds == Kind.QUADRATIC, beta, alpha) < 0, -1.0, 1.0)
    amplitudes = estimate.amplitudes * np.stack([np.ones_like(sign), sign], axis=-1)
    rates = rates * sign[..., None] + 0.0  # adding zero turns a pinned −0.0 into 0.0
    return replace(estimate, rates=rates, amplitudes=amplitudes)
