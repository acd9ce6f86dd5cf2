"""The one test of a component: the chance that noise alone gives so strong a one, anywhere.

Over the rates that a search tries, the gain that noise gives is a χ² field. Its expected number of
peaks above a height is the field's volume times a known density (Davies 1987; Baluev 2008, MNRAS
385, 1279, for a sinusoid). Averaging that over the error of the noise's own estimate gives
Baluev's formula for an unknown variance, here in any number of dimensions.
"""

import math
from dataclasses import dataclass

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import DURATION_IN_DEVIATIONS
from chirplike.core.limits import ONE_PARAMETER
from chirplike.core.noise.floor import BINS, first_order_fit, is_short
from chirplike.core.problem import Problem
from chirplike.core.solution import Solution

NEARLY = 0.02  # a chance that is small enough for other evidence to settle the matter
# A bin has two degrees of freedom. The cap takes an eighth of them, and the taper a ninth.
_DOF_PER_BIN = 2 * 7 / 8 * 8 / 9
# In a short series, red noise can imitate any two slow cycles, and nothing can rule it out. Where
# the residual looks white, such noise is given this weight, so that a clear cycle can be found.
_UNSEEN_COLOUR = 0.1
_EXACT = 1e9  # degrees of freedom, for evidence that has already allowed for the floor's error


@dataclass(frozen=True)
class Trials:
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


def looks_white(correlation: float, n: int) -> bool:
    return bool(correlation**2 * n < ONE_PARAMETER)


def false_alarms(solution: Solution, before: Solution | None = None) -> np.ndarray:
    """For each row. `before` is the best fit without the last, if that is at hand."""
    chances, sampling = np.zeros(solution.size), solution.sampling
    if not solution.size:
        return chances
    at_an_end, bins = _places(solution)
    if not all(component.family.harmonics for component in solution.components):
        parts = solution.linear.own_parts()
        gains = np.vecdot(parts, parts)
        if before and before.terms == solution.terms and before.sse - solution.sse < gains[-1]:
            parts[-1], gains[-1] = before.residuals - solution.residuals, before.sse - solution.sse
    for place, component in enumerate(solution.components):
        rows, search = (
            np.flatnonzero(solution.owners == place),
            _trials(component, solution.problem),
        )
        if component.family.harmonics:
            chances[rows] = _of_harmonics(solution, rows, bins[rows], search)
            continue
        (index,) = rows
        if not is_short(sampling):
            left = bins[index] - 1 - search.dimensions / 2  # the fit took a bin for two parameters
            ratio = gains[index] / solution.noise[index] * left / bins[index]
            ratio -= 4 * component.family.measured  # each of which has taken its pick of the noise
            seen = _samples_in_a_burst(solution, int(index))
            spare = max(1 - component.parameters / seen, 1 / seen)  # the fit took the others
            chances[index] = search.chance(ratio * spare, min(_DOF_PER_BIN * left, seen * spare))
        # A sweep's sudden edges would decide its likelihood in red noise.
        is_exposed = at_an_end[index] and not (
            component.family.follows_ridges or sampling.is_filtered
        )
        if is_short(sampling) or is_exposed:
            chances[index] = max(chances[index], _in_red_noise(solution, parts[index], search))
    return chances


def _samples_in_a_burst(solution: Solution, row: int) -> float:
    """Where the noise is twice as loud under a row, only its own samples tell how loud."""
    energy, noise = solution.waves[row] ** 2 + 1e-150, solution.noise_floor.whitened**2
    if np.average(noise, weights=energy) <= 2 * noise[solution.sampling.used].mean():
        return math.inf
    return float(1.5 * energy.sum() ** 2 / (energy @ energy))  # cos⁴ has a mean of 1.5 times cos²'s


def _in_red_noise(solution: Solution, part: np.ndarray, search: Trials, pairs: int = 1) -> float:
    """The chance of what `part` gains by the likelihood in AR(1) noise.

    A slow component that only follows red noise leaves a residual that looks less red, and so
    seems to stand out from the floor. Here the noise is fitted afresh without it.
    """
    problem, residuals = solution.problem, solution.residuals
    kept, dof = problem.sampling.kept, max(problem.n - solution.parameters, 1)
    correlation, left = first_order_fit(kept(residuals), problem.floor)
    without, fewer = residuals + part, max(dof - 1, 1)
    ratio = first_order_fit(kept(without), problem.floor)[1] / left
    in_red = search.chance(fewer * (ratio - 1), fewer, pairs)
    if not (is_short(problem.sampling) and looks_white(correlation, problem.n)):
        return in_red
    ratio = float(without @ without) / max(solution.sse, problem.floor)
    return max(search.chance(dof * (ratio - 1), dof, pairs), _UNSEEN_COLOUR * in_red)


def _of_harmonics(
    series: Solution, rows: np.ndarray, bins: np.ndarray, search: Trials
) -> np.ndarray:
    """The pitch is sought for all together, so each is as sure as the series and its own gain."""
    sampling, ratios = series.sampling, (series.gains / series.noise)[rows]
    spare = max(sampling.count - series.parameters, 1)
    dofs = np.minimum(_DOF_PER_BIN * (bins - 1), spare)
    own = dofs / 2 * np.log1p(ratios / dofs)  # −ln of each one's chance at the given pitch
    chance = _in_red_noise(series, series.waves[rows].sum(axis=0), search, len(rows))
    if not is_short(sampling):
        of_all, of_rest = (
            search.chance(2 * total, _EXACT, len(rows)) for total in own.sum() - [0, own.max()]
        )
        # Red noise can imitate one line. The others vouch for a voice that hiss drowns as a whole.
        chance = min(max(chance, of_all), of_rest)
    return np.maximum(chance, np.exp(-own))


def _places(solution: Solution) -> tuple[np.ndarray, np.ndarray]:
    """Whether each component's floor reaches an end of the spectrum, and the bins it rests on.

    A sweep or a short sound sees more than one median does, and near an end some are seen twice.
    """
    sampling, energy = solution.sampling, solution.waves**2 + 1e-300
    energy *= solution.noise_floor.at(solution.frequencies)  # where the noise is, it counts
    energy /= energy.sum(axis=1, keepdims=True)
    cycles = sampling.cycles(solution.frequencies)
    centres = np.vecdot(cycles, energy)
    sweeps = DURATION_IN_DEVIATIONS * np.sqrt(np.vecdot((cycles - centres[:, None]) ** 2, energy))
    brevity = sampling.count * np.vecdot(energy, energy)
    reach = (BINS + sampling.span * sweeps + brevity) / 2
    below = sampling.span * np.abs(centres)
    above = (
        sampling.span * (0.5 - np.abs(centres)) if sampling.even else np.full(len(below), np.inf)
    )
    bins = np.minimum(below, reach) + np.minimum(above, reach)
    if sampling.is_complex:  # its spectrum has no ends, but red noise still heaps up at 0 Hz
        bins = np.minimum(2 * reach, sampling.steps)
    return np.minimum(below, above) < reach, np.maximum(bins, BINS / 2)


def _trials(component: Component, problem: Problem) -> Trials:
    dimensions = len(component.free)
    if component.held:
        # Only the envelope is sought, over about a cell for each doubling of its parameters.
        return Trials(dimensions, math.log2(problem.n) ** dimensions)
    return Trials(dimensions, component.family.trials(component, problem))
