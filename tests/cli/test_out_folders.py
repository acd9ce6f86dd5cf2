"""Files of one name keep their own results in one --out."""

import shutil
from pathlib import Path

import pytest
import soundfile
from runs import rows_of, write_signal
from voices import RATE, voice

import chirplike
from chirplike.cli.main import main
from chirplike.cli.out_folders import places_for
from chirplike.show.figures import style
from chirplike.support.files import whole_file, write_csv


@pytest.fixture(autouse=True)
def two_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    monkeypatch.setattr(style, "save", lambda *_: None)  # drawing takes most of the time
    monkeypatch.setattr("warnings.formatwarning", lambda *_, **__: "")  # `main` sets its own
    for folder, pitch in (("a", 150), ("b", 250)):
        Path(folder).mkdir()
        soundfile.write(f"{folder}/rec.wav", 0.2 * voice(pitch, 0.15), RATE)


def track(*files, status=0):
    assert main(["track", *files, "--out", "out"]) == status
    return rows_of(Path("out/tracks.csv"))


def pitch_in(folder):
    return round(chirplike.load(Path("out", folder, "track.npz")).frames.f0_hz.median())


def test_a_second_file_gets_its_own_folder_and_row_and_keeps_them(capsys):
    track("a/rec.wav")
    first, second = track("b/rec.wav")
    assert "out/rec is taken, so the results of b/rec.wav go to" in capsys.readouterr().err
    assert list(first)[-1] == "path"
    assert (first["path"], second["path"]) == ("../a/rec.wav", "../b/rec.wav")
    assert (first["folder"], pitch_in("rec"), pitch_in(second["folder"])) == ("rec", 150, 250)
    assert track("b/rec.wav", "./b/../a/rec.wav") == [second, first]
    assert len(list(Path("out").iterdir())) == 3


def test_a_failure_keeps_the_earlier_results_and_its_row_goes_once_it_is_mended():
    (good,) = track("a/rec.wav")
    Path("a/rec.wav").rename("kept.wav")
    kept, failed = track("a/rec.wav", status=2)
    assert kept == good and failed["error"] and pitch_in("rec") == 150
    Path("kept.wav").rename("a/rec.wav")
    assert track("a/rec.wav") == [good]


def test_results_without_a_record_of_their_file_are_backed_up(capsys):
    (row,) = track("a/rec.wav")
    Path("out/rec/.source").unlink()  # as version 0.2 left them
    write_csv("out/tracks.csv", list(row)[:-2], [row])
    track("typo/rec.wav", status=2)
    assert not Path("out/rec.earlier").exists()
    old, _, new = track("b/rec.wav")
    assert "out/rec.earlier keeps them" in capsys.readouterr().err
    assert (pitch_in(old["folder"]), pitch_in("rec")) == (150, 250)
    assert (old["recording"], new["recording"]) == ("rec.earlier", "rec")
    assert old["median_f0_hz"] == row["median_f0_hz"]


def test_a_project_that_is_moved_keeps_its_folders(monkeypatch):
    rows = track("a/rec.wav")
    for name in ("a", "out"):
        shutil.move(name, f"moved/{name}")
    monkeypatch.chdir("moved")
    assert track("a/rec.wav") == rows


def test_a_table_that_cannot_be_added_to_is_refused_before_any_work(capsys):
    Path("out").mkdir()
    Path("out/tracks.csv").write_text("recording;error\nmine;\n")
    assert main(["track", "a/rec.wav", "--out", "out"]) == 2
    assert "out/tracks.csv cannot be added to" in capsys.readouterr().err
    assert [path.read_text() for path in Path("out").iterdir()] == ["recording;error\nmine;\n"]


def test_fit_keeps_the_results_of_both_files():
    for seed, folder in enumerate("aba"):
        path = write_signal(Path(folder, "rec.txt"), seed)
        assert main(["fit", str(path), "--json", "-p", "1", "-q", "1", "--out", "out"]) == 0
    saved = [chirplike.load(path).samples for path in sorted(Path("out").glob("*/*.json"))]
    assert list(map(list, saved)) == [list(chirplike.read(f"{f}/rec.txt").samples) for f in "ab"]


def test_a_command_that_ends_leaves_alone_what_another_is_writing():
    with places_for([Path("a/rec.wav")], Path("out")) as (place,):
        with whole_file(place.folder / "chirp.json") as partial:
            partial.write_text("{}")
            assert main(["fit", "a/rec.wav", "--start", "9s", "--out", "out"]) == 2
        (place.folder / ".of-a-killed-worker.7.partial").touch()
    assert sorted(path.name for path in Path("out").rglob("*")) == [".source", "chirp.json", "rec"]


def test_the_folder_of_the_recording_itself_is_not_taken_for_earlier_results(capsys):
    Path("a/rec.wav").rename("a/a.wav")
    Path("a/notes.json").touch()
    assert main(["track", "a/a.wav", "--out", "."]) == 0
    assert capsys.readouterr().err == "" and not Path("a.earlier").exists()
