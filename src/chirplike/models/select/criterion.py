"""The one criterion: the sum of squares, plus a price for each row in units of its own noise.

A price is what noise alone could gain with those parameters, at the chance `FALSE_ALARM`. The noise
is the floor around a row or, if that is more, what is left right beside it. A real signal departs
from every law, so a further parameter must gain more than the departures that remain.
"""

import math
from dataclasses import replace

import numpy as np

from chirplike.core import limits
from chirplike.core.noise.floor import first_order_fit, is_short
from chirplike.core.solution import Solution
from chirplike.models.select.shapes import fades

# On a clean recording every imperfection is significant, so a search stops this far down.
LEVEL = 10 ** (-limits.LEVEL_DB / 10)
# The χ² with two degrees of freedom, a and b, that is exceeded with the chance `FALSE_ALARM`.
TWO_AMPLITUDES = -2 * math.log(limits.FALSE_ALARM)
# The slow changes of a row that no law of ours follows: cosines of so many half-cycles along it.
_BESIDE = slice(2, 6)
_BY_CHANCE = 1.5  # the mean of eight squares exceeds this one time in seven
_SLOWER = 4  # drift has a spectrum of about 1/f, so the slowest change is so much larger than those
# Of a sweep's energy: a smooth gain and delay miss a room's late echoes, and a pulse's own changes.
_LEFT_BY_A_CHANNEL = 0.02
FEW = 4  # components, a voice among them. More are that voice's own irregularity
_UNEVEN = 4  # jitter grows as h², so it smears harmonics up to twice the median one so much more


def search_price(solution: Solution) -> float:
    """Of a tone, whose frequency has so many cells to be found in."""
    return TWO_AMPLITUDES + 2 * math.log(2 * max(solution.sampling.frequency_cells, 1))


def evident(solution: Solution) -> np.ndarray:
    """Which rows would be found as tones of their own."""
    return solution.gains > search_price(solution) * solution.noise


def law_price(solution: Solution) -> float:
    """Of a further parameter of a law. In a long record it is the paper's."""
    return max(limits.ONE_PARAMETER, solution.problem.per_parameter)


def is_a_voice(solution: Solution, place: int) -> bool:
    """Whether it is a series, and not just a tone with an overtone or a distorted ring-down."""
    own, rows = solution.components[place], solution.owners == place
    if own.harmonics < 2:
        return False
    energies, seen = np.sort(solution.energies[rows]), evident(solution)[rows]
    is_rich = energies[:-1].sum() > energies[-1] / 10
    if fades(own, solution.sampling):  # a few modes lie on some sparse comb by chance
        return bool(is_rich and (seen.sum() > max(2, 0.75 * own.harmonics) or seen[:5].sum() > 3))
    return bool(seen.sum() > 2 - is_rich)


def leading_voice(solution: Solution) -> np.ndarray:
    """The rows of the strongest component, if that is a voice."""
    place = solution.owners[solution.energies.argmax()] if solution.size else 0
    return (solution.owners == place) & (solution.size > 0 and is_a_voice(solution, place))


def unsteadiness(solution: Solution) -> float:
    """What a leading voice leaves beside its harmonics. Its jitter leaves as much between them."""
    rows = leading_voice(solution)
    loose = [not own.family.is_exact for own, _ in solution.rows]
    if any(loose):  # what a channel or a wandering phase leaves is not all noise
        return _LEFT_BY_A_CHANNEL * float(solution.energies @ loose)
    if not rows.any() or (rows := rows & evident(solution)).sum() < 4:  # fewer may be chance
        return 0.0
    beside, energies = left_beside(solution)[rows], solution.energies[rows]
    # Jitter smears every harmonic, but another sound only those that it lies near.
    if len(solution.components) <= FEW:
        beside = np.minimum(beside, _UNEVEN * np.median(beside / energies) * energies)
    return 2 * max(float(beside.sum()), 0.0)


def left_beside(solution: Solution) -> np.ndarray:
    """The energy along each row's slow changes, beyond that of the noise."""
    return (solution.sidebands - solution.noise[:, None]).sum(axis=1)


