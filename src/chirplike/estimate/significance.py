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

from chirplike.core.components import ALPHA, DURATION_IN_DEVIATIONS, Kind
from chirplike.core.samples import Sampling
from chirplike.estimate.surroundings import BINS, first_order_fit
from chirplike.inputs import limits

if TYPE_CHECKING:
    from chirplike.estimate.description import Description

# The χ² with one degree of freedom that is exceeded with the chance `limits.FALSE_ALARM`.
ONE_PARAMETER = 10.83
NEARLY = 0.02  # a chance that is small enough for other evidence to settle the matter
# A bin has two degrees of freedom. The cap takes an eighth of them, and the taper a ninth.
_DOF_PER_BIN = 2 * 7 / 8 * 8 / 9
# For each place and frequency, the chirplet scan spans 11 cells of sweep, and refinement reaches
# about 3 of curvature. Each e-fold of width is 0.7 of a cell.
_CHIRPLET_SHAPES = 11 * 3 * 0.7
_SERIES_SHAPES = 3**3  # likewise, about 3 cells each of curvature, swell and bulge
# In a short series, red noise can imitate any two slow cycles, and nothing can rule it out. Where
# the residual looks white, such noise is given this weight, so that a clear cycle can be found.
_UNSEEN_COLOUR = 0.1
_EXACT = 1e9  # degrees of freedom, for evidence that has already allowed for the floor's error


@dataclass(frozen=True)
class Search:
    """A cell of its `volume` is a change that turns the wave by one radian r.m.s."""

    dimensions: int
    volume: float

    def chance(self, ratio: float, dof: float, pairs: int = 1) -> float:
        """That a gain is `ratio` times a variance which rests on `dof` degrees of freedom.

        The component has so many `pairs` of amplitudes.
        """
        from scipy.special import fdtrc

        half = self.dimensions / 2
        # Below its mode, the density of peaks no longer says how many lie higher.
        power = pairs - 1 + half
        peak = max(ratio / 2, power, 1e-9)
        log_peaks = (
            math.log(self.volume / math.pi**half)
            + (power * math.log(2 * peak / dof) - math.lgamma(pairs))
            + (math.lgamma(dof / 2 + power) - math.lgamma(dof / 2))
            - (dof / 2 + power) * math.log1p(2 * peak / dof)
        )
        peaks = math.exp(min(log_peaks, 50)) * bool(self.dimensions)
        at_one_rate = float(fdtrc(2 * pairs, dof, max(ratio, 0) / (2 * pairs)))
        return min(-math.expm1(-peaks) + math.exp(-peaks) * at_one_rate, 1.0)


def is_short(sampling: Sampling) -> bool:
    """Whether the whole spectrum has too few bins for a running median."""
    return sampling.count <= 2 * BINS


def looks_white(correlation: float, n: int) -> bool:
    return bool(correlation**2 * n < ONE_PARAMETER)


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
    for index, (at_an_end, bins) in enumerate(zip(*_places(description), strict=True)):
        search = _search(description, index)
        if not is_short(sampling):
            left = bins - 1 - search.dimensions / 2  # the fit took a bin for two parameters
            ratio = gains[index] / description.noise[index] * left / bins
            chances[index] = search.chance(ratio, _DOF_PER_BIN * left)
        if is_short(sampling) or at_an_end:
            chances[index] = max(chances[index], _in_red_noise(description, parts[index], search))
    return chances


def _in_red_noise(
    description: "Description", part: np.ndarray, search: Search, pairs: int = 1
) -> float:
    """The chance of what `part` gains by the likelihood in AR(1) noise.

    A slow component that only follows red noise leaves a residual that looks less red, and so
    seems to stand out from the floor. Here the noise is fitted afresh without it.
    """
    problem, residuals = description.problem, description.residuals
    used, dof = problem.sampling.used, max(problem.n - description.parameters, 1)
    correlation, left = first_order_fit(residuals[used], problem.floor)
    without, fewer = residuals + part, max(dof - 1, 1)
    ratio = first_order_fit(without[used], problem.floor)[1] / left
    in_red = search.chance(fewer * (ratio - 1), fewer, pairs)
    if not (is_short(problem.sampling) and looks_white(correlation, problem.n)):
        return in_red
    ratio = float(without @ without) / max(description.sse, problem.floor)
    return max(search.chance(dof * (ratio - 1), dof, pairs), _UNSEEN_COLOUR * in_red)


def _of_harmonics(series: "Description") -> np.ndarray:
    """The pitch is sought for all together, so each is as sure as the series and its own gain."""
    sampling, search = series.problem.sampling, _search(series, 0)
    ratios = series.gains / series.noise
    spare = max(sampling.count - series.parameters, 1)
    dofs = np.minimum(_DOF_PER_BIN * (_places(series)[1] - 1), spare)
    own = dofs / 2 * np.log1p(ratios / dofs)  # −ln of each one's chance at the given pitch
    chance = _in_red_noise(series, series.waves.sum(axis=0), search, series.size)
    if not is_short(sampling):
        of_all, of_rest = (
            search.chance(2 * total, _EXACT, series.size) for total in own.sum() - [0, own.max()]
        )
        # Red noise can imitate one line. The others vouch for a voice that hiss drowns as a whole.
        chance = min(max(chance, of_all), of_rest)
    return np.maximum(chance, np.exp(-own))


def _places(description: "Description") -> tuple[np.ndarray, np.ndarray]:
    """Whether each component's floor reaches an end of the spectrum, and the bins it rests on.

    A sweep or a short sound sees more than one median does, and near an end some are seen twice.
    """
    sampling, energy = description.problem.sampling, description.waves**2 + 1e-300
    energy *= description.surroundings.at(description.frequencies)  # where the noise is, it counts
    energy /= energy.sum(axis=1, keepdims=True)
    cycles = sampling.cycles(description.frequencies)
    centres = np.vecdot(cycles, energy)
    sweeps = DURATION_IN_DEVIATIONS * np.sqrt(np.vecdot((cycles - centres[:, None]) ** 2, energy))
    brevity = sampling.count * np.vecdot(energy, energy)
    reach = (BINS + sampling.span * sweeps + brevity) / 2
    below = sampling.span * centres
    above = sampling.span * (0.5 - centres) if sampling.even else np.full(len(below), np.inf)
    bins = np.minimum(below, reach) + np.minimum(above, reach)
    return np.minimum(below, above) < reach, np.maximum(bins, BINS / 2)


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
