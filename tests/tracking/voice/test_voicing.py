"""What counts as voiced, what damage costs, and that the cut into chunks does not matter."""

import numpy as np
import pytest
from scipy import signal
from voices import RATE, cents, gliding, tracked, voice

from chirplike.tracking.voice import margin, track_voice

pytestmark = pytest.mark.filterwarnings("error")
WHITE = np.random.default_rng(4).normal(size=2 * RATE)


@pytest.mark.parametrize(
    "sound",
    [
        WHITE,
        signal.lfilter([1], [1, -0.99], WHITE),
        signal.lfilter(*signal.butter(4, 150, fs=RATE), WHITE),
        0 * WHITE,
        0 * WHITE + 0.3,
        np.nan * WHITE,
    ],
    ids=["white", "brown", "rumble", "silence", "constant", "missing"],
)
def test_noise_and_silence_are_unvoiced(sound):
    _, frames = tracked(sound)
    assert not frames.voiced.any() and not frames.p.any()
    assert np.isnan([frames.f0_hz, frames.f0_hz_se, frames.hnr_db, frames.length_s]).all()
    assert not frames.waveform(3, np.zeros(5)).any()


@pytest.mark.parametrize("count", [0, 1, 2, 30])
def test_a_few_samples_are_unvoiced(count):
    assert track_voice(WHITE[:count], RATE, np.array([0])).voiced.tolist() == [False]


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
    assert np.abs(cents(frames.f0_hz, gliding(times))[away]).max() < 3


def test_clipping_keeps_the_pitch():
    times, frames = tracked(voice(gliding).clip(-0.3, 0.3))
    assert np.abs(cents(frames.f0_hz, gliding(times))).max() < 5


@pytest.mark.parametrize(("gain", "level"), [(1e-200, 0), (1e200, 0), (1, 1000)])
def test_gain_and_offset_do_not_matter(gain, level):
    sound = voice(gliding, 0.3)
    (_, plain), (_, changed) = tracked(sound), tracked(sound * gain + level)
    np.testing.assert_allclose(changed.f0_hz, plain.f0_hz, rtol=1e-5)
    np.testing.assert_allclose(changed.amplitudes[:, 0] / gain, plain.amplitudes[:, 0], rtol=1e-3)


def test_hum_in_a_pause_is_unvoiced_by_the_power_of_the_file():
    hum = 0.003 * voice(100)
    assert tracked(hum)[1].voiced.all()
    assert not tracked(hum, power=0.5)[1].voiced.any()


@pytest.mark.parametrize("f0", [620, 1100, 1700])
def test_a_pitch_above_the_range_is_not_reported_as_its_subharmonic(f0):
    assert tracked(voice(f0))[1].voiced.mean() < 0.1


@pytest.mark.parametrize("rate", [16_000, 44_100])
def test_a_chunk_with_its_margins_gives_the_frames_of_the_whole(rate):
    sound = voice(gliding, 3, rate, snr_db=15)
    sound *= np.sin(np.arange(len(sound)) * 7 * np.pi / rate) > -0.5
    sound += np.random.default_rng(5).normal(0, 0.03, len(sound))
    centres = np.arange(round(1.2 * rate) + 7, 1.7 * rate, rate // 100, dtype=int)
    first, last = centres[0] - margin(rate), centres[-1] + margin(rate)
    whole = track_voice(sound, rate, centres)
    part = track_voice(sound[first:last], rate, centres, offset=first, power=sound.var())
    assert whole.voiced.any() and not whole.voiced.all()
    np.testing.assert_allclose(part.f0_hz, whole.f0_hz, rtol=1e-5)
    np.testing.assert_allclose(part.hnr_db, whole.hnr_db, atol=0.01)
