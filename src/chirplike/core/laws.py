"""A phase or an envelope, as a function of the time τ from a component's origin.

Parameters `theta` have the shape (..., d), and times `tau` the shape (..., n).
"""

import math

import numpy as np

from chirplike.support.errors import InputError

# An envelope is held above exp of this, because arithmetic on subnormal numbers is slow.
LEAST_LOG_ENVELOPE = -100.0


class Law:
    """A new one gives `names`, `value` and `jacobian` and, if it is a phase, `slope`.

    A phase's parameter "alpha" adds to its frequency, and is the one that a band confines.
    """

    names: tuple[str, ...] = ()
    powers: tuple[int, ...] = ()  # each parameter's unit is 1/t to this power
    derived: tuple[str, ...] = ()  # what `derive` gives
    linear = False  # whether the phase, or the envelope's logarithm, is linear in theta

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        """Shape (..., n). An envelope may have any scale."""
        raise NotImplementedError

    def jacobian(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        """Of the value, by each parameter: shape (..., d, n)."""
        raise NotImplementedError

    def slope(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        """Of the value, by τ."""
        raise NotImplementedError

    def log_value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(self.value(theta, tau), math.exp(LEAST_LOG_ENVELOPE)))

    def log_jacobian(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        value = self.value(theta, tau)[..., None, :]
        return self.jacobian(theta, tau) / np.where(value > 0, value, np.inf)

    def summit(self, theta: np.ndarray) -> np.ndarray | None:
        """The only τ besides the window's ends at which it can peak, if that is known."""
        return None

    def about(self, theta: np.ndarray, shift: np.ndarray) -> np.ndarray | None:
        """The same shape for an origin that is so much later, if there is one."""
        return None

    def stretched(self, theta: np.ndarray, factor: float) -> np.ndarray:
        """The same shape for times that are all multiplied by `factor`."""
        if factor == 1:
            return theta
        if len(self.powers) != len(self.names):
            raise InputError(
                f"{type(self).__name__} needs `powers` for so long a record. Add them."
            )
        return theta / factor ** np.array(self.powers, float)

    def negated(self, theta: np.ndarray) -> np.ndarray | None:
        """For minus this phase, if the law has that."""
        return None

    def sizes(self, slopes: np.ndarray, energy: np.ndarray, spread: np.ndarray) -> np.ndarray:
        """About what a unit of each parameter does where the `energy` is: shape (..., d).

        `slopes` is the Jacobian, and `spread` (..., 1) the r.m.s. of τ.
        """
        sizes = np.sqrt(np.vecdot(slopes * slopes, energy[..., None, :]))
        return np.where(sizes > 0, sizes, 1.0)

    def derive(self, theta: np.ndarray) -> list[np.ndarray]:
        return []


class Polynomial(Law):
    """ατ + βτ² + γτ³, from its `lowest` power to its `degree`."""

    linear = True
    symbols: tuple[str, ...] = ("alpha", "beta", "gamma")

    def __init__(self, degree: int, lowest: int = 1) -> None:
        self.powers = tuple(range(lowest, degree + 1))
        self.names = tuple(self.symbols[power - 1] for power in self.powers)
        self._lowest = lowest

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return _horner(theta, tau, self._lowest)

    def jacobian(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        copies = np.repeat(tau[..., None, :], max(self.powers, default=0), axis=-2)
        return np.cumprod(copies, axis=-2)[..., self._lowest - 1 :, :]

    def slope(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return _horner(theta * self.powers, tau, self._lowest - 1)

    def about(self, theta: np.ndarray, shift: np.ndarray) -> np.ndarray | None:
        if self._lowest > 1:
            return None
        moved = np.empty(theta.shape)
        for index, power in enumerate(self.powers):
            binomials = [math.comb(higher, power) for higher in self.powers[index:]]
            moved[..., index, None] = _horner(theta[..., index:] * binomials, shift[..., None], 0)
        return moved

    def negated(self, theta: np.ndarray) -> np.ndarray:
        return 0.0 - theta

    def sizes(self, slopes: np.ndarray, energy: np.ndarray, spread: np.ndarray) -> np.ndarray:
        return spread ** np.array(self.powers)


class Exponential(Polynomial):
    """exp(λ₁τ + λ₂τ²): steady at degree 0, a decay at 1, and a Gaussian at 2."""

    symbols = ("lambda1", "lambda2")

    def __init__(self, degree: int = 1) -> None:
        super().__init__(degree)
        self.derived = ("decay",)[:degree]

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return np.exp(self.log_value(theta, tau))

    def jacobian(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return self.log_jacobian(theta, tau) * self.value(theta, tau)[..., None, :]

    def slope(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return super().slope(theta, tau) * self.value(theta, tau)

    def log_value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return super().value(theta, tau)

    def log_jacobian(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return super().jacobian(theta, tau)

    def summit(self, theta: np.ndarray) -> np.ndarray:
        bend = theta[..., 1:].sum(axis=-1)
        return theta[..., :1].sum(axis=-1) / np.maximum(-2 * bend, 1e-200)

    def derive(self, theta: np.ndarray) -> list[np.ndarray]:
        return [-theta[..., 0] for _ in self.derived]


STEADY = Exponential(0)


def _horner(coefficients: np.ndarray, tau: np.ndarray, lowest: int) -> np.ndarray:
    """Σ coefficient·τ^power, with powers from `lowest` on."""
    total = np.zeros(tau.shape)
    for index in reversed(range(coefficients.shape[-1])):
        total = coefficients[..., index, None] + tau * total
    for _ in range(lowest):
        total = total * tau
    return total
