"""Sweeps outlast any typical part, so they are sought in all of a record."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chirplike.api.extent.doubling import around
from chirplike.api.extent.fitter import Fitter
from chirplike.api.extent.holding import FEW_WINDOWS, MISSED, is_as_close
from chirplike.api.extent.outline import Outline
from chirplike.api.extent.stretch import Stretch
from chirplike.api.extent.survey import Survey
from chirplike.core import limits
from chirplike.core.component import Component
from chirplike.io.window import Window
from chirplike.models.families.harmonic import HARMONIC
from chirplike.models.fitting.pulses import train_in
from chirplike.models.select.criterion import FEW
from chirplike.models.select.ridges import excursion
from chirplike.models.select.shapes import strongest

_MOST_CYCLES = 340  # each needs a knot of its own, and a curve has no more


def may_be(part: Stretch, outline: Outline) -> bool:
    """No one curve follows a night of calls, speech, or each cycle of a long vowel."""
    if part.call:  # but a pulse that has a law may have an echo
        is_few = part.call.count <= FEW_WINDOWS
        return is_few and part.holds and part.family.law not in ("", "smooth")
    if not (part.is_a_voice and part.survey):
        return True
    is_rich = part.solution.energies.max() < 0.9 * part.solution.energies.sum()
    cycles = part.survey.within.length * _pitch(part) / part.pace / math.tau
    return not outline.comes_and_goes and (
        cycles < _MOST_CYCLES or not is_rich or glides(part.survey)
    )


def glides(survey: Survey) -> bool:
    """Whether the period mostly changes one way, as in a run-up."""
    periods = survey.periods[survey.periodic]
    return len(periods) > 2 and abs(np.sign(np.diff(periods)).mean()) > 1 / 2


def of_all(fitter: Fitter, survey: Survey) -> Stretch | None:
    """Or of one pulse of a long train."""
    found = fitter.around_sweeps(whole := _searchable(fitter, survey))
    return as_a_pulse(fitter, found, whole) if found and found.solution.at_limit else found


def of_a_cycle(fitter: Fitter, part: Stretch) -> Stretch | None:
    """The series of a typical part, as one that wanders through all of the record."""
    assert part.survey
    own = part.solution.components[0]
    steady = replace(Component.of(HARMONIC, alpha=_pitch(part)), harmonics=max(own.harmonics, 2))
    return fitter.around_sweeps(_searchable(fitter, part.survey), steady)


def _pitch(part: Stretch) -> float:
    return float(part.solution.frequencies[0].mean())


def _searchable(fitter: Fitter, survey: Survey) -> Window:
    if survey.within.length <= (most := int(limits.MAX_SWEPT / fitter.record.ratio)):
        return survey.within
    part = around(survey.typical(), most, survey.within)
    return replace(part, why="as the most in which sweeps are sought")


def as_a_pulse(fitter: Fitter, found: Stretch, whole: Window) -> Stretch:
    """If its strongest sweep is one of a train, all of that pulse and no other."""
    record, own = fitter.record, strongest(found.solution) if found.size else None
    if not (own and own.family.follows_ridges) or whole.length * record.ratio > limits.MAX_SWEPT:
        return found
    if not (train := train_in(found.solution, record.samples(whole))):
        return found
    first, last = _span(found)
    length = round(min(max(found.pace * train.period, last - first), 3 * (last - first)))
    one = around(Window(round((first + last) / 2), 0), length, replace(whole, fixed=False))
    pulse = fitter.around_sweeps(replace(one, why="as the strongest pulse of a train"))
    return replace(pulse or found, train=train)


def _span(found: Stretch) -> np.ndarray:
    """The samples of the file at which the strongest component starts and ends."""
    own = strongest(found.solution)
    return found.zero + found.pace * own.family.ends(own, found.solution.sampling)[0]


def is_evident(found: Stretch, part: Callable[[], Stretch] | None = None) -> bool:
    """Whether it goes too far for any other family, and has most of the power or an exact law.

    What may be a voice must also be as close as the record's typical `part`.
    """
    if not found.holds:
        return False
    own = strongest(found.solution)
    cycles = excursion(own, found.solution.sampling)
    is_named = own.family.law != "smooth"
    if is_named and cycles > FEW**2 and (own.family.is_exact or not part or part().left > 1 / 2):
        return True
    if cycles < FEW or found.left > 1 / 2:
        return False
    is_plain = own.harmonics == 1 and is_named
    return is_plain or not part or not part().is_a_voice or is_as_close(found, part())


def is_preferred(found: Stretch, other: Stretch) -> bool:
    """To the description that the other families give."""
    own, (first, last) = strongest(found.solution), _span(found)
    is_named, is_most = own.family.law != "smooth", found.left < 1 / 2
    is_far = is_named and excursion(own, found.solution.sampling) > FEW
    if not other.holds or other.left > 1 - MISSED / 4:
        return is_far or (is_most and found.holds)
    if not found.holds or other.window.length >= 0.9 * found.window.length or other.rings_down:
        return False
    is_inside = first < other.window.start + other.window.length / 2 < last
    is_as_good = bool(is_inside and is_as_close(found, other))
    return is_as_good or (not (other.is_a_voice or other.call) and (is_most or is_far))
