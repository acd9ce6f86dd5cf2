"""Other fits of the same signal: with a component swapped, split, merged or dropped."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from chirplike.core.component import Component
from chirplike.core.false_alarms import NEARLY
from chirplike.core.family import Family
from chirplike.core.laws import Polynomial
from chirplike.core.limits import FALSE_ALARM, ONE_PARAMETER
from chirplike.core.noise.floor import is_short
from chirplike.core.refine import FINE
from chirplike.core.solution import Solution
from chirplike.models.select import ridges
from chirplike.models.select.candidates import (
    Candidates,
    chances,
    is_distinct,
    is_resolved,
    vague,
)
from chirplike.models.select.criterion import (
    advantage,
    law_price,
    leading_voice,
    levels,
    prices,
    unsteadiness,
)
from chirplike.models.select.finishing import refined
from chirplike.models.select.proposals import best_of


def swapped(current: Solution, place: int, families: Sequence[Family]) -> Solution | None:
    """With that component in whichever other family is better, if one is."""
    own, best = current.components[place], current
    if own.held or own.family.harmonics:
        return None
    (row,) = np.flatnonzero(current.owners == place)
    alone = current.problem.on(current.residuals + current.waves[row])
    # The most that a change of shape could gain, and what it takes to matter.
    at_most, unit = 2 * current.sidebands[row].sum(), levels(current)[row] * law_price(current)
    for family in families:
        more = family.parameters - own.family.parameters
        if family is own.family or more * unit > at_most:
            continue
        if not (start := recast(own, family, current)):
            continue
        if (
            own.family.follows_ridges
            and Solution(alone, (start,)).gains[0] < current.gains[row] / 2
        ):
            continue
        found = best_of(start[None], alone)
        if found.sse - current.sse > -2 * min(more, 0) * unit:
            continue
        trial = refined(replaced(current, [place], found.components))
        if advantage(trial, best) > 0 and is_distinct(trial):
            best = trial
    return None if best is current else best


def recast(own: Component, family: Family, solution: Solution) -> Component | None:
    """With the parameters that both have, where its energy is. Only polynomials share any."""
    own = own.family.as_polynomials(own, solution.sampling)
    laws = own.family.phase, own.family.envelope, family.phase, family.envelope
    if family.harmonics or not all(isinstance(law, Polynomial) for law in laws):
        return None
    names = dict.fromkeys(("alpha", "beta", "gamma"), 0.0)
    names |= dict(zip(own.family.names, own.theta, strict=True))
    centre = own.moments(solution.sampling)[0]
    general = np.array([names.pop(name) for name in ("alpha", "beta", "gamma")])
    if solution.sampling.even and not own.origin:
        # Half turns of α and β together change no sample. They take what is to go to zero.
        general[:2] -= np.pi * np.rint(general[int("alpha" in family.names)] / np.pi)
    shift = np.asarray(centre - own.origin)
    phase = dict(zip(("alpha", "beta", "gamma"), Polynomial(3).about(general, shift), strict=True))  # type: ignore[arg-type]
    envelope = dict(zip(own.family.envelope.names, own.about(centre).envelope_theta, strict=True))
    values = {name: (phase | envelope).get(name, 0.0) for name in family.names}
    if "alpha" not in values:  # its frequency is tied to t = 0
        return Component.of(family, **values)
    start = Component.of(family, centre, **values)
    return start if family.has_envelope else start.about(0.0)


def replaced(current: Solution, places: Sequence[int], new: Sequence[Component]) -> Solution:
    rest = [own for place, own in enumerate(current.components) if place not in places]
    return current.of([*rest[: min(places)], *new, *rest[min(places) :]])


def as_two_tones(current: Solution, place: int, families: Sequence[Family]) -> Solution | None:
    """A beat of less than a cycle or two looks like one component that swells, fades or sweeps."""
    own, sampling = current.components[place], current.sampling
    tones = [family for family in families if family.is_tone and not family.has_envelope]
    if not tones or own.family in tones or own.held or own.family.harmonics:
        return None
    cell, track = 2 * np.pi / sampling.span, own.frequency(sampling.window)
    if np.ptp(track) > 4 * cell or own.moments(sampling)[1] < sampling.span / 8:
        return None
    # The weaker may lie on either side.
    pairs = (np.median(track) + cell * np.array([[-0.1], [0.4]]) * side for side in (1, -1))
    trials = [replaced(current, [place], [Component(tones[0], x) for x in pair]) for pair in pairs]
    return min(map(refined, trials), key=lambda trial: trial.sse)


def regrown(current: Solution, families: Sequence[Family]) -> Solution:
    """With the components on the strongest shared ridge replaced by some of one family.

    The first to be found there had the others for noise, and may have led them all astray.
    """
    from scipy.sparse.csgraph import connected_components

    single = np.array([own.harmonics == 1 and not own.held for own, _ in current.rows])
    labels = connected_components(ridges.touching(current) & single & single[:, None])[1]
    groups = [current.owners[labels == label] for label in labels[np.argsort(-current.energies)]]
    crowded = (
        x for x in groups if len(x) > 2 or len({current.components[i].family for i in x}) > 1
    )
    if (group := next(crowded, None)) is None:
        return current
    best, rest = current, replaced(current, group.tolist(), [])
    for family in (
        families
        if len({current.components[i].family for i in group}) > 1 or current.misfit > ridges.MISFIT
        else ()
    ):
        trial, candidates = rest, Candidates([family])
        while family.order == "p" and trial.parameters + family.parameters <= current.parameters:
            if not is_distinct(trial := candidates.extended(trial)):
                break
            if advantage(trial, best) > 0:
                best = trial
            # So much is left that the remaining parameters could hardly make it up.
            elif (
                trial.size > rest.size + 1 and trial.sse - current.sse > (rest.sse - trial.sse) / 4
            ):
                break
    return best


def without_vague(current: Solution) -> Solution:
    """Without weak components whose amplitude may be zero."""
    if current.size < 2:
        return current
    # A close pair is vague too, but a mere ripple must not cost the stronger one its intervals.
    is_paired = ridges.on_stronger(current) & ~leading_voice(current).any()
    weak = current.energies < current.energies.max() / np.where(is_paired, 100, 10)
    gone = current.owners[weak & current.free & vague(current)]
    kept = [own for place, own in enumerate(current.components) if place not in gone]
    return refined(current.of(kept), FINE) if gone.size else current


def merged(current: Solution, families: Sequence[Family]) -> Solution:
    """With one component for two that touch and cannot be told apart."""
    close = ridges.touching(current, 1 / 2) & (current.energies[:, None] < current.energies)
    weaker = np.flatnonzero(close.any(axis=1) & ridges.is_single(current) & current.free)
    if len(weaker) != 1 or is_resolved(current):
        return current
    place = int(current.owners[close[weaker[0]].argmax()])
    gone = int(current.owners[weaker[0]])
    one = refined(current.without(gone))
    return swapped(one, place - (gone < place), families) or current


def untrended(current: Solution, families: Sequence[Family]) -> Solution:
    """A trend and a component of a cycle or so stand in for each other, so try it without."""
    fewest, cycles = current.problem.terms, ridges.cycles(current) if current.size else np.inf
    if current.settings.trend != "auto" or current.terms <= fewest or np.min(cycles) > 2:
        return current
    level = replace(current, terms=fewest)
    rest = level.without(int(current.owners[np.argmin(cycles)]))
    afresh = (Candidates([family]).extended(rest) for family in families if family.order == "p")
    trials = (refined(trial, FINE) for trial in chain([level], afresh))
    return next((x for x in trials if _fits_as_well(x, current) and is_distinct(x)), current)


def _fits_as_well(smaller: Solution, current: Solution) -> bool:
    saved = current.parameters - smaller.parameters
    return bool(smaller.sse - current.sse < saved * ONE_PARAMETER * current.noise.min())


def unpieced(current: Solution) -> Solution:
    """With one component on each ridge."""
    while current.size and (found := ridges.pieces(current)).any():
        kept = np.delete(np.arange(len(current.components)), current.owners[found])
        current = refined(refined(current.of([current.components[i] for i in kept]))).having(
            at_limit=False
        )
    return current


def pruned(current: Solution, fullest: Solution) -> Solution:
    """Without the components that do not stand out or pay, or that only mend a stronger one."""
    while current.size:
        current = refined(current, FINE)
        excess = chances(current) / FALSE_ALARM
        # Alone on its ridge, a component is no mere mending, whatever it leaves beside it.
        noise = np.where(ridges.on_stronger(current), levels(current), current.noise)
        costs = prices(current) * noise + unsteadiness(current)
        is_single = ridges.is_single(current) & (current.free | current.at_rest)
        np.maximum.at(excess, current.owners, is_single * costs / current.gains)
        top = current.energies.argmax()
        if ridges.touching(current)[top].any():  # it is judged once what mends it has gone
            excess[current.owners[top]] = 0.0
        elif fullest.size > current.size and not is_short(current.sampling):
            # A sweep of another law is its own noise, which overstates its chance. With what it
            # leaves fitted too, its chance is understated. Their geometric mean decides.
            first = (fullest.waves @ current.waves[top]).argmax()
            ridge = ridges.touching(fullest)[first]
            if ridge.any() or (len(excess) == 1 and excess[0] < NEARLY / FALSE_ALARM):
                own = chances(fullest)[[fullest.owners[first], *fullest.owners[ridge]]]
                excess[current.owners[top]] *= min(own.min() / FALSE_ALARM, 1)
        if excess.max() < 1:
            break
        current = current.without(int(excess.argmax())).having(at_limit=False)
    return current
