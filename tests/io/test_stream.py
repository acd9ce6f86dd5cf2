import numpy as np
import pytest
import soundfile

from chirplike import read
from chirplike.io.audio.cursor import Cursor
from chirplike.io.stream import open_stream, peek
from chirplike.support.errors import ChirplikeWarning, InputError


@pytest.mark.parametrize("resample", [None, 10_000, 48_000])
@pytest.mark.parametrize("name", ["a.wav", "a.ogg"])
def test_any_range_is_that_part_of_the_whole(tmp_path, voice, name, resample):
    soundfile.write(tmp_path / name, voice, 44100)
    whole = read(tmp_path / name, resample=resample)
    with open_stream(tmp_path / name, resample=resample) as stream:
        assert (stream.count, stream.sample_rate) == (len(whole.samples), whole.sample_rate)
        assert stream.notes == whole.notes
        for start in (12_345, 0, 7, stream.count - 500):
            expected = whole.samples[start : start + 3001]
            np.testing.assert_allclose(stream.samples(start, start + 3001), expected, atol=1e-6)


def test_overlapping_ranges_are_decoded_once():
    starts = []

    def decode():
        starts.append(0)
        yield from np.arange(5_000_000.0).reshape(100, -1, 1)

    cursor = Cursor(decode)
    for start in range(0, 4_800_000, 70_000):
        found = np.concatenate(list(cursor.blocks(start, start + 200_000))).ravel()
        np.testing.assert_array_equal(found, np.arange(start, start + 200_000))
    assert len(starts) == 1
    assert next(cursor.blocks(3, 4)).item() == 3 and len(starts) == 2


def test_check_finds_clipping(tmp_path, voice):
    soundfile.write(tmp_path / "a.wav", np.clip(4 * np.c_[voice, -voice], -1, 1), 44100)
    with open_stream(tmp_path / "a.wav", channel=1) as stream:
        with pytest.warns(ChirplikeWarning, match="clipped"):
            stream.check()
        assert "clipped" in stream.warnings[0]


@pytest.mark.parametrize("resample", [None, 11025])
def test_a_gap_may_cost_only_its_surroundings(tmp_path, voice, resample):
    holed = np.where(np.arange(len(voice)) == 44100, np.inf, voice)
    for name, samples in (("whole.wav", voice), ("holed.wav", holed)):
        soundfile.write(tmp_path / name, samples, 44100, subtype="DOUBLE")
    with open_stream(tmp_path / "holed.wav", resample=resample, gaps=True) as stream:
        stream.check()
        samples = stream.samples(0, stream.count)
    lost = np.isnan(samples)
    assert lost[len(lost) // 2] and lost.sum() <= (135 if resample else 1)
    expected = read(tmp_path / "whole.wav", resample=resample).samples
    np.testing.assert_allclose(samples[~lost], expected[~lost], atol=1e-6)
    with open_stream(tmp_path / "holed.wav") as stream, pytest.raises(InputError, match="gap"):
        stream.samples(44000, 45000)


def test_peek(tmp_path, save):
    soundfile.write(tmp_path / "a.flac", np.zeros(700), 250_000)
    header = peek(tmp_path / "a.flac")
    assert (header.rate, header.count) == (250_000, 700)
    assert peek(save("1\n2\n")) is peek(save(b"RIFF", "b.wav")) is peek(tmp_path / "no") is None
