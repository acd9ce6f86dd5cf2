"""The choice of a model."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt
from signals import noise

import chirplike
from benchmarks.accuracy import choices
from benchmarks.known_signals import CASES, RATE, N

quiet = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("model", CASES)
def test_it_names_the_generating_model_and_says_why(model):
    y = CASES[model].wave(*CASES[model].values) + 0.05 * noise(0, N)
    fit = chirplike.fit(y, "auto", sample_rate=RATE)
    assert (fit.model, fit.trend, fit.criterion) == (model, 0, "test")
    assert (
        fit.reason.startswith(f"Chose the {model} model, because") and fit.reason in fit.summary()
    )


@pytest.mark.slow
@quiet
@pytest.mark.parametrize("source", [*CASES, "white", "red"])
def test_how_often_it_is_right(source):
    expected, least = (source, 0.9) if source in CASES else ("nothing", 0.95)
    assert choices(source, 60, seed=1)[expected] >= least * 60


@pytest.mark.parametrize(
    "y",
    [noise(0, 400), noise(1, 400, 0.95), sosfilt(butter(6, 0.3, output="sos"), noise(2, 1000))],
    ids=["white", "red", "empty upper band"],
)
def test_it_says_when_nothing_fits(y):
    with pytest.warns(chirplike.ChirplikeWarning, match="No component stands out"):
        fit = chirplike.fit(y, "auto")
    assert (fit.p, fit.q, fit.trend) == (0, 0, 0) and fit.reason.startswith("Nothing fits")


def test_it_finds_a_cycle_on_a_trend():
    t = np.arange(300)
    fit = chirplike.fit(50 + 0.2 * t + 1e-3 * t**2 + np.cos(0.4 * t) + 0.3 * noise(0, 300), "auto")
    assert (fit.model, fit.p, fit.q, fit.trend) == ("chirp-like", 1, 0, 2)
    assert fit.components["alpha"][0] == pytest.approx(0.4, abs=2e-3)


def test_it_finds_a_faint_tone_in_red_noise():
    fit = chirplike.fit(np.cos(2 * np.arange(500)) + noise(0, 500, 0.95), "auto")
    assert list(fit.components["alpha"]) == pytest.approx([2], abs=2e-3)


@pytest.mark.parametrize("rate", [8000, 44_100, 192_000])
def test_a_voice_needs_no_option_at_any_rate(rate):
    seconds = np.arange(rate // 20) / rate - 0.025
    phase = 2 * np.pi * (130 * seconds + 100 * seconds**2)
    y = sum(np.cos(h * phase + h * h) / h for h in range(1, 15)) + 0.05 * noise(0, len(seconds))
    fit = chirplike.fit(y, "auto", sample_rate=rate)
    assert fit.p == 14 and fit.pitch["f0_hz"] == pytest.approx(130, abs=0.2)
