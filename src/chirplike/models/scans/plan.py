"""For each family and length: the lattice to scan, and how far below its top a winner can hide."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chirplike.core.phasors import time_powers
from chirplike.models.scans.family import ScannedFamily
from chirplike.models.scans.gain import TrialColumns
from chirplike.models.scans.polish import newton_weights
from chirplike.models.scans.scan import Lattice


@dataclass(frozen=True)
class Plan:
    lattice: Lattice
    directions: np.ndarray  # (d, 2): one lattice step in each free direction
    weights: np.ndarray  # for `polish`
    retained: float  # least share of the top peak's power seen at its nearest lattice point
    overlap: float  # the highest |g| away from the resonances
    fraction: float  # a first scan keeps points with at least this share of the highest |S|
    resonant_keys: np.ndarray
    resonant_columns: TrialColumns

    def level_to_beat(self, gain: np.ndarray) -> np.ndarray:
        """The least |S| at the lattice point nearest to a component that gains more."""
        return np.sqrt(self.retained * (1 - self.overlap) * self.lattice.n / 2 * gain)


@lru_cache(maxsize=4)
def plan_for(family: ScannedFamily, n: int, all_rates: bool, is_complex: bool = False) -> Plan:
    lattice = (family.half_lattice if is_complex else family.lattice)(n, all_rates)
    overlap = family.overlap(n)
    directions = lattice.basis[family.places]
    retained, keys = _retained(directions, n), family.resonances(lattice, all_rates)
    columns = TrialColumns.at(lattice.rates(keys), n)
    resonant = np.abs(columns.gram) > overlap * n
    # The highest point's own overlap can cost it gain. The divisor makes a second scan rare.
    fraction = math.sqrt(retained * (1 - overlap) / (1 + 1 / math.sqrt(n)))
    keys, columns = keys[resonant], columns.take(resonant)
    weights = newton_weights(directions, n)
    return Plan(lattice, directions, weights, retained, overlap, fraction, keys, columns)


def _retained(directions: np.ndarray, n: int) -> float:
    """Bernstein's bound: if moving to the nearest lattice point spreads the phases over ±σ, then
    |S| there is at least cos σ times its global maximum."""
    corner = directions.sum(axis=0) / 2
    return math.cos(np.ptp(corner @ time_powers(n)) / 2) ** 2
