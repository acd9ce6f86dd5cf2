"""What was measured: values, and the times and weights at which they were taken.

The numerics work on whitened values, so that plain, weighted and generalised least squares are one
fit. A gap is a weight of zero, and so is an outlier. A complex sample is two real values at one
time, I and then Q, which have one weight.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from chirplike.core import limits
from chirplike.core.noise.colour import Colour, whitening_matrix
from chirplike.core.spectra import dft, dft_frequencies, inverse_dft, split

# Uneven times are summarised on an even grid of at least this many points.
_LEAST_WINDOW = 1024
_NEAR_EDGE = 0.01  # of the band


@dataclass(frozen=True, eq=False)
class Sampling:
    """Where and how well a signal was sampled, and at which frequencies it may be sought.

    On an even grid the times are 1 … n. Uneven ones are seconds from the first, and may repeat;
    their `step` is that of the even grid which holds every frequency that is searched.
    """

    times: np.ndarray  # (n,), in order
    even: bool = True
    step: float = 1.0
    weights: np.ndarray | None = None  # (n,): inverse variances, of about 1
    colour: Colour | None = None
    band: tuple[float, float] | None = None  # in radians per unit of t
    known: tuple[float, ...] = ()  # frequencies that are held fixed, likewise
    margin: float = 0.0  # that a filter passes beside the band, likewise; 0 for no filter
    is_complex: bool = False
    carrier: float = 0.0  # the frequency that a receiver moved to 0, likewise

    @property
    def n(self) -> int:
        """Of the real values."""
        return len(self.times)

    @property
    def parts(self) -> int:
        return 1 + self.is_complex

    @property
    def instants(self) -> np.ndarray:
        """The time of each sample, real or complex."""
        return self.times[:: self.parts]

    def in_parts(self, parts: int) -> "Sampling":
        """The same instants, before any weights."""
        return replace(self, times=self.times.repeat(2), is_complex=True) if parts > 1 else self

    def joined(self, values: np.ndarray) -> np.ndarray:
        """One value for each sample, along the last axis."""
        return np.ascontiguousarray(values).view(complex) if self.is_complex else values

    def kept(self, values: np.ndarray) -> np.ndarray:
        """Likewise, for the samples that have weight."""
        return self.joined(values[..., self.used])

    @cached_property
    def used(self) -> np.ndarray:
        return np.ones(self.n, bool) if self.weights is None else self.weights > 0

    @cached_property
    def count(self) -> int:
        return int(self.used.sum())

    @cached_property
    def distinct(self) -> int:
        """How many different times have a sample. A fit can have no more parameters."""
        return self.count if self.even else self.parts * len(np.unique(self.times[self.used]))

    @property
    def complete(self) -> bool:
        """Whether every place of an even grid has a sample."""
        return self.even and self.count == self.n

    @property
    def is_level(self) -> bool:
        """Whether they are even, and need no whitening."""
        return self.even and self.weights is None and self.colour is None

    @property
    def plain(self) -> bool:
        """Whether these are the paper's samples, for which there are faster ways."""
        return self.is_level and not self.is_complex

    @property
    def first(self) -> float:
        return float(self.times[0])

    @property
    def middle(self) -> float:
        return float(self.times[0] + self.times[-1]) / 2

    @property
    def span(self) -> float:
        return float(self.times[-1] - self.times[0]) + self.step

    @property
    def highest(self) -> float:
        """The Nyquist frequency of `step`, in radians per unit of t."""
        return math.pi / self.step

    @property
    def steps(self) -> int:
        """The length of the even grid that holds the same frequencies."""
        return math.ceil(self.span / self.step)

    @cached_property
    def window(self) -> np.ndarray:
        """Even times from the first to the last, for what must not depend on the sampling."""
        if self.even:
            return self.times
        return np.linspace(self.times[0], self.times[-1], max(self.n, _LEAST_WINDOW))

    @cached_property
    def powers(self) -> np.ndarray:
        """Rows t and t², so that φ = rates @ powers. Shared: do not write to it."""
        return np.stack([self.times, self.times * self.times])

    @property
    def searched(self) -> tuple[float, float]:
        """By default, from half a cycle in the window to the highest frequency, or all round."""
        return self.band or (-self.highest if self.is_complex else np.pi / self.span, self.highest)

    @property
    def bandwidth(self) -> float:
        return self.band[1] - self.band[0] if self.band else self.parts * self.highest

    @cached_property
    def frequency_cells(self) -> float:
        """How many changes of frequency, each of one radian r.m.s., the band has room for."""
        return self.bandwidth * float(self.times[self.used].std())

    @cached_property
    def sweep_reach(self) -> float:
        """The radians r.m.s. by which a unit of β turns a wave of a given mean frequency."""
        t = self.times[self.used]
        return float(((t - t.mean()) ** 2).std())

    @property
    def penalty(self) -> float:
        """For a parameter: the paper's, and more where few samples leave many rates to try."""
        return 2 * math.log(self.count) + math.log(max(self.steps / self.count, 1))

    def room(self, terms: int, half: bool = True) -> int:
        """The most parameters that a chosen order may have, besides the trend's `terms`.

        With more than `half` as many as samples, the sum of squares collapses whatever the signal.
        """
        spare = min(self.count - limits.SPARE_SAMPLES, self.distinct - 1)
        return min(self.count // 2 if half else self.count, spare - terms)

    def cycles(self, frequencies: np.ndarray) -> np.ndarray:
        """Cycles per unit of t, as they appear in the data: on a grid, aliased to within ½.

        Only complex samples show a sign.
        """
        cycles = frequencies / (2 * np.pi)
        cycles = cycles - np.rint(cycles) if self.even else cycles
        return cycles if self.is_complex else np.abs(cycles)

    def whiten(self, values: np.ndarray) -> np.ndarray:
        """Along the last axis, so that the noise becomes white and of one level."""
        if self.colour:
            return _applied(self._matrix, values)
        return values if self.weights is None else values * self.roots

    @property
    def is_filtered(self) -> bool:
        return self.margin > 0

    @cached_property
    def passband(self) -> np.ndarray:
        """Which bins of the samples' transform the filter passes, with those of known lines."""
        assert self.band
        frequencies = dft_frequencies(self.steps, self.parts)[:, None]
        low, high = np.transpose([self.band, *zip(self.known, self.known, strict=True)])
        return ((frequencies > low - self.margin) & (frequencies < high + self.margin)).any(axis=1)

    def filtered(self, whitened: np.ndarray) -> np.ndarray:
        return split(
            inverse_dft(dft(self.joined(whitened)) * self.passband, self.steps, self.parts)
        )

    def pulled_back(self, whitened: np.ndarray) -> np.ndarray:
        """The transpose of `whiten`: Σ x·pulled_back(z) = Σ whiten(x)·z."""
        return _applied(self._matrix.T, whitened) if self.colour else self.whiten(whitened)

    @cached_property
    def roots(self) -> np.ndarray:
        """What `whiten` multiplies each sample itself by."""
        if self.colour:
            return self._matrix.diagonal()
        return np.ones(self.n) if self.weights is None else np.sqrt(self.weights)

    def reweighted(self, weights: np.ndarray, colour: Colour | None = None) -> "Sampling":
        """With those weights, of any scale."""
        if np.ptp(weights) == 0:
            return replace(self, weights=None, colour=colour)
        return replace(self, weights=weights / weights[weights > 0].mean(), colour=colour)

    @cached_property
    def _matrix(self) -> Any:
        assert self.colour
        weights = np.ones(self.n) if self.weights is None else self.weights
        return whitening_matrix(self.times, weights, self.colour)


def turns_into_view(cycles: np.ndarray) -> float:
    """The whole turns that bring the start of a complex sweep's frequencies to within ±½.

    One that leaves that band at once is taken to come in at its other edge.
    """
    return -float(np.rint(cycles[0] + _NEAR_EDGE * np.sign(cycles[-1] - cycles[0])))


def _applied(matrix: Any, values: np.ndarray) -> np.ndarray:
    rows = values.reshape(-1, values.shape[-1])
    return np.ascontiguousarray((matrix @ rows.T).T).reshape(values.shape)


@lru_cache(maxsize=16)
def even_sampling(n: int) -> Sampling:
    """The paper's. Shared, so that what is cached for one signal serves the next."""
    return Sampling(np.arange(1.0, n + 1))


@dataclass(frozen=True, eq=False)
class Samples:
    values: np.ndarray  # (n,), finite even where the weight is zero
    sampling: Sampling

    @classmethod
    def even(cls, values: np.ndarray) -> "Samples":
        return cls(values, even_sampling(len(values)))

    @property
    def kept(self) -> np.ndarray:
        """The values that have weight."""
        return self.values[self.sampling.used]
