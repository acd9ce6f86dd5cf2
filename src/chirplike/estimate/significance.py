"""The one test of a component: the chance that noise alone gives so strong a one, anywhere.

Over the rates that a search tries, the gain that noise gives is a χ² field. Its expected number of
peaks above a height is the field's volume times a known density (Davies 1987; Baluev 2008, MNRAS
385, 1279, for a sinusoid). Averaging that over the error of the noise's own estimate gives
Baluev's formula for an unknown variance, here in any number of dimensions.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from chirplike.core.components import ALPHA, Kind
from chirplike.core.samples import Sampling
from chirplike.estimate.surroundings import BINS, first_order_fit
from chirplike.inputs import limits

if TYPE_CHECKING:
    from chirplike.estimate.description import Description

# The χ² with one degree of freedom that is exceeded with the chance `limits.FALSE_ALARM`.
ONE_PARAMETER = 9.55
# A median of m bins has the variance of χ² with 2·ln²2·m degrees, and the taper takes a ninth.
_DOF_PER_BIN = 2 * math.log(2) ** 2 * 8 / 9
# For each place and frequency, the chirplet scan spans 11 cells of sweep, and refinement reaches
# about 3 of curvature. Each e-fold of width is 0.7 of a cell.
_CHIRPLET_SHAPES = 11 * 3 * 0.7
_SERIES_SHAPES = 3**3  # likewise, about 3 cells each of curvature, swell and bulge


@dataclass(frozen=True)
class Search:
    """A cell of its `volume` is a change that turns the wave by one radian r.m.s."""

    dimensions: int
    volume: float

    def chance(self, ratio: float, dof: float, pairs: int = 1) -> float:
        """That a gain is `ratio` times a variance which rests on `dof` degrees of freedom.

        The component has `pairs` of amplitudes. More than one needs a large `dof`.
        """
        from scipy.special import gammaincc

        half = self.dimensions / 2
        # Below its mode, the density of peaks no longer says how many lie higher.
        peak = max(ratio / 2, pairs - 1 + half, 1e-9)
        log_peaks = (
            math.log(self.volume)
            + half * math.log(2 * peak / (math.pi * dof))
            + (math.lgamma(dof / 2 + half) - math.lgamma(dof / 2))
            + ((pairs - 1) * math.log(peak) - math.lgamma(pairs))
            - evidence(2 * peak, dof, self.dimensions)
        )
        peaks = math.exp(min(log_peaks, 50)) * bool(self.dimensions)
        at_one_rate = float(gammaincc(pairs, evidence(ratio, dof, self.dimensions)))
        return min(-math.expm1(-peaks) + math.exp(-peaks) * at_one_rate, 1.0)


def evidence(ratio: float, dof: float, dimensions: int = 0) -> float:
    """−ln of the chance of such a gain at one given rate."""
    return (dof + dimensions) / 2 * math.log1p(max(ratio, 0.0) / dof)


def is_short(sampling: Sampling) -> bool:
    """Whether the whole spectrum has too few bins for a running median."""
    return sampling.count <= 2 * BINS


def false_alarms(description: "Description", before: "Description | None" = None) -> np.ndarray:
    """For each component. `before` is the best fit without the last, if that is at hand."""
    if not description.size:
        return np.zeros(0)
    if description.kinds[0] == Kind.HARMONIC:
        return _of_harmonics(description)
    sampling, parts = description.problem.sampling, description.own_parts
    gains = np.vecdot(parts, parts)
    if before and before.terms == description.terms and before.sse - description.sse < gains[-1]:
        parts = np.vstack([parts[:-1], before.residuals - description.residuals])
        gains[-1] = before.sse - description.sse
    chances = np.zeros(description.size)
    for index, from_end in enumerate(_bins_from_an_end(description)):
        search = _search(description, index)
        if not is_short(sampling):
            dof = _floor_dof(from_end, 2 + search.dimensions)
            ratio = gains[index] / description.noise[index] * dof / _floor_dof(from_end, 0)
            chances[index] = search.chance(ratio, dof)
        if is_short(sampling) or from_end < BINS // 2:
            in_red = search.chance(*gain_in_red_noise(description, parts[index]))
            chances[index] = max(chances[index], in_red)
    return chances


def gain_in_red_noise(description: "Description", part: np.ndarray) -> tuple[float, float]:
    """What `part` gains by the likelihood in AR(1) noise, and the degrees of freedom that are left.

    A slow component that only follows red noise leaves a residual that looks less red, and so
    seems to stand out from the floor. Here the noise is fitted afresh without it.
    """
    problem, residuals = description.problem, description.residuals
    used, dof = problem.sampling.used, max(problem.n - description.parameters - 1, 1)
    correlation, left = first_order_fit(residuals[used], problem.floor)
    without = residuals + part
    ratio = first_order_fit(without[used], problem.floor)[1] / left
    if correlation**2 * problem.n < ONE_PARAMETER:  # a colour that may be chance earns no credit
        ratio = min(ratio, float(without @ without) / max(description.sse, problem.floor))
    return dof * (ratio - 1), dof


def _of_harmonics(series: "Description") -> np.ndarray:
    """The pitch is sought for all together, so each is as sure as the series and its own gain."""
    sampling, search = series.problem.sampling, _search(series, 0)
    ratios = series.gains / series.noise
    spare = max(sampling.count - series.parameters, 1)
    dofs = [min(_floor_dof(bins, 2), spare) for bins in _bins_from_an_end(series)]
    own = np.array([evidence(ratio, dof) for ratio, dof in zip(ratios, dofs, strict=True)])
    in_red = evidence(*gain_in_red_noise(series, series.waves.sum(axis=0)), search.dimensions)
    # Red noise can imitate one line. The others vouch for a voice that hiss drowns in the total.
    total = in_red if is_short(sampling) else max(min(own.sum(), in_red), own.sum() - own.max())
    chance = search.chance(2 * total, spare if is_short(sampling) else 1e9, series.size)
    return np.maximum(chance, np.exp(-own))


def _bins_from_an_end(description: "Description") -> np.ndarray:
    """Of the spectrum, for each component's mean frequency."""
    sampling, energy = description.problem.sampling, description.waves**2 + 1e-300
    cycles = np.vecdot(sampling.cycles(description.frequencies), energy) / energy.sum(axis=1)
    return sampling.span * (np.minimum(cycles, 0.5 - cycles) if sampling.even else cycles)


