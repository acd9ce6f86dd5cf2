"""`chirplike.track` on voices: its tables, its sound, its saved form and its refusals."""

import json
import pickle
import zipfile

import numpy as np
import parselmouth
import pytest
import soundfile
from voices import RATE, cents, coverage, gliding, track_of, voice

import chirplike
from chirplike.audio import spool
from chirplike.audio.pitch import follower

SOUND = np.pad(0.2 * voice(gliding), 3200)  # from 0.2 to 0.7 s


@pytest.fixture(scope="module")
def track():
    return chirplike.track(SOUND, sample_rate=RATE)


def test_frames_come_every_10_ms_and_are_empty_where_unvoiced(track):
    frames = track.frames
    assert list(frames.time_s) == [i / 100 for i in range(90)]
    assert frames.f0_hz[:17].isna().all() and frames.f0_hz[74:].isna().all()
    assert list(frames.voiced) == list(frames.f0_hz.notna())
    middle = frames[25:65]
    assert np.abs(cents(middle.f0_hz, gliding(middle.time_s - 0.2))).max(skipna=False) < 3


def test_components_are_the_harmonics_of_each_frame(track):
    rows = track.components.query("frame == 45 and harmonic <= 10")
    assert list(rows.amplitude) == pytest.approx(0.2 / np.arange(1, 11), rel=0.05)
    assert list(rows.frequency_hz) == pytest.approx(rows.harmonic * track.frames.f0_hz[45])
    assert len(track.components) == track.frames.p.sum() and track.calls.empty


def test_the_voice_is_rebuilt_down_to_the_noise(track):
    assert track.residuals[4000:10_400].std() < 1.1 * 10**-1.5 * SOUND[4000:10_400].std()
    assert not track.fitted[:2000].any()


def test_chunks_leave_no_seam(track, monkeypatch):
    monkeypatch.setattr(follower, "_MOST_FRAMES", 40)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    cut = chirplike.track(SOUND, sample_rate=RATE)
    np.testing.assert_allclose(cut.frames.f0_hz, track.frames.f0_hz, atol=0.02)
    np.testing.assert_allclose(cut.fitted, track.fitted, atol=2e-3)


def test_times_count_from_the_start_of_the_file(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.column_stack([0 * SOUND, SOUND]), RATE)
    part = chirplike.read(tmp_path / "a.wav", start="0.4s", length="0.2s", channel=2)
    frames = chirplike.track(part).frames.set_index("time_s")
    whole = chirplike.track(tmp_path / "a.wav", channel=2).frames.set_index("time_s")
    assert frames.index[0] == 0.4
    assert frames.f0_hz[0.5] == pytest.approx(whole.f0_hz[0.5], abs=0.2)


@pytest.mark.parametrize("ends", [("0.3s", "600ms"), (4800, 9600)])
def test_start_and_end_take_a_part(track, tmp_path, ends):
    soundfile.write(tmp_path / "a.wav", SOUND, RATE, "DOUBLE")
    part = dict(zip(("start", "end"), ends, strict=True))
    later = chirplike.read(tmp_path / "a.wav", start="0.1s", length="0.7s")
    for source, options in [(tmp_path / "a.wav", {}), (SOUND, {"sample_rate": RATE}), (later, {})]:
        found = chirplike.track(source, **part, **options)
        assert np.array_equal(found.samples, SOUND[4800:9600])
        assert list(found.frames.time_s) == [i / 100 for i in range(30, 60)]
        assert found.frames.f0_hz[15] == pytest.approx(track.frames.f0_hz[45], abs=0.2)
    resampled = chirplike.track(tmp_path / "a.wav", resample=8000, **part)
    assert (resampled.start_s, resampled.n) == (0.3, 2400)


def test_the_columns_for_phonetics(track):
    middle, sound = track.frames[25:65], parselmouth.Sound(SOUND, RATE)
    assert list(middle.semitones) == pytest.approx(12 * np.log2(middle.f0_hz / 100))
    praat = sound.to_intensity(100)
    assert list(middle.intensity_db) == pytest.approx(
        list(map(praat.get_value, middle.time_s)), abs=0.3
    )
    assert coverage(middle.h1_h2_db, 20 * np.log10(2), middle.h1_h2_db_se) >= 0.85
    assert middle.h1_h2_db_se.median() < 0.2
    assert (middle.voicing > 0.9).all() and (track.frames.voicing[:15] < 0.1).all()


def test_the_summary_says_when_the_model_does_not_fit(track):
    noisy = track_of(voice(gliding, snr_db=0))
    assert "does not fit" in noisy.summary() and "does not fit" not in track.summary()


def test_unlike_channels_are_warned_of_even_after_a_silent_start(tmp_path):
    channels = [voice(150), voice(150, amplitudes=[1.5, 0.02], snr_db=60)]
    soundfile.write(tmp_path / "a.wav", 0.2 * np.pad(channels, [(0, 0), (3 * RATE, 0)]).T, RATE)
    with pytest.warns(chirplike.ChirplikeWarning, match="is unlike it"):
        chirplike.track(tmp_path / "a.wav")


