import subprocess
import sys

import numpy as np
import pytest
import soundfile
from scipy.io import savemat

from chirplike import fit, read
from chirplike.audio.windows.steady import steadiest_start
from chirplike.core.limits import MAX_SAMPLES
from chirplike.io.record import envelope
from chirplike.support.errors import ChirplikeWarning, InputError


@pytest.fixture(scope="module")
def wav(tmp_path_factory, voice):
    path = tmp_path_factory.mktemp("audio") / "voice.wav"
    soundfile.write(path, voice, 44100)
    return path


def test_automatic_window_is_the_steady_tone_and_not_the_click(wav, voice):
    recording = read(wav, auto_window=True)
    assert (recording.length, recording.automatic, recording.name) == (2205, True, "voice.wav")
    assert (recording.start + 1102) / 44100 == pytest.approx(1.2, abs=0.02)
    np.testing.assert_array_equal(recording.samples, voice[recording.start :][:2205])
    assert f"from sample {recording.start:,}" in recording.notes[0]


def test_search_depends_on_neither_block_size_nor_offset(voice):
    expected = steadiest_start([voice], 2205)
    assert steadiest_start(np.array_split(voice + 10, 700), 2205) == expected


def test_lossless_forms_give_identical_windows(tmp_path, wav, voice):
    for index, (kind, subtype, endian) in enumerate(
        [("WAV", subtype, "FILE") for subtype in ("PCM_24", "PCM_32", "FLOAT", "DOUBLE")]
        + [(kind, "PCM_16", "FILE") for kind in ("WAVEX", "RF64", "FLAC", "AIFF", "NIST", "W64")]
        + [("WAV", "PCM_16", "BIG")]
    ):
        soundfile.write(tmp_path / f"{index}.snd", voice, 44100, subtype, endian, kind)
    soundfile.write(tmp_path / "stereo.wav", np.c_[voice, voice], 44100)
    timed = np.c_[np.arange(len(voice)) / 44100, voice]
    np.save(tmp_path / "a.npy", timed)
    np.savetxt(tmp_path / "a.csv", timed, fmt=["%.6f", "%.17g"], delimiter=",")
    savemat(tmp_path / "a.mat", {"y": voice, "fs": 44100})

    expected = read(wav, auto_window=True, resample=16000)
    for path in tmp_path.iterdir():
        recording = read(path, auto_window=True, resample=16000)
        assert (recording.start, recording.file_rate) == (expected.start, 44100), path.name
        assert recording.samples.tobytes() == expected.samples.tobytes(), path.name
        assert recording.warnings == ()


@pytest.mark.parametrize(
    ("options", "start", "length"),
    [
        ({}, 0, 88200),
        ({"start": 100}, 100, 88100),
        ({"length": 5}, 0, 5),
        ({"start": "100", "length": np.int64(200)}, 100, 200),
        ({"start": "0,5 s", "length": "50ms"}, 22050, 2205),
        ({"start": 0, "auto_window": True}, 0, 2205),
        ({"start": 88000, "auto_window": True}, 88000, 200),
        ({"start": 0, "length": MAX_SAMPLES, "auto_window": True}, 0, MAX_SAMPLES),
    ],
)
def test_given_windows(wav, voice, options, start, length):
    recording = read(wav, **options)
    assert (recording.start, recording.length, recording.automatic) == (start, length, False)
    np.testing.assert_array_equal(recording.samples, voice[start : start + length])


def test_length_alone_gets_the_best_place(wav):
    recording = read(wav, length="0.2s", auto_window=True)
    assert recording.start / 44100 == pytest.approx(1.1, abs=0.03)


def test_short_series_is_used_whole(tmp_path, voice):
    np.save(tmp_path / "a.npy", voice[:2048])
    recording = read(tmp_path / "a.npy", auto_window=True)
    assert (recording.length, recording.automatic) == (2048, False)
    for options in ({"start": "1s"}, {"resample": 8000}):
        with pytest.raises(InputError, match="no sample rate"):
            read(tmp_path / "a.npy", **options)


