"""How much of a record `describe` uses, and what it says of the rest."""

import warnings

import numpy as np
import pytest
import soundfile
from signals import noise

import chirplike
from benchmarks.known_signals import TIDES, tides

pytestmark = pytest.mark.filterwarnings("error::chirplike.ChirplikeWarning")
RATE = 8000


def seconds(length, rate=RATE):
    return np.arange(round(length * rate)) / rate


def tone(hz, t, phase=0.0):
    return np.cos(2 * np.pi * hz * t - phase)


def ring(t, onset, *modes):
    since = np.maximum(t - onset, 0)
    return sum(
        a * np.exp(-decay * since) * np.sin(2 * np.pi * hz * since) for hz, decay, a in modes
    )


def voice(t, jitter=0.0):
    """It never holds for long, since its pitch wavers."""
    phase = 2 * np.pi * 130 * t + 0.5 * np.sin(2 * np.pi * 5 * t) + jitter
    return 0.1 * sum(np.cos(h * phase + h * h) / h for h in range(1, 12))


def holds(fit, column, truth, rows=slice(None)):
    """Within four standard errors."""
    table = fit.components[rows]
    return bool((np.abs(table[column] - truth) < 4 * table[f"{column}_se"]).all())


def written(folder, y, rate=RATE):
    soundfile.write(path := folder / "sound.wav", y, rate, "FLOAT")
    return path


def test_a_beat_is_two_steady_tones_from_all_of_the_record():
    t = seconds(5)
    y = tone(440, t) + 0.9 * tone(443, t) + 0.05 * noise(0, len(t))
    fit = chirplike.describe(y, sample_rate=RATE)
    assert (fit.model, fit.p, fit.q, fit.n) == ("chirp-like", 2, 0, len(t))
    assert holds(fit, "frequency_hz", [440, 443]) and holds(fit, "amplitude", [1, 0.9])
    bound = np.sqrt(24) * 0.05 * len(t) ** -1.5 * RATE / (2 * np.pi)
    assert fit.components["frequency_hz_se"][0] == pytest.approx(bound, rel=0.15)


@pytest.mark.slow
def test_a_tone_too_weak_for_a_short_window_is_found():
    t = seconds(5)
    fit = chirplike.describe(0.1 * tone(1000.123, t) + noise(0, len(t)), sample_rate=RATE)
    assert (fit.p, fit.n) == (1, len(t)) and holds(fit, "frequency_hz", 1000.123)


@pytest.mark.parametrize("days", [3, 20])
def test_tides_too_close_for_the_record_are_steady_or_said_to_be_ambiguous(days):
    hours = np.arange(24.0 * days)
    with warnings.catch_warnings(action="ignore"):
        fit = chirplike.describe(tides(hours) + 10 * noise(0, len(hours)), sample_rate="1/hour")
    assert fit.n == len(hours) and (fit.model == "chirp-like" or "ambiguous" in fit.flags)


def test_tides_are_steady_tones():
    hours = np.arange(24.0 * 365)
    fit = chirplike.describe(tides(hours) + 10 * noise(0, len(hours)), sample_rate="1/hour")
    assert (fit.model, fit.q, fit.n) == ("chirp-like", 0, len(hours))
    assert holds(fit, "frequency_hz", [1 / (3600 * period) for period in TIDES])


def test_a_slow_harmonic_series_is_a_cycle_and_no_pitch():
    hours = np.arange(240.0)
    y = sum(tone(h / 24.3, hours, h) / h for h in range(1, 6)) + 0.1 * noise(0, 240)
    fit = chirplike.describe(y, sample_rate="1/hour")
    assert fit.model == "harmonic" and fit.summary().startswith("A cycle of 0.041")


@pytest.mark.parametrize("model", ["auto", "damped"])
def test_a_ring_down_is_fitted_from_its_onset(model):
    t = seconds(1, 1000)
    y = ring(t, 0.0905, (40, 6, 1)) + 0.01 * noise(0, 1000)
    fit = chirplike.describe(y, model, sample_rate=1000)
    assert (fit.model, fit.p, fit.n) == ("damped", 1, 1000 - 91)
    assert holds(fit, "q_factor", np.pi * 40 / 6) and fit.source["start"] == 91


def test_a_start_that_is_given_is_obeyed():
    y = ring(seconds(1, 1000), 0.1, (40, 6, 1)) + 0.01 * noise(0, 1000)
    assert chirplike.describe(y, "damped", sample_rate=1000, start=150).n == 850
    assert chirplike.describe(y, "damped", sample_rate=1000, start=150, length="0.3s").n == 300


@pytest.mark.parametrize("model", ["auto", "damped"])
def test_a_decaying_baseline_is_a_row_of_its_own(model, tmp_path):
    t = seconds(5, 100)
    y = ring(t, 0, (3, 0.5, 1)) - 3 * np.exp(-1.5 * t) + 0.01 * noise(0, len(t))
    chirplike.describe(y, model, sample_rate=100).save(tmp_path / "fit.json")
    fit = chirplike.load(tmp_path / "fit.json")
    assert holds(fit, "decay_per_s", [0.5, 1.5]) and holds(fit, "a", -3, slice(1, None))
    assert fit.summary().startswith("One damped tone at") and "decaying baseline" in fit.summary()
    assert np.isfinite(fit.predict_interval([1, 600]).values).all()


