"""Calls: each is found once, and its measures match the truth."""

import numpy as np
import pandas as pd
import pytest
from calls import RATE, add, call, noise, train
from scipy.signal import butter, sosfilt

import chirplike
from chirplike.tracking.calls import follower

SWEEP, TRUTH = call()


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")


def found(signal, rate=RATE, **options):
    return chirplike.track(signal, "chirplet", rate, **options).calls


def scene(*sounds, seconds=0.1, snr_db=40):
    signal = noise(round(seconds * RATE), snr_db)
    for sound in sounds:
        add(signal, *sound)
    return signal


def standard_scores(count, snr_db, seed):
    signal, rows = train(count, snr_db, seed)
    truth, calls = pd.DataFrame(rows), found(signal)
    assert len(calls) == count
    return pd.DataFrame({x: (calls[x] - truth[x]) / calls[f"{x}_se"] for x in TRUTH}), calls


def test_measures_match_the_truth_and_are_precise():
    scores, calls = standard_scores(20, 25, seed=1)
    assert (scores.abs() < 1.96).mean(axis=None) >= 0.9
    assert calls.start_s_se.median() < 1e-4 and calls.end_hz_se.median() < 300


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [40, 20, 10])
def test_intervals_cover(snr_db):
    scores, calls = standard_scores(200, snr_db, seed=1000 + snr_db)
    covered = (scores.abs() < 1.96).mean()
    errors = {x: (scores[x] * calls[f"{x}_se"]).abs().median() for x in scores}
    table = pd.DataFrame({"covered": covered, "median error": errors})
    print(f"\n{snr_db} dB, snr_db about {calls.snr_db.median():.0f}\n{table}")
    assert covered.mean() >= 0.9 and covered.min() >= 0.85


@pytest.mark.parametrize(("delay_s", "gain"), [(0.003, 0.2), (0.012, 0.3), (0.05, 0.1)])
def test_an_echo_is_not_another_call(delay_s, gain):
    assert len(found(scene((SWEEP, 0.02), (SWEEP, 0.02 + delay_s, gain)))) == 1


def test_a_faint_call_counts_if_it_is_too_late_or_too_different_to_be_an_echo():
    other = call(0.006, 120e3, 100e3)[0]
    calls = found(scene((SWEEP, 0.02), (other, 0.04, 0.1), (SWEEP, 0.25, 0.1), seconds=0.3))
    assert list(calls.amplitude) == pytest.approx([1, 0.1, 0.1], rel=0.05)


def test_a_harmonic_a_click_and_a_steady_whine_are_not_calls():
    burst = noise(4000, 0, seed=5) * np.hanning(4000)
    harmonic = call(0.006, 140e3, 60e3)[0]
    signal = scene((SWEEP, 0.02), (harmonic, 0.02, 0.6), (np.ones(1), 0.05, 30), (burst, 0.07))
    (row,) = found(signal + 2 * np.sin(2.8 * np.arange(len(signal)))).itertuples()
    assert row.end_hz == pytest.approx(TRUTH["end_hz"], rel=0.01)


def test_bursts_of_noise_in_a_narrow_band_are_not_calls():
    band = butter(2, [8e3, 11e3], "bandpass", fs=RATE, output="sos")
    bursts = [sosfilt(band, noise(3000, 0, seed) * np.hanning(3000)) for seed in range(1, 7)]
    calls = found(scene(*((x, 0.02 + 0.03 * i) for i, x in enumerate(bursts)), seconds=0.22))
    assert calls.empty


def test_the_calls_of_a_buzz_stay_apart():
    short = call(0.001, 40e3, 25e3)[0]
    assert len(found(scene(*((short, 0.02 + 0.005 * i) for i in range(6))))) == 6


def test_noise_has_no_calls_but_the_table_has_its_columns():
    track = chirplike.track(np.cumsum(noise(RATE, 0)), "chirplet", RATE)
    assert track.calls.empty and {"start_s", "peak_hz_se"} <= set(track.calls)
    assert "none stands out" in track.summary() and not track.fitted.any()


def test_a_call_cut_by_the_start_is_marked_and_a_scrap_at_the_end_is_left_out():
    steady = call(0.03, 82e3, 81e3, "flat")[0]
    calls = found(scene((steady[4000:], 0), (steady, 0.06), (steady, 0.147), seconds=0.15))
    assert list(calls.cut_off) == [True, False] and calls.start_s[0] == 0


def test_a_gap_costs_only_what_it_touches():
    signal = scene((SWEEP, 0.02), (SWEEP, 0.06))
    signal[round(0.064 * RATE) : round(0.07 * RATE)] = np.nan
    with pytest.warns(chirplike.ChirplikeWarning, match="NaN"):
        calls = found(signal)
    assert list(calls.cut_off) == [False, True]
    assert calls.end_hz[0] == pytest.approx(TRUTH["end_hz"], rel=0.01)


def test_a_call_across_two_chunks_is_found_once_and_rebuilt(monkeypatch):
    monkeypatch.setattr(follower, "_CHUNK", 2**14)
    starts = np.array([0.01, 2**14 / RATE - 0.003, 2**15 / RATE - 0.001])
    signal = scene(*((SWEEP, start) for start in starts))
    track = chirplike.track(signal, "chirplet", RATE)
    assert list(track.calls.start_s) == pytest.approx(starts + TRUTH["start_s"], abs=5e-5)
    assert list(track.calls.call) == list(track.frames.call.unique()) == [0, 1, 2]
    assert np.abs(track.fitted - (signal - scene())).max() < 0.02


def test_f0_range_sets_the_band():
    hoot = np.sin(2 * np.pi * 400 * np.arange(13_230) / 44_100) * np.hanning(13_230)
    signal = noise(44_100, 30) + np.pad(hoot, (10_000, 20_870))
    assert found(signal, 44_100).empty
    assert list(found(signal, 44_100, f0_range=(200, 2000)).peak_hz) == pytest.approx([400], abs=1)


def test_p_describes_each_call_by_so_many_chirplets():
    sweep = call(envelope="gaussian")[0]
    signal = scene((sweep, 0.02), (call(0.006, 140e3, 60e3, "gaussian")[0], 0.02, 0.5))
    track = chirplike.track(signal, "chirplet", RATE, p=2)
    assert list(track.components.call) == [0, 0] and len(track.calls) == 1
    assert list(track.components.centre_hz) == pytest.approx([50e3, 100e3], rel=0.002)
    assert list(track.components.centre_s) == pytest.approx([0.023] * 2, abs=2e-5)
    assert track.residuals.std() < 1.05 * scene().std()
