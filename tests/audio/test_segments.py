"""A voice's measures within labels, against a voice whose pitch is known."""

import numpy as np
import pandas as pd
import pytest
import soundfile
from voices import RATE, voice

import chirplike
from chirplike.app.cli.main import main
from chirplike.report.segment_summary import segment_lines

STEPS = [f"f0_{step}_hz" for step in range(1, 11)]
LABELS = """label,start_s,end_s,hnr_db,gain
=vowel,0.25,0.65,mine,-3.5
point,0.403,0.403,,
scrap,0.401,0.404,,
one frame,0.405,0.415,,
pause,0.02,0.19,,
hiss,0.95,1.1,,
over the end,1.1,1.25,,
later,5,6,,
"""


def pitch(time_s):
    return 150 + 100 * (time_s - 0.2)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """Silence, a rising voice from 0.2 to 0.7 s, silence, and noise from 0.9 to 1.2 s."""
    path = tmp_path_factory.mktemp("labelled") / "take.wav"
    sound = np.pad(0.2 * voice(lambda t: pitch(t + 0.2)), RATE // 5)
    hiss = np.random.default_rng(0).normal(0, 0.02, 3 * RATE // 10)
    soundfile.write(path, np.concatenate([sound, hiss]), RATE, "FLOAT")
    path.with_suffix(".csv").write_text(LABELS)
    return path


@pytest.fixture(scope="module")
def track(path):
    with pytest.warns(chirplike.ChirplikeWarning, match="1 label of 8 outside the recording"):
        return chirplike.track(path, segments="auto")


def test_a_vowel_has_its_true_measures(track):
    vowel = track.segments.iloc[0]
    assert (vowel.label, vowel.voiced_share, vowel.problem) == ("=vowel", 1, "")
    measured = vowel[["min_f0_hz", "median_f0_hz", "max_f0_hz"]].tolist()
    assert measured == pytest.approx(pitch(np.array([0.25, 0.445, 0.64])), abs=0.3)
    assert vowel[STEPS].tolist() == pytest.approx(pitch(np.linspace(0.27, 0.63, 10)), abs=0.3)
    assert vowel.f0_slope_hz_per_s == pytest.approx(100, rel=0.01)
    assert vowel.h1_h2_db == pytest.approx(20 * np.log10(2), abs=0.3)
    power = np.mean(track.samples[RATE // 4 : 13 * RATE // 20] ** 2)
    assert vowel.intensity_db == pytest.approx(10 * np.log10(power / 4e-10), abs=0.2)
    assert vowel.hnr_db > 20 and (vowel.given_hnr_db, vowel.gain) == ("mine", -3.5)


def test_every_label_has_a_row_that_says_what_it_lacks(track):
    rows = track.segments.set_index("label")[1:]
    assert rows.problem.to_dict() == {
        "point": "only a point",
        "scrap": "too short",
        "one frame": "only one voiced frame",
        "pause": "silent",
        "hiss": "unvoiced",
        "over the end": "partly outside the recording",
        "later": "outside the recording",
    }
    assert rows.median_f0_hz.dropna().to_dict() == pytest.approx(
        {"point": pitch(0.403), "one frame": pitch(0.41)}, abs=0.3
    )
    assert rows.intensity_db["hiss"] == pytest.approx(60, abs=0.5)
    assert "8, of which 1 measured in full and 7 with a problem" in segment_lines(track)[0]


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
def test_labels_count_from_the_start_of_the_file_when_a_part_is_tracked(path):
    part = chirplike.read(path, start="0.3s", length="0.5s")
    for track in (
        chirplike.track(path, segments="auto", start="0.3s", end="0.8s"),
        chirplike.track(part, segments=path.with_suffix(".csv")),
    ):
        rows = track.segments.set_index("label")
        assert rows.problem["=vowel"] == "partly outside the tracked part"
        assert rows.problem["hiss"] == "outside the tracked part"
        assert np.isnan(rows.f0_1_hz["=vowel"])
        assert rows.f0_10_hz["=vowel"] == pytest.approx(pitch(0.63), abs=0.3)


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
def test_labels_of_a_slowed_file_are_put_in_real_time(path, tmp_path):
    samples = soundfile.read(path)[0]
    samples[round(0.6 * RATE)] = np.nan
    soundfile.write(tmp_path / "slow.wav", samples, RATE // 10, "FLOAT")
    (tmp_path / "slow.txt").write_text("2.5\t4.5\ta\n\\\t10\t90\n5\t6.5\tb\n")
    rows = chirplike.track(tmp_path / "slow.wav", sample_rate=RATE, segments="auto").segments
    box = rows.loc[0, ["segment_start_s", "segment_end_s", "segment_low_hz", "segment_high_hz"]]
    assert box.tolist() == [0.25, 0.45, 100, 900]
    assert rows.median_f0_hz[0] == pytest.approx(pitch(0.345), abs=0.3)
    assert rows.problem.tolist() == ["", "partly in a gap"]


def test_no_labels_give_an_empty_table_and_a_warning(path, track, tmp_path):
    (tmp_path / "none.txt").touch()
    with pytest.warns(chirplike.ChirplikeWarning, match="has no labels"):
        empty = chirplike.track(path, segments=tmp_path / "none.txt")
    assert empty.segments.empty and list(empty.segments) == list(track.segments)[:-2]
    assert segment_lines(empty) == ["Labels: none"]


def test_auto_needs_a_file_beside_the_recording(tmp_path):
    soundfile.write(tmp_path / "bare.wav", 0.2 * voice(150), RATE)
    with pytest.raises(chirplike.InputError, match=r"bare\.wav: .*no bare\.TextGrid"):
        chirplike.track(tmp_path / "bare.wav", segments="auto")
    with pytest.raises(chirplike.InputError, match="no name to find labels by"):
        chirplike.track(voice(150), sample_rate=RATE, segments="auto")


def test_the_command_writes_the_table_and_removes_a_stale_one(path, track, tmp_path):
    assert main(["track", str(path), "--segments", "auto", "--out", str(tmp_path)]) == 0
    written = pd.read_csv(tmp_path / "take/segments.csv")
    assert list(written) == list(track.segments)
    assert (written.label[0], written.gain[0]) == ("'=vowel", -3.5)
    assert chirplike.load(tmp_path / "take/track.npz").segments.equals(track.segments)
    assert main(["track", str(path), "--out", str(tmp_path)]) == 0
    assert not (tmp_path / "take/segments.csv").exists()
