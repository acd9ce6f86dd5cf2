"""The one `select`: the best sum of components of any families, by one criterion."""

from collections.abc import Iterator, Sequence

import numpy as np

from chirplike.core.false_alarms import false_alarms
from chirplike.core.family import Family
from chirplike.core.limits import FALSE_ALARM
from chirplike.core.noise.floor import is_short
from chirplike.core.problem import Problem
from chirplike.core.solution import Solution
from chirplike.models.select import combs, revisions, ridges, sweeps
from chirplike.models.select.candidates import Candidates, is_distinct
from chirplike.models.select.criterion import (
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
from chirplike.models.select.growth import PATIENCE, grown, most_components
from chirplike.models.select.proposals import known_components
from chirplike.models.select.trends import nothing, with_best_trend
from chirplike.support import progress

_QUICK = 8192  # samples. In more, a series is first sought among the components that were found


def select(problem: Problem, families: Sequence[Family]) -> Solution:
    """An order that the settings fix is obeyed, whether its components stand out or not."""
    start, settings = nothing(problem), problem.settings
    plain = [family for family in families if not family.follows_ridges]
    if not plain:
        return sweeps.alone(start, families[0])
    single = [family for family in plain if not family.harmonics]
    if known := known_components(families[0], problem):
        # An envelope can change much on the way, so it is refined afresh.
        start, families = with_best_trend(refined(refined(start.of(known)))), single
    start = start.having(tried=(order_row(start),))
    if settings.p is not None or settings.q:
        return _at_orders(start, single)
    pitched = [family for family in plain if family.harmonics and not known]
    series = _series(start, pitched) if problem.n <= _QUICK or not single else None
    best = _regrouped(grown(series, single), plain) if series and _holds_together(series) else None
    # Complex sweeps that repeat are periodic too, and a series would hold only a part of them.
    if best and not (ridges.is_misfit(best) or problem.sampling.is_complex):
        return best
    swept = sweeps.among(start, families)
    if swept and sweeps.is_plain(swept):
        return swept
    best = best or _without_sweeps(start, [*single, *pitched], series, swept)
    best = sweeps.in_place_of_pieces(sweeps.better(swept, best), start, families)
    return sweeps.as_several(best, start, families)


def _without_sweeps(
    start: Solution, families: Sequence[Family], series: Solution | None, swept: Solution | None
) -> Solution:
    single = [family for family in families if not family.harmonics]
    best = grown(start, single, series or swept)
    if start.problem.n > _QUICK and best.misfit > ridges.MISFIT:
        series = _series(start, [family for family in families if family.harmonics])
    if series and advantage(series, best) > 0:
        return _regrouped(grown(series, single), families)
    best = _regrouped(best, families)
    if series and _is_a_comb(series):
        larger = _regrouped(grown(series, single), families)
        return larger if _beats(larger, best) else best
    return best


def _regrouped(best: Solution, families: Sequence[Family]) -> Solution:
    single = [family for family in families if not family.harmonics]
    for _ in range(PATIENCE):
        trials = (x for x in _other_groupings(best, families, single) if x is not best)
        if not (better := next((x for x in trials if _beats(x, best) and is_distinct(x)), None)):
            break
        # In a long record, another search would take as long as all that went before.
        if better.problem.n <= _QUICK and not _beats(better := grown(better, single), best):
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
            yield grown(nothing(best.problem), single[:1])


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
    limit = current.size + most_components(current.problem, families)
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
            if found.sampling.is_complex and _has_two_sides(found):
                return None
            return found.having(tried=(*start.tried, order_row(found)))
    return None


def _has_two_sides(series: Solution) -> bool:
    """As a complex signal that repeats has, of which a series can hold only one."""
    mirrored = tuple(own.mirrored() for own in series.components)
    other = Solution(series.problem.on(series.residuals), mirrored)
    return bool(other.energies.sum() > series.energies.sum() / 2)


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