def test_a_slightly_nonlinear_ring_down_keeps_its_q():
    t = seconds(60, 10)
    swing = np.exp(-0.04 * t)
    phase = 2 * np.pi * 0.11 * t - 0.4 * swing**2  # wider swings are slower
    y = swing * np.cos(phase) + 0.08 * swing**2 * np.cos(2 * phase) + 0.005 * noise(0, len(t))
    fit = chirplike.describe(y, sample_rate=10)
    assert fit.model == "damped"
    assert fit.components["q_factor"][0] == pytest.approx(np.pi * 0.11 / 0.04, rel=0.1)


@pytest.mark.slow
def test_a_bell_that_is_struck_twice_is_described_from_one_stroke():
    t, modes = seconds(3), [(523, 2, 0.3), (1247, 3, 0.2)]
    y = ring(t, 0.2, *modes) + 0.8 * ring(t, 1.7003, *modes) + 0.002 * noise(0, len(t))
    fit = chirplike.describe(y, "damped", sample_rate=RATE)
    assert RATE / 2 < fit.n <= 1.5 * RATE and holds(fit, "decay_per_s", [2, 3])


@pytest.mark.slow
def test_a_tone_is_described_for_as_long_as_it_lasts():
    t = seconds(4)
    y = tone(440, t) * ((t > 1) & (t < 3.2)) + 0.01 * noise(0, len(t))
    fit = chirplike.describe(y, "chirp-like", sample_rate=RATE)
    assert fit.p == 1 and 2 * RATE < fit.n < 2.2 * RATE and holds(fit, "amplitude", 1)


@pytest.mark.parametrize("model", ["auto", "harmonic"])
@pytest.mark.slow
def test_a_steady_buzz_grows_to_the_whole_record(model):
    t = seconds(1)
    y = sum(tone(120 * h, t, h * h) / h for h in range(1, 7)) + 0.02 * noise(0, len(t))
    fit = chirplike.describe(y, model, sample_rate=RATE)
    assert (fit.model, fit.n) == ("harmonic", len(t))
    assert holds(fit, "frequency_hz", 120, slice(1))


def test_a_voice_gets_a_short_window_which_is_checked_and_drawn(tmp_path):
    path = written(tmp_path, voice(seconds(3)) + 1e-3 * noise(0, 3 * RATE))
    fit = chirplike.describe(path)
    assert fit.n < RATE / 10 and not fit.flags and "Over most of the record" in fit.summary()
    fit.save(tmp_path / "fit.json")
    assert chirplike.load(tmp_path / "fit.json").plot().axes[0].get_xlim() == (0, 3)


@pytest.mark.parametrize("length", [2, 3], ids=["followed whole", "by a part"])
def test_a_clear_moment_does_not_stand_for_a_hoarse_voice(length, tmp_path):
    t = seconds(length)
    y = np.where(t < 0.3, 1.5 * voice(t), 0.5 * voice(t) + 0.03 * noise(0, len(t)))
    fit = chirplike.describe(written(tmp_path, y + 1e-3 * noise(1, len(t))))
    assert fit.source["start"] + fit.n / 2 > 0.3 * RATE and fit.pitch["hnr_db"] < 8  # it is 3.3
    chosen = chirplike.describe(tmp_path / "sound.wav", start="0.1s", length="64ms")
    assert "Note: This window is not typical" in chosen.summary()


def test_a_file_its_recording_and_its_samples_agree(tmp_path):
    t = seconds(0.5, 2000)
    path = written(tmp_path, 0.5 * ring(t, 0.1, (90, 9, 1)) + 0.003 * noise(0, len(t)), 2000)
    first, second = chirplike.describe(path), chirplike.describe(chirplike.read(path))
    third = chirplike.describe(chirplike.read(path).samples, sample_rate=2000)
    assert first.summary() == second.summary() and first.components.equals(third.components)


@pytest.mark.parametrize(
    "spoil",
    [lambda y: np.where(np.arange(300) == 200, -999, y), lambda y: np.clip(y, -0.6, 0.6)],
    ids=["outlier", "clipped"],
)
def test_spoilt_samples_are_gaps_by_default(spoil):
    y = np.cos(0.21 * np.arange(300)) + 0.05 * noise(0, 300)
    assert not len(chirplike.describe(y).outliers)
    fit = chirplike.describe(spoil(y))
    assert fit.p + fit.q == 1 and {*np.flatnonzero(spoil(y) != y)} <= {*fit.outliers}
    assert holds(fit, "alpha", 0.21) and holds(fit, "amplitude", 1)


@pytest.mark.slow
def test_the_intervals_of_a_tone_allow_for_its_wandering():
    """The mean frequency of a wandering tone is off by far more than its white noise explains."""
    t, hits = np.arange(4000), []
    for seed in range(20):
        wander = 0.002 * np.cumsum(noise(seed, 4000))
        y = np.cos(0.7 * t + wander) + 0.1 * noise(seed + 100, 4000)
        fit = chirplike.describe(y, "chirp-like", p=1, length=4000)
        hits.append(holds(fit, "alpha", 0.7))
    assert np.mean(hits) >= 0.7


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([], {}, "too short"),
        (np.ones(50_000), {}, "silent"),
        (np.arange(99.0), {"column": 2}, "column is for a file"),
        ("absent.wav", {"times": [1, 2]}, "times is for samples"),
        (np.arange(99.0), {"times": np.arange(99) ** 2, "start": 3}, "Cut them"),
        (np.arange(99.0), {"p": 2}, "auto chooses the order"),
    ],
)
def test_mistakes_are_named(source, options, message):
    with pytest.raises(chirplike.InputError, match=message):
        chirplike.describe(source, **options)


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="lenght"):
        chirplike.describe(np.arange(99.0), lenght=3)
