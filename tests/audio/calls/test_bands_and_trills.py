"""With no option, calls are found in any band, with their whole length and their pulses."""

import numpy as np
import pytest
from calls import found, noise, rasp, scene, tracked, whistle
from scipy import signal

from benchmarks import call_doubts

pytestmark = pytest.mark.filterwarnings("ignore:.*have doubts")
AUDIO = 48_000
T = np.arange(AUDIO // 4) / AUDIO


def at_times(*sounds, seconds=4, rate=AUDIO):
    samples = noise(seconds * rate, 45)
    for sound, starts in sounds:
        for start in starts:
            samples[round(start * rate) :][: len(sound)] += sound
    return samples


def hoot(hertz):
    return np.hanning(len(T)) * np.cos(2 * np.pi * hertz * T)


@pytest.mark.parametrize("hertz", [60, 300, 450, 750])
def test_a_low_call_is_found_once(hertz):
    track = tracked(at_times((hoot(hertz), [0.3, 1.3, 2.3])), AUDIO)
    assert list(track.calls.peak_hz) == pytest.approx([hertz] * 3, abs=1) and not track.warnings
    # Hann's window is above a tenth for 79.5% of its length.
    assert list(track.calls.duration_s) == pytest.approx([0.1988] * 3, abs=0.002)


def test_a_soft_owl_is_found_under_a_bird_and_gusts_are_no_calls():
    gusts = signal.sosfilt(signal.butter(2, 60, fs=AUDIO, output="sos"), noise(4 * AUDIO, 0, 1))
    gusts *= np.exp(2 * np.sin(5 * np.arange(len(gusts)) / AUDIO))
    both = at_times((hoot(6000), [0.3, 1.3, 2.3]), (0.1 * hoot(400), [0.8, 1.35]))
    track = tracked(both, AUDIO)
    assert sorted(track.calls.peak_hz.round(-1)) == [400] * 2 + [6000] * 3
    assert "2 around 400 Hz, 3 around 6,000 Hz" in track.notes[0]
    assert found(at_times() + gusts, AUDIO).empty


def test_loud_squeaks_neither_join_whistles_nor_hide_them():
    starts = 0.05 + 0.1 * np.arange(8)
    whistles = [(whistle(np.linspace(60e3, 75e3, 23_040)), start, 0.3) for start in starts]
    squeak = rasp(0.12, 8e3, 20e3) + 0.15 * rasp(0.12, 8e3, 120e3, seed=1)
    calls = found(scene(*whistles, *((squeak, x + 0.03) for x in starts[1::3]), seconds=2))
    high = calls.query("peak_hz > 50e3")
    assert list(high.centre_s) == pytest.approx(starts + 0.03, abs=0.003)
    assert len(calls) - len(high) == 3


def test_a_harmonic_calls_edges_are_those_of_all_its_harmonics():
    x, k = np.linspace(0, 1, 26_460), np.arange(1, 9)[:, None]
    f0 = 820 - 370 * x
    sizes = 0.03 + np.exp(-(((k * f0 - 2300) / 350) ** 2))  # a formant, which they pass in turn
    fade = signal.windows.tukey(len(x), 0.05)
    sound = fade * (sizes * np.cos(k * 2 * np.pi * np.cumsum(f0) / 44_100 + k**2)).sum(axis=0)
    envelope = fade * np.linalg.norm(sizes, axis=0)
    first, last = np.flatnonzero(envelope > envelope.max() / 10)[[0, -1]]
    (row,) = found(at_times((sound, [0.5]), rate=44_100), 44_100).itertuples()
    assert row.duration_s == pytest.approx((last - first) / 44_100, abs=0.003) and not row.doubts
    assert row.end_hz == pytest.approx(row.harmonic * f0[last], rel=0.005)


@pytest.mark.parametrize(("hold", "count"), [(None, 4), ("5ms", 4), ("30ms", 3)])
def test_pulses_closer_than_the_spectrogram_resolves_stay_apart(hold, count):
    pulse = np.cos(2 * np.pi * 3900 / 16_000 * np.arange(40))
    samples = at_times((pulse, [0.4, 0.424, 0.47, 0.56]), rate=16_000)
    calls = found(samples, 16_000, hold=hold)
    assert len(calls) == count and calls.pulses.isna().all()
    assert list(calls.duration_s[-2:]) == pytest.approx([0.0025] * 2, abs=0.0003)


@pytest.mark.parametrize(("rate", "filled"), [(20, 0.5), (60, 0.15), (60, 1), (150, 0.5)])
def test_a_trill_gets_its_pulses_and_their_rate_however_many_rows_it_has(rate, filled):
    t = np.arange(30 * AUDIO // rate) / AUDIO
    turn = (t * rate) % 1 / filled
    trill = np.sin(np.pi * turn) ** 2 * (turn < 1) * np.cos(2 * np.pi * 4500 * t)
    track = tracked(at_times((trill, [0.3, 2.2])), AUDIO)
    assert set(track.calls.trill) == {0, 1} and set(track.calls.pulses) == {30}
    assert list(track.calls.pulse_rate_hz) == pytest.approx([rate] * len(track.calls), rel=0.002)
    assert track.summary().count("30 pulses") == 2


@pytest.mark.parametrize("gain", [0.7, 1.5])
def test_a_whistle_with_a_rasp_on_it_is_a_call(gain):
    sound = whistle(np.linspace(60e3, 70e3, 15_360)) + gain * 2**0.5 * noise(15_360, 0, 1)
    (row,) = found(scene((sound, 0.1), seconds=0.5)).itertuples()
    assert row.duration_s == pytest.approx(0.04, rel=0.1) and 59e3 < row.peak_hz < 71e3


def test_a_steady_tone_far_louder_than_a_call_changes_none_of_its_measures():
    quiet = scene((whistle(np.linspace(70e3, 30e3, 3000)), 0.1), seconds=0.3)
    plain, crossed = (found(quiet + x * np.sin(0.7363 * np.arange(len(quiet)))) for x in (0, 3))
    for name in ("start_s", "end_s", "start_hz", "end_hz"):
        assert crossed[name][0] == pytest.approx(plain[name][0], abs=plain[f"{name}_se"][0])


@pytest.mark.parametrize(("place", "least", "most"), [(0, 0, 0.1), (2, 0.75, 1)])
def test_calls_in_a_room_are_doubted_and_dry_ones_are_not(place, least, most):
    rng, place = np.random.default_rng(2), list(call_doubts.PLACES)[place]
    doubted = [call_doubts.is_doubted(kind, place, rng) for kind in call_doubts.KINDS * 5]
    assert least <= np.mean(doubted) <= most
