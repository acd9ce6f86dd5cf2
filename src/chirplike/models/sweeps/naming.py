"""Which law a ridge follows: exactly, through a channel, or none."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import dct
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import leastsq

from chirplike.core.limits import ONE_PARAMETER
from chirplike.core.uncertainty.sandwich import inverse_gram
from chirplike.models.sweeps.laws import LAWS, SweepLaw, law_of
from chirplike.models.sweeps.shape import SMOOTH

# A channel's gain turns as fast as it swells, on average: by Bode's relation in a loudspeaker, and
# by symmetry among a room's echoes. A frequency that strays twice as far does so of itself.
_CHANNEL = 2.0
_AT_LEAST, _AT_MOST = 1.2, 3.0  # what a law may leave, since one channel is no average
_NEGLIGIBLE = 0.01  # of a sweep's own spread: no one would draw it as another curve
_TELLING = 0.2  # of that spread. A law that leaves more says little about the sweep
_CLOSER = 1.5  # the factor by which each further parameter must cut an inexact law's straying
_SLOW_CHANGES = 8
_MOST_EVALUATIONS = 40  # a law that needs more is sliding towards a simpler one


@dataclass(frozen=True)
class Track:
    """A ridge in blocks, at the even times τ."""

    tau: np.ndarray
    angles: np.ndarray  # the phase that each block shows
    weights: np.ndarray  # their inverse variances
    wave: np.ndarray  # its size, smoothed
    phase: np.ndarray  # likewise
    slow: int  # as in `Blocks`
    carrier: float = 0.0
    is_complex: bool = False

    def law(self, key: str) -> SweepLaw:
        return law_of(key, self.carrier)

    def shows(self, key: str, theta: np.ndarray) -> bool:
        """I and Q show a modulation at any frequency as well as real samples do at their best."""
        if self.is_complex and not LAWS[key].is_relative:
            theta = np.append(np.pi, theta[1:])
        return self.law(key).is_seen(theta, self.tau)

    @property
    def middles(self) -> np.ndarray:
        return (self.tau[1:] + self.tau[:-1]) / 2

    @property
    def power(self) -> np.ndarray:
        """Between blocks, with a sum of 1."""
        power = self.wave[1:] * self.wave[:-1] + 1e-300
        return power / power.sum()

    @property
    def frequency(self) -> np.ndarray:
        return np.diff(self.phase) / np.diff(self.tau)

    @property
    def spread(self) -> float:
        return float(self.power @ (self.frequency - self.power @ self.frequency) ** 2) ** 0.5

    @property
    def fading(self) -> float:
        """The r.m.s. rate at which its size changes."""
        return float(np.linalg.norm(np.diff(self.wave) / np.diff(self.tau)) / self._norm)

    @property
    def _norm(self) -> float:
        return float(np.linalg.norm(self.wave)) + 1e-300

    def is_steady(self, number: float, is_exact: bool) -> bool:
        """As beats, a ring-down and a narrow band of noise are: they turn no faster than fade.

        `number` is that of the typical harmonic. A ridge of noise takes a random step at each
        fade, so one without an exact law has to go further than those would take it.
        """
        steps = 1 if is_exact else max(self.fading * np.ptp(self.tau) / 2, 1)
        return bool(number * self.spread < _CHANNEL * self.fading * steps**0.5)


@dataclass(frozen=True)
class Named:
    law: str
    theta: np.ndarray
    is_exact: bool = False
    covariance: np.ndarray | None = None  # from a channel
    holds: bool = True  # or it was asked for, and no channel would bend it so


def named(track: Track, asked: str, price: float, is_first: bool) -> Named:
    """`asked` is a law's name or "auto", and `price` that of a parameter.

    At first a law is given the benefit of the doubt, since a follower can stray into the echoes.
    """
    wanted = [key for key, law in LAWS.items() if asked in ("auto", law.name)]
    rough = {key: _by_frequency(track.law(key), track, track.power) for key in wanted or ["linear"]}
    strays = {key: _straying(track.law(key), theta, track) for key, theta in rough.items()}
    if asked == SMOOTH:
        return Named(SMOOTH, rough["linear"])
    if asked == "auto":
        strays = {k: x for k, x in strays.items() if track.shows(k, rough[k])}
    exact = {
        key: _by_phase(track.law(key), rough[key], track)
        for key, stray in strays.items()
        if stray < 3 * min(strays.values()) + _NEGLIGIBLE**2 * track.spread
    }
    # Of laws with as many parameters, a later one must be a little better.
    costs = {
        key: left @ left + price * len(theta) + rank / 2
        for rank, (key, (theta, left)) in enumerate(exact.items())
        if asked != "auto" or track.shows(key, theta)
    }
    best = min(costs, key=costs.__getitem__, default=None)
    if best and not varies(exact[best][1], track.slow):
        return Named(best, exact[best][0], True)
    allowed = min(_AT_MOST * track.fading, max(_TELLING * track.spread, _AT_LEAST * track.fading))
    allowed = max(allowed, (_TELLING if is_first else _NEGLIGIBLE) * track.spread)
    costs = {
        key: stray * _CLOSER ** (len(rough[key]) + min(rank, 2) / 4)
        for rank, (key, stray) in enumerate(strays.items())
        if asked != "auto" or (LAWS[key].is_physical and stray < min(allowed, track.spread / 2))
    }
    if not costs:
        return Named(SMOOTH, rough["linear"])
    key = min(costs, key=costs.__getitem__)
    return replace(_through_a_channel(key, rough[key], track), holds=strays[key] < allowed)


def varies(scores: np.ndarray, slow: int) -> bool:
    """Whether standard scores change more than noise does, along their `slow` first cosines."""
    # Each cosine gains 1 by chance, and the noise's own level may be out by a half.
    return bool(np.cumsum(dct(scores, norm="ortho")[:slow] ** 2 - 2.5).max() > 2 * ONE_PARAMETER)


def _straying(law: SweepLaw, theta: np.ndarray, track: Track) -> float:
    return float(np.nan_to_num(track.power @ _left(law, theta, track) ** 2, nan=np.inf)) ** 0.5


def _left(law: SweepLaw, theta: np.ndarray, track: Track) -> np.ndarray:
    return np.diff(track.phase - law.value(theta, track.tau)) / np.diff(track.tau)


def _by_frequency(
    law: SweepLaw, track: Track, weights: np.ndarray, start: np.ndarray | None = None
) -> np.ndarray:
    """Unlike the phase, the frequency has no false minima, and forgets a slipped cycle."""
    scale = weights**0.5 / np.diff(track.tau)
    with np.errstate(all="ignore"):
        if start is None:
            start = np.array(law.start(track.middles, track.frequency, weights))
    return _fitted(law, start, track.tau, track.phase, lambda x: np.diff(x) * scale)[0]


def _by_phase(law: SweepLaw, start: np.ndarray, track: Track) -> tuple[np.ndarray, np.ndarray]:
    shares, roots = track.weights / track.weights.sum(), track.weights**0.5

    def seen(phases: np.ndarray) -> np.ndarray:
        return (phases - (phases @ shares)[..., None]) * roots

    theta, left = _fitted(law, start, track.tau, track.angles, seen)
    # Where the wave is lost in noise, its phase slips by whole cycles.
    slips = 2 * np.pi * np.rint(left / roots / (2 * np.pi))
    return (
        _fitted(law, theta, track.tau, track.angles - slips, seen) if slips.any() else (theta, left)
    )


def _fitted(
    law: SweepLaw, start: np.ndarray, tau: np.ndarray, phase: np.ndarray, seen: Callable
) -> tuple[np.ndarray, np.ndarray]:
    """The parameters and the residuals, as the linear function `seen` weighs phases."""
    with np.errstate(all="ignore"):
        theta, _, found, *_ = leastsq(
            lambda theta: seen(phase - law.value(theta, tau)),
            start,
            Dfun=lambda theta: -seen(law.jacobian(theta, tau)),
            full_output=True,
            col_deriv=True,
            ftol=1e-5,
            maxfev=_MOST_EVALUATIONS,
        )
    return theta, np.nan_to_num(found["fvec"], nan=1e100)


def _through_a_channel(key: str, theta: np.ndarray, track: Track) -> Named:
    """A delay that changes evenly along the sweep cannot be told from its law.

    So all that the law leaves is taken to be a few slow changes, and each parameter is one more.
    """
    law, power, count = track.law(key), track.power, len(track.power)
    for _ in range(2):  # a delay moves the frequency most where the sweep is steepest
        strayed = gaussian_filter1d(power * _left(law, theta, track) ** 2, count / 16)
        strayed += 1e-3 * strayed.mean() + np.finfo(float).eps ** 2
        weights = power * gaussian_filter1d(power, count / 16) / strayed
        theta = _by_frequency(law, track, weights, theta)
    slopes = np.diff(law.jacobian(theta, track.tau)) / np.diff(track.tau) * weights**0.5
    variance = weights @ _left(law, theta, track) ** 2 / _SLOW_CHANGES
    return Named(key, theta, False, variance * inverse_gram(slopes[None])[0])
