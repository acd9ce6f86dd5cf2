"""The one `select`: add, swap, merge and drop components of any families, by one criterion."""

from collections.abc import Iterator, Sequence

import numpy as np

from chirplike.core.false_alarms import false_alarms
from chirplike.core.family import Family
from chirplike.core.limits import DEFAULT_MAX_COMPONENTS, FALSE_ALARM, ONE_PARAMETER
from chirplike.core.noise.floor import is_short
from chirplike.core.problem import Problem
from chirplike.core.solution import Solution
from chirplike.models.select import combs, revisions, ridges
from chirplike.models.select.candidates import Candidates, is_distinct, is_resolved
from chirplike.models.select.criterion import (
    LEVEL,
    TWO_AMPLITUDES,
    advantage,
    evident,
    is_a_voice,
    leading_voice,
    left_beside,
    levels,
    order_row,
    prices,
    search_price,
    unsteadiness,
)
from chirplike.models.select.finishing import refined
from chirplike.models.select.proposals import known_components
from chirplike.models.select.trends import nothing, with_best_trend
from chirplike.support import progress

# Close tones are one another's noise until the last is fitted. More than these in a row that do
# not pay are only mending a ridge, and as many pieces show that no law follows it.
_PATIENCE = 3
# Distortion is quoted over ten harmonics. More faint lines than that are the texture of a voice,
# or of rounding, and no longer something that stands on noise.
_MOST_FAINT = 10
_MOST_WORK = 2e8  # operations in a refinement, which then takes about a tenth of a second
_QUICK = 8192  # samples. In more, a series is first sought among the components that were found


def select(problem: Problem, families: Sequence[Family]) -> Solution:
    """An order that the settings fix is obeyed, whether its components stand out or not."""
    start, settings = nothing(problem), problem.settings
    single = [family for family in families if not family.harmonics]
    if known := known_components(families[0], problem):
        # An envelope can change much on the way, so it is refined afresh.
        start = with_best_trend(refined(refined(start.of(known))))
    start = start.having(tried=(order_row(start),))
    if settings.p is not None or settings.q:
        return _at_orders(start, single)
    pitched = [family for family in families if family.harmonics and not known]
    series = _series(start, pitched) if problem.n <= _QUICK or not single else None
    if series and _holds_together(series):
        return _regrouped(_grown(series, single), families)
    best = _grown(start, single, series)
    if problem.n > _QUICK and best.misfit > ridges.MISFIT:
        series = _series(start, pitched)
    if series and advantage(series, best) > 0:
        return _regrouped(_grown(series, single), families)
    best = _regrouped(best, families if pitched else single)
    if series and _is_a_comb(series):
        grown = _regrouped(_grown(series, single), families)
        return grown if _beats(grown, best) else best
    return best


def _regrouped(best: Solution, families: Sequence[Family]) -> Solution:
    single = [family for family in families if not family.harmonics]
    for _ in range(_PATIENCE):
        trials = (x for x in _other_groupings(best, families, single) if x is not best)
        if not (better := next((x for x in trials if _beats(x, best) and is_distinct(x)), None)):
            break
        # In a long record, another search would take as long as all that went before.
        if better.problem.n <= _QUICK and not _beats(better := _grown(better, single), best):
            break
        best = better
    return best


def _beats(one: Solution, other: Solution) -> bool:
    return _outranks(one, other) or (not _outranks(other, one) and advantage(one, other) > 1)


def _outranks(comb: Solution, other: Solution) -> bool:
    """Whatever the price, since the other leaves its lines to chance."""
    places = range(len(other.components))
    return _is_a_comb(comb) and not any(is_a_voice(other, place) for place in places)


def _other_groupings(
    best: Solution, families: Sequence[Family], single: Sequence[Family]
) -> Iterator[Solution]:
    yield from combs.regrouped(best, families)
    if len(single) > 1 and best.size:
        yield revisions.regrown(best, single)
        # In a short series, one loose component can pass for a tone and a trend together.
        if (
            is_short(best.sampling)
            and not best.sampling.known
            and best.parameters > 3 * best.size + best.terms
        ):
            yield _grown(nothing(best.problem), single[:1])


