"""The automatic window on short calls, and on steady sounds with something else in them."""

import numpy as np
import pytest
import soundfile

from chirplike import read
from chirplike.audio.windows.steady import steadiest_start


@pytest.fixture
def window(tmp_path):
    """The automatic window's start and stop in a signal."""

    def find(signal, rate, **options):
        soundfile.write(tmp_path / "a.wav", signal / np.abs(signal).max() / 2, rate, "DOUBLE")
        recording = read(tmp_path / "a.wav", auto_window=True, **options)
        return recording.start, recording.start + recording.length

    return find


def hiss(count, level, seed=0):
    return np.random.default_rng(seed).normal(0, level, count)


def sweep(count, start, end):
    """From one frequency to another, in cycles per sample."""
    return np.cos(2 * np.pi * np.linspace(start, end, count).cumsum() + 1)


def with_sound(background, at, sound):
    signal = background.copy()
    signal[at : at + len(sound)] += sound
    return signal


@pytest.mark.parametrize("rate", [8000, 44100, 250_000, 500_000])
@pytest.mark.parametrize("hum", [0, 0.02, 3])
@pytest.mark.parametrize("seed", range(3))
def test_window_is_the_call_whatever_the_hum(window, rate, hum, seed):
    rng = np.random.default_rng(seed)
    count = max(rate // 4, 5000)
    length = int(rng.uniform(0.1, 0.6) * max(rate // 20, 512))
    at = rng.integers(count - length)
    background = hiss(count, 0.01, seed) + hum * np.sin(2 * np.pi * 50 * np.arange(count) / rate)
    start, stop = window(with_sound(background, at, sweep(length, 0.25, 0.1)), rate)
    slack = 4 if hum < 1 else 0.1 * length
    assert (start, stop) == pytest.approx((at, at + length), abs=slack)


def test_window_holds_the_loudest_swelling_call_without_its_echo_or_a_bump(window):
    call = np.hanning(2000) * sweep(2000, 0.17, 0.07)
    rumble = np.convolve(hiss(100_999, 0.05, 1), np.hanning(1000), "valid")
    signal = hiss(100_000, 0.003) + rumble
    for at, sound in ((9000, 0.5 * call), (60_000, call), (63_000, 0.2 * call)):
        signal = with_sound(signal, at, sound)
    start, stop = window(with_sound(signal, 30_000, hiss(600, 2)), 384_000)
    assert 60_000 <= start < 60_350
    assert 61_650 < stop <= 62_000


@pytest.mark.parametrize("hertz", [250, 440, 3000])
@pytest.mark.parametrize("seconds", [0.005, 0.02, 0.1, 0.5])
@pytest.mark.parametrize("at", [10_000, 10_111, 10_222])
def test_ring_down_is_taken_from_its_onset(window, hertz, seconds, at):
    t = np.arange(30_000) / 44100
    ring = np.exp(-t / seconds) * np.sin(2 * np.pi * hertz * t + at)
    start, stop = window(with_sound(hiss(44100, 0.001), at, ring), 44100)
    assert at <= start < at + max(0.2 * seconds * 44100, 44100 / hertz / 4)
    assert stop - start >= min(1.5 * seconds * 44100, 2205)


def test_a_given_length_is_kept_and_placed_on_the_call(window):
    signal = with_sound(hiss(40_000, 0.002), 5022, sweep(750, 0.18, 0.18))
    assert window(signal, 250_000, length="3ms") == pytest.approx((5022, 5772), abs=2)
    for length in (300, 2000, 30_000):
        start, stop = window(signal, 250_000, length=length)
        assert stop - start == length
        assert min(stop, 5772) - max(start, 5022) >= min(length, 750) - 2


def test_a_call_that_resampling_removes_is_passed_over(window):
    signal = with_sound(0.05 * sweep(40_000, 0.02, 0.02), 5000, sweep(750, 0.3, 0.3))
    assert np.ptp(window(signal, 250_000)) < 800
    assert np.ptp(window(signal, 250_000, resample=50_000)) == 12_500


@pytest.mark.parametrize(
    "intruder",
    [np.zeros(1), np.array([300.0]), hiss(400, 10), 2 * sweep(300, 0.1, 0.1)],
    ids=["nothing", "click", "bump", "beep"],
)
@pytest.mark.parametrize("pitch", [70, 220])
def test_a_steady_voice_keeps_its_window(window, intruder, pitch):
    t = np.arange(44100) / 44100
    voice = sum(np.cos(2 * np.pi * k * pitch * t) / k**0.5 for k in range(1, 20))
    signal = with_sound(voice * np.hanning(44100), 5000, intruder)
    start = steadiest_start([signal], 2205)
    assert window(signal, 44100) == (start, start + 2205)


def test_a_low_vowel_that_fills_the_file_is_not_taken_for_hum(window):
    vowel = sweep(44100, 0.005, 0.005) + hiss(44100, 0.02)
    signal = with_sound(vowel, 5000, 1.5 * sweep(300, 0.12, 0.12))
    assert np.ptp(window(signal, 44100)) == 2205


def test_the_note_says_that_a_call_was_picked(tmp_path):
    signal = with_sound(hiss(50_000, 0.001), 20_000, sweep(750, 0.2, 0.15) / 2)
    soundfile.write(tmp_path / "a.wav", signal, 250_000)
    assert "as a short, loud call" in read(tmp_path / "a.wav", auto_window=True).notes[-1]
