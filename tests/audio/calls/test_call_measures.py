"""A call's measures match the truth, or its row says why they may not."""

import numpy as np
import pandas as pd
import pytest
from calls import RATE, call, found, noise, rasp, scene, tracked, train, whistle
from scipy.signal import fftconvolve

import chirplike

SWEEP, TRUTH = call()
pytestmark = pytest.mark.filterwarnings("ignore:.*have doubts")


def standard_scores(count, snr_db, seed):
    """Of the rows without doubts."""
    signal, rows = train(count, snr_db, seed)
    truth, calls = pd.DataFrame(rows), found(signal)
    assert len(calls) == count
    scores = pd.DataFrame({x: (calls[x] - truth[x]) / calls[f"{x}_se"] for x in TRUTH})
    return scores[calls.doubts == ""], calls[calls.doubts == ""]


def test_measures_match_the_truth_and_are_precise():
    scores, calls = standard_scores(20, 25, seed=1)
    assert len(calls) == 20 and (scores.abs() < 1.96).mean(axis=None) >= 0.9
    assert calls.start_s_se.median() < 1e-4 and calls.end_hz_se.median() < 300


@pytest.mark.slow
@pytest.mark.parametrize("snr_db", [40, 20, 7])
def test_intervals_cover(snr_db):
    scores, calls = standard_scores(400, snr_db, seed=1000 + snr_db)
    covered = (scores.abs() < 1.96).mean()
    errors = {x: (scores[x] * calls[f"{x}_se"]).abs().median() for x in scores}
    table = pd.DataFrame({"covered": covered, "median error": errors})
    print(f"\n{snr_db} dB, snr_db about {calls.snr_db.median():.0f}, {len(calls)} rows\n{table}")
    assert len(calls) > 200 and 0.92 <= covered.mean() <= 0.98
    # Each measure's own share has a standard error of over 1%.
    assert covered.min() >= 0.9


@pytest.mark.parametrize("duration_s", [0.0004, 0.0012])
def test_a_very_short_sweep_is_measured(duration_s):
    sound, truth = call(duration_s, 110e3, 30e3, "hann", "hyperbolic")
    (row,) = found(scene((sound, 0.02))).to_dict("records")
    for name in ("duration_s", "start_hz", "end_hz"):
        assert row[name] == pytest.approx(truth[name], abs=3 * row[f"{name}_se"])
        assert row[f"{name}_se"] < 0.04 * truth[name]


def test_a_long_wavering_call_is_followed_all_along():
    t = np.arange(round(0.4 * RATE)) / RATE
    contour = 70e3 + 6e3 * np.sin(2 * np.pi * 50 * t)
    track = tracked(scene((whistle(contour), 0.1), seconds=0.7, snr_db=20))
    points = track.frames
    assert len(track.calls) == 1 and track.calls.doubts[0] == ""
    assert list(points.frequency_hz) == pytest.approx(
        np.interp(points.time_s - 0.1, t, contour), abs=300
    )


def test_a_harsh_call_has_times_and_a_band_but_no_contour():
    starts = 0.03 + 0.06 * np.arange(12)
    track = tracked(
        scene(*((rasp(0.03, 30e3, 60e3, i), s) for i, s in enumerate(starts)), seconds=0.8)
    )
    calls = track.calls
    assert not calls.tonal.any() and track.frames.empty and not track.fitted.any()
    assert calls[["start_hz", "end_hz", "slope_hz_per_s", "harmonic"]].isna().all(axis=None)
    # The fade of 1.5 ms passes a tenth after 0.3 ms.
    for name, truth in (("start_s", starts + 0.0003), ("end_s", starts + 0.0297)):
        assert ((calls[name] - truth).abs() < 3 * calls[f"{name}_se"]).all()
        assert calls[f"{name}_se"].max() < 0.001
    assert calls.low_hz.between(24e3, 30e3).all() and calls.high_hz.between(60e3, 70e3).all()
    assert calls.peak_hz.between(30e3, 60e3).all()
    assert list(calls.interval_s[1:]) == pytest.approx([0.06] * 11, abs=0.001)
    assert "12 not tonal" in track.summary() and track.plot().axes


