"""The sandwich on linear problems, where the true errors are known exactly."""

import numpy as np
import pytest
from scipy.signal import lfilter

from chirplike.core.samples import even_sampling
from chirplike.core.uncertainty.sandwich import sandwich, t_quantile

N = 400
TIME = np.linspace(-1, 1, N)
DECAY = np.exp(-3 * (TIME + 1))
BELL = np.exp(-0.5 * (TIME / 0.15) ** 2)
LEVELS = {
    "steady": np.ones(N),
    "fading": 10 ** (-(TIME + 1) / 2),
    "loud ends": 0.3 + 2 * TIME**2,
    "decaying": DECAY + 0.01,
    "bell": BELL + 0.1,
}


def tone(envelope, frequency=1.0):
    """Derivatives by a, b and the frequency."""
    phase = frequency * np.arange(N)
    return envelope * np.array([np.cos(phase), np.sin(phase), TIME * np.sin(phase)])


def coloured(count, phi):
    white = np.random.default_rng(0).normal(size=(count, N + 100))
    return lfilter([1], [1, -phi], white)[:, 100:]


def fitted(derivatives, noise):
    errors = noise @ np.linalg.pinv(derivatives)
    batch = np.broadcast_to(derivatives, (len(noise), *derivatives.shape))
    members = np.ones((1, len(derivatives)))
    return errors, sandwich(
        batch, noise - errors @ derivatives, even_sampling(noise.shape[1]), members
    )


def coverage(derivatives, noise):
    errors, spread = fitted(derivatives, noise)
    widths = np.sqrt(spread.covariance.diagonal(axis1=1, axis2=2)) * t_quantile(0.95, spread.dof)
    return np.mean(np.abs(errors) < widths)


@pytest.mark.parametrize("phi", [0, pytest.param(0.8, marks=pytest.mark.slow)])
@pytest.mark.parametrize("envelope", [1, DECAY, BELL], ids=["flat", "damped", "chirplet"])
@pytest.mark.parametrize("level", LEVELS)
def test_intervals_cover(level, envelope, phi):
    assert 0.92 <= coverage(tone(envelope), coloured(600, phi) * LEVELS[level]) <= 0.98


def test_steady_rumble_does_not_hide_the_level_of_the_noise_at_the_tone():
    rumble = lfilter([0.3], [1, -1.9, 0.9025], coloured(600, 0)[::-1])
    assert 0.92 <= coverage(tone(BELL, 2.0), rumble + coloured(600, 0) * LEVELS["bell"]) <= 0.98


def test_mean_covariance_is_the_direct_one():
    derivatives, level = tone(1), LEVELS["fading"]
    lags = np.abs(np.arange(N)[:, None] - np.arange(N))
    inverse = np.linalg.pinv(derivatives)
    direct = inverse.T @ (0.5**lags / 0.75 * np.outer(level, level)) @ inverse
    estimated = fitted(derivatives, coloured(600, 0.5) * level)[1].covariance.mean(axis=0)
    assert estimated.diagonal() == pytest.approx(direct.diagonal(), rel=0.15)


def test_a_signal_gets_the_same_errors_in_any_batch():
    noise = coloured(len(LEVELS), 0.5) * list(LEVELS.values())
    together = fitted(tone(1), noise)[1]
    for index, row in enumerate(noise):
        alone = fitted(tone(1), row[None])[1]
        # The batch iterates until its slowest member has settled to 1%.
        variances = together.covariance[index].diagonal()
        assert alone.covariance[0].diagonal() == pytest.approx(variances, rel=0.02)
        assert alone.dof[0] == pytest.approx(together.dof[index], rel=0.02)


@pytest.mark.parametrize(
    "residuals",
    [np.zeros(N), np.eye(N)[7], np.sin(0.1 * np.arange(N)), 1e-17 * coloured(1, 0)[0]],
    ids=["exact", "click", "one line", "rounding"],
)
@pytest.mark.parametrize(
    "derivatives",
    [np.empty((0, N)), tone(0), np.vstack([tone(1, 0.03 * k) for k in range(1, 67)])],
    ids=["none", "undetermined", "many"],
)
def test_degenerate_fits_get_finite_errors(derivatives, residuals):
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        spread = sandwich(
            derivatives[None],
            residuals[None],
            even_sampling(len(residuals)),
            np.eye(len(derivatives)),
        )
    assert np.isfinite(spread.covariance).all()
    assert (spread.dof >= 1).all()
