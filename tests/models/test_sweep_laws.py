"""Each law of a sweep is named, with the numbers that made it."""

import numpy as np
import pytest
from scipy.signal import chirp
from scipy.stats import binom
from signals import noise
from sweeps import RATE, holds, inspiral, phase_of, seconds, swept

import chirplike
from benchmarks.sweep_signals import KINDS, parts_of
from benchmarks.sweeps import trial, zhao
from chirplike.models.sweeps.laws import LAWS

T = seconds(0.5)


def only(y, rate=RATE):
    fit = chirplike.describe(y, sample_rate=rate)
    assert (len(fit.components), fit.n, fit.flags) == (1, len(y), ())
    return fit.components.iloc[0]


@pytest.mark.parametrize("name", LAWS)
def test_a_laws_derivatives_are_its_differences(name):
    law, tau = LAWS[name], np.linspace(-100, 100, 41) + 0.3
    track = 0.5 + 0.001 * tau + 0.05 * np.sin(tau / 9)
    theta = np.array(law.start(tau, track, np.ones(len(tau)))) + 1e-9
    steps = 1e-5 * np.diag(np.abs(theta))
    changes = [(law.value(theta + x, tau) - law.value(theta - x, tau)) / 2 / x.sum() for x in steps]
    for ours, theirs in zip(law.jacobian(theta, tau), changes, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-3 * np.abs(theirs).max())
    slope = (law.value(theta, tau + 1e-3) - law.value(theta, tau - 1e-3)) / 2e-3
    np.testing.assert_allclose(law.slope(theta, tau), slope, rtol=1e-5)


@pytest.mark.parametrize("level", [0, 0.3])
@pytest.mark.parametrize("method", ["linear", "quadratic", "logarithmic", "hyperbolic"])
def test_scipys_sweeps_get_their_law_and_ends(method, level):
    # The last sample is at t1.
    row = only(chirp(T, 100, T[-1], 3000, method) + level * noise(0, len(T)))
    assert row["law"] == method.replace("logarithmic", "exponential")
    for name, truth in {"start_hz": 100, "end_hz": 3000, "amplitude": 1}.items():
        assert row[name] == pytest.approx(truth, rel=1e-6, abs=4 * row[f"{name}_se"])


@pytest.mark.parametrize(
    ("law", "hertz", "truths"),
    [
        ("exponential", 200 * 2 ** (7 * T), {"octaves_per_s": 7}),
        ("power", (30 / (T + 0.55)) ** 2, {"exponent": -2}),
        ("cubic", 1500 + 6e4 * (T - 0.2) ** 3, {"start_hz": 1020}),
        ("sinusoidal", 900 + 40 * np.sin(2 * np.pi * 11 * T), {"deviation_hz": 40}),
        ("sinusoidal", 900 + 40 * np.cos(2 * np.pi * 11 * T), {"modulation_hz": 11}),
    ],
)
def test_a_law_has_its_own_numbers(law, hertz, truths):
    row = only(np.cos(phase_of(hertz)) + 0.2 * noise(1, len(T)))
    assert row["law"] == law and holds(row, **truths)


def test_a_pass_gives_the_sources_own_frequency_and_speed():
    # Each sample is sent from its place on the road, and heard that much later.
    sent = np.linspace(-1, 1, 100_001)
    heard = sent + np.hypot(34.3 * (sent - 0.24), 1.5) / 343
    row = only(np.cos(2 * np.pi * 1500 * np.interp(T, heard, sent)) + 0.1 * noise(2, len(T)))
    assert row["law"] == "doppler"
    assert holds(row, rest_hz=1500, mach=0.1, ratio=1.1 / 0.9, closest_s=0.24 + 1.5 / 343)


def test_a_curve_with_no_law_is_followed_within_its_band():
    hertz = 1500 + 500 * np.sin(9 * T) + 200 * np.cos(31 * T)
    fit = chirplike.describe(np.cos(phase_of(hertz)) + 0.2 * noise(3, len(T)), sample_rate=RATE)
    found = fit.instantaneous(T)
    errors = (found["frequency_hz"] - hertz) / found["frequency_hz_se"]
    assert fit.components["law"].tolist() == ["smooth"] and np.sqrt(np.mean(errors**2)) < 2
    assert found["frequency_hz_se"].median() < 1
    assert holds(fit.components.iloc[0], lowest_hz=hertz.min(), highest_hz=hertz.max())


def test_the_law_that_is_asked_for_is_fitted():
    for law in ("exponential", "power", "smooth"):
        (row,) = chirplike.fit(swept(), "sweep", law=law, sample_rate=RATE).component_rows
        assert row["law"] == law and holds(row, start_hz=200)


def test_a_law_that_does_not_hold_gets_no_tight_interval():
    with pytest.warns(chirplike.ChirplikeWarning):
        fit = chirplike.fit(swept(), "sweep", law="linear", sample_rate=RATE)
    assert "misfit" in fit.flags and "±" not in fit.summary().splitlines()[0]


def is_an_inspiral(seed):
    """Whether it is one power law, whether that has a peak, and whether the peak is right."""
    y, top, peak = inspiral(seed)
    first, *others = chirplike.describe(y, sample_rate=1).component_rows or [{}]
    has_peak = not others and "peak_s" in first
    is_right = has_peak and holds(first, peak_hz=top, peak_s=peak)
    return not others and first.get("law") == "power", has_peak, is_right


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.parametrize("count", [4, pytest.param(30, marks=pytest.mark.slow)])
def test_an_inspiral_is_one_power_law_up_to_its_peak(count):
    named, peaked, held = np.sum([is_an_inspiral(seed) for seed in range(count)], axis=0)
    assert named >= binom.ppf(0.001, count, 0.9) and peaked
    assert held >= binom.ppf(0.001, peaked, 0.95)


def test_the_bound_of_the_benchmark_is_the_textbooks_for_a_line():
    (part,) = parts_of("linear", np.random.default_rng(0), n := 2000)
    # In mid-record the frequency is as sure as a tone's, and at either end four times less.
    tone = 24 / n**3 / (2 * np.pi) ** 2
    assert part.bound(1.0)[[n // 2, 0]] == pytest.approx([tone, 16 * tone], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [17, 0])
def test_random_sweeps_are_right_and_their_intervals_hold(snr_db):
    rows = [trial(kind, seed, snr_db) for kind in KINDS for seed in range(2)]
    right = [row for row in rows if row["right"] and row["named"]]
    assert len(right) >= binom.ppf(0.001, len(rows), 0.95)
    assert sum(row["covered"] for row in right) >= binom.ppf(0.001, len(right), 0.95)


@pytest.mark.slow
def test_the_signal_of_zhao_and_others_is_followed_more_closely_than_by_their_estimator():
    assert np.median([zhao(seed, 0) for seed in range(7)]) < 0.062
