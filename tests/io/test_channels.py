"""One channel is read, and warnings about the others and of clipping fire only where true."""

import numpy as np
import pytest
from scipy.signal import lfilter
from signals import noise

from chirplike import ChirplikeWarning, InputError, read, track

pytestmark = pytest.mark.filterwarnings("error::chirplike.ChirplikeWarning")
T = np.arange(8000)
PULSES = (T % 80 == 0) - 1 / 80
MICROPHONE = 0.03 * lfilter([1], [1, -1.8, 0.97], PULSES + 0.01 * noise(0, 8000))


def harmonics(pitch, delay=0):
    return sum(0.2 / k * np.cos(2 * np.pi * k * pitch * (T - delay) / 8000) for k in range(1, 9))


@pytest.mark.parametrize("other", [0 * T, 1e-3 * noise(1, 8000), -0.9 * MICROPHONE])
def test_a_dead_or_inverted_channel_costs_nothing(wav, other):
    path = wav(np.c_[other, MICROPHONE], subtype="DOUBLE")
    np.testing.assert_array_equal(read(path).samples, MICROPHONE)
    assert read(path).notes == ("used channel 2 of 2, the strongest",)
    np.testing.assert_array_equal(read(path, channel="mean").samples, (other + MICROPHONE) / 2)
    for channel, message in ((3, "one of: 1, 2"), (0, "from 1")):
        with pytest.raises(InputError, match=message):
            read(path, channel=channel)


def test_spaced_microphones_keep_their_harmonics(wav):
    found = track(wav(np.c_[harmonics(200), harmonics(200, delay=10)]))
    assert found.frames.h1_h2_db.median() == pytest.approx(20 * np.log10(2), abs=0.05)
    assert found.channel == 1


@pytest.mark.parametrize("in_turns", [False, True])
def test_of_two_speakers_one_is_taken_and_the_other_is_named(wav, in_turns):
    first, second = harmonics(200), 1.2 * harmonics(200 if in_turns else 300)
    if in_turns:
        first, second = np.r_[np.tile(first, 9), 0 * T], np.r_[np.zeros(72_000), 3.3 * second]
    with pytest.warns(ChirplikeWarning, match="used channel 2, the strongest, but channel 1"):
        found = read(wav(np.c_[first, second] / 2, subtype="DOUBLE"))
    np.testing.assert_array_equal(found.samples, second / 2)


def test_a_microphone_and_an_electroglottograph(wav):
    contact = 0.3 * lfilter([1], [1, -0.99], PULSES) + 1e-4 * noise(1, 8000)
    contact = lfilter([0.05], [1, -0.95], contact)
    path = wav(np.c_[contact * MICROPHONE.std() / contact.std(), MICROPHONE])
    with pytest.warns(ChirplikeWarning, match="channel 2 is unlike it.*set channel"):
        read(path)
    assert not read(path, channel=2).warnings


def test_two_microphones_at_one_source(wav):
    further = 0.6 * np.roll(MICROPHONE, 2) + 0.2 * np.roll(MICROPHONE, 37)
    assert not read(wav(np.c_[MICROPHONE, further])).warnings


def test_one_flat_peak_in_a_quiet_file_is_no_clipping(wav):
    y = 0.05 * np.cos(0.1 * T) * (1 + 0.1 * np.exp(-(((T - 4021) / 20) ** 2)))
    assert not read(wav(np.minimum(y + 1e-4 * noise(0, 8000), 0.053))).warnings


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.parametrize("phi", [0.3, 0.5, 0.7])
def test_a_rooms_noise_is_not_i_and_q(wav, phi):
    for seed in range(10):
        assert read(wav(0.05 * np.c_[noise(seed, 4000, phi), noise(seed + 10, 4000, phi)])).notes
