"""What comes out with no options, for signals that once gave a wrong number and no warning."""

import numpy as np
import pytest
from signals import noise

import chirplike
from benchmarks import known_signals
from chirplike.report.numbers import from_to

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")


def near(fit, column, truth):
    """Within four standard errors."""
    table = fit.components[: np.size(truth)]
    return bool((np.abs(table[column] - truth) < 4 * table[f"{column}_se"]).all())


def headline(fit):
    return fit.summary().splitlines()[0]


def ring_down(t, hz, q, amplitude=1.0):
    return amplitude * np.exp(-np.pi * hz * t / q) * np.cos(2 * np.pi * hz * t)


def test_counts_that_rest_at_zero_keep_their_day_and_it_is_told_in_hours():
    rng, hours = np.random.default_rng(0), np.arange(1440) / 12
    is_active = rng.random(len(hours)) < 0.45 + 0.4 * np.cos(2 * np.pi * hours / 24)
    y = is_active * rng.gamma(2, 150, len(hours)).round()
    fit = chirplike.describe(y, sample_rate=1 / 300)
    assert near(fit, "frequency_hz", 1 / 86_400) and near(fit, "amplitude", 120)
    assert fit.constant == pytest.approx(y.mean(), rel=0.02) and "hours" in headline(fit)


def test_one_spike_is_a_gap_and_leaves_q_alone():
    t = np.arange(1500.0)
    y = ring_down(t, 0.03, 28) + 0.01 * noise(0, len(t))
    y[900] = 5
    fit = chirplike.describe(y, sample_rate=1)
    assert near(fit, "q_factor", 28) and fit.components["q_factor_se"][0] < 0.5
    assert list(fit.outliers) == [900] and not fit.flags


@pytest.mark.parametrize("rate", [100, 10_000])
def test_modes_an_octave_apart_ring_down_at_any_rate(rate):
    t = np.arange(3000.0)
    y = ring_down(t, 0.02, 38, 0.5) + ring_down(t, 0.04, 31, 0.25) + 0.005 * noise(0, len(t))
    fit = chirplike.describe(y, sample_rate=rate)
    assert (fit.model, fit.p, fit.n) == ("damped", 2, 3000) and near(fit, "q_factor", [38, 31])


def test_plain_fit_gives_one_tone_in_red_noise_one_component():
    red = known_signals.noise(np.random.default_rng(0), "red")
    fit = chirplike.fit(3 * np.cos(0.9 * np.arange(500)) + 3 * red)
    assert (fit.p, fit.q) == (1, 0) and near(fit, "alpha", 0.9)


@pytest.mark.parametrize(
    ("rate", "n", "start", "sweep"), [(44_100, 4000, 1050, 116_000), (1000, 1500, 0.4, 0.3)]
)
@pytest.mark.parametrize("options", [{}, {"model": "chirp", "p": 1}], ids=["auto", "named"])
def test_a_chirp_is_told_by_its_first_and_last_sample(rate, n, start, sweep, options, tmp_path):
    t = np.arange(n) / rate
    y = np.cos(2 * np.pi * (start * t + sweep * t**2 / 2) + 1) + 0.01 * noise(0, n)
    fit = chirplike.describe(y, sample_rate=rate, **options)
    assert (fit.model, fit.p, fit.n) == ("chirp", 1, n) and "One linear chirp from" in headline(fit)
    assert near(fit, "start_hz", start) and near(fit, "end_hz", start + sweep * t[-1])
    # By symmetry, a level chirp's two ends are known alike.
    row = fit.components.iloc[0]
    assert start < 1 or row["end_hz_se"] == pytest.approx(row["start_hz_se"], rel=0.3)
    fit.save(tmp_path / "fit.json")
    assert chirplike.load(tmp_path / "fit.json").components.equals(fit.components)


def test_a_week_is_kept_beside_a_year_and_its_harmonic():
    days = np.arange(2000.0)
    y = np.cos(2 * np.pi * days / 365.25) + 0.4 * np.cos(4 * np.pi * days / 365.25)
    y += 0.2 * np.cos(2 * np.pi * days / 7) + 0.3 * noise(0, len(days), 0.5)
    periods = 1 / chirplike.describe(y, sample_rate="1/day").components["frequency_hz"] / 86_400
    assert np.abs(periods - 7).min() < 0.01


def test_a_voice_is_described_at_its_median_pitch_with_its_range(tmp_path):
    t = np.arange(24_000) / 8000
    hz = 160 + 20 * np.exp(-t / 0.2) + 3 * np.sin(2 * np.pi * 4.3 * t) + np.sin(2 * np.pi * 9 * t)
    phase = 2 * np.pi * np.cumsum(hz) / 8000
    y = sum(np.cos(h * phase + h * h) / h for h in range(1, 10)) * (1 + np.exp(-t / 0.2))
    fit = chirplike.describe(y + 0.03 * noise(0, len(t)), sample_rate=8000)
    assert fit.pitch["f0_hz"] == pytest.approx(np.median(hz), rel=0.01) and not fit.flags
    span = np.multiply(fit.over_the_record, 8000)
    assert span == pytest.approx(np.quantile(hz, [0.1, 0.9]), rel=0.015)
    fit.save(tmp_path / "fit.json")
    assert from_to(*span) in headline(chirplike.load(tmp_path / "fit.json"))


