"""All the sweeps of a signal: follow the strongest ridge, take it out, and look again."""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from chirplike.core.spectra import dot, split
from chirplike.models.sweeps.beats import seed_of_beats
from chirplike.models.sweeps.found import Found
from chirplike.models.sweeps.harmonics import trimmed, with_harmonics
from chirplike.models.sweeps.measuring import Meter
from chirplike.models.sweeps.seeds import (
    DEPTH,
    NEARLY_ALL,
    ONE_OF_TWO,
    SHARPEST,
    Seed,
    strongest_ridge,
)
from chirplike.models.sweeps.trains import train_of

# Ridges that are no sweeps. After the first two, only those that move are sought.
_STEADY_FIRST, _MOST_PASSED = 2, 5
_ECHOES = 0.1  # of a sweep that no law gives exactly: a weaker ridge may be what it leaves
# A path that is picked out of noise gains about this much for each of its parameters.
_CHANCE = 12.0
# Samples along all ridges, which take a few seconds to measure. Smoothing one counts as so many.
_MOST_WORK, _SMOOTHING = 2**20, 2**18
_TRIED_TWICE = 2**15  # samples


@dataclass(frozen=True)
class Search:
    meter: Meter
    band: tuple[float, float]  # in cycles per sample
    most: int
    most_harmonics: int

    def sweeps(self, hint: Seed | None) -> tuple[list[Found], bool]:
        """And whether there may be more. With a `hint`, only the one along that is sought."""
        values = self.meter.values
        if beats := seed_of_beats(values):
            found = self._along(beats)
            if found and self.meter.gain(found[0]) > dot(values, values) / 4:
                return found, False
        if hint:
            return self._along(hint), False
        first = strongest_ridge(values, self.band)
        tries = [self._greedy(first, NEARLY_ALL)]
        # A short window merges neighbours, or pulses in a row, into a ridge with no law.
        is_loose = any(self._is_loose(x) and len(x.amplitudes) == 1 for x in tries[0][0])
        if first and is_loose and len(values) <= _TRIED_TWICE:
            for share in (ONE_OF_TWO, SHARPEST):
                seed = strongest_ridge(values, self.band, share=share)
                if seed and seed.window > first.window:
                    tries.append(self._greedy(seed, share))
                    break
        found, is_cut = min(tries, key=lambda each: self._cost(each[0]))
        rest = self._rest(found)
        alone = (replace(self.meter, values=self._less(rest, own, -1)) for own in found)
        return list(filter(self._counts, map(trimmed, alone, found))), is_cut

    def _along(self, seed: Seed) -> list[Found]:
        meter = replace(self.meter, keeps_steady=True)
        seed = replace(seed, harmonics=min(seed.harmonics, self.most_harmonics))
        own = trimmed(meter, with_harmonics(meter, meter.from_seed(seed), self.most_harmonics))
        return [own] * own.moves(len(own.amplitudes))

    def _counts(self, found: Found) -> bool:
        return not self.meter.passes_over(found)

    def _is_loose(self, found: Found) -> bool:
        return bool(self._counts(found) and found.shape.wander)

    def _greedy(self, seed: Seed | None, share: float) -> tuple[list[Found], bool]:
        found: list[Found] = []
        useless: set[int] = set()
        rest, work, passed = self.meter.values, 0, 0
        while seed and passed < _MOST_PASSED:
            if sum(map(self._counts, found)) == self.most or work > _MOST_WORK:
                return found, True
            meter = replace(self.meter, values=rest)
            new = meter.from_seed(seed)
            if meter.gain(new) > _CHANCE * new.noise[1] * new.all_parameters:
                if self._counts(new):
                    new = with_harmonics(meter, new, self.most_harmonics)
                    train = train_of(self.meter.values, new.wave())
                    if train and train.count > self.most:
                        return [new], True
                found.append(new)
                rest = self._beside_the_last(found, self._less(rest, new))
            else:
                useless.add(seed.window)
            passed = len(useless) + sum(map(self.meter.passes_over, found))
            work += len(new.span) + _SMOOTHING * (self._is_loose(new) + (len(new.amplitudes) > 1))
            seed = strongest_ridge(rest, self.band, passed >= _STEADY_FIRST, share, useless)
            seed = seed if seed and self._is_new(seed, found) else None
        return found, False

    def _is_new(self, seed: Seed, found: list[Found]) -> bool:
        """Rather than what a stronger one leaves."""
        return all(
            seed.energy > own.energy * (_ECHOES if self._is_loose(own) else DEPTH)
            and not (self._counts(own) and own.leaves(seed.ridge))
            for own in found
        )

    def _beside_the_last(self, found: list[Found], rest: np.ndarray) -> np.ndarray:
        """Measure again, in place, those that cross it, since each was the other's noise."""
        *others, last = found
        crossing = [
            index
            for index, own in enumerate(others)
            if (self._counts(own) or self._counts(last)) and own.meets(last)
        ]
        for index in [*crossing, -1] if crossing else ():
            rest = self._less(rest, found[index], -1)
            meter = replace(self.meter, values=rest)
            found[index] = meter.settled(replace(found[index], is_steady=False))
            rest = self._less(rest, found[index])
        return rest

    def _less(self, values: np.ndarray, found: Found, sign: int = 1) -> np.ndarray:
        rest, span = values.copy(), slice(found.span.start, found.span.stop)
        rest[span] -= sign * self.meter.weights[span] * found.wave()
        return rest

    def _rest(self, found: list[Found]) -> np.ndarray:
        return reduce(self._less, found, self.meter.values)

    def _cost(self, found: list[Found]) -> float:
        rest, size = self._rest(found), sum(own.parameters for own in found)
        return len(split(rest)) * float(np.log(dot(rest, rest) + 1e-300)) + self.meter.price * size
