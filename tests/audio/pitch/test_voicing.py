"""What counts as voiced, what damage costs, and that the cut into chunks does not matter."""

import numpy as np
import pytest
from scipy import signal
from voices import RATE, gliding, track_of, tracked, voice, worst_cents

from benchmarks.conditions import by_telephone, in_room, mixed
from chirplike.audio.pitch import follower

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WHITE = np.random.default_rng(4).normal(size=2 * RATE)


@pytest.mark.parametrize(
    "sound",
    [
        WHITE,
        signal.lfilter([1], [1, -0.99], WHITE),
        signal.lfilter(*signal.butter(4, 150, fs=RATE), WHITE),
        0 * WHITE,
        0 * WHITE + 0.3,
    ],
    ids=["white", "brown", "rumble", "silence", "constant"],
)
def test_noise_and_silence_are_unvoiced(sound):
    _, frames = tracked(sound)
    assert not frames.voiced.any() and not frames.p.any()
    assert np.isnan([frames.f0_hz, frames.f0_hz_se, frames.hnr_db, frames.length_s]).all()
    assert not track_of(sound).fitted.any()


@pytest.mark.parametrize("count", [64, 170])
def test_a_few_samples_are_unvoiced(count):
    assert not track_of(WHITE[:count]).frames.voiced.any()


def test_voicing_starts_and_stops_on_time():
    sound = np.pad(voice(gliding, 0.3), 4800) + 0.1 * WHITE[:14_400]
    times, frames = tracked(sound)
    inside = 0.15 - np.abs(times - 0.45)
    assert frames.voiced[inside > 0.005].all() and not frames.voiced[inside < -0.015].any()


@pytest.mark.parametrize("damage", [0, np.nan, np.inf, 30 * WHITE[:320]], ids=range(4))
def test_damage_costs_only_its_own_frames(damage):
    sound = voice(gliding, 1)
    sound[8000:8320] = damage
    times, frames = tracked(sound)
    away = np.abs(times - 0.51) > 0.035
    assert worst_cents(frames.f0_hz[away], gliding(times[away])) < 3


def test_clipping_keeps_the_pitch():
    times, frames = tracked(voice(gliding).clip(-0.3, 0.3))
    assert worst_cents(frames.f0_hz, gliding(times)) < 5


@pytest.mark.parametrize(("gain", "level"), [(1e-95, 0), (1e95, 0), (1, 1000)])
def test_gain_and_offset_do_not_matter(gain, level):
    sound = voice(gliding, 0.3)
    (_, plain), (_, changed) = tracked(sound), tracked(sound * gain + level)
    np.testing.assert_allclose(changed.f0_hz, plain.f0_hz, rtol=1e-5)
    np.testing.assert_allclose(changed.a1 / gain, plain.a1, rtol=1e-3)


SYLLABLES = voice(gliding, 4, snr_db=60) * (np.sin(np.arange(4 * RATE) * 3 * np.pi / RATE) > 0.2)


def chatter(rng):
    streams = [voice(lambda t, f=f: f * (1 + 0.2 * np.sin(9 * t + f)), 4) for f in (110, 170, 230)]
    return sum(each * np.sin(np.arange(4 * RATE) / rng.uniform(600, 1200)) ** 2 for each in streams)


@pytest.mark.parametrize(
    "damaged",
    [
        lambda y, rng: mixed(y, rng.normal(size=len(y)), 0),
        lambda y, rng: mixed(y, chatter(rng), 20),
        lambda y, rng: by_telephone(y, RATE),
    ],
    ids=["white", "chatter", "telephone"],
)
def test_syllables_keep_their_voicing_and_pitch_outside_the_studio(damaged):
    times, frames = tracked(damaged(SYLLABLES, np.random.default_rng(0)))
    truth = gliding(times) * (np.sin(3 * np.pi * times) > 0.2)
    # One frame at each of the twelve edges would be 3%.
    assert np.mean(np.abs(frames.f0_hz.fillna(0) - truth) > 0.2 * truth) < 0.05
    assert frames.voicing[truth > 0].mean() > 0.8 > 0.2 > frames.voicing[truth == 0].mean()


def test_a_room_is_warned_of_and_a_dry_sound_is_not():
    (warning,) = track_of(in_room(SYLLABLES, RATE, np.random.default_rng(0))).warnings
    assert "room's echoes" in warning
    assert not track_of(SYLLABLES + 1e-3 * np.resize(WHITE, 4 * RATE)).warnings


@pytest.mark.parametrize("rate", [16_000, 22_050])
def test_chunks_give_the_frames_of_the_whole(rate, monkeypatch):
    sound = voice(gliding, 5, rate, snr_db=15)
    sound *= np.sin(np.arange(len(sound)) * 7 * np.pi / rate) > -0.5
    sound += np.random.default_rng(5).normal(0, 0.03, len(sound))
    whole = track_of(sound, rate).frames
    monkeypatch.setattr(follower, "_MOST_STEPS", 170)
    monkeypatch.setattr(follower, "_MOST_FRAMES", 130)
    part = track_of(sound, rate).frames
    assert whole.voiced.any() and not whole.voiced.all()
    np.testing.assert_allclose(part.f0_hz, whole.f0_hz, rtol=1e-5)
    np.testing.assert_allclose(part.hnr_db, whole.hnr_db, atol=0.01)
    np.testing.assert_allclose(part.voicing, whole.voicing, atol=0.01)
