import struct

import numpy as np
import pytest
import soundfile

from chirplike import read
from chirplike.support.errors import ChirplikeWarning, InputError

TONE = np.round(16000 * np.sin(0.37 * np.arange(1000))) / 32768


@pytest.mark.parametrize("subtype", ["PCM_U8", "ULAW", "ALAW", "IMA_ADPCM", "GSM610"])
def test_coarse_encodings(wav, subtype):
    path = wav(TONE, subtype=subtype)
    expected = soundfile.read(path, frames=900)[0][500:]
    np.testing.assert_array_equal(read(path, start=500, length=400).samples, expected)


@pytest.mark.parametrize("name", ["a.ogg", "a.mp3"])
def test_window_of_lossy_audio_is_where_it_should_be(wav, voice, name):
    path = wav(voice, name, 44100)
    whole = soundfile.read(path)[0]
    for start in (50_000, len(voice) - 3000):
        window = read(path, start=start, length=2000).samples
        np.testing.assert_allclose(window, whole[start : start + 2000], atol=1e-6)


def test_format_is_told_from_content(wav):
    for name in ("a.txt", "a.raw", "é {x}'.mp3"):
        path = wav(TONE)
        np.testing.assert_array_equal(read(path.rename(path.with_name(name))).samples, TONE)


LIST_CHUNK = b"LIST" + struct.pack("<I", 12) + b"INFOabcdefgh"


@pytest.mark.parametrize("tail", [b"", LIST_CHUNK])
@pytest.mark.parametrize("size", [0, 500, 99_999, 0xFFFFFFFF])
def test_wrong_size_in_header(wav, save, size, tail):
    data = bytearray(wav(TONE).read_bytes())
    data[4:8] = struct.pack("<I", min(size + 36, 0xFFFFFFFF))
    data[40:44] = struct.pack("<I", size)
    with pytest.warns(ChirplikeWarning, match="the file holds 2,000"):
        recording = read(save(bytes(data) + tail))
    np.testing.assert_array_equal(recording.samples, TONE)


def test_unfinished_rf64(wav, save):
    data = bytearray(wav(TONE, format="RF64").read_bytes())
    data[20:44] = bytes(24)
    with pytest.warns(ChirplikeWarning, match="header gives 0 bytes"):
        np.testing.assert_array_equal(read(save(bytes(data))).samples, TONE)


@pytest.mark.parametrize("tail", [LIST_CHUNK, b"TAG" + bytes(125)])
def test_metadata_is_not_sound(wav, save, tail):
    recording = read(save(wav(TONE).read_bytes() + tail))
    assert (recording.file_samples, recording.warnings) == (1000, ())


@pytest.mark.parametrize("kind", ["WAV", "RF64", "AIFF", "NIST", "AU", "MP3"])
def test_file_cut_short_gets_a_warning(wav, save, voice, kind):
    data = wav(voice, rate=44100, format=kind).read_bytes()
    with pytest.warns(ChirplikeWarning, match="header"):
        assert read(save(data[: len(data) // 2])).file_samples < 0.6 * len(voice)


def test_damaged_files(wav, save, voice):
    flac = wav(voice, "a.flac").read_bytes()
    for data in (flac[: len(flac) // 2], b"RIFF" + bytes(60), b"not sound"):
        with pytest.raises(InputError, match=r"b\.wav: .*(damaged|breaks off)"):
            read(save(data, "b.wav"))
    with pytest.raises(InputError, match="no samples"):
        read(wav(TONE[:0]))


@pytest.mark.parametrize("gain", [1, 0.4])
def test_clipping_in_one_channel(wav, gain):
    clipped = gain * np.clip(3 * TONE, -1, 1)
    with pytest.warns(ChirplikeWarning, match="clipped") as caught:
        recording = read(wav(np.c_[TONE, clipped]), channel="mean")
    assert recording.warnings == (str(caught[0].message),)


@pytest.mark.parametrize("amplitude", [0.001, 0.05, 0.99])
def test_rounded_peaks_are_not_clipping(wav, amplitude):
    assert read(wav(amplitude * np.sin(0.01 * np.arange(5000)))).warnings == ()
