"""The test of a component, against a formula, a simulation and known signals."""

import numpy as np
import pytest
from scipy.special import gammaln
from scipy.stats import binomtest, f
from signals import noise

import chirplike
from benchmarks.false_alarms import KINDS, column_in_noise, found_as_one_tone, found_in_noise
from chirplike.core.false_alarms import Trials

quiet = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")


@pytest.mark.parametrize(("n", "share"), [(12, 0.9), (50, 0.4), (1000, 0.03)])
def test_for_a_sinusoid_it_is_baluevs_formula(n, share):
    """Baluev (2008), Table 1, for the share of the variance that is explained."""
    spread, null, fitted = np.arange(n).std(), n - 1, n - 3
    gamma = np.sqrt(2 / null) * np.exp(gammaln(null / 2) - gammaln((null - 1) / 2))
    width = np.sqrt(4 * np.pi) * spread / 2
    peaks = gamma * width * (1 - share) ** ((fitted - 1) / 2) * np.sqrt(null * share / 2)
    expected = 1 - (1 - (1 - share) ** (fitted / 2)) * np.exp(-peaks)
    ours = Trials(1, np.pi * spread).chance((n - 4) * share / (1 - share), n - 4)
    assert ours == pytest.approx(expected, rel=1 / n)  # ours counts the frequency as a parameter


def test_with_no_search_it_is_the_f_test():
    assert Trials(0, 1.0).chance(14.0, 9) == pytest.approx(f.sf(7, 2, 9))


@pytest.mark.parametrize("n", [12, 200])
@pytest.mark.slow
def test_false_alarm_holds_in_white_noise(n):
    chances = column_in_noise("sinusoid", n, 300, seed=1)
    assert 0.05 < np.mean(chances < 0.1) < 0.15
    assert np.mean(chances < 0.5) < 0.56  # away from the tail, the formula is only a bound


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_no_kind_cries_wolf(kind):
    fired = np.sum(column_in_noise(kind, 100, 150, seed=1) < 0.05)
    assert binomtest(int(fired), 150, 0.05, "greater").pvalue > 0.01


@pytest.mark.slow
@pytest.mark.parametrize("n", [12, 24, 48])
def test_auto_on_short_series(n):
    assert found_in_noise("white", n, 100, seed=1) <= 0.02
    assert found_as_one_tone(n, 60, seed=1) >= 0.95


@quiet
def test_a_known_frequency_needs_less_than_one_that_is_sought():
    y = 0.35 * np.cos(np.arange(200)) + noise(0, 200)
    sought, known = chirplike.fit(y, p=1, q=0), chirplike.fit(y, p=1, q=0, known=1.0)
    assert known.components.false_alarm[0] < sought.components["false_alarm"][0] / 20


@pytest.mark.parametrize("model", ["auto", "damped", "harmonic"])
def test_a_clear_tone_far_below_the_strongest_is_reported(model):
    t = np.arange(600)
    y = np.cos(0.3 * t) + 0.003 * np.cos(0.9 * t) + 1e-4 * noise(0, 600)
    table = chirplike.fit(y, model).components
    assert table["amplitude"].values[[0, -1]] == pytest.approx([1, 0.003], rel=0.02)


def test_the_many_faint_lines_of_rounding_are_not():
    fit = chirplike.fit(np.rint(100 * np.cos(2 * np.pi * np.arange(2000) / 101)), "damped")
    assert fit.p == 1


def test_a_weak_neighbour_that_leaves_only_noise_is_kept():
    t = np.arange(500)
    y = np.cos(0.3 * t) + 0.03 * np.cos(0.32 * t) + 1e-3 * noise(0, 500)
    assert chirplike.fit(y, "auto").components["alpha"].values == pytest.approx([0.3, 0.32], 1e-3)


def test_two_cycles_in_two_dozen_samples_are_found_on_a_trend():
    t = np.arange(24)
    fit = chirplike.fit(np.cos(np.pi * t / 6) + t / 8 + 0.15 * noise(0, 24), "auto")
    assert (fit.model, fit.p, fit.q, fit.trend) == ("chirp-like", 1, 0, 1)
