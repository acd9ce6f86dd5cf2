"""Sweeps outlast any typical part, so they are sought in all of a record."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chirplike.api.extent.doubling import around
from chirplike.api.extent.fitter import SEARCHED_AS_IT_IS, Fitter
from chirplike.api.extent.holding import FEW_WINDOWS, MISSED, is_as_close
from chirplike.api.extent.outline import Outline
from chirplike.api.extent.stretch import Stretch
from chirplike.api.extent.survey import Survey
from chirplike.core.component import Component
from chirplike.io.window import Window
from chirplike.models.families.harmonic import HARMONIC
from chirplike.models.fitting.pulses import train_in
from chirplike.models.select.criterion import FEW
from chirplike.models.select.ridges import excursion
from chirplike.models.select.shapes import strongest
from chirplike.models.sweeps.blocks import MOST_KNOTS
from chirplike.models.sweeps.harmonics import LEADS
from chirplike.models.sweeps.shape import SMOOTH


def best(
    fitter: Fitter,
    survey: Survey,
    outline: Outline,
    part: Callable[[], Stretch],
    other: Callable[[], Stretch],
) -> Stretch | None:
    """If it beats the record's typical `part`, and the `other` families' description.

    Those take time, and are asked for only where they have a say.
    """
    is_short = survey.within.length * fitter.record.ratio <= SEARCHED_AS_IT_IS
    is_likely = is_short or fitter.record.source.is_complex  # I and Q are no night of calls
    found = of_all(fitter, survey) if is_likely or _may_sweep(part(), survey) else None
    if not (found and is_evident(found, part)) and _may_cycle(part(), survey, outline):
        found = _of_a_cycle(fitter, part(), survey) or found
    return found if found and (is_evident(found, part) or _is_preferred(found, other())) else None


def _may_sweep(part: Stretch, survey: Survey) -> bool:
    """No one curve follows a night of calls, or speech. But a run-up's period changes one way."""
    if part.call:  # a pulse that has a law may have an echo
        is_few = part.call.count <= FEW_WINDOWS
        return is_few and part.holds and part.family.law not in ("", SMOOTH)
    changes = np.sign(np.diff(survey.periods[survey.periodic]))
    return not part.is_a_voice or (len(changes) > 1 and abs(changes.mean()) > 1 / 2)


def _may_cycle(part: Stretch, survey: Survey, outline: Outline) -> bool:
    """A curve can follow each of a few hundred pulses, and any number of smooth cycles."""
    if not part.is_a_series or part.call:
        return False
    if part.family.follows_ridges:
        return True
    if part.is_a_voice and outline.comes_and_goes:
        return False
    energies = part.solution.energies
    is_smooth = part.is_a_voice and energies.max() > LEADS * energies.sum()
    return is_smooth or survey.within.length < MOST_KNOTS * _period(part)


def of_all(fitter: Fitter, survey: Survey) -> Stretch | None:
    """Or of one pulse of a long train."""
    found = fitter.around_sweeps(whole := _searchable(fitter, survey))
    return as_a_pulse(fitter, found, whole) if found and found.solution.at_limit else found


def _of_a_cycle(fitter: Fitter, part: Stretch, survey: Survey) -> Stretch | None:
    """The series of a typical part, as one that wanders through all of the record."""
    own = part.solution.components[0]
    pitch = float(part.solution.frequencies[0].mean())
    steady = replace(Component.of(HARMONIC, alpha=pitch), harmonics=max(own.harmonics, 2))
    window, most = _searchable(fitter, survey), 0.9 * MOST_KNOTS * _period(part)
    if own.family.follows_ridges and window.length > most:
        why = "as the most cycles that one curve can follow"
        window = replace(around(part.window, int(most), window), why=why)
    return fitter.around_sweeps(window, steady)


def _period(part: Stretch) -> float:
    """In samples of the file."""
    return math.tau * part.pace / abs(float(part.solution.frequencies[0].mean()))


def _searchable(fitter: Fitter, survey: Survey) -> Window:
    if survey.within.length <= (most := fitter.most_swept):
        return survey.within
    part = around(survey.typical(), most, survey.within)
    return replace(part, why="as the most in which sweeps are sought")


def as_a_pulse(fitter: Fitter, found: Stretch, whole: Window) -> Stretch:
    """If its strongest sweep is one of a train, all of that pulse and no other."""
    record = fitter.record
    is_searchable = whole.length <= fitter.most_swept
    if not (train := is_searchable and train_in(found.solution, record.samples(whole))):
        return found
    if not strongest(found.solution).family.follows_ridges:
        return replace(found, train=train)
    first, last = _span(found)
    length = round(min(max(found.pace * train.period, last - first), 3 * (last - first)))
    one = around(Window(round((first + last) / 2), 0), length, replace(whole, fixed=False))
    one = replace(one, why="as the strongest pulse of a train")
    return replace(fitter.around_sweeps(one) or fitter.attempted(one) or found, train=train)


def _span(found: Stretch) -> np.ndarray:
    """The samples of the file at which the strongest component starts and ends."""
    own = strongest(found.solution)
    return found.zero + found.pace * own.family.ends(own, found.solution.sampling)[0]


def is_evident(found: Stretch, part: Callable[[], Stretch] | None = None) -> bool:
    """Whether it goes too far for any other family, and has most of the power or an exact law.

    What may be a voice must also keep its harmonics, and be as close as its typical `part`.
    """
    if not found.holds:
        return False
    own = strongest(found.solution)
    cycles = excursion(own, found.solution.sampling)
    is_named = own.family.law != SMOOTH
    if is_named and cycles > FEW**2 and (own.family.is_exact or not part or part().left > 1 / 2):
        return True
    if cycles < FEW or found.left > 1 / 2:
        return False
    # One loud harmonic of a syllable may follow a law too, but leaves the others.
    is_plain = own.harmonics == 1 and is_named and found.left < MISSED / 4
    if is_plain or not part or not part().is_a_voice:
        return True
    return own.harmonics > 1 and is_as_close(found, part())


def _is_preferred(found: Stretch, other: Stretch) -> bool:
    """To the description that the other families give."""
    own, (first, last) = strongest(found.solution), _span(found)
    is_named, is_most = own.family.law != SMOOTH, found.left < 1 / 2
    is_far = is_named and excursion(own, found.solution.sampling) > FEW
    if not other.holds or other.left > 1 - MISSED / 4:
        return is_far or (is_most and found.holds)
    if not found.holds or other.window.length >= 0.9 * found.window.length or other.rings_down:
        return False
    # It has lost the pitch, or its ridges have turned out to be lines that the others have judged.
    if other.is_a_voice and (own.harmonics == 1 or not (own.family.follows_ridges or is_far)):
        return False
    is_inside = first < other.window.start + other.window.length / 2 < last
    is_same = is_most and other.family.follows_ridges
    is_as_good = bool(is_inside and (is_same or is_as_close(found, other)))
    return is_as_good or (not (other.is_a_voice or other.call) and (is_most or is_far))
