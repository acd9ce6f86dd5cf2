"""`describe` takes the short call that a record is about, and only that."""

import numpy as np
import pytest
from calls import RATE, call, scene, whistle

import chirplike

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")


def window_of(fit):
    return fit.source["start"], fit.source["start"] + fit.source["length"]


def test_of_calls_in_a_close_series_the_loudest_is_described_alone():
    sound = call(0.012, 61e3, 59e3, "gaussian")[0]
    sounds = [(sound, 0.02 + 0.018 * i, 1.3 if i == 3 else 1) for i in range(6)]
    fit = chirplike.describe(scene(*sounds, seconds=0.15), sample_rate=RATE)
    strongest = fit.components.iloc[0]
    assert (fit.model, fit.p) == ("chirplet", 1) and "several calls" in fit.notes[-1]
    assert strongest.centre_s == pytest.approx(0.08, abs=1e-5)
    assert strongest.centre_hz == pytest.approx(60e3, abs=5)


def test_a_call_that_a_few_components_cannot_describe_is_sent_to_track():
    t = np.arange(9000) / RATE
    sound = whistle(70e3 + 8e3 * np.sin(2 * np.pi * 250 * t))
    fit = chirplike.describe(
        scene((sound, 0.05), seconds=0.5, snr_db=20),
        "chirplet",
        sample_rate=RATE,
        max_components=10,
    )
    assert "track --model chirplet" in fit.warnings[-1]


def test_a_call_is_found_under_a_louder_hum_and_a_given_length_is_kept():
    signal = scene((call(envelope="gaussian")[0], 0.1), seconds=0.3)
    signal += 3 * np.sin(2 * np.pi * 50 * np.arange(len(signal)) / RATE)
    fit = chirplike.describe(signal, "chirplet", sample_rate=RATE, p=1, length=3000)
    assert window_of(fit) == pytest.approx((39_552 - 1500, 39_552 + 1500), abs=50)


def test_a_beep_does_not_take_the_place_of_a_steady_voice():
    t = np.arange(16_000) / 16_000
    voice = sum(np.cos(2 * np.pi * 200 * k * t) / k for k in range(1, 6))
    voice += np.random.default_rng(0).normal(0, 0.02, len(t))
    voice[3000:3200] += 2 * np.hanning(200) * np.cos(2 * np.pi * 3000 * t[:200])
    fit = chirplike.describe(voice, "harmonic", sample_rate=16_000)
    assert fit.pitch["f0_hz"] == pytest.approx(200, abs=0.1) and fit.source["length"] >= 800
