"""The harmonic, chirplet and damped models, and trends, against known parameters."""

import numpy as np
import pytest
from signals import VOWELS, noise, vowel

import chirplike
from benchmarks.accuracy import error_ratios, errors_and_hits
from benchmarks.known_signals import CASES, NOISES, RATE, SECONDS, N, damped, harmonic

NEW = ("harmonic", "chirplet", "damped")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
quiet = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")


def known(model, sigma=0.02):
    return CASES[model].wave(*CASES[model].values) + sigma * noise(0, N)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("model", "p"), [("harmonic", 6), ("chirplet", 2), ("damped", 2)])
def test_a_signal_without_noise_is_recovered(model, p):
    fit = chirplike.fit(known(model, 0) + 3, model, sample_rate=RATE)
    found = [fit.components.loc[row, column] for row, column in CASES[model].judged]
    # A chirplet's centre and duration are those within the window, which cuts its tails.
    assert fit.p == p and found == pytest.approx(CASES[model].truth, rel=1e-3)
    assert fit.constant == pytest.approx(3) and fit.explained_variance == pytest.approx(1)


@pytest.mark.parametrize("model", NEW)
def test_standard_errors_are_near_the_bound(model):
    table = chirplike.fit(known(model), model, sample_rate=RATE).components
    found = [table.loc[row, f"{column}_se"] for row, column in CASES[model].judged]
    assert found == pytest.approx(CASES[model].bound(0.02), rel=0.4)


@pytest.mark.slow
@quiet
@pytest.mark.parametrize("kind", NOISES)
@pytest.mark.parametrize("model", NEW)
def test_errors_and_coverage(model, kind):
    errors, hits = errors_and_hits(model, kind, 10, trials=200, seed=1)
    # Pooled over the quantities, since 200 trials leave each uncertain by 1.5% and 5%.
    assert 0.92 <= hits.mean() <= 0.98
    assert kind != "white" or error_ratios(model, errors, 10).mean() < 1.2


def test_the_pitch_and_the_ratio_of_harmonics_to_noise():
    clean = known("harmonic", 0)
    fit = chirplike.fit(clean + 0.1 * noise(1, N), "harmonic", sample_rate=RATE)
    assert list(fit.pitch) == ["f0_hz", "f0_hz_se", "glide_hz_per_s", "glide_hz_per_s_se", "hnr_db"]
    assert abs(fit.pitch["f0_hz"] - 180) < 4 * fit.pitch["f0_hz_se"] < 1
    assert abs(fit.pitch["glide_hz_per_s"] - 300) < 4 * fit.pitch["glide_hz_per_s_se"] < 60
    assert fit.pitch["hnr_db"] == pytest.approx(10 * np.log10(np.mean(clean**2) / 0.01), abs=1)
    per_sample = chirplike.fit(fit.samples, "harmonic").pitch
    assert per_sample["f0"] * RATE / (2 * np.pi) == pytest.approx(fit.pitch["f0_hz"])
    assert per_sample["glide"] * RATE**2 / (2 * np.pi) == pytest.approx(fit.pitch["glide_hz_per_s"])
    assert chirplike.fit(known("damped"), "damped").pitch is None


@pytest.mark.parametrize(
    "amplitudes",
    [[0, 1, 1, 1], [0.2, 1, 0, 0.3], [1, 0, 0.5, 0, 0.3], [0.1, 0.1, 0.2, 0.2, 1, 0.3, 0.1]],
    ids=["no fundamental", "strong second", "odd only", "formant"],
)
def test_the_octave_is_right(amplitudes):
    y = harmonic(210, 100, 0, 0, 0, *(value for a in amplitudes for value in (a, 7 * a)))
    fit = chirplike.fit(y + 0.02 * noise(2, N), "harmonic", sample_rate=RATE)
    assert fit.pitch["f0_hz"] == pytest.approx(210, abs=0.5)


def test_harmonics_that_disagree_widen_the_interval():
    def error(offsets):
        y = sum(np.cos(2 * np.pi * (200 * h + hz) * SECONDS + h) for h, hz in enumerate(offsets, 1))
        fit = chirplike.fit(y + 0.3 * noise(3, N), "harmonic", sample_rate=RATE)
        return fit.pitch["f0_hz_se"]

    assert error([0, 2, -2, 2, -2]) > 2 * error([0] * 5)


@quiet
def test_f0_range_and_p_are_obeyed():
    y = known("harmonic")
    fit = chirplike.fit(y, "harmonic", p=3, sample_rate=RATE, f0_range=(300, 400))
    assert fit.p == 3 and fit.pitch["f0_hz"] == pytest.approx(360, abs=2)
    assert [chirplike.fit(known(model), model, p=4).p for model in NEW] == [4, 4, 4]


def test_decay_and_q_of_a_ring_down():
    row = chirplike.fit(damped(440, 30, 2, 1), "damped", sample_rate=RATE).components.iloc[0]
    names = ["frequency_hz", "decay_per_s", "q_factor", "amplitude"]
    assert list(row[names]) == pytest.approx([440, 30, np.pi * 440 / 30, 2])


