"""Sweeps are found first, by their ridges, and the other families then fit what they leave."""

from collections.abc import Sequence

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.limits import AUTO_ALL_RATES
from chirplike.core.noise.floor import tapered_power
from chirplike.core.solution import Solution
from chirplike.models.select import revisions, ridges
from chirplike.models.select.criterion import (
    FEW,
    LEVEL,
    advantage,
    order_row,
    search_price,
    unsteadiness,
)
from chirplike.models.select.finishing import refined
from chirplike.models.select.growth import grown
from chirplike.models.select.shapes import strongest
from chirplike.models.select.trends import with_best_trend
from chirplike.support.errors import InputError

_FEW_CYCLES = 32  # in fewer, four windows of a spectrogram have no room to show a sweep
_LONG = 2**14  # samples. Beside the sweeps of a longer record, only tones are sought
_SHORT = 2**12  # samples. In fewer, a chirp is as quickly found by its own search


def alone(start: Solution, family: Family) -> Solution:
    """Where no other family is searched."""
    wanted = start.settings.p
    found = start if wanted == 0 else family.along_ridges(start, True, None)
    if len(found.components) < (wanted or 0):
        raise InputError(
            f"p is {wanted}, but only {len(found.components)} of the spectrogram's ridges stand "
            "out. Leave p out or, for straight sweeps in deep noise, set model to chirp."
        )
    misfit = found.misfit
    found = with_best_trend(refined(found) if wanted else revisions.pruned(found, found))
    tried = () if wanted is not None else (order_row(start), order_row(found))
    return found.having(tried=tried, misfit=max(misfit, ridges.misfit(found, found)))


def among(
    start: Solution, families: Sequence[Family], hint: Component | None = None
) -> Solution | None:
    """The sweeps, if there are any, each in a simpler family if one will do, and the rest."""
    family = next((family for family in families if family.follows_ridges), None)
    if not family or not (found := family.along_ridges(start, False, hint)).size:
        return None
    single = [each for each in families if not (each.harmonics or each.follows_ridges)]
    found, n = revisions.pruned(found, found), start.problem.n
    for place in range(len(found.components)):
        found = revisions.swapped(found, place, single) or found
    if not any(own.family.follows_ridges or n > _SHORT for own in found.components):
        return None
    found = found.having(tried=(order_row(start), order_row(found)))
    if n > _LONG:
        single = [each for each in single if each.is_tone and not each.has_envelope]
    if found.at_limit or (n > _LONG and not _leaves_a_line(found)):
        return found.having(misfit=ridges.misfit(found, found))
    return grown(found, single)


def _leaves_a_line(found: Solution) -> bool:
    gains = 2 * tapered_power(found.sampling.joined(found.residuals))
    least = max(unsteadiness(found), LEVEL * found.energies.sum())
    noise = np.interp(
        np.linspace(0, 1, len(gains)),
        np.linspace(0, 1, len(floor := found.noise_floor.spectrum)),
        floor,
    )
    return bool(np.any(gains > np.maximum(search_price(found) * noise, least)))


def is_plain(swept: Solution) -> bool:
    """Whether laws give all of it exactly, and its strongest goes too far for a few tones."""
    is_exact = all(own.family.is_exact for own in swept.components) and not _may_be_several(swept)
    return is_exact and ridges.excursion(strongest(swept), swept.sampling) > FEW


def _may_be_several(swept: Solution) -> bool:
    """A measured gain follows the beats of two that overlap. In few samples, that is soon tried."""
    return swept.problem.n <= AUTO_ALL_RATES and any(x.family.swells for x in swept.components)


def as_several(swept: Solution, start: Solution, families: Sequence[Family]) -> Solution:
    """In the richest of the other families, if that is better."""
    if not _may_be_several(swept):
        return swept
    single = [each for each in families if not (each.harmonics or each.follows_ridges)]
    other = grown(start, [max(single, key=lambda family: family.parameters)])
    # Pieces of one ridge count only if they show that the sweep has left half as much again.
    counts = not ridges.is_misfit(other) or other.sse < swept.sse * 2 / 3
    return other if counts and advantage(other, swept) > 0 else swept


def better(swept: Solution | None, other: Solution) -> Solution:
    """Any real tone or voice wanders a little. While it holds, that is no reason to give it up."""
    if not (swept and swept.size and other.size):
        return swept or other
    holds = not (strongest(other).family.sweeps or ridges.is_misfit(other) or other.at_limit)
    holds &= other.sse - swept.sse < swept.energies.sum() / 4
    if holds and swept.parameters > other.parameters and not strongest(swept).family.is_exact:
        return other
    return swept if advantage(swept, other) > 0 else other


def in_place_of_pieces(best: Solution, start: Solution, families: Sequence[Family]) -> Solution:
    """A sweep of a few cycles shows in no spectrogram, but in what other families make of it."""
    if not best.size or (own := strongest(best)).family.is_tone or own.held:
        return best
    if own.harmonics > 1:
        is_lost = ridges.is_misfit(best) and not own.family.follows_ridges
        return (
            better(among(start, families, own), best)
            if is_lost and ridges.cycles(best)[0] > _FEW_CYCLES / 2
            else best
        )
    is_pieced = best.size > 1 or best.misfit > ridges.MISFIT or not own.family.is_exact
    if is_pieced and ridges.cycles(best)[best.energies.argmax()] < _FEW_CYCLES:
        return better(among(start, families, own), best)
    return best
