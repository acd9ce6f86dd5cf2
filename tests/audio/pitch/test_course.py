"""The range of a pitch, and the doubts about it."""

import numpy as np
import pytest
from voices import RATE, gliding, track_of, voice, worst_cents


def notes(*pitches, seconds=0.3):
    return voice(lambda t: np.array(pitches)[(t / seconds).astype(int)], seconds * len(pitches))


def inner(track, start, stop):
    return track.frames.query(f"{start} <= time_s <= {stop}").f0_hz


@pytest.mark.parametrize("f0", [27.5, 46, 110, 620, 1047, 2100, 4186])
def test_any_key_of_a_piano_is_found_with_no_range(f0):
    t = np.arange(44_100) / 44_100
    track = track_of(voice(f0, 1, 44_100) * np.exp(-2 * t), 44_100)
    assert worst_cents(inner(track, 0.15, 0.85), f0) < 5 and not track.warnings
    assert f0 / 2 < track.f0_range[0] < f0 < track.f0_range[1] < 2 * f0
    assert "first search from 25 to 4,200 Hz" in track.summary()


def test_the_range_that_is_found_holds_every_note_and_shows_in_the_picture():
    pitches = [196, 330, 494, 523, 880, 1319]
    track = track_of(notes(*pitches))
    for index, f0 in enumerate(pitches):
        assert worst_cents(inner(track, 0.3 * index + 0.05, 0.3 * index + 0.25), f0) < 5
    assert "{:,.0f} to {:,.0f} Hz".format(*track.f0_range) in track.plot().get_suptitle()
    assert not track.warnings


@pytest.mark.parametrize(
    ("f0", "side"), [(45, "below"), (620, "above"), (1100, "above"), (1700, "above")]
)
def test_a_pitch_outside_a_given_range_is_warned_of_and_not_divided(f0, side):
    track = track_of(voice(f0), f0_range=(60, 500))
    (warning,) = track.warnings
    assert track.frames.voiced.mean() < 0.1 and track.f0_range == (60, 500)
    assert f"{side} the range of 60 to 500 Hz" in warning
    near = float(warning.split("near ")[1].split()[0].replace(",", ""))
    assert near == pytest.approx(f0, rel=0.02)


def test_a_range_too_wide_for_one_search_says_what_was_searched():
    track = track_of(voice(200), f0_range=(10, 8000))
    assert track.f0_range == (25, 4200) and "only 25 to 4,200 Hz" in track.warnings[0]


@pytest.mark.parametrize("depth", [0.3, 0.9])
def test_bursts_of_alternating_periods_cost_only_themselves_and_are_warned_of(depth):
    t = np.arange(2 * RATE) / RATE
    bursts = np.abs(t[:, None] - [0.6, 1.0, 1.4]).min(axis=1) < 0.045
    track = track_of(voice(210, 2) * (1 + depth * bursts * np.cos(210 * np.pi * t)))
    for start, stop in [(0.05, 0.5), (0.7, 0.9), (1.1, 1.3), (1.5, 1.95)]:
        assert worst_cents(inner(track, start, stop), 210) < 10
    (warning,) = track.warnings
    assert "octave is in doubt" in warning


def test_a_faint_pitch_in_a_long_pause_is_left_out_and_noted():
    background = 0.02 * voice(lambda t: 75 + 3 * np.sin(20 * t), 1.2, amplitudes=[1, 0.3])
    track = track_of(np.r_[voice(gliding, 0.2), np.zeros(RATE), background, np.zeros(4 * RATE)])
    assert inner(track, 0.3, 7).isna().all() and inner(track, 0.05, 0.15).notna().all()
    assert "fainter than the main voice" in track.notes[0]


def test_a_healthy_voice_gets_no_warning():
    assert not track_of(np.pad(voice(gliding, 1), 4000)).warnings


@pytest.mark.parametrize("f0", [110, 220, 440])
def test_a_faint_subharmonic_does_not_halve_the_pitch_and_a_strong_one_is_warned_of(f0):
    def with_subharmonic(decibels):
        sizes = np.repeat(1 / np.arange(1, 9), 2) * np.tile([10 ** (-decibels / 20), 1], 8)
        return track_of(voice(f0 / 2, 1, amplitudes=list(sizes), snr_db=50))

    faint = with_subharmonic(30)
    assert worst_cents(inner(faint, 0.1, 0.9), f0) < 5 and not faint.warnings
    assert with_subharmonic(15).flags == ("octave",)


@pytest.mark.parametrize(("rate", "f0"), [(250, 1.2), (250, 50), (400, 50), (400, 150)])
def test_the_range_follows_a_low_sample_rate(rate, f0):
    phase = 2 * np.pi * f0 * np.arange(20 * rate) / rate
    cycle = sum(np.cos(k * phase) / k for k in range(1, 6) if k * f0 < 0.45 * rate)
    track = track_of(cycle + np.random.default_rng(0).normal(0, 0.03, len(phase)), rate)
    assert worst_cents(inner(track, 3, 17), f0) < 10 and not track.warnings
