"""The harmonics that turn with a ridge, which may itself be one of them."""

from dataclasses import replace

import numpy as np

from chirplike.core.limits import DEFAULT_MAX_COMPONENTS
from chirplike.models.sweeps.blocks import Blocks
from chirplike.models.sweeps.found import Found
from chirplike.models.sweeps.measuring import Meter
from chirplike.models.sweeps.seeds import DEPTH, PERIODS
from chirplike.models.sweeps.shape import SMOOTH
from chirplike.models.sweeps.wave import Wave

LEADS = 0.9  # of a cycle's energy. With that in one harmonic, it has no pulse
_HIGHEST = 6  # the strongest harmonic of a cycle is one of its first few
_MOST_ROUNDS = 3  # the higher ones show once the lower have steadied the phase
_SHARP = 4  # harmonics, with fewer of which a cycle has no pulse
_FEWEST_CYCLES = 2 * PERIODS


def with_harmonics(meter: Meter, found: Found, most: int) -> Found:
    """If they explain more than they cost."""
    most = min(most, DEFAULT_MAX_COMPONENTS)
    for _ in range(_MOST_ROUNDS):
        blocks = meter.blocks(found.span, found.window)
        phase = found.phase(blocks.t)
        divisors = range(1, 2 if found.amplitudes[1:].size else _HIGHEST + 1)
        combs = [
            _comb(found, blocks, phase / divisor, divisor, most, meter.price)
            for divisor in divisors
            if abs(phase[-1] - phase[0]) > 2 * np.pi * divisor * _FEWEST_CYCLES
        ]
        worth, divisor, energies = max(combs, key=lambda comb: comb[0], default=(0, 1, np.ones(1)))
        if worth < meter.price or len(energies) == len(found.amplitudes):
            break
        # Where no harmonic leads, a cycle is a pulse, which has to be placed on its own.
        window = 2 * round(PERIODS * np.pi * divisor * len(phase) / np.ptp(phase))
        is_led = max(found.energy, energies.max()) > LEADS * (found.energy + energies.sum())
        if is_led or len(energies) < _SHARP or not found.shape.wander:
            window = max(window, found.window)
        richer = meter.round(
            replace(blocks, window=window, harmonics=len(energies)), phase / divisor
        )
        if not meter.gain(richer) > meter.gain(found) + energies.sum() / 2:
            break
        # A chord's tones lie near a comb, and following them all would cost each its law.
        if richer.shape.law != found.shape.law != SMOOTH and richer.energy < 2 * found.energy:
            break
        found = meter.settled(richer)
    return found


def trimmed(meter: Meter, found: Found) -> Found:
    """Without the last harmonics, if they do not pay. They may have been a neighbour's crossing."""
    if len(found.amplitudes) == 1:
        return found
    blocks = meter.blocks(found.span, found.window)
    size, phase = found.size(blocks.t), found.phase(blocks.t)
    amplitudes = Wave.of(replace(blocks, harmonics=len(found.amplitudes)), phase, size).amplitudes
    energies = _energies(blocks, size, amplitudes)
    evidence = _evidence(found, blocks, phase, energies) - meter.price
    return replace(found, amplitudes=amplitudes[: 1 + np.cumsum(evidence).argmax()])


def _energies(blocks: Blocks, size: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    return blocks.w @ size**2 * blocks.parts / 2 * np.abs(amplitudes) ** 2


def _evidence(found: Found, blocks: Blocks, phase: np.ndarray, energies: np.ndarray) -> np.ndarray:
    """For each harmonic, its energy over the noise along it."""
    some, numbers = np.diff(phase)[:: len(phase) // 64 + 1], 1 + np.arange(len(energies))
    noise = blocks.floor(blocks.rest(found.wave()), np.outer(numbers, some)).mean(axis=1)
    return energies / (noise + 1e-300) * (energies > DEPTH * found.energy)


def _comb(
    found: Found, blocks: Blocks, phase: np.ndarray, divisor: int, most: int, price: float
) -> tuple[float, int, np.ndarray]:
    """What the multiples of that phase gain beyond their price, and what each adds in energy."""
    size, rest, speeds = found.size(blocks.t), blocks.rest(found.wave()), np.abs(np.diff(phase))
    known = divisor * len(found.amplitudes)
    count = max(min(int(np.pi / speeds.max()), most), known)
    energies = _energies(blocks, size, blocks.folded(rest, phase, size)[:count])
    evidence = _evidence(found, blocks, phase, energies) - price
    evidence[divisor - 1 : known] = 0.0
    totals = np.cumsum(evidence)[known - 1 :]
    return float(totals.max()), divisor, energies[: known + totals.argmax()]
