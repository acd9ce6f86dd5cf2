"""Whether a description of a longer stretch is as good as that of a shorter one within it."""

import numpy as np

from chirplike.api.extent.stretch import Stretch
from chirplike.core import limits
from chirplike.core.design import detrended
from chirplike.core.spectra import split
from chirplike.models.select.candidates import amplitude_widths

# A longer description may miss this share of the first window beyond its noise. That is a tenth
# of a radian, which any real tone wanders, and which the intervals then count as noise.
_WANDERING = 0.01
# Any short stretch of a real signal can be fitted more closely than the whole. Only where that
# gains so much of its variance has the whole missed the signal.
MISSED = 0.25
# A record of up to so many windows was cut out by someone who means all of it.
FEW_WINDOWS = 8
# The residual of a window of 512 samples changes by less than this by chance, even if it is red.
_GROWTH = 1.5


def is_better(long: Stretch, short: Stretch) -> bool:
    """Of two descriptions that were each found by their own search."""
    if not long.size:
        return not short.size
    few = long.window.length <= FEW_WINDOWS * short.window.length
    # Where most of a record has no period, what a part shows is a burst of its noise.
    is_noise = short.survey and short.survey.periodic.mean() < 1 / 2 and not short.is_a_series
    is_noise = is_noise and not (
        short.size and short.family.follows_ridges and short.family.is_exact
    )
    if not short.size or (long.holds and not short.call and (is_noise or short.left > 1 - MISSED)):
        # A tone may be too weak for the window, but a sweep would have shown.
        steady = (long.family.is_tone and not long.family.has_envelope) or long.rings_down
        is_heard = (steady or long.is_a_series) and not short.call and _has_an_amplitude(long)
        return few or long.left < 1 / 2 or is_heard
    if long.rings_down and long.left < MISSED:
        return True
    if not long.holds:
        is_hopeless = long.left > 1 - MISSED and short.left < MISSED
        return few and not (short.is_a_series or short.call or is_hopeless)
    is_voice = short.is_a_series and not long.is_a_series
    return _holds(long, short, _WANDERING if is_voice or short.call else MISSED)


def is_as_close(long: Stretch, short: Stretch) -> bool:
    """Whether, in the short one's window, it leaves at most about twice as much."""
    return _holds(long, short, _WANDERING + short.left)


def still_holds(longer: Stretch, current: Stretch, first: Stretch) -> bool:
    """Of one description on ever longer windows. A voice's pitch is not let wander."""
    wandering, (left, total) = _WANDERING * (not first.family.harmonics), current.variances
    if longer.variances[0] > _GROWTH * left + wandering * total:
        return False
    more = longer.window.length / current.window.length
    # Any description holds for the silence after it, but only a ring-down learns from that.
    if not longer.rings_down and _energy(longer) < _energy(current) * (1 + more) / 2:
        return False
    return _holds(longer, current, wandering) and _holds(longer, first, wandering)


def _has_an_amplitude(stretch: Stretch) -> bool:
    """Whether the strongest's interval leaves out zero. Beside a far louder band, it may not."""
    own = stretch.solution
    return bool(np.hypot(*own.amplitudes[0]) > amplitude_widths(own)[0])


def _energy(stretch: Stretch) -> float:
    left, total = stretch.variances
    return (total - left) * stretch.window.length


def _holds(long: Stretch, short: Stretch, wandering: float) -> bool:
    """Whether the long fit is as good in the short window as that window's own, but for chance."""
    from scipy.special import chdtri

    own, samples = short.solution, short.solution.problem.samples
    sampling, scale = samples.sampling, own.problem.scale
    with np.errstate(over="ignore", invalid="ignore"):
        rest = samples.values - split(long.wave_at(short.zero + short.pace * sampling.instants))
    if not np.isfinite(rest).all():
        return False
    rest = detrended(sampling.whiten(rest) / scale, sampling, own.terms)
    chance = chdtri(own.parameters, limits.FALSE_ALARM) * np.average(own.noise, None, own.energies)
    return bool(rest @ rest - own.sse <= max(chance, wandering * own.trendless_energy()))
