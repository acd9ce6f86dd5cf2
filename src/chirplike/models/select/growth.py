"""Add the best component of any family while one stands out, and then revise them all."""

from collections.abc import Sequence

import numpy as np

from chirplike.core.family import Family
from chirplike.core.limits import DEFAULT_MAX_COMPONENTS, ONE_PARAMETER
from chirplike.core.problem import Problem
from chirplike.core.solution import Solution
from chirplike.models.select import revisions, ridges
from chirplike.models.select.candidates import Candidates, is_distinct, is_resolved
from chirplike.models.select.criterion import (
    LEVEL,
    advantage,
    levels,
    order_row,
    prices,
    unsteadiness,
)
from chirplike.models.select.trends import with_best_trend
from chirplike.support import progress

# Close tones are one another's noise until the last is fitted. More than these in a row that do
# not pay are only mending a ridge, and as many pieces show that no law follows it.
PATIENCE = 3
# Distortion is quoted over ten harmonics. More faint lines than that are the texture of a voice,
# or of rounding, and no longer something that stands on noise.
_MOST_FAINT = 10
_MOST_WORK = 2e8  # operations in a refinement, which then takes about a tenth of a second


def most_components(problem: Problem, families: Sequence[Family]) -> int:
    fewest = min((family.parameters for family in families), default=1)
    room = problem.sampling.room(problem.terms) // fewest
    # Half as many parameters as samples would deny a short ring-down its only component.
    spare = problem.sampling.room(problem.terms, half=False) >= fewest
    return min(problem.settings.max_components, max(room, spare))


def grown(start: Solution, families: Sequence[Family], rival: Solution | None = None) -> Solution:
    """It gives up once it is larger than a `rival`, and no better."""
    problem, limit = start.problem, most_components(start.problem, families)
    candidates, current, loud, unpaid = Candidates(families), start, None, 0
    settled: set[int] = set()
    while families and current.sse > problem.floor and unpaid <= PATIENCE:
        progress.report("adding components", current.size, limit)
        # A companion shows once the strongest are fitted, and is tried again at the end.
        companion = _companion(current, families) if current.size <= PATIENCE else None
        larger, stands_out = (companion, True) if companion else candidates.next(current)
        if not larger and current.size > PATIENCE and (larger := _companion(current, families)):
            stands_out = True
        if better := _best_swap(current, larger, families, settled):
            current, unpaid = with_best_trend(better), 0
            continue
        if not larger or larger.size > limit or _is_too_slow(larger):
            current = current.having(at_limit=stands_out and current.size > start.size)
            break
        if current.sse - larger.sse <= LEVEL * larger.trendless_energy() and current.size:
            loud = loud or current
        if loud and larger.size > loud.size + _MOST_FAINT:
            current = loud
            break
        if current.sse - larger.sse < unsteadiness(current) / 2:
            break
        larger = with_best_trend(larger)
        unpaid = 0 if stands_out and not _only_mends(larger) else unpaid + 1
        current = larger.having(tried=(*current.tried, order_row(larger)))
        if ridges.pieces(current).sum() > PATIENCE:
            break
        if rival and current.parameters > rival.parameters and advantage(rival, current) > 0:
            break
    best = _revised(current, families)
    if best.at_rest.all():  # a baseline with no tone on it is a trend
        return start.having(tried=current.tried)
    return best.having(misfit=ridges.misfit(best, current))


def _is_too_slow(solution: Solution) -> bool:
    """Unless more components were asked for. A refinement takes n·P² operations."""
    # A sweep with an envelope has a scan of its own and no tables, so its parameters count twice.
    families = (own.family for own in solution.components)
    again = sum(len(x.envelope.names) and x.parameters for x in families if x.sweeps)
    moved = solution.parameters - sum(own.family.measured for own in solution.components)
    work = solution.problem.n * (moved + again) ** 2
    return work > _MOST_WORK and solution.settings.max_components <= DEFAULT_MAX_COMPONENTS


def _companion(current: Solution, families: Sequence[Family]) -> Solution | None:
    return next((found for family in families if (found := family.companion(current))), None)


def _only_mends(solution: Solution) -> bool:
    """Whether the last component lies on another, and does not pay."""
    pays = solution.gains[-1] > prices(solution)[-1] * levels(solution)[-1]
    return bool(not pays and ridges.touching(solution)[-1].any())


def _best_swap(
    current: Solution, larger: Solution | None, families: Sequence[Family], settled: set[int]
) -> Solution | None:
    """A richer law for the component that leaves most beside it, if that beats adding one."""
    if len(families) < 2 or not current.size:
        return None
    hopes = np.bincount(current.owners, 2 * current.sidebands.sum(axis=1) - 12 * current.noise)
    hopes[list(settled)] = 0.0
    needed = (current.sse - larger.sse) / 2 if larger else 0.0
    for place in np.argsort(-hopes).tolist():
        if hopes[place] <= max(
            needed, ONE_PARAMETER * current.noise[current.owners == place].max()
        ):
            break
        own = current.components[place].family
        found = revisions.swapped(
            current, place, [f for f in families if f.parameters > own.parameters]
        )
        if found and (not larger or advantage(found, larger) > 0):
            return found
        if not found:
            settled.add(place)
    return None


def _revised(current: Solution, families: Sequence[Family]) -> Solution:
    """Now that its neighbours are known, each component may do better in another family."""
    # Among several families, a piece would only stand in for a law that none of them has.
    fullest, current = current, revisions.unpieced(current) if len(families) > 1 else current
    current = revisions.untrended(revisions.pruned(current, fullest), families)
    before = current = current if current.size == fullest.size else _trended(current)
    for place in reversed(range(len(current.components)) if len(families) > 1 else ()):
        current = revisions.swapped(current, place, families) or current
        split = revisions.as_two_tones(current, place, families)
        if split and advantage(split, current) > 0 and is_resolved(split):
            current = split
    if len(families) > 1 and current.size > 1:
        current = revisions.without_vague(revisions.merged(current, families))
    return current if current is before else _trended(revisions.pruned(current, fullest))


def _trended(current: Solution) -> Solution:
    """With the best trend, unless a component could no longer be told from it."""
    found = with_best_trend(current)
    return found if found.terms <= current.terms or is_distinct(found) else current
