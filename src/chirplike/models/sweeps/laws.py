"""The laws of a sweep. Each is a phase, whose "alpha" is the frequency that it is built around."""

from typing import Any

import numpy as np

from chirplike.core.laws import Law, Polynomial

# A complex step gives a derivative without cancellation, so one size suits every parameter.
_STEP = 1e-40
_STEEPEST = 16.0  # an exponent nearer to 0 than its inverse only draws a corner
_RUNAWAY = 0.05  # the rise in its last cycle. A slower one has not peaked, but been lost
_FARTHEST = 30.0  # e-folds of frequency, which keeps a law finite past its singularity


class SweepLaw(Law):
    """A new one gives `names`, `start`, and a `value` that also takes complex numbers."""

    name: str
    is_physical = True  # or it only approximates any curve, and is named only where it is exact
    is_relative = False  # whether it scales with its frequency, and so cannot be moved by a mixer

    def jacobian(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        steps = 1j * _STEP * np.eye(len(self.names))
        return self.value(theta[..., None, :] + steps, tau[..., None, :]).imag / _STEP

    def slope(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return self.value(theta, tau + 1j * _STEP).imag / _STEP

    def start(self, tau: np.ndarray, frequency: np.ndarray, power: np.ndarray) -> list[float]:
        """From a ridge's frequencies at even times, with the middle of its `power` at τ = 0."""
        raise NotImplementedError

    def is_seen(self, theta: np.ndarray, tau: np.ndarray) -> bool:
        """Whether those times show what the law is named for, and not just some bend."""
        return True

    def fades(self, theta: np.ndarray, tau: np.ndarray) -> list[np.ndarray]:
        """What the logarithm of the amplitude is linear in, if nothing else is in the way."""
        return [tau / (np.ptp(tau) + 1)]


class Powers(Polynomial, SweepLaw):
    symbols = ("alpha", "beta", "gamma", "delta")

    def __init__(self, name: str, degree: int) -> None:
        super().__init__(degree + 1)
        self.name, self.is_physical = name, degree == 1

    def start(self, tau: np.ndarray, frequency: np.ndarray, power: np.ndarray) -> list[float]:
        return [0.0] * len(self.names)


class Power(SweepLaw):
    """α·(1 − s·growth·τ)^(−1/s): exponential as the steepness s goes to 0, and hyperbolic at 1."""

    is_relative = True

    def __init__(self, name: str, steepness: float | None = None) -> None:
        self.name, self.steepness = name, steepness
        self.names = ("alpha", "growth", "steepness")[: 2 + (steepness is None)]
        self.derived = {"power": ("exponent",), "exponential": ("octaves",)}.get(name, ())

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        alpha, growth, *free = _each(theta)
        s, folds = free[0] if free else self.steepness or 0.0, growth * tau
        if free or s:
            folds = -np.log(_at_least(1 - s * folds, np.exp(-_FARTHEST))) / s
        folds = -_at_least(-folds, -_FARTHEST)
        return alpha / growth * (np.expm1((1 - s) * folds) / (1 - s) if free or s != 1 else folds)

    def start(self, tau: np.ndarray, frequency: np.ndarray, power: np.ndarray) -> list[float]:
        logarithm = np.log(np.maximum(frequency, frequency.max() / 1e3))
        growth, level = np.polyfit(tau, logarithm, 1, w=power**0.5)
        s = 0.5 if self.steepness is None else self.steepness
        growth /= 1 + s * max((growth * tau).max(), 0)  # so that its singularity lies outside
        return [np.exp(level), growth, s][: len(self.names)]

    def is_seen(self, theta: np.ndarray, tau: np.ndarray) -> bool:
        s = theta[2] if self.steepness is None else self.steepness
        return bool((s * theta[1] * tau).max() < 1 and abs(s) < _STEEPEST)

    def derive(self, theta: np.ndarray) -> list[np.ndarray]:
        own = -1 / theta[..., 2] if self.steepness is None else theta[..., 1] / np.log(2)
        return [own] * len(self.derived)


class Inspiral(Power):
    """A power law that rises to its peak, where it has the frequency α, and stays there."""

    def __init__(self) -> None:
        super().__init__("power")
        self.names, self.derived = (*self.names, "until"), ("exponent", "peak", "peak_frequency")

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        after = _at_least(tau := tau - theta[..., 3:], 0)
        return super().value(theta[..., :3], tau - after) + theta[..., :1] * after

    def start(self, tau: np.ndarray, frequency: np.ndarray, power: np.ndarray) -> list[float]:
        first, peak = np.searchsorted(power.cumsum(), power.sum() * np.array([0.1, 0.85]))
        rise = max(frequency[peak] / max(frequency[first], frequency.max() / 1e3), 1.1)
        return [frequency[peak], (rise**2 - 1) / 2 / max(tau[peak] - tau[first], 1), 2, tau[peak]]

    def is_seen(self, theta: np.ndarray, tau: np.ndarray) -> bool:
        runs_away = 2 * np.pi * theta[1] > _RUNAWAY * theta[0]
        return bool(theta[:3].min() > 0 and 0 < theta[3] < tau[-1] and runs_away)

    def fades(self, theta: np.ndarray, tau: np.ndarray) -> list[np.ndarray]:
        after = theta[0] * np.maximum(tau - theta[3], 0) / (2 * np.pi)
        return [np.log(np.abs(self.slope(theta, tau) / theta[0]) + 1e-300), after]

    def derive(self, theta: np.ndarray) -> list[np.ndarray]:
        return [-1 / theta[..., 2], theta[..., 3], theta[..., 0]]


class Sinusoidal(SweepLaw):
    name, names = "sinusoidal", ("alpha", "modulation", "swing_cos", "swing_sin")
    derived = ("modulation", "deviation")

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        alpha, rate, on_cos, on_sin = _each(theta)
        return alpha * tau + on_cos * np.cos(rate * tau) + on_sin * np.sin(rate * tau)

    def start(self, tau: np.ndarray, frequency: np.ndarray, power: np.ndarray) -> list[float]:
        mean, length = np.average(frequency, weights=power), 8 * len(tau)
        sums = np.fft.rfft((frequency - mean) * power, length) * 2 / power.sum()
        rate = 2 * np.pi * (best := np.abs(sums[4:]).argmax() + 4) / length / (tau[1] - tau[0])
        swing = sums[best] * np.exp(-1j * rate * tau[0]) / rate
        return [mean, rate, swing.imag, swing.real]

    def is_seen(self, theta: np.ndarray, tau: np.ndarray) -> bool:
        # It has to come round again, and be slow beside the wave that it modulates.
        return bool(4 * np.pi / np.ptp(tau) < theta[1] < abs(theta[0]) / 4)

    def derive(self, theta: np.ndarray) -> list[np.ndarray]:
        return [theta[..., 1], theta[..., 1] * np.hypot(theta[..., 2], theta[..., 3])]


class Doppler(SweepLaw):
    """A source of frequency α passes in a straight line. `width` is its distance over its speed."""

    name, names = "doppler", ("alpha", "mach", "passing", "width")
    derived = ("rest", "closest", "mach", "ratio")
    is_relative = True

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        alpha, mach, passing, width = _each(theta)
        shrunk = _at_least(1 - mach**2, 1e-6)
        heard = tau - passing + mach * width  # since it was closest
        return alpha * (heard - mach * np.sqrt(heard**2 + shrunk * width**2)) / shrunk

    def start(self, tau: np.ndarray, frequency: np.ndarray, power: np.ndarray) -> list[float]:
        low, high = np.quantile(frequency, [0.03, 0.97], weights=power**0.5, method="inverted_cdf")
        share, step = (frequency - low) / (high - low + 1e-300), tau[1] - tau[0]
        passing, width = step * (share > 1 / 2).sum(), step * (abs(share - 1 / 2) < 0.35).sum() / 2
        return [(low + high) / 2, (high - low) / (high + low), tau[0] + passing, width + step]

    def is_seen(self, theta: np.ndarray, tau: np.ndarray) -> bool:
        _, mach, passing, width = theta
        return bool(0 < mach < 1 and tau[0] < passing - width / 2 < passing + width / 2 < tau[-1])

    def fades(self, theta: np.ndarray, tau: np.ndarray) -> list[np.ndarray]:
        return [np.log(np.hypot((tau - theta[2]) / theta[3], 1))]

    def derive(self, theta: np.ndarray) -> list[np.ndarray]:
        mach = theta[..., 1]
        return [theta[..., 0], theta[..., 2], mach, (1 + mach) / (1 - mach)]


class Received(SweepLaw):
    """A law of the frequency that was sent, from which a receiver has taken the `carrier`."""

    def __init__(self, law: SweepLaw, carrier: float) -> None:
        self.law, self.carrier = law, carrier
        self.name, self.names, self.derived = law.name, law.names, law.derived

    def _sent(self, theta: np.ndarray) -> np.ndarray:
        return theta + self.carrier * (np.arange(len(self.names)) == 0)

    def value(self, theta: np.ndarray, tau: np.ndarray) -> np.ndarray:
        return self.law.value(self._sent(theta), tau) - self.carrier * tau

    def start(self, tau: np.ndarray, frequency: np.ndarray, power: np.ndarray) -> list[float]:
        sign = np.sign(np.average(sent := frequency + self.carrier, weights=power))
        alpha, *others = self.law.start(tau, sign * sent, power)
        return [sign * alpha - self.carrier, *others]

    def is_seen(self, theta: np.ndarray, tau: np.ndarray) -> bool:
        return self.law.is_seen(self._sent(theta), tau)

    def fades(self, theta: np.ndarray, tau: np.ndarray) -> list[np.ndarray]:
        return self.law.fades(self._sent(theta), tau)

    def derive(self, theta: np.ndarray) -> list[np.ndarray]:
        return self.law.derive(self._sent(theta))


LINEAR = Powers("linear", 1)
# Where two fit alike, the earlier is named.
LAWS: dict[str, SweepLaw] = {
    "linear": LINEAR,
    "exponential": Power("exponential", 0),
    "hyperbolic": Power("hyperbolic", 1),
    "quadratic": Powers("quadratic", 2),
    "power": Power("power"),
    "sinusoidal": Sinusoidal(),
    "doppler": Doppler(),
    "cubic": Powers("cubic", 3),
    "inspiral": Inspiral(),
}


def law_of(key: str, carrier: float = 0.0) -> SweepLaw:
    """A line, if it is no key of `LAWS`."""
    law = LAWS.get(key, LINEAR)
    return Received(law, carrier) if law.is_relative else law


def _each(theta: np.ndarray) -> np.ndarray:
    return np.moveaxis(theta[..., None], -2, 0)


def _at_least(values: Any, least: float) -> np.ndarray:
    return np.where(values.real > least, values, least)
