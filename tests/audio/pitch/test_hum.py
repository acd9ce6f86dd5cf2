"""Steady tones behind a voice are taken out and named, and a note is left alone."""

import numpy as np
import pytest
from voices import RATE, cents, gliding, track_of, voice

from chirplike.audio.pitch import follower
from chirplike.audio.pitch.hum import find_hum
from chirplike.audio.pitch.scales import WIDEST_RANGE, Scales

T = np.arange(6 * RATE) / RATE
SPOKEN = np.sin(1.6 * np.pi * T) > -0.3
HISS = np.random.default_rng(0).normal(0, 1e-3, len(T))
SPEECH = voice(gliding, 6, snr_db=50) * SPOKEN + HISS


def buzz(hz, orders, down_db, drift=0.0):
    phase = 2 * np.pi * np.cumsum(hz + drift * np.sin(T)) / RATE
    tones = sum(np.cos(k * phase + k * k) / k for k in orders)
    return tones * SPEECH.std() / tones.std() * 10 ** (-down_db / 20)


def hum_in(sound):
    return find_hum(sound, RATE, Scales.of(RATE, WIDEST_RANGE), sound.var())


@pytest.mark.parametrize(
    ("hum", "words"),
    [
        (buzz(60, range(1, 8), 20), "mains hum of 60 Hz (at 60.0, 120.0, 180.0, 240.0 Hz and 3"),
        (buzz(50, range(1, 8), 3, drift=0.04), "mains hum of 50 Hz"),
        (buzz(50, range(2, 14, 2), 30), "mains hum of 50 Hz (at 100.0"),
        (buzz(733.3, [1], 15), "a steady tone at 733.3 Hz, 15 dB below"),
    ],
    ids=["plain", "loud and drifting", "no fundamental", "whine"],
)
def test_hum_is_fitted_named_and_never_voiced(hum, words):
    assert np.var(hum_in(SPEECH + hum).sound(0, len(T)) - hum) < 0.03 * hum.var()
    track = track_of(SPEECH + hum)
    frames = track.frames
    assert words in track.notes[-1] and not track.warnings
    assert np.mean(frames.voiced != SPOKEN[::160]) < 0.02
    assert np.nanmedian(np.abs(cents(frames.f0_hz, gliding(frames.time_s)))) < 1


def test_each_chunk_takes_out_its_own_part_of_the_hum(monkeypatch):
    monkeypatch.setattr(follower, "_MOST_STEPS", 200)
    monkeypatch.setattr(follower, "_MOST_FRAMES", 170)
    frames = track_of(SPEECH + buzz(60, range(1, 8), 10)).frames
    assert frames.hnr_db.median() > 25  # with the hum left in, it would be 12


@pytest.mark.parametrize(
    "envelope",
    [1 + 0 * T, T > 1, np.exp(-T), 0.2 + T / 6, 0.3 + (T < 1), 1 + 0.8 * np.sin(4 * T)],
    ids=["held", "after a pause", "dying", "swelling", "accented", "pulsing"],
)
@pytest.mark.parametrize("f0", [120, 437])
def test_a_note_is_not_hum(f0, envelope):
    assert not hum_in(voice(f0, 6, snr_db=50) * envelope + HISS).hz.size


def test_a_note_that_is_held_on_the_hums_own_multiple_stays():
    track = track_of(voice(120, 6, snr_db=50) * (np.abs(T - 3) < 2) + buzz(60, range(1, 8), 20))
    first = track.components.query("harmonic == 1 and 1.2 < time_s < 4.8")
    assert len(first) == 359 and list(first.amplitude) == pytest.approx([1] * 359, abs=0.1)


@pytest.mark.parametrize(("f0", "tones"), [(143, 7), (180, 1)])
def test_the_mains_are_taken_from_under_a_vowel_that_never_pauses(f0, tones):
    found = hum_in(voice(f0, 6, snr_db=50) + buzz(60, range(1, 8), 20))
    assert set(found.hz.round()) <= set(60.0 * np.arange(1, tones + 1))
    assert len(found.hz) >= 0.7 * tones


def test_hum_alone_is_taken_out_if_the_file_is_louder_elsewhere():
    pause, scales = buzz(50, range(1, 8), 10) + HISS, Scales.of(RATE, WIDEST_RANGE)
    assert len(find_hum(pause, RATE, scales, SPEECH.var()).hz) == 7
    assert not hum_in(pause).hz.size


@pytest.mark.parametrize("seed", range(5))
def test_speech_in_noise_has_no_hum(seed):
    assert not hum_in(SPEECH + np.random.default_rng(seed).normal(0, 0.1, len(T))).hz.size
