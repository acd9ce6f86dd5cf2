"""The harmonics that turn with a ridge, which may itself be one of them."""

from dataclasses import replace

import numpy as np

from chirplike.core.limits import DEFAULT_MAX_COMPONENTS
from chirplike.models.sweeps.blocks import Blocks
from chirplike.models.sweeps.found import Found
from chirplike.models.sweeps.measuring import Meter
from chirplike.models.sweeps.seeds import DEPTH, PERIODS
from chirplike.models.sweeps.shape import SMOOTH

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


def _comb(
    found: Found, blocks: Blocks, phase: np.ndarray, divisor: int, most: int, price: float
) -> tuple[float, int, np.ndarray]:
    """What the multiples of that phase gain beyond their price, and what each adds in energy."""
    size, rest, speeds = found.size(blocks.t), blocks.rest(found.wave()), np.abs(np.diff(phase))
    known = divisor * len(found.amplitudes)
    count = max(min(int(np.pi / speeds.max()), most), known)
    energies = blocks.w @ size**2 / 2 * np.abs(blocks.folded(rest, phase, size)[:count]) ** 2
    some = speeds[:: len(speeds) // 64 + 1]
    noise = blocks.floor(rest, np.outer(np.arange(1, count + 1), some)).mean(axis=1) + 1e-300
    evidence = energies / noise * (energies > DEPTH * found.energy) - price
    evidence[divisor - 1 : known] = 0.0
    totals = np.cumsum(evidence)[known - 1 :]
    return float(totals.max()), divisor, energies[: known + totals.argmax()]
