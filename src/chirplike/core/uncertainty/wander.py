"""How far the harmonics of a series wander, each on its own.

Moving formants, jitter and shimmer give each harmonic a slow change of phase and size that the
others lack. It lies too close to the harmonic for a noise model to see, and the fit takes the
strongest one's for a change of pitch. So it is a random effect: what is left beside each harmonic
gives one variance for all, in proportion to a harmonic's amplitude times its number.
"""

import numpy as np

from chirplike.core.design import powers_of_time
from chirplike.core.samples import Sampling
from chirplike.core.uncertainty.sandwich import sandwich

# Slope and bend. Faster changes are far weaker, and would water down the slow ones.
_ORDERS = 2
# These can give over 40 degrees of freedom, beyond which an interval shortens by under 3%.
_MOST_HARMONICS = 12
_LEAST_SAY = 1e-3  # beside a fainter harmonic lies its neighbours' wander rather than its own
# Unbounded, a little noise beside a faint harmonic would swell a strong one's error without limit.
_FARTHEST_REACH = 5.0
# The custom for Cochran's test of heterogeneity, which has as little power with a few draws.
_SIGNIFICANCE = 0.1


def wander(
    pairs: np.ndarray,
    amplitudes: np.ndarray,
    fitted: np.ndarray,
    residuals: np.ndarray,
    sampling: Sampling,
) -> tuple[float, float]:
    """The variance of the white noise that would move the pitch as far, and its freedom.

    It is 0 if the noise explains what is left. `pairs` (H, 2, n) are the series' rows of the
    design, and `fitted` (P, n) is the whitened Jacobian.
    """
    from scipy.special import fdtrc

    lengths = (sampling.whiten(pairs) ** 2).sum(axis=(1, 2))
    say = (amplitudes**2).sum(axis=1) * lengths
    say *= np.arange(1, len(say) + 1) ** 2
    say /= say.sum() + 1e-300
    room = (sampling.count // 2 - len(fitted)) // (2 * _ORDERS)
    count = min(int(np.sum(say > _LEAST_SAY)), _MOST_HARMONICS, room)
    if count < 2:
        return 0.0, np.inf
    heard = np.argsort(-say)[:count]

    changes = np.vstack([_slow_changes(pair, sampling) for pair in pairs[heard]])
    basis = _orthonormal(fitted)
    changes -= changes @ basis.T @ basis
    spare = _orthonormal(changes)
    weights = np.repeat(say[heard], 2 * _ORDERS)
    found = weights @ (changes @ residuals) ** 2

    rows = np.vstack([spare, basis])
    left = residuals - spare @ residuals @ spare
    members = 1.0 * (np.arange(len(rows)) < len(spare))
    noise = sandwich(rows[None], left[None], sampling, members[None])
    mixing = changes @ rows.T
    of_noise, noise_dof = _mean_and_dof(weights, mixing @ noise.covariance[0] @ mixing.T)
    kept = changes @ changes.T
    of_wander, dof = _mean_and_dof(weights, kept * weights @ kept)
    # How many times the error of the pitch is that of the changes which speak for it.
    typical = weights @ kept.diagonal()
    reach = min(np.sqrt(say @ say * typical / of_wander), _FARTHEST_REACH)
    chance = fdtrc(noise_dof, noise.dof[0, 0], found / of_noise)
    # A false alarm widens the interval by about the reach, so it must be that much rarer.
    if found > of_noise and chance * max(reach, 1) < _SIGNIFICANCE:
        return float(reach**2 * (found - of_noise) / typical), dof
    return 0.0, np.inf


def _slow_changes(pair: np.ndarray, sampling: Sampling) -> np.ndarray:
    """Of one harmonic's size and phase: whitened, orthonormal, and apart from its steady wave."""
    powers = powers_of_time(sampling.times, sampling, _ORDERS + 1)
    rows = sampling.whiten((powers[:, None] * pair).reshape(-1, sampling.n))
    return np.linalg.qr(rows.T)[0].T[2:]


def _orthonormal(rows: np.ndarray) -> np.ndarray:
    """Rows with the same span: fewer, where harmonics lie so close that they share changes."""
    rows = rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-150)
    values, vectors = np.linalg.eigh(rows @ rows.T)
    distinct = values > 1e-10 * values[-1]
    return (vectors[:, distinct] / np.sqrt(values[distinct])).T @ rows


def _mean_and_dof(weights: np.ndarray, covariance: np.ndarray) -> tuple[float, float]:
    """Satterthwaite's, for a weighted sum of the squares of normal draws with that covariance."""
    weighted = weights[:, None] * covariance
    mean = float(np.trace(weighted)) + 1e-300
    shares = weighted / mean
    return mean, 1 / float(np.clip(np.sum(shares * shares.T), 1 / len(weights), 1))