def test_times_count_from_the_start_of_the_file(tmp_path):
    np.savetxt(tmp_path / "call.txt", np.append(0.02 * noise(1, 300), known("chirplet")))
    window = chirplike.read(tmp_path / "call.txt", start=300, sample_rate=RATE)
    centres = chirplike.fit(window, "chirplet").components["centre_s"]
    assert list(centres) == pytest.approx([0.05, 0.061], abs=2e-4)


@pytest.mark.parametrize("trend", [2, "auto"])
@pytest.mark.parametrize("model", CASES)
def test_a_trend_is_fitted_with_the_components(model, trend):
    tau = np.arange(N) - (N - 1) / 2
    polynomial = 300 + 0.1 * tau + 2e-4 * tau**2
    fit = chirplike.fit(known(model) + polynomial, model, trend=trend, sample_rate=RATE)
    table = fit.conf_int(0.9999).set_index("parameter").loc[["constant", "trend1", "trend2"]]
    assert fit.trend == 2 and np.std(fit.residuals) == pytest.approx(0.02, rel=0.1)
    assert ((table["lower"] < [300, 0.1, 2e-4]) & (table["upper"] > [300, 0.1, 2e-4])).all()
    assert np.diag(fit.covariance().loc[table.index, table.index]) == pytest.approx(
        table["se"] ** 2
    )


def test_the_sequential_estimator_takes_the_trend_out_first():
    y = np.cos(1.3 * np.arange(200)) + 0.5 * np.arange(200)
    fit = chirplike.fit(y, method="sequential", p=1, q=0, trend=1)
    assert fit.components["alpha"][0] == pytest.approx(1.3, abs=1e-3)
    assert fit.trend_rows[0]["coefficient"] == pytest.approx(np.polyfit(np.arange(200), y, 1)[0])


@pytest.mark.parametrize("model", [*NEW, "auto"])
def test_a_saved_fit_opens_whole(model, tmp_path):
    y = known(model.replace("auto", "damped")) + np.arange(N) / 50
    fit = chirplike.fit(y, model, sample_rate=RATE, trend=1)
    fit.save(tmp_path / "fit.json")
    loaded = chirplike.load(tmp_path / "fit.json")
    assert loaded.summary() == fit.summary() and (loaded.residuals == fit.residuals).all()
    assert (loaded.pitch, loaded.reason) == (fit.pitch, fit.reason)
    assert loaded.conf_int().equals(fit.conf_int()) and len(loaded.plot().axes) == 4
    assert np.sum(loaded.residuals**2) == pytest.approx(fit.sse)
    variance = loaded.covariance().loc["lambda1[0]", "lambda1[0]"]
    assert variance == pytest.approx(fit.components["lambda1_se"][0] ** 2, rel=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "harmonic", "method": "sequential"}, "no sequential estimator"),
        ({"model": "damped", "q": 1}, "no quadratics"),
        ({"model": "auto", "p": 2}, "chooses the order"),
        ({"model": "chirplet", "f0_range": (60, 500)}, "no pitch"),
        ({"model": "harmonic", "f0_range": (500, 60)}, "lowest and the highest"),
        ({"model": "harmonic", "f0_range": 100}, "lowest and the highest"),
        ({"model": "harmonic", "f0_range": (60, 500)}, "set sample_rate"),
        ({"model": "auto", "f0_range": (5, 9), "sample_rate": RATE}, "only from 30 to 4980 Hz"),
        ({"model": "harmonic", "p": 150}, "do not fit"),
        ({"trend": 9}, "degree from 0 to 5"),
        ({"trend": 1, "constant": False}, "includes the constant"),
    ],
)
def test_bad_settings_name_their_cause(options, message):
    with pytest.raises(chirplike.InputError, match=message):
        chirplike.fit(known("damped"), **options)


def test_the_papers_covariance_is_refused_for_other_models():
    with pytest.raises(chirplike.InputError, match="only its own two models"):
        chirplike.fit(known("damped"), "damped").covariance(asymptotic=True)


AWKWARD = {
    "tone": np.cos(np.pi / 4 * np.arange(64)),
    "short": np.cos(1.5 * np.arange(16)),
    "nyquist": (-1.0) ** np.arange(64),
    "line": np.arange(64.0),
    "exponential": np.exp(-np.arange(64) / 9),
    "click": np.eye(64)[20],
    "first click": np.eye(64)[0],
    "step": np.arange(64) > 30,
    "huge": 1e90 * noise(0, 17),
}


@quiet
@pytest.mark.parametrize("options", [{}, {"p": 1}, {"constant": False}], ids=str)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_signals_end_with_a_finite_fit(name, options, tmp_path):
    for model in (*NEW, "auto")[: 3 if "p" in options else 4]:
        fit = chirplike.fit(AWKWARD[name], model, sample_rate=8000, **options)
        assert np.isfinite(fit.conf_int()[["lower", "upper"]].to_numpy(float)).all()
        assert fit.explained_variance > -1e-9 and "Order" in fit.summary()
        fit.save(tmp_path / "fit.json")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", VOWELS)
def test_a_vowel_is_harmonic_at_praats_pitch(name):
    import parselmouth

    y = vowel(name)
    fit = chirplike.fit(y, "auto", sample_rate=10_000)
    praat = parselmouth.Sound(y, 10_000).to_pitch_ac().selected_array["frequency"].mean()
    assert fit.model == "harmonic" and fit.pitch["f0_hz"] == pytest.approx(praat, rel=0.01)
