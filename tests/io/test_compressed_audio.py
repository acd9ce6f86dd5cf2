"""Audio whose header tells less than the whole truth."""

import errno
import io
import sys

import numpy as np
import pytest
import soundfile
import writers

from chirplike import read
from chirplike.io.audio import sndfile
from chirplike.io.audio.file_view import FileView
from chirplike.io.stream import peek
from chirplike.support.errors import ChirplikeWarning, InputError

pytestmark = pytest.mark.filterwarnings("error")

TONE = 0.5 * np.sin(0.06 * np.arange(40_000))


def decoded(data):
    return soundfile.read(io.BytesIO(data))[0]


@pytest.mark.parametrize("rate", [8000, 22050, 44100])
def test_variable_rate_mp3_without_a_length(save, rate):
    # Noise takes the highest bit rate, so an estimate from the first frame is far too short.
    signal = np.r_[np.random.default_rng(0).uniform(-0.5, 0.5, 3000), TONE]
    data = writers.sound(signal, rate, "MP3", bitrate_mode="VARIABLE", compression_level=0)
    bare = writers.without_length(data)
    assert len(decoded(bare)) < 0.9 * len(signal)
    samples = read(save(bare)).samples
    lead = 576 + 529  # the encoder's and decoder's delays, which only the header would remove
    np.testing.assert_allclose(samples[lead : lead + len(signal)], decoded(data), atol=1e-5)


@pytest.mark.parametrize(("kind", "subtype"), [("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", None)])
def test_streams_that_follow_one_another(save, kind, subtype):
    parts = [writers.sound(x, 48000, kind, subtype=subtype) for x in (TONE, -TONE[:9000])]
    tag = b"ID3\3\0\0\0\0\0\x08\xff\xfb\x90\0abcd" * (kind == "MP3")
    path = save(tag + tag.join(parts))
    expected = np.concatenate([decoded(part) for part in parts])
    np.testing.assert_allclose(read(path).samples, expected, atol=1e-6)
    np.testing.assert_allclose(read(path, start=39_000).samples, expected[39_000:], atol=1e-6)
    with pytest.raises(InputError, match="different rates"):
        read(save(parts[0] + writers.sound(TONE, 24000, kind, subtype=subtype)))


def test_mono_stream_followed_by_a_stereo_one(save):
    parts = [writers.sound(x, 44100, "OGG") for x in (TONE, np.c_[TONE, TONE[::-1] / 2])]
    mono, stereo = map(decoded, parts)
    path = save(b"".join(parts))
    recording = read(path, channel="mean")
    np.testing.assert_allclose(recording.samples, np.r_[mono, stereo.mean(axis=1)], atol=1e-6)
    assert any("number of channels (1, 2)" in note for note in recording.notes)
    np.testing.assert_allclose(read(path, channel=2).samples, np.r_[mono, stereo[:, 1]], atol=1e-6)


def test_ogg_may_end_with_any_whole_page(save):
    data = writers.sound(np.random.default_rng(0).uniform(-0.5, 0.5, 100_000), 44100, "OGG")
    last_page = data.rfind(b"OggS")
    assert len(read(save(data[:last_page])).samples) == len(decoded(data[:last_page]))
    for stop in (last_page + 10, last_page + 100):
        with pytest.warns(ChirplikeWarning, match="cut short"):
            read(save(data[:stop]))


def test_a_failing_disk_is_not_taken_for_the_end_of_the_sound(save, monkeypatch):
    class Failing(io.FileIO):
        def readinto(self, buffer):
            if io.FileIO.tell(self) > 10_000:
                raise OSError(errno.EIO, "Input/output error")
            return super().readinto(buffer)

    monkeypatch.setattr(sndfile, "FileView", type("View", (FileView, Failing), {}))
    with pytest.raises(InputError, match="Input/output error") as caught:
        read(save(writers.sound(TONE, 8000, "WAV")))
    assert isinstance(caught.value.__cause__, OSError)


@pytest.mark.parametrize("kind", ["OGG", "MP3"])
def test_a_hole_gets_a_warning(save, kind):
    data = writers.sound(np.random.default_rng(0).uniform(-0.5, 0.5, 100_000), 44100, kind)
    middle = len(data) // 2
    with pytest.warns(ChirplikeWarning) as caught:
        read(save(data[:middle] + data[middle + 700 :]))
    assert any("damaged or cut short" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("first", [False, True])
@pytest.mark.parametrize("fields", ["TE: 10", "TE:10\nSamplerate:  384000"])
def test_time_expansion(save, fields, first):
    path = save(writers.guano(TONE, 38400, fields, first))
    recording = read(path, start="10ms", length="5ms")
    np.testing.assert_array_equal(recording.samples, TONE[3840:5760])
    assert recording.sample_rate == peek(path).rate == 384_000
    assert "10-fold time expansion" in recording.notes[0]


def test_guano_that_expands_nothing_or_disagrees(save):
    assert read(save(writers.guano(TONE, 256_000, "TE: 1\nSamplerate: 256000"))).notes == ()
    for fields in ("TE: 10\nSamplerate: 256000", "Samplerate: 500000"):
        with pytest.warns(ChirplikeWarning, match="disagree"):
            assert read(save(writers.guano(TONE, 256_000, fields))).sample_rate == 256_000
    with pytest.raises(InputError, match="time expansion as 'ten'"):
        read(save(writers.guano(TONE, 38400, "TE: ten")))


@pytest.mark.parametrize(
    ("kind", "codec", "error"),
    [("ipod", "aac", 0.02), ("ipod", "alac", 1e-4), ("webm", "libopus", 0.02)],
)
def test_phone_recordings(save, kind, codec, error):
    pytest.importorskip("av")
    x = np.array([TONE, 0.3 * np.sin(0.1 * np.arange(len(TONE)))])
    path = save(writers.container(x, 48000, kind, codec))
    recording = read(path, channel=2)
    # MPEG-4 states the length to the millisecond.
    assert (recording.sample_rate, len(recording.samples)) == (48000, pytest.approx(40000, abs=48))
    assert np.std(recording.samples - x[1, : len(recording.samples)]) < error
    assert peek(path).rate == 48000


def test_m4a_without_its_library_names_the_remedy(save, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(InputError, match=r"this is M4A .* 'pip install av'"):
        read(save(b"\0\0\0\x1cftypM4A " + bytes(100)))


@pytest.mark.parametrize("size", [20, 100_000])  # the larger as with a picture of the cover
def test_aac_behind_an_id3_tag(save, size):
    data = writers.container(TONE[None], 44100, "adts")
    tag = b"ID3\4\0\0" + bytes(size >> shift & 127 for shift in (21, 14, 7, 0)) + bytes(size)
    tagged = save(tag + data, "tagged.aac")
    np.testing.assert_array_equal(read(tagged).samples, read(save(data, "bare.aac")).samples)
    assert peek(tagged).rate == 44100