def _at_orders(current: Solution, families: Sequence[Family]) -> Solution:
    settings = current.settings
    wanted = {family: getattr(settings, family.order) for family in families}
    if settings.p is not None:  # q is open only where the samples may have quadratics
        wanted = {family: count for family, count in wanted.items() if count != 0}
    while owed := [
        f for f, count in wanted.items() if current.order[f.order == "q"] < (count or 0)
    ]:
        progress.report("adding components", current.size, (settings.p or 0) + (settings.q or 0))
        current = with_best_trend(Candidates(owed).extended(current))
    candidates = Candidates([family for family, count in wanted.items() if count is None])
    limit = current.size + _limit(current.problem, families)
    while candidates.families and current.size < limit and current.sse > current.problem.floor:
        larger = candidates.extended(current)
        if false_alarms(larger, current)[-1] >= FALSE_ALARM or advantage(larger, current) < 0:
            break
        current = larger
    return current.having(tried=())


def _series(start: Solution, families: Sequence[Family]) -> Solution | None:
    """The best harmonic series alone, if two of its harmonics stand out."""
    room = start.sampling.room(start.terms, half=False)
    for family in families:
        if family.parameters + 2 <= room and (found := family.alone(start)):
            return found.having(tried=(*start.tried, order_row(found)))
    return None


def _is_a_comb(solution: Solution) -> bool:
    """Chance does not put four lines on a comb, however each changes, or three that stay on it."""
    if not (rows := leading_voice(solution)).any():
        return False
    seen, energy = evident(solution)[rows], solution.energies[rows].sum()
    fewest = 3 if left_beside(solution)[rows].sum() < energy / 100 else 4
    is_dense = seen[:fewest].sum() == fewest or seen.sum() >= max(fewest, len(seen) / 2)
    return bool(is_dense and energy > 0.9 * solution.energies.sum())


def _holds_together(series: Solution) -> bool:
    """Whether tones of their own, or none, could not do better than its harmonics. It is quicker
    to foresee that than to find those tones."""
    # More than the series' own jitter would leave may be tones that lie near its harmonics.
    beside, is_comb = left_beside(series).sum(), _is_a_comb(series)
    if beside > series.energies.sum() / 100 + is_comb * 2 * unsteadiness(series):
        return False
    if is_comb:
        return True
    level, dearer = levels(series), search_price(series) - TWO_AMPLITUDES
    freed = 2 * series.sidebands[:, 0] - dearer * level
    dropped = TWO_AMPLITUDES * level - series.gains
    return bool(np.maximum(freed, dropped).sum() + (prices(series) - TWO_AMPLITUDES) @ level < 0)


def _limit(problem: Problem, families: Sequence[Family]) -> int:
    fewest = min((family.parameters for family in families), default=1)
    room = problem.sampling.room(problem.settings.terms) // fewest
    # Half as many parameters as samples would deny a short ring-down its only component.
    spare = problem.sampling.room(problem.settings.terms, half=False) >= fewest
    return min(problem.settings.max_components, max(room, spare))


def _grown(start: Solution, families: Sequence[Family], rival: Solution | None = None) -> Solution:
    """It gives up once it is larger than a `rival`, and no better."""
    problem, limit = start.problem, _limit(start.problem, families)
    candidates, current, loud, unpaid = Candidates(families), start, None, 0
    settled: set[int] = set()
    while families and current.sse > problem.floor and unpaid <= _PATIENCE:
        progress.report("adding components", current.size, limit)
        # A companion shows once the strongest are fitted, and is tried again at the end.
        companion = _companion(current, families) if current.size <= _PATIENCE else None
        larger, stands_out = (companion, True) if companion else candidates.next(current)
        if not larger and current.size > _PATIENCE and (larger := _companion(current, families)):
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
        if ridges.pieces(current).sum() > _PATIENCE:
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
    again = sum(each.parameters for each in families if each.sweeps and each.has_envelope)
    work = solution.problem.n * (solution.parameters + again) ** 2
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
