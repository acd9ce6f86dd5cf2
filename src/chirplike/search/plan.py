"""For each kind and length: the lattice to scan, and how far below its top a winner can hide."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chirplike.core.components import Kind, time_powers
from chirplike.search.chirps import PHASES, AllChirpLattice, UnaliasedChirpLattice
from chirplike.search.gain import TrialColumns
from chirplike.search.polish import newton_weights
from chirplike.search.quadratics import QuadraticLattice
from chirplike.search.scan import Lattice
from chirplike.search.sinusoids import SinusoidLattice

# With g = mean(exp(2iφ)), a component removes at most (2/n)·|S|²/(1 − |g|) from the sum of
# squares. The scan allows for |g| up to this; points beyond it are resonances, always tried.
_OVERLAP = 0.25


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
def plan_for(kind: Kind, n: int, all_rates: bool) -> Plan:
    lattice = _lattice(kind, n, all_rates)
    directions = lattice.basis[list(kind.free)]
    retained = _retained(directions, n)
    # Chirps resonate at too many points to list, but these fill a share ~1/n³ of the plane.
    # Elsewhere |g| is about 1/√n.
    overlap = min(0.5, 2 / math.sqrt(n)) if kind is Kind.CHIRP else _OVERLAP
    keys = _near_resonances(kind, lattice, all_rates)
    columns = TrialColumns.at(lattice.rates(keys), n)
    resonant = np.abs(columns.gram) > overlap * n
    # The highest point's own overlap can cost it gain. The divisor makes a second scan rare.
    fraction = math.sqrt(retained * (1 - overlap) / (1 + 1 / math.sqrt(n)))
    keys, columns = keys[resonant], columns.take(resonant)
    weights = newton_weights(directions, n)
    return Plan(lattice, directions, weights, retained, overlap, fraction, keys, columns)


def _lattice(kind: Kind, n: int, all_rates: bool) -> Lattice:
    if kind is Kind.SINUSOID:
        return SinusoidLattice(n, _round_up(8 * n, _power_of_two(n)))
    if kind is Kind.QUADRATIC:
        return QuadraticLattice(n, _round_up(4 * n * n, 48 * _power_of_two(n)))
    width = _round_up(4 * n, max(PHASES**2, _power_of_two(n // 2)))
    length = _round_up(n * n, 2 * PHASES**2)
    return (AllChirpLattice if all_rates else UnaliasedChirpLattice)(n, width, length)


def _power_of_two(n: int) -> int:
    """The largest one up to n."""
    return 1 << (n.bit_length() - 1)


def _round_up(number: int, multiple: int) -> int:
    return -(-number // multiple) * multiple


def _retained(directions: np.ndarray, n: int) -> float:
    """Bernstein's bound: if moving to the nearest lattice point spreads the phases over ±σ, then
    |S| there is at least cos σ times its global maximum."""
    corner = directions.sum(axis=0) / 2
    return math.cos(np.ptp(corner @ time_powers(n)) / 2) ** 2


def _near_resonances(kind: Kind, lattice: Lattice, all_rates: bool) -> np.ndarray:
    """Keys around the rates where the cos and sin columns are far from orthogonal."""
    if kind is Kind.CHIRP:
        assert isinstance(lattice, AllChirpLattice | UnaliasedChirpLattice)
        centres = [(0, 0), (lattice.width // 2, 0)]
        if all_rates:
            centres += [(lattice.width * j // 4, lattice.length // 4) for j in (1, 3)]
        j, k = np.mgrid[-4:5, 0:7].reshape(2, -1)
        patches = [(k0 + k) * lattice.width + (j0 + j) % lattice.width for j0, k0 in centres]
        return np.unique(patches)
    # At β = πa/q, |g| is a Gauss sum: 1/√q for odd q, √(2/q) if 4 divides q, and otherwise 0.
    denominators = [1] if kind is Kind.SINUSOID else [*range(1, 16, 2), *range(4, 32, 4)]
    shares = np.array([a / q for q in denominators for a in range(q + 1) if math.gcd(a, q) == 1])
    last = lattice.size - 1
    keys = np.rint(shares * last).astype(np.int64)[:, None] + np.arange(-4, 5)
    return np.unique(keys.clip(0, last))
