"""Files of one name keep their own results in one --out."""

import shutil
from pathlib import Path

import pytest
import soundfile
from runs import rows_of, write_signal
from voices import RATE, voice

import chirplike
from chirplike.app.cli.main import main
from chirplike.app.cli.out_folders import places_for
from chirplike.report.figures import style
from chirplike.support.files import whole_file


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
    assert list(first)[-3:] == ["path", "warnings", "flags"]
    assert (first["path"], second["path"]) == ("../a/rec.wav", "../b/rec.wav")
    assert (first["folder"], pitch_in("rec"), pitch_in(second["folder"])) == ("rec", 150, 250)
    assert track("b/rec.wav", "./b/../a/rec.wav") == [second, first]
    assert len(list(Path("out").glob("[!.]*"))) == 3


def test_a_failure_keeps_the_earlier_results_and_its_row_goes_once_it_is_mended():
    (good,) = track("a/rec.wav")
    Path("a/rec.wav").rename("kept.wav")
    kept, failed = track("a/rec.wav", status=2)
    assert kept == good and failed["error"] and pitch_in("rec") == 150
    Path("kept.wav").rename("a/rec.wav")
    assert track("a/rec.wav") == [good]


def test_a_project_that_is_moved_keeps_its_folders(monkeypatch):
    rows = track("a/rec.wav")
    for name in ("a", "out"):
        shutil.move(name, f"moved/{name}")
    monkeypatch.chdir("moved")
    assert track("a/rec.wav") == rows


def test_a_table_that_cannot_be_added_to_is_moved_aside(capsys):
    Path("out").mkdir()
    Path("out/tracks.csv").write_text(mine := "recording;error\nmine;\n")
    assert len(track("a/rec.wav")) == 1 and Path("out/tracks.kept.csv").read_text() == mine
    assert "is now tracks.kept.csv" in capsys.readouterr().err


def test_fit_keeps_the_results_of_both_files():
    for seed, folder in enumerate("aba"):
        path = write_signal(Path(folder, "rec.txt"), seed)
        assert main(["fit", str(path), "--json", "-p", "1", "-q", "1", "--out", "out"]) == 0
    saved = [chirplike.load(path).samples for path in sorted(Path("out").glob("*/[!.]*.json"))]
    assert list(map(list, saved)) == [list(chirplike.read(f"{f}/rec.txt").samples) for f in "ab"]


def test_a_command_that_ends_leaves_alone_what_another_is_writing():
    with places_for([Path("a/rec.wav")], Path("out")) as (place,):
        with whole_file(place.folder / "chirp.json") as partial:
            partial.write_text("{}")
            assert main(["fit", "a/rec.wav", "--start", "9s", "--out", "out"]) == 2
        (place.folder / ".chirplike-of-a-killed-worker.partial").touch()
    assert sorted(path.name for path in Path("out").rglob("*")) == [".source", "chirp.json", "rec"]
