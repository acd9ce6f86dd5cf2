"""Standard errors, intervals and residual tests."""

import numpy as np
import pytest
from scipy import signal
from signals import ONE_COMPONENT, noise, wave

import chirplike
from chirplike.core.noise.residual_tests import residual_tests
from chirplike.models.families.quadratic import QUADRATIC
from chirplike.models.families.sinusoid import SINUSOID
from chirplike.models.paper.asymptotic import asymptotic_covariance
from chirplike.study.simulation.replicates import run_replicates
from chirplike.study.simulation.statistics import summarise
from chirplike.study.simulation.study import Cell


@pytest.mark.parametrize(
    "cell",
    [
        Cell(tuple(ONE_COMPONENT), 500, (0.8,), (), 1.0),
        pytest.param(
            Cell(((3, 3, 0.3, 0), (3, -3, 0, 0.002)), 500, (0.8,), (), 1.0), marks=pytest.mark.slow
        ),
        Cell(((3, 2, 2.0, -0.004),), 100, (), (), 1.0),
        pytest.param(
            Cell(((3, 2, 2.0, -0.002), (2, 2, 0.5, 0.3)), 200, (), (0.5,), 0.5),
            marks=pytest.mark.slow,
        ),
    ],
    ids=["ar1", "ar1 near its peak", "chirp", "two chirps"],
)
def test_joint_intervals_cover_the_rates(cell):
    rows = summarise(cell, [run_replicates(cell, 1, 0, 1000)])
    coverage = [row["coverage"] for row in rows if row["method"] == "joint"]
    assert 0.92 <= min(coverage) <= max(coverage) <= 0.98


@pytest.mark.slow
@pytest.mark.parametrize("phi", [0, 0.8])
def test_conf_int_covers_every_quantity(phi):
    n, rate, trials = 500 if phi else 150, 8000, 600
    signal = wave([(3, 4, 1.5, 0), (-2, 2, 0, 0.1)], n) + 7
    truth = [3, 4, 1.5, 5, np.arctan2(4, 3), 1.5 * rate / (2 * np.pi)]
    truth += [-2, 2, 0.1, np.sqrt(8), 0.75 * np.pi, 0.1 * rate**2 / np.pi, 7]
    covered = np.zeros(len(truth))
    for seed in range(trials):
        table = chirplike.fit(signal + noise(seed, n, phi), p=1, q=1, sample_rate=rate).conf_int()
        covered += (table["lower"].values <= truth) & (truth <= table["upper"].values)
    assert 0.92 <= covered.min() / trials <= covered.max() / trials <= 0.98


def test_asymptotic_variances_are_the_papers():
    a, b, n, variance = 3, 4, 200, 1.25
    sinusoid = asymptotic_covariance(SINUSOID, a, b, n, variance)
    quadratic = asymptotic_covariance(QUADRATIC, a, b, n, variance)
    assert sinusoid[2] * [n**2, n**2, n**3] == pytest.approx(
        variance * np.array([-12 * b, 12 * a, 24]) / 25
    )
    assert quadratic[2, 2] * n**5 == pytest.approx(22.5 * variance / 25)


def test_in_white_noise_both_covariances_agree_at_large_n():
    fit = chirplike.fit(1e3 * (wave(ONE_COMPONENT, 2000) + noise(0, 2000)), p=1, q=1)
    finite, asymptotic = fit.covariance(), fit.covariance(asymptotic=True)
    # The noise spectrum at one frequency is itself estimated to about 15%.
    assert np.diag(finite) / np.diag(asymptotic) == pytest.approx(1, abs=0.5)
    for index, name in ((0, "a"), (0, "alpha"), (1, "b"), (1, "beta")):
        label = f"{name}[{index}]"
        assert finite[label][label] ** 0.5 == pytest.approx(fit.components[f"{name}_se"][index])


def test_only_a_sequential_summary_warns_of_bias():
    y = wave(ONE_COMPONENT, 100) + noise(0, 100)
    assert "bias" in chirplike.fit(y, method="sequential", p=1, q=1).summary()
    assert "bias" not in chirplike.fit(y, p=1, q=1).summary()


def test_the_adf_test_is_the_plain_regression_that_matlab_runs():
    x = noise(0, 200, 0.95)
    slope = x[:-1] @ np.diff(x) / (x[:-1] @ x[:-1])
    variance = np.sum((np.diff(x) - slope * x[:-1]) ** 2) / (len(x) - 2)
    assert residual_tests(x)[0].statistic == pytest.approx(
        slope / (variance / (x[:-1] @ x[:-1])) ** 0.5
    )
    assert residual_tests(noise(0, 200))[0].p_value == 0.001


def test_residual_tests_tell_white_noise_from_a_random_walk():
    def rejections(series):
        return np.mean([[t.p_value < 0.05 for t in residual_tests(x)] for x in series], axis=0)

    white = np.array([noise(seed, 400) for seed in range(20)])
    assert list(rejections(white) > 0.5) == [True, True, False, False]
    assert list(rejections(white.cumsum(axis=1)) > 0.5) == [False, False, True, True]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("n", [16, 17, 60, 500, 6000])
@pytest.mark.parametrize("ar", [-0.9, 0.0, 0.7, 1.0, 1.002])
def test_the_residual_tests_equal_those_of_statsmodels(n, ar):
    tools = pytest.importorskip("statsmodels.tsa.stattools")
    from statsmodels.stats.diagnostic import acorr_ljungbox

    x = signal.lfilter([1, 0.4], [1, -ar], np.random.default_rng(n).normal(size=n))
    plain = tools.adfuller(x, maxlag=0, regression="n", autolag=None, result_object=True)
    selected = tools.adfuller(x, maxlag=20 if n > 5000 else None, result_object=True)
    level = tools.kpss(x, result_object=True)
    box = acorr_ljungbox(x, lags=[lags := min(10, n // 5)]).iloc[0]
    expected = [
        (plain.statistic, np.clip(plain.pvalue, 0.001, 0.999), 0),
        *((test.statistic, test.pvalue, test.lags) for test in (selected, level)),
        (box["lb_stat"], box["lb_pvalue"], lags),
    ]
    found = [(test.statistic, test.p_value, test.lags) for test in residual_tests(x)]
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("x", [(-1.0) ** np.arange(40), np.arange(40.0), np.eye(40)[39]])
def test_residuals_with_no_noise_in_them_get_finite_statistics(x):
    assert np.isfinite([(test.statistic, test.p_value) for test in residual_tests(x)]).all()
