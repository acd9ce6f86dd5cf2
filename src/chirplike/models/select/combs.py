"""Other fits of the same signal: with lines gathered into a harmonic series, or taken out of it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from chirplike.core.component import Component
from chirplike.core.family import Family
from chirplike.core.solution import Solution
from chirplike.models.select.criterion import evident, left_beside
from chirplike.models.select.finishing import refined
from chirplike.models.select.revisions import recast, replaced, swapped
from chirplike.support.errors import InputError

_HIGHEST_DIVISOR = 6  # the strongest harmonic of a cycle is one of its first few
_FEW = 3  # components that are tried as a higher harmonic, or that a series is taken apart into


def regrouped(current: Solution, families: Sequence[Family]) -> Iterator[Solution]:
    """With a series sought afresh in all that lies on its harmonics, or else taken apart."""
    single = [family for family in families if not family.harmonics]
    for family in (family for family in families if family.harmonics):
        for pitch, members in dict.fromkeys(_combs(current)) if current.components[1:] else ():
            yield from _gathered(current, family, pitch, members)
    for place, own in enumerate(current.components):
        if own.harmonics > 1 and single:
            yield _taken_apart(current, place, single)
            yield from _without_a_stray(current, place, single)


def _gathered(
    current: Solution, family: Family, pitch: float, members: Sequence[int], row: int = -1
) -> Iterator[Solution]:
    """With one series in place of the `members`, sought without that `row` of theirs."""
    rows = np.isin(current.owners, members) & (np.arange(current.size) != row)
    rest = current.problem.on(current.residuals + current.waves[rows].sum(axis=0))
    # Within a semitone, so that the search cannot stray to another comb.
    near = replace(current.sampling, band=(min(ends := (pitch / 1.06, pitch * 1.06)), max(ends)))
    rest = replace(rest, sampling=near, settings=replace(rest.settings, f0_range=None))
    with suppress(InputError):  # the window is too short for that pitch
        if series := family.alone(Solution(rest)):
            found = replaced(current, members, series.components)
            yield found if row >= 0 else refined(found)


def _combs(current: Solution) -> Iterator[tuple[float, tuple[int, ...]]]:
    """Pitches, each with the components whose strongest row lies on one of its multiples."""
    sampling, cell = current.sampling, 2 * np.pi / current.sampling.span
    places = np.flatnonzero([not own.held for own in current.components])
    rows = [np.argmax(current.energies * (current.owners == place)) for place in places]
    series = [row for row, (own, h) in enumerate(current.rows) if h == 1 < own.harmonics]
    times = sampling.middle + sampling.span * np.array([0, -0.25, 0.25])
    tracks = 2 * np.pi * sampling.cycles(current.frequencies_at(times))
    lines, divisors = tracks[rows], np.arange(2, _HIGHEST_DIVISOR + 1)[:, None, None]
    lower = lines[np.argsort(-current.energies[rows])[:_FEW]] / divisors
    pitches = np.vstack([tracks[series], lines, *lower])[:, None]
    steps = np.copysign(np.maximum(np.abs(pitches[..., 0]), cell), pitches[..., 0])
    numbers = np.maximum(np.rint(lines[:, 0] / steps), 1)
    offsets = np.abs(lines - numbers[..., None] * pitches) / cell
    on_teeth = (offsets[..., 0] < 1 / 2) & (np.abs(steps) > 2 * cell)
    # Another sound may lie on a harmonic in mid-window, but does not glide with it.
    gliding = on_teeth & (offsets.max(axis=2) < 1)
    for own in (on_teeth, gliding):
        # It is worth trying if, up to some harmonic, it saves more searches than it adds rows.
        below = (numbers[:, None] <= numbers[..., None]) & own[:, None]
        worth = np.where(own & (below.sum(axis=2) > 1), 2 * below.sum(axis=2) - numbers, -1)
        if worth.max(initial=-1) >= 0:
            comb, top = np.unravel_index(worth.argmax(), worth.shape)
            yield float(pitches[comb, 0, 0]), tuple(places[below[comb, top]].tolist())
    for index, row in enumerate(series):
        yield float(pitches[index, 0, 0]), tuple({current.owners[row], *places[gliding[index]]})


def _line(current: Solution, row: int, single: Sequence[Family]) -> Component | None:
    """That harmonic alone, in the richest family."""
    series, h = current.rows[row]
    one = series.at(np.append(h * series.phase_theta, series.envelope_theta))
    return recast(replace(one, harmonics=1), max(single, key=lambda f: f.parameters), current)


def _taken_apart(current: Solution, place: int, single: Sequence[Family]) -> Solution:
    """Each harmonic that stands out as a component of its own, in whichever family suits it."""
    rows = np.flatnonzero(evident(current) & (current.owners == place)).tolist()
    if not 0 < len(rows) <= _FEW or None in (parts := [_line(current, x, single) for x in rows]):
        return current
    trial = refined(replaced(current, [place], [part for part in parts if part]))
    for index in range(len(parts)):
        trial = swapped(trial, place + index, single) or trial
    return trial


def _without_a_stray(current: Solution, place: int, single: Sequence[Family]) -> Iterator[Solution]:
    """Another sound that passes for a high harmonic pulls the whole series off its glide."""
    own, rows = current.components[place], current.owners == place
    row = int(np.argmax(current.energies * rows * np.square([h for _, h in current.rows])))
    is_smeared = left_beside(current)[rows].sum() > current.energies[rows].sum() / 100
    if is_smeared and current.rows[row][1] > 1 and (line := _line(current, row, single)):
        middle = own.frequency(np.array([current.sampling.middle]))
        pitch = 2 * np.pi * float(current.sampling.cycles(middle)[0])
        for found in _gathered(current, own.family, pitch, [place], row):
            trial = refined(refined(found.plus(line)))
            yield swapped(trial, len(current.components), single) or trial
