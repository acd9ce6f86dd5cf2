"""Gaps, uneven times and errors, against SciPy, direct sums and known parameters."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

import chirplike
from benchmarks.known_signals import CASES
from benchmarks.weighting import ratios_and_hits
from chirplike.core.samples import Sampling
from chirplike.models.scans.nonuniform import peaks

HOUR = 3600.0


def tone(t, hz=0.31, amplitude=1.0, phase=0.7, level=3.0):
    return level + amplitude * np.cos(2 * np.pi * hz * t - phase)


def uneven(seed, n=120, span=100.0):
    rng = np.random.default_rng(seed)
    t, errors = np.sort(rng.uniform(0, span, n)), rng.uniform(0.05, 0.5, n)
    return t, tone(t) + rng.normal(0, errors), errors


def first(fit, *names):
    return fit.components.loc[0, list(names)].to_numpy(float)


@pytest.mark.parametrize("seed", range(3))
def test_weighted_fit_at_uneven_times_is_scipys(seed):
    t, y, errors = uneven(seed)
    fit = chirplike.fit(y, times=t, errors=errors)
    theirs, covariance = curve_fit(tone, t - t[0], y, [0.31, 1, 0.7 - 1.95 * t[0], 3], errors)
    assert (fit.p, fit.q, fit.sample_rate) == (1, 0, None)
    assert first(fit, "frequency_hz", "amplitude") == pytest.approx(theirs[:2], rel=1e-5)
    assert np.cos(first(fit, "phase")[0] - theirs[2]) == pytest.approx(1)
    # Ours rest on about ten degrees of freedom.
    ratios = first(fit, "frequency_hz_se", "amplitude_se") / np.sqrt(covariance.diagonal()[:2])
    assert np.all((ratios > 0.4) & (ratios < 2))


@pytest.mark.parametrize("constant", [False, True])
def test_the_scan_finds_the_best_frequency_of_a_dense_direct_search(constant):
    rng = np.random.default_rng(0)
    for _ in range(5):
        t, weights = np.sort(rng.uniform(0, 50, 40)), rng.uniform(0.2, 2, 40)
        roots, y = np.sqrt(weights), rng.standard_normal(40)
        y -= constant * np.average(y, weights=weights)
        alphas = np.linspace(0.2, 6, 3000)
        rows = [np.cos(np.outer(alphas, t)), np.sin(np.outer(alphas, t)), np.ones((3000, 40))]
        basis = np.linalg.qr(np.stack(rows[: 2 + constant], axis=2) * roots[:, None])[0]
        direct = ((basis.mT @ (y * roots)) ** 2).sum(axis=1)
        found, gains = peaks(y * roots, Sampling(t, False, 0.5, weights), t, (0.2, 6), constant)
        assert np.abs(found - alphas[direct.argmax()]).min() < 0.01
        assert gains.max() == pytest.approx(direct.max(), rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_rows_the_clock_and_the_scale_of_errors_change_nothing(seed):
    t, y, errors = uneven(seed)
    order = np.random.default_rng(seed).permutation(len(t))
    plain = chirplike.fit(y, times=t, errors=errors)
    other = chirplike.fit(y[order], times=t[order] + 1e6, errors=7 * errors[order])
    names = "frequency_hz", "frequency_hz_se", "amplitude", "phase"
    assert first(other, *names) == pytest.approx(first(plain, *names), rel=1e-5)
    assert other.residuals == pytest.approx(plain.residuals[order], abs=1e-5)
    assert other.predict(t + 1e6) == pytest.approx(plain.fitted, abs=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_nan_a_mask_and_missing_rows_are_the_same_gap(seed):
    rng, t = np.random.default_rng(seed), np.arange(200) / 2
    y, gone = tone(t) + rng.normal(0, 0.2, 200), rng.random(200) < 0.3
    gone[[0, -1]], gone[80:120] = False, True
    fits = [
        chirplike.fit(np.where(gone, np.nan, y), sample_rate=2),
        chirplike.fit(np.ma.array(np.where(gone, -999, y), mask=gone), sample_rate=2),
        chirplike.fit(y[~gone], times=t[~gone]),
    ]
    theirs = curve_fit(tone, t[~gone], y[~gone], [0.31, 1, 0.7, 3])[0]
    for fit in fits:
        assert (fit.p, fit.q, fit.sample_rate) == (1, 0, 2)
        assert first(fit, "frequency_hz", "amplitude") == pytest.approx(theirs[:2], rel=1e-5)
    assert (np.isnan(fits[0].residuals) == gone).all()


@pytest.mark.parametrize("condition", ["gaps", "uneven"])
@pytest.mark.parametrize("model", CASES)
def test_every_model_finds_its_own_signal(model, condition):
    ratios, _ = ratios_and_hits(model, condition, "joint", trials=2)
    assert np.abs(ratios).max() < 4.5


def test_intervals_and_predictions_cover_at_uneven_times():
    hits, trials = [], 200
    for seed in range(trials):
        t, y, errors = uneven(seed, n=40, span=30)
        fit = chirplike.fit(y, p=1, q=0, times=t, errors=errors, band=(0.05, 1))
        row = fit.conf_int().set_index("parameter").loc["frequency_hz"]
        band = fit.predict_interval([15.0, 40.0])
        truth = tone(np.array([15.0, 40.0]))
        hits.append([row.lower < 0.31 < row.upper, *((band.lower < truth) & (truth < band.upper))])
    assert np.mean(hits, axis=0) == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / trials))


def test_a_period_far_below_the_mean_step_is_found():
    rng = np.random.default_rng(0)
    days = np.sort(np.repeat(rng.choice(400, 30, replace=False), 4) + rng.uniform(0, 0.3, 120))
    y = tone(days, 7.3) + rng.normal(0, 0.1, 120)
    fit = chirplike.fit(y, p=1, q=0, times=days * 24 * HOUR)
    assert first(fit, "frequency_hz")[0] * 24 * HOUR == pytest.approx(7.3, abs=1e-3)
    assert not fit.warnings


def test_an_alias_that_fits_as_well_is_named():
    rng = np.random.default_rng(0)
    t = np.arange(60) + rng.normal(0, 1e-3, 60)
    with pytest.warns(chirplike.ChirplikeWarning, match="rival alias"):
        chirplike.fit(tone(t) + rng.normal(0, 0.3, 60), p=1, q=0, times=t, band=(0.1, 0.9))


def test_replicates_at_few_times_are_one_cycle_and_say_when_it_peaks():
    hours = np.repeat(np.arange(0, 48, 4), 3)
    y = tone(hours - 18, 1 / 24, phase=0) + np.random.default_rng(0).normal(0, 0.3, 36)
    when = np.datetime64("2024-03-01T00:00") + hours.astype("timedelta64[h]")
    fit = chirplike.fit(y, "auto", times=when)
    assert (fit.model, fit.p, fit.q) == ("chirp-like", 1, 0)
    assert 1 / first(fit, "frequency_hz")[0] / HOUR == pytest.approx(24, abs=3)
    assert fit.predict(when) == pytest.approx(fit.fitted)
    exact = chirplike.fit(tone(hours - 18, 1 / 24, phase=0), times=when, known="24h")
    assert "2024-03-01 18:00" in exact.summary()


def test_seven_samples_are_enough_for_a_sinusoid_and_six_are_not():
    y = tone(np.arange(7), 0.2) + np.random.default_rng(0).normal(0, 0.01, 7)
    fit = chirplike.fit(y, p=1, q=0, sample_rate=1)
    assert first(fit, "frequency_hz", "amplitude") == pytest.approx([0.2, 1], abs=0.02)
    with pytest.raises(chirplike.InputError, match="only 6 samples, and it needs 7"):
        chirplike.fit(y[:6], p=1, q=0)


def test_a_short_ring_down_is_not_said_to_need_more_components():
    t = np.arange(14)
    y = np.exp(-0.15 * t) * np.cos(1.1 * t) + np.random.default_rng(0).normal(0, 0.005, 14)
    fit = chirplike.fit(y, "damped")
    assert first(fit, "alpha", "decay") == pytest.approx([1.1, 0.15], abs=0.01)
    assert not fit.warnings


@pytest.mark.parametrize("method", ["joint", "robust"])
@pytest.mark.parametrize("even", [True, False])
def test_a_saved_fit_keeps_everything_and_draws(tmp_path, method, even):
    t, y, errors = uneven(0)
    t = np.arange(120) / 2 if even else t
    y = tone(t) + errors * np.random.default_rng(1).standard_normal(120)
    y[[5, 50]] = np.nan
    fit = chirplike.fit(y, "auto", method, times=t, errors=errors, band=(0.1, 0.9))
    fit.save(tmp_path / "fit.json")
    again = chirplike.load(tmp_path / "fit.json")
    assert again.summary() == fit.summary()
    assert again.predict_interval(t).values == pytest.approx(fit.predict_interval(t).values)
    np.testing.assert_array_equal(again.residuals, fit.residuals)
    titles = [axes.get_title("left") for axes in again.plot().axes]
    assert any(title.startswith("Folded") for title in titles) != even


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "sequential"}, "needs even samples"),
        ({"times": np.arange(5)}, "times"),
        ({"errors": np.zeros(120)}, "errors"),
        ({"sample_rate": 10}, "no sample_rate"),
        ({"times": np.repeat([0, 1, 2.5, 4, 7.0], 24), "p": 2, "q": 0}, "only 5 different times"),
    ],
)
def test_what_cannot_be_fitted_says_why(options, message):
    t, y, _ = uneven(0)
    with pytest.raises(chirplike.InputError, match=message):
        chirplike.fit(y, **{"times": t} | options)