def _floor_dof(bins_from_an_end: float, parameters: int) -> float:
    """Near an end, the median sees some bins twice. A fit takes a bin for two parameters."""
    return _DOF_PER_BIN * (min(BINS, BINS / 2 + bins_from_an_end) - parameters / 2)


def _search(description: "Description", index: int) -> Search:
    problem, kind = description.problem, Kind(description.kinds[index])
    sampling, span = problem.sampling, problem.sampling.span
    if not description.free[index]:
        # Only the envelope is sought, over about a cell for each doubling of its rates.
        dimensions = len(kind.free) - kind.phase_rates
        return Search(dimensions, math.log2(sampling.count) ** dimensions)
    low, high = sampling.band or (0.0, sampling.highest)
    t = sampling.times[sampling.used]
    frequencies, squares = (high - low) * t.std(), ((t - t.mean()) ** 2).std()
    aliasing = sampling.even and not sampling.band
    unaliased = (high - low) / span  # the range of β, of both signs, that stays within the band
    if kind is Kind.SINUSOID:
        return Search(1, frequencies)
    if kind is Kind.QUADRATIC:
        return Search(1, (math.pi if sampling.even else unaliased / 2) * (t * t).std())
    if kind is Kind.CHIRP:
        rates = problem.settings.rates
        every = rates == "all" or (rates == "auto" and sampling.n <= limits.AUTO_ALL_RATES)
        return Search(2, frequencies * squares * (math.pi if aliasing and every else unaliased))
    if kind is Kind.DAMPED:
        return Search(2, (high - low) * span / 2)
    if kind is Kind.CHIRPLET:
        return Search(5, (high - low) * span / 2 * _CHIRPLET_SHAPES * math.log(sampling.count))
    # H harmonics turn about H times as fast as the pitch, which has 1/H of the band.
    glides = max(abs(description.rates[0, ALPHA]) * description.size * squares / span, 1.0)
    return Search(5, frequencies * glides * _SERIES_SHAPES)
