"""Estimates and their errors against known voices."""

import numpy as np
import pytest
from scipy import signal
from voices import RATE, cents, coverage, gliding, track_of, tracked, voice, worst_cents

from benchmarks.conditions import in_room
from chirplike.support.errors import InputError


# The bounds are the r.m.s. errors of WORLD's Harvest on this voice.
@pytest.mark.parametrize(("snr_db", "bound"), [(30, 0.6), (10, 1.6), (0, 6.6)])
def test_a_gliding_voice_is_followed_within_its_errors(snr_db, bound):
    times, frames = tracked(voice(gliding, seconds=6, snr_db=snr_db), hop=0.02)
    assert frames.voiced.all()
    assert np.sqrt(np.mean(cents(frames.f0_hz, gliding(times)) ** 2)) < bound
    glide = 240 * np.pi * np.cos(4 * np.pi * times)
    for estimate, truth, se in [
        (frames.f0_hz, gliding(times), frames.f0_hz_se),
        (frames.glide_hz_per_s, glide, frames.glide_hz_per_s_se),
        (frames.a2, 0.5, frames.a2_se),
    ]:
        assert coverage(estimate, truth, se) >= 0.9
        assert np.median(se) < 3 * np.std(estimate - truth)
    assert np.mean(frames.hnr_db) == pytest.approx(snr_db, abs=0.5)
    assert np.std(frames.hnr_db) == pytest.approx(np.median(frames.hnr_db_se), rel=0.3)


@pytest.mark.parametrize("kind", ["low", "high", "pulsing"])
def test_errors_allow_for_noise_that_is_coloured_or_changes(kind):
    white = np.random.default_rng(3).normal(size=5 * RATE)
    noise = {
        "low": signal.lfilter([1], [1, -0.9], white),
        "high": np.diff(white, prepend=0),
        "pulsing": white * np.exp(1.5 * np.sin(np.arange(len(white)) * 19 * np.pi / RATE)),
    }[kind]
    sound = voice(gliding, seconds=5, snr_db=80) + 0.15 * noise / noise.std()
    times, frames = tracked(sound, hop=0.02)
    assert coverage(frames.f0_hz, gliding(times), frames.f0_hz_se) >= 0.9


def test_a_low_voice_that_swoops_stays_voiced():
    def swooping(t):
        return 100 * 2 ** (0.4 * np.sin(6 * np.pi * t))  # up to 7.5 octaves a second

    times, frames = tracked(voice(swooping, amplitudes=[0, 0, 0] + [1] * 9))
    assert worst_cents(frames.f0_hz, swooping(times)) < 20


def test_a_faster_change_gets_a_shorter_window():
    _, steady = tracked(voice(300))
    _, shaking = tracked(voice(lambda t: 300 + 20 * np.sin(20 * np.pi * t)))
    assert np.median(shaking.length_s) < 0.6 * np.median(steady.length_s)


@pytest.mark.parametrize("rate", [2000, 8000, 11_025, 44_100, 192_000])
def test_any_sample_rate(rate):
    times, frames = tracked(voice(gliding, 0.3, rate), rate)
    assert worst_cents(frames.f0_hz, gliding(times)) < 5
    np.testing.assert_allclose(frames.a1, 1, rtol=0.05)


@pytest.mark.parametrize(
    ("f0", "f0_range", "rate", "seconds"),
    [(15, (8, 40), 1000, 4), (950, (60, 1200), 44_100, 0.3), (4000, (1000, 8000), 44_100, 0.2)],
)
def test_ranges_far_from_speech(f0, f0_range, rate, seconds):
    sound = voice(f0, seconds, rate)
    _, frames = tracked(sound, rate, seconds / 20, seconds / 5, f0_range=f0_range)
    assert worst_cents(frames.f0_hz, f0) < 2


@pytest.mark.parametrize("f0", [65, 140, 460])
@pytest.mark.parametrize(
    "amplitudes",
    [[1], [1] * 40, [0, 0, 1, 1, 1, 1], [0.2, 1, 0.2, 0.1]],
    ids=["sine", "pulses", "telephone", "strong second"],
)
def test_no_octave_is_mistaken(f0, amplitudes):
    _, frames = tracked(voice(f0, 0.3, snr_db=15, amplitudes=amplitudes))
    assert worst_cents(frames.f0_hz, f0) < 20


def test_the_waveform_is_the_sound_without_its_noise():
    swell = np.exp(np.sin(np.arange(8000) * 6 * np.pi / RATE))
    clean, noisy = (voice(gliding, snr_db=level) * swell for level in (200, 20))
    inner = slice(800, -800)
    assert np.var((track_of(noisy).fitted - clean)[inner]) < np.var(noisy - clean) / 5


def test_intervals_widen_where_a_room_turns_each_harmonic_its_own_way():
    def vibrato(t):
        return 260 + 9 * np.sin(10 * np.pi * t)

    heard = in_room(voice(vibrato, 3, snr_db=50), RATE, np.random.default_rng(0), direct_db=10)
    times, frames = tracked(heard, edge=0.2)
    assert coverage(frames.f0_hz, vibrato(times), frames.f0_hz_se) >= 0.85


def test_length_and_harmonics_can_be_fixed():
    times, frames = tracked(voice(gliding), length=640, p=12)
    assert (frames.length_s == 0.04).all() and (frames.p == 12).all()
    assert worst_cents(frames.f0_hz, gliding(times)) < 2


def test_a_fixed_window_grows_to_hold_two_periods():
    _, frames = tracked(voice(80), length=160)
    assert ((frames.length_s >= 2 / 80) & (frames.length_s < 3 / 80)).all()
    with pytest.raises(InputError, match="at least 64 samples"):
        tracked(voice(80), length=20)