def test_a_gap_and_clipping_cost_only_their_frames(tmp_path):
    damaged = SOUND.copy()
    damaged[5600], damaged[9000:9100] = np.nan, 1.0
    soundfile.write(tmp_path / "a.wav", damaged, RATE, "FLOAT")
    with pytest.warns(chirplike.ChirplikeWarning) as caught:
        frames = chirplike.track(tmp_path / "a.wav").frames
    assert any("1 of 14,400 samples are NaN" in str(warning.message) for warning in caught)
    assert not frames.voiced[35] and frames.voiced[[24, 46, 47, 64]].all()


def test_silence_is_unvoiced():
    with pytest.warns(chirplike.ChirplikeWarning, match="silent"):
        track = chirplike.track(np.zeros(4000), sample_rate=RATE)
    assert not track.frames.voiced.any() and "No voice was found" in track.summary()


def test_a_saved_track_comes_back_whole(track, tmp_path):
    track.save(tmp_path / "a.npz")
    for copy in chirplike.load(tmp_path / "a.npz"), pickle.loads(pickle.dumps(track)):
        assert isinstance(copy, chirplike.Track) and copy.summary() == track.summary()
        assert copy.frames.equals(track.frames) and copy.components.equals(track.components)
        assert np.array_equal(copy.samples, SOUND) and np.array_equal(copy.fitted, track.fitted)
    with np.load(tmp_path / "a.npz") as arrays:
        np.testing.assert_array_equal(arrays["frames/f0_hz"], track.frames.f0_hz)


def test_a_damaged_or_newer_track_is_refused(track, tmp_path):
    path = tmp_path / "a.npz"
    track.save(path)
    content = path.read_bytes()
    middle = len(content) // 4
    for damaged in content[:middle], content[:middle] + b"wrong" + content[middle + 5 :]:
        path.write_bytes(damaged)
        with pytest.raises(chirplike.InputError, match=r"a\.npz is damaged"):
            chirplike.load(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("track.json", json.dumps({"format_version": 4}))
    with pytest.raises(chirplike.InputError, match="Upgrade"):
        chirplike.load(path)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sample_rate": None}, "no sample rate"),
        ({"f0_range": (500, 60)}, "f0_range is"),
        ({"f0_range": (0, 500)}, "f0_range is"),
        ({"f0_range": 100}, "f0_range is 100"),
        ({"f0_range": (60, 9000)}, "nothing above 8000 Hz"),
        ({"f0_range": (0.01, 0.1)}, "under two periods"),
        ({"model": "chirplet", "f0_range": (1, 500)}, "too slow"),
        ({"model": "chirp", "f0_range": (60, 500)}, "does not apply"),
        ({"model": "auto"}, "harmonic for a voice"),
        ({"hop": 0}, "hop is 0"),
        ({"hop": 0.01}, "with its unit"),
        ({"hop": "1us"}, "under one sample"),
        ({"length": "1ms"}, "two periods"),
        ({"length": "5s"}, "Lower it"),
        ({"model": "chirp", "length": 8}, "16 to 14,400"),
        ({"model": "chirp", "length": 40, "p": 20}, "only 40 samples"),
        ({"start": "2s"}, "leaves 0 samples of a signal from 0 to 0.9 s"),
        ({"start": "0.5s", "end": "0.2s"}, "Set start and end within it"),
        ({"end": 1.5}, "with its unit"),
        ({"p": 0}, "nothing to track"),
        ({"hold": "10ms"}, "parts of a call"),
        ({"model": "chirplet", "hold": "-1ms"}, "hold is '-1ms'"),
        ({"model": "chirp", "segments": "auto"}, "segments does not apply"),
        ({"segments": [(0, 1)]}, "path of a file of labels"),
        ({"tier": "words"}, "Set segments"),
    ],
)
def test_an_impossible_request_says_why(options, words):
    with pytest.raises(chirplike.InputError, match=words):
        chirplike.track(SOUND, **{"sample_rate": RATE, **options})


def test_a_table_on_disk_gives_back_its_rows_and_fills_in_missing_cells(monkeypatch):
    monkeypatch.setattr(spool, "_BYTES_IN_MEMORY", 16)
    table = spool.Table()
    table.append({"a": np.arange(3)})
    table.append({"a": np.array([7]), "b": np.array([0.5]), "kind": np.array(["chirp"])})
    table.append({"a": np.array([8])})
    assert list(table["a"]) == [0, 1, 2, 7, 8] and list(table["kind"][2:]) == ["", "chirp", ""]
    np.testing.assert_array_equal(table.read(2, 9)["b"], [np.nan, 0.5, np.nan])
