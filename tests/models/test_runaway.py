"""A sweep that accelerates to a peak is named as one, and nothing else is."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt
from scipy.stats import binom

import chirplike
from chirplike.models.families import runaway
from chirplike.report.finding import finding

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")


def inspiral(rng, n, overshoot=0.0):
    """The wave, and its first frequency, peak frequency and peak time."""
    t, peak, rise = np.arange(n), rng.uniform(0.6, 0.9) * n, rng.uniform(2.5, 6)
    exponent = rng.uniform(0.25, 0.6)
    share = (1 + (rise ** (1 / exponent) - 1) * np.maximum(1 - t / peak, 0)) ** -exponent
    top = 2 * np.pi * rng.uniform(6, 20) / share[t < peak].sum()
    fade = np.exp(-np.maximum(t - peak, 0) * top / (2 * np.pi * rng.uniform(0.3, 1.5)))
    frequency = top * share * (1 + overshoot * (1 - fade))
    phase = np.cumsum(frequency) - frequency / 2 + rng.uniform(0, 2 * np.pi)
    return share ** rng.uniform(0.4, 1.2) * fade * np.cos(phase), (top / rise, top, peak)


def chirplet(rng, n, centres=(0.3, 0.7), widths=(0.05, 0.2), frequencies=(0.1, 0.3)):
    centre, width = rng.uniform(*centres) * n, rng.uniform(*widths) * n
    x = np.arange(n) - centre
    phase = rng.uniform(*frequencies) * x * (1 + rng.uniform(0.05, 0.25) * x / (2 * width))
    return np.exp(-((x / width) ** 2) / 2) * np.cos(phase + rng.uniform(0, 2 * np.pi))


def two_chirplets(rng, n):
    """The later is higher and shorter, as the pieces of an inspiral are."""
    low = chirplet(rng, n, (0.2, 0.4), (0.05, 0.12), (0.08, 0.2))
    return low + chirplet(rng, n, (0.6, 0.8), (0.02, 0.06), (0.25, 0.6))


def linear_chirp(rng, n):
    """It stops abruptly, which takes chirplets to build."""
    t, end = np.arange(n), rng.uniform(0.6, 1) * n
    low, high = rng.uniform(0.05, 0.12), rng.uniform(0.25, 0.6)
    return (t < end) * np.cos(low * t + (high - low) * t * t / (2 * end) + rng.uniform(0, 6))


def noisy(rng, wave, ratio, top=None):
    """`ratio` is the wave's root energy over the noise's density, which may end above `top`."""
    n = len(wave)
    noise = rng.normal(size=3 * n)
    if top:
        noise = sosfiltfilt(butter(4, min(2.5 * top / np.pi, 0.9), output="sos"), noise)
    return wave + np.linalg.norm(wave) / ratio * noise[n : 2 * n]


def trial(seed, sizes=(500, 1000), overshoot=0.0):
    """An inspiral and its truth. With an odd seed the noise is band-limited."""
    rng = np.random.default_rng(seed)
    wave, truth = inspiral(rng, rng.integers(*sizes), overshoot)
    return noisy(rng, wave, 15 * 4 ** rng.uniform(), truth[1] * (seed % 2)), truth


def misses(found, truth):
    """In half-widths of the intervals."""
    values, widths = np.array([found.first_frequency, found.peak_frequency, found.peak_time]).T
    return np.abs(values - truth) / widths


@pytest.fixture(scope="module")
def oversampled():
    rng = np.random.default_rng(0)
    wave, truth = inspiral(rng, 400)
    return chirplike.fit(noisy(rng, wave, 30, truth[1]), model="chirplet"), truth


def test_an_inspiral_is_one_rising_chirp(oversampled):
    fit, truth = oversampled
    assert fit.summary().startswith("One rising chirp, from ")
    assert misses(fit.runaway, truth).max() < 2  # four standard errors


@pytest.mark.parametrize(
    ("rate", "time_unit", "per_unit", "units"),
    [
        (None, None, None, ("rad/sample", "samples")),
        (2000.0, None, 2000, ("Hz", "s")),
        (1 / 3600, "day", 24, ("cycles/day", "days")),
    ],
)
def test_it_is_told_in_the_units_of_the_series(oversampled, rate, time_unit, per_unit, units):
    fit, _ = oversampled
    told = replace(fit, sample_rate=rate, time_unit=time_unit)
    found = fit.runaway
    values, _, named = zip(*re.findall(r"(\S+) ± (\S+) ([\w/]+)", finding(told)), strict=True)
    assert named == (units[0], *units)
    expected = np.array([found.first_frequency, found.peak_frequency, found.peak_time])
    if per_unit:
        expected *= np.array([[per_unit / (2 * np.pi)]] * 2 + [[1 / per_unit]])
    else:
        expected[2, 0] += 1
    # A value is rounded to the second digit of its error.
    assert np.all(np.abs(np.array(values, float) - expected[:, 0]) < expected[:, 1] / 10)


@pytest.mark.parametrize("signal", [chirplet, two_chirplets, linear_chirp])
def test_other_rising_signals_keep_their_chirplets(signal):
    rng = np.random.default_rng(0)
    fit = chirplike.fit(noisy(rng, signal(rng, 300), 30), model="chirplet")
    assert fit.components["beta"].max() > 0
    assert "One rising chirp" not in finding(fit)


def test_pieces_of_several_families_that_leave_only_noise_are_still_one_sweep():
    y, truth = trial(108)  # two chirplets and a damped tone fit it as well
    assert misses(chirplike.fit(y, "auto").runaway, truth).max() < 2


def test_a_gapped_series_is_not_searched(oversampled, monkeypatch):
    y = oversampled[0].samples
    monkeypatch.setattr(runaway, "_sought", lambda _: pytest.fail("searched"))
    assert chirplike.fit(np.where(np.arange(len(y)) == 7, np.nan, y), "chirplet").runaway is None


def test_it_is_saved(oversampled, tmp_path):
    oversampled[0].save(tmp_path / "fit.json")
    assert chirplike.load(tmp_path / "fit.json").runaway == oversampled[0].runaway


@pytest.mark.slow
def test_inspirals_are_recognised_and_their_intervals_hold():
    trials = [trial(seed) for seed in range(20)]
    found = [(chirplike.fit(y, model="auto").runaway, truth) for y, truth in trials]
    covered = np.array([misses(one, truth) < 1 for one, truth in found if one])
    assert len(covered) >= binom.ppf(0.001, len(trials), 0.9)
    assert covered.sum(axis=0).min() >= binom.ppf(0.001, len(covered), 0.95)