def test_too_short_a_file_is_refused_only_for_a_fit(save):
    recording = read(save("1\n5\n2\n"), auto_window=True)
    assert recording.samples.tolist() == [1, 5, 2]
    with pytest.raises(InputError, match=r"signal\.txt: .*too short: it has 3 samples"):
        fit(recording)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": 0.5}, r"such as 2048.*such as 0\.5s"),
        ({"start": -1}, "negative"),
        ({"start": True}, "start is True"),
        ({"length": "1,024"}, "length is '1,024'"),
        ({"start": "3s"}, "only 88,200 samples"),
        ({"start": 88000, "length": 500}, "ends at sample 88,500"),
        ({"length": MAX_SAMPLES + 1}, "limit for a fit"),
        ({"length": "0.5s", "resample": 96000}, "48,000 samples after resampling"),
        ({"length": "0.001ms"}, "too short"),
        ({"length": 10**9, "auto_window": False}, "read at once"),
        ({"sample_rate": float("nan")}, "positive rate"),
        ({"resample": 8}, "in Hz"),
        ({"column": 2}, "set channel"),
        ({"variable": "y"}, "Leave variable unset"),
    ],
)
def test_bad_options(wav, options, message):
    with pytest.raises(InputError, match=rf"voice\.wav: .*{message}"):
        read(wav, **{"auto_window": True, **options})


def test_missing_file_and_folder(tmp_path):
    for path, message in ((tmp_path / "none.wav", "no such file"), (tmp_path, "folder")):
        with pytest.raises(InputError, match=message):
            read(path)


def test_contradicting_rate_is_used_with_a_warning(wav):
    assert read(wav, sample_rate=44100).warnings == ()
    with pytest.warns(ChirplikeWarning, match="44100 Hz, but 8000 Hz was set"):
        assert read(wav, sample_rate=8000).sample_rate == 8000


@pytest.mark.parametrize("target", [8000, 10000, 12345, 96000])
def test_resampling_keeps_time_and_removes_aliases_up_to_the_edges(tmp_path, target):
    t = np.arange(20000) / 44100
    too_high = np.sin(2 * np.pi * 0.51 * target * t) if target < 44100 else 0
    np.save(tmp_path / "a.npy", 3 + np.sin(2 * np.pi * 3000 * t) + too_high)
    recording = read(
        tmp_path / "a.npy", start=7001, length=2205, sample_rate=44100, resample=target
    )
    assert (recording.sample_rate, len(recording.samples)) == (target, target // 20)
    times = 7001 / 44100 + np.arange(target // 20) / target
    np.testing.assert_allclose(recording.samples, 3 + np.sin(2 * np.pi * 3000 * times), atol=2e-4)


def test_resampling_at_the_ends_of_the_file(tmp_path):
    np.save(tmp_path / "a.npy", np.sin(0.02 * np.arange(1000) + 1))
    samples = read(tmp_path / "a.npy", sample_rate=1000, resample=400).samples
    np.testing.assert_allclose(samples, np.sin(0.05 * np.arange(400) + 1), atol=1e-3)


def test_automatic_window_has_512_samples_after_resampling(wav):
    assert len(read(wav, resample=8000, auto_window=True).samples) == 512


def test_envelope(wav, voice, save):
    stretches = voice.reshape(100, -1)
    expected = np.c_[stretches.min(axis=1), stretches.max(axis=1)]
    np.testing.assert_array_equal(envelope(wav, points=100), expected)
    assert envelope(save("1\n5\n2\n")).tolist() == [[1, 1], [5, 5], [2, 2]]


def test_import_loads_no_format_library():
    heavy = {"soundfile", "h5py", "openpyxl", "scipy.io", "scipy.signal", "charset_normalizer"}
    code = f"import sys, chirplike.io; assert not {heavy | {'pandas'}} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