def prices(solution: Solution) -> np.ndarray:
    """For each row. The strongest of a series pays for its laws, and the others for a and b."""
    found = np.full(solution.size, TWO_AMPLITUDES)
    for place, component in enumerate(solution.components):
        # Every voice glides and swells a little, so that is no claim: it pays Akaike's price.
        rows = solution.owners == place
        is_heard = solution.energies[rows].sum() > solution.sse and is_a_voice(solution, place)
        each = 2.0 if is_heard else law_price(solution)
        own = search_price(solution) + each * (len(component.free) + component.family.measured - 1)
        found[np.argmax(solution.energies * rows)] = own
    return found


def levels(solution: Solution) -> np.ndarray:
    """The noise that each row's parameters are judged against."""
    if is_short(solution.sampling):  # there, the slow changes are most of the residual
        return solution.noise.copy()
    beside = solution.sidebands[:, _BESIDE].mean(axis=1)
    return solution.noise + _SLOWER * np.maximum(beside - _BY_CHANCE * solution.noise, 0)


def advantage(one: Solution, other: Solution) -> float:
    """By how much `one` is better, in units of the noise at the strongest row."""
    terms = max(one.terms, other.terms)  # so that neither wins by following red noise
    pair = [each if each.terms == terms else replace(each, terms=terms) for each in (one, other)]
    closer = min(pair, key=lambda each: each.sse)
    if not closer.size:
        return -math.inf if one.size else math.inf
    own, top = levels(closer), closer.energies.argmax()
    # However poorly its law holds, the strongest row is worth more than nothing in its place.
    own[top] = min(own[top], max(closer.gains[top] / prices(closer)[top] / 4, closer.noise[top]))
    ours, theirs = (prices(x) @ (own if x is closer else _levels_by(x, closer, own)) for x in pair)
    unit, gain = float(own[top]), float(pair[1].sse - pair[0].sse)
    if is_short(closer.sampling):  # the noise rests on few samples, so its tails are long
        spare = max(closer.problem.n - closer.parameters, 1) * unit
        gain = math.copysign(spare * math.log1p(abs(gain) / spare), gain)
    return (gain + theirs - ours) / unit


def _levels_by(solution: Solution, closer: Solution, known: np.ndarray) -> np.ndarray:
    """A row has the noise of those rows of the closer fit that are like it, or else the floor."""
    if is_short(solution.sampling) or not solution.size:
        return np.full(solution.size, known.max())
    ours, theirs = (
        x.waves / (np.linalg.norm(x.waves, axis=1, keepdims=True) + 1e-150)
        for x in (solution, closer)
    )
    likeness = (ours @ theirs.T) ** 2
    floor = closer.noise_floor.variance_for(solution.waves, solution.frequencies)
    shared = likeness.sum(axis=1)
    return np.where(shared > 1 / 4, likeness @ known / (shared + 1e-300), floor)


def penalty(solution: Solution) -> float:
    """The paper's. Further harmonics are not searched for, so they pay the textbook half."""
    further = solution.size - len(solution.components)
    return solution.problem.per_parameter * (solution.parameters - further)


def order_row(solution: Solution) -> dict[str, float]:
    problem, (p, q) = solution.problem, solution.order
    sse = problem.scale**2 * max(float(solution.sse), problem.floor)
    return {"p": p, "q": q, "sse": sse, "score": problem.n * math.log(sse) + penalty(solution)}


def beats_in_red_noise(larger: Solution, simpler: Solution) -> bool:
    """By the penalised likelihood in AR(1) noise."""
    problem, kept = larger.problem, larger.sampling.kept
    if problem.sampling.is_filtered:  # noise is about white within a band, and has only its share
        gain = problem.n * problem.sampling.passband.mean() * math.log(simpler.sse / larger.sse)
        return bool(gain > penalty(larger) - penalty(simpler))
    ours, theirs = (first_order_fit(kept(x.residuals), problem.floor)[1] for x in (larger, simpler))
    return problem.n * math.log(theirs / ours) > penalty(larger) - penalty(simpler)
