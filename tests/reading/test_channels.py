"""Warnings about channels and clipping fire where they are true, and only there."""

import numpy as np
import pytest
from scipy.signal import lfilter
from signals import noise

from chirplike import ChirplikeWarning, read

pytestmark = pytest.mark.filterwarnings("error::chirplike.ChirplikeWarning")
T = np.arange(8000)
PULSES = (T % 80 == 0) - 1 / 80
MICROPHONE = 0.03 * lfilter([1], [1, -1.8, 0.97], PULSES + 0.01 * noise(0, 8000))


def test_a_microphone_and_an_electroglottograph(wav):
    contact = 0.3 * lfilter([1], [1, -0.99], PULSES) + 1e-4 * noise(1, 8000)
    contact = lfilter([0.05], [1, -0.95], contact)
    path = wav(np.c_[contact * MICROPHONE.std() / contact.std(), MICROPHONE])
    with pytest.warns(ChirplikeWarning, match="different sensors.*set channel to one of: 1, 2"):
        read(path)
    assert not read(path, channel=2).warnings


def test_i_and_q(wav):
    z = 0.4 * np.exp(-0.3j * T) + 0.1 * np.exp(0.8j * T)
    with pytest.warns(ChirplikeWarning, match="look like I and Q"):
        read(wav(np.c_[z.real, z.imag] + 0.01 * np.c_[noise(0, 8000), noise(1, 8000)]))


def test_two_microphones_at_one_source(wav):
    further = 0.6 * np.roll(MICROPHONE, 2) + 0.2 * np.roll(MICROPHONE, 37)
    assert not read(wav(np.c_[MICROPHONE, further])).warnings


def test_one_flat_peak_in_a_quiet_file_is_no_clipping(wav):
    y = 0.05 * np.cos(0.1 * T) * (1 + 0.1 * np.exp(-(((T - 4021) / 20) ** 2)))
    assert not read(wav(np.minimum(y + 1e-4 * noise(0, 8000), 0.053))).warnings
