"""The paper's families, whose global best a scan of a lattice finds on its even samples."""

import math
from collections.abc import Iterable

import numpy as np

from chirplike.core.family import Family
from chirplike.core.problem import Problem
from chirplike.models.scans.scan import Lattice


class ScannedFamily(Family):
    """Of constant amplitude, with the phase αt, βt² or their sum. `search` serves other samples."""

    @property
    def shown(self) -> tuple[str, ...]:
        return "alpha", *["beta"] * (not self.is_tone), "amplitude", "phase"

    @property
    def places(self) -> list[int]:
        """Of its parameters among the scans' rates (α, β)."""
        return [power - 1 for power in self.phase.powers]

    def unaliased(self, theta: np.ndarray) -> np.ndarray:
        return theta - 2 * np.pi * np.round(theta / (2 * np.pi))

    def is_scanned(self, problem: Problem) -> bool:
        return True

    def lattice(self, n: int, all_rates: bool) -> Lattice:
        raise NotImplementedError

    def half_lattice(self, n: int, all_rates: bool) -> Lattice:
        """With its mirror image, it has the rates of complex samples."""
        return self.lattice(n, all_rates)

    def resonances(self, lattice: Lattice, all_rates: bool) -> np.ndarray:
        """Keys around the rates where the cos and sin columns are far from orthogonal."""
        raise NotImplementedError

    def overlap(self, n: int) -> float:
        """The |g| that a scan allows for. Points beyond it are resonances, and always tried.

        With g = mean(exp(2iφ)), a component removes at most (2/n)·|S|²/(1 − |g|) from the SSE.
        """
        return 0.25


def near_fractions(lattice: Lattice, denominators: Iterable[int]) -> np.ndarray:
    """Keys around the rates πa/q."""
    shares = np.array([a / q for q in denominators for a in range(q + 1) if math.gcd(a, q) == 1])
    last = lattice.size - 1
    keys = np.rint(shares * last).astype(np.int64)[:, None] + np.arange(-4, 5)
    return np.unique(keys.clip(0, last))


def power_of_two(n: int) -> int:
    """The largest one up to n."""
    return 1 << (n.bit_length() - 1)


def round_up(number: int, multiple: int) -> int:
    return -(-number // multiple) * multiple
