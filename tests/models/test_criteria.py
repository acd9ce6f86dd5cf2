"""`ar-bic` where the upper band is empty, as after resampling or lossy coding."""

import numpy as np
import pytest
from scipy.signal import resample
from signals import noise, wave

import chirplike
from chirplike.core.samples import even_sampling
from chirplike.models.paper.criteria import score

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")

TONES = [(2, 1, 0.125, 0), (1, -1.5, 0.325, 0), (1, 1, 0.55, 0)]


def lowest_quarter(seed, n=500):
    return 0.5 * resample(noise(seed, n // 2), 2 * n)[:n] + 1e-4 * noise(seed + 100, n)


@pytest.mark.parametrize("tones", [TONES, []], ids=["tones", "noise alone"])
def test_the_order_is_right_below_an_empty_band(tones):
    signals = (wave(tones, 500) + lowest_quarter(seed) for seed in range(10))
    orders = [chirplike.fit(y, criterion="ar-bic").p for y in signals]
    assert min(orders) == len(tones)
    assert orders.count(len(tones)) >= 8


def test_the_score_of_an_autoregression_is_that_of_its_innovations():
    coloured = noise(0, 2000, 0.9)
    innovations = coloured[1:] - 0.9 * coloured[:-1]
    expected = 2000 * np.log(2000 * np.mean(innovations**2)) + np.log(2000)
    assert score("ar-bic", coloured, even_sampling(len(coloured)), 0, 0.0) == pytest.approx(
        expected, abs=15
    )


@pytest.mark.parametrize(
    "residuals", [np.ones(16), np.eye(200)[0], np.cos(np.arange(200)), (-1.0) ** np.arange(64)]
)
def test_residuals_without_noise_get_a_finite_score(residuals):
    assert np.isfinite(score("ar-bic", residuals, even_sampling(len(residuals)), 3, 1e-20))