def test_what_no_family_fits_is_said_first_and_without_intervals():
    t = np.arange(24_000) / 8000
    hz = 730 * (1 - 0.06 * np.tanh((t - 1.5) / 0.4))
    y = np.cos(2 * np.pi * np.cumsum(hz) / 8000) + 0.05 * noise(0, len(t))
    text = (fit := chirplike.describe(y, "chirp", sample_rate=8000)).summary()
    assert "misfit" in fit.flags and text.startswith("The chirp model does not fit")
    assert "±" not in headline(fit) and "1e-6" not in text and "Over most of the record" in text


def test_an_option_of_no_use_is_not_passed_over_in_silence():
    y = ring_down(np.arange(300.0), 0.05, 20) + 0.01 * noise(0, 300)
    assert chirplike.describe(y, "damped", criterion="ar-bic").flags == ("ignored",)
    assert chirplike.fit(y, "damped", criterion="ar-bic").flags == ("ignored",)


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [(49.27, 49.43, "49.27 to 49.43"), (50.0001, 50.0004, "50.0001 to 50.0004"), (3, 3, "3")],
)
def test_a_range_has_digits_enough_to_differ(low, high, text):
    assert from_to(low, high) == text


def random_record(rng, model, n):
    """A signal of the model, repeated with pauses if the record is long, in white noise."""
    clean = np.resize(np.pad(known_signals.random_signal(rng, model), (0, n // 3 * (n > 500))), n)
    return clean + known_signals.sigma_for(clean, 25) * rng.standard_normal(n)


@pytest.mark.parametrize("n", [500, pytest.param(20_000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("model", known_signals.CASES)
def test_neither_the_rate_nor_the_size_changes_a_choice(model, n):
    rng = np.random.default_rng([n, *model.encode()])
    y, choices = random_record(rng, model, n), []
    # Powers of two leave every rounding as it is.
    for rate, size in ((None, 1), (1 / 3600, 2.0**30), (100, 2.0**-30), (44_100, 1), (5e5, 4)):
        fit = chirplike.describe(size * y, sample_rate=rate)
        start = fit.source and fit.source["start"]
        choices.append((list(fit.components["kind"]), fit.trend, start, fit.n, fit.flags))
    assert all(choice == choices[0] for choice in choices)


def gliding_series(t, hz, glide, count):
    phase = 2 * np.pi * (hz * t + glide * (t - t.mean()) ** 2 / 2)
    return sum(np.cos(h * phase + h * h) / h for h in range(1, count + 1))


@pytest.mark.parametrize("harmonic", [7, 12])
def test_a_steady_tone_on_a_harmonic_does_not_pull_a_voice_off_its_glide(harmonic):
    t = np.arange(500) / 10_000
    y = gliding_series(t, 180, 350, 5) + np.cos(2 * np.pi * 180 * harmonic * t)
    fit = chirplike.describe(y + 0.02 * noise(0, 500), sample_rate=10_000)
    assert sorted(fit.components["kind"]) == ["harmonic"] * 5 + ["sinusoid"]
    assert fit.sse == pytest.approx(500 * 0.02**2, rel=0.25)


def test_a_call_near_a_harmonic_is_not_taken_for_jitter():
    t = np.arange(500) / 10_000
    call = np.exp(-(((t - 0.03) / 0.007) ** 2)) * np.cos(2 * np.pi * (900 * t + 9000 * t**2))
    y = gliding_series(t, 230, -200, 9) + call + 0.02 * noise(0, 500)
    kinds = chirplike.describe(y, sample_rate=10_000).components["kind"]
    assert sorted(kinds) == ["chirplet"] + ["harmonic"] * 9


def test_a_tone_outlives_the_slow_bump_that_was_tried_before_it():
    t = np.arange(512.0)
    y = 8 * np.cos(1.24 * t) + 45 * np.exp(-(((t - 60) / 40) ** 2)) + 2 * noise(0, 512, 0.95)
    assert np.abs(chirplike.describe(y).components["alpha"] - 1.24).min() < 0.002


def test_a_named_model_that_does_not_fit_blames_no_other_family():
    t = np.arange(500.0)
    fit = chirplike.fit(ring_down(t, 0.07, 25) + 0.01 * noise(0, 500))
    assert headline(fit).startswith("The chirp-like model does not fit")
    assert "±" not in headline(fit) and "--model auto" in fit.summary()


@pytest.mark.parametrize("beta", [2e-5, 0.1], ids=["slow", "aliased"])
@pytest.mark.parametrize("model", ["chirp-like", "auto"])
def test_a_quadratic_is_found_in_a_long_clean_record(model, beta):
    t = np.arange(1.0, 3001)
    y = np.cos(1.5 * t) + np.cos(beta * t**2) + 0.01 * noise(0, len(t))
    fit = chirplike.fit(y, model)
    assert (fit.p, fit.q) == (1, 1) and fit.components["beta"].max() == pytest.approx(beta, 1e-4)


def test_a_burst_of_noise_is_not_taken_apart_into_calls():
    t, level = np.arange(500.0), 0.01 + 0.25 * np.exp(-np.arange(500) / 60)
    call = np.exp(-(((t - 300) / 60) ** 2)) * np.cos(2 * t - 1e-3 * (t - 300) ** 2)
    orders = [chirplike.fit(call + level * noise(seed, 500), "chirplet").p for seed in range(12)]
    assert min(orders) == 1 and sum(orders) <= 15  # one in twenty has a second