def test_a_call_that_leaves_the_band_is_measured_whole_and_flagged():
    with pytest.warns(chirplike.ChirplikeWarning, match="reach outside the band"):
        (row,) = found(scene((SWEEP, 0.02)), f0_range=(45e3, 120e3)).itertuples()
    assert row.doubts == "band" and row.end_hz == pytest.approx(TRUTH["end_hz"], rel=0.01)


@pytest.mark.parametrize("sound", [SWEEP, call(0.02, 60e3, 60e3, "flat")[0]], ids=["sweep", "tone"])
def test_a_call_in_a_room_is_flagged(sound):
    room = noise(20_000, 0, seed=3) * np.exp(-np.arange(20_000) / 4000)
    room *= 0.6 / np.linalg.norm(room)
    room[0] = 1
    assert list(found(scene((fftconvolve(sound, room), 0.02), seconds=0.2)).doubts) == ["echo"]


def test_a_close_echo_is_flagged():
    assert list(found(scene((SWEEP, 0.02), (SWEEP, 0.022, 0.3))).doubts) == ["echo"]


def test_a_sweep_that_is_heard_twice_within_one_call_is_flagged():
    (row,) = found(scene((SWEEP, 0.02), (SWEEP, 0.0265, 0.6)), hold="3ms").itertuples()
    assert row.doubts == "echo"


def test_a_short_sweep_keeps_to_its_harmonic_when_the_next_takes_over():
    x = np.linspace(0, 1, 500)
    fundamental = 32e3 - 11e3 * x
    sizes = 0.1, 0.4, 1.05 - x, 0.2 + 0.7 * x
    (row,) = found(scene((whistle(fundamental, np.hanning(500) ** 0.5, sizes), 0.02))).itertuples()
    at_end = np.interp(row.end_s - 0.02, x * 500 / RATE, fundamental)
    assert row.end_hz == pytest.approx(row.harmonic * at_end, rel=0.05)


def test_only_the_clipped_call_is_flagged():
    signal = scene((SWEEP, 0.02, 0.8), (SWEEP, 0.2, 1.6), seconds=0.25)
    assert list(found(np.clip(signal, -1, 1)).doubts) == ["", "clipped"]


def test_a_call_at_the_limit_is_flagged_as_faint():
    assert list(found(scene((SWEEP, 0.02), snr_db=2)).doubts) == ["faint"]


def test_a_call_cut_by_the_start_is_marked_and_a_scrap_at_the_end_is_only_a_sound():
    steady = call(0.03, 82e3, 81e3, "flat")[0]
    track = tracked(scene((steady[4000:], 0), (steady, 0.06), (steady, 0.147), seconds=0.15))
    assert list(track.calls.cut_off) == [True, False] and track.calls.start_s[0] == 0
    assert list(track.calls.doubts) == ["cut", ""]
    assert list(track.sounds.verdict) == ["call", "call", "cut off"]


def test_a_gap_costs_only_what_it_touches():
    signal = scene((SWEEP, 0.02), (SWEEP, 0.06))
    signal[round(0.064 * RATE) : round(0.07 * RATE)] = np.nan
    with pytest.warns(chirplike.ChirplikeWarning, match="NaN"):
        calls = found(signal)
    assert list(calls.cut_off) == [False, True]
    assert calls.end_hz[0] == pytest.approx(TRUTH["end_hz"], rel=0.01)


def test_p_describes_each_call_by_so_many_chirplets():
    sweep = call(envelope="gaussian")[0]
    signal = scene((sweep, 0.02), (call(0.006, 140e3, 60e3, "gaussian")[0], 0.02, 0.5))
    track = tracked(signal, p=2)
    assert list(track.components.call) == [0, 0] and len(track.calls) == 1
    assert list(track.components.centre_hz) == pytest.approx([50e3, 100e3], rel=0.002)
    assert list(track.components.centre_s) == pytest.approx([0.023] * 2, abs=2e-5)
    assert track.residuals.std() < 1.05 * scene().std()
