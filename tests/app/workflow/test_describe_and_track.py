"""The targets `describe` and `track`, on a sheet with a voice, a bat and a bad file."""

import shutil

import numpy as np
import pytest
import soundfile
from browser import checked_text
from corpora import write_bat
from runs import CHIRPLIKE, planned, rows_of, run

import chirplike
from chirplike.app.workflow.recording_table import recording_table

# They share one run of the workflow.
pytestmark = pytest.mark.slow

SHEET = """\
path,group,Model
voice.wav,control,=SM58
bat.wav,,detector
bad.wav,patient,none
"""
COMMAND = [*CHIRPLIKE, "run", "--sample-sheet", "sheet.csv", "--cores", "1"]


def write_voice(path, pitch):
    t = np.arange(8000) / 16_000
    voice = sum(np.cos(2 * np.pi * k * pitch * t) / k for k in range(1, 9)) * np.hanning(len(t))
    soundfile.write(path, 0.2 * voice + np.random.default_rng(0).normal(0, 0.003, len(t)), 16_000)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheet")
    write_voice(folder / "voice.wav", 150)
    write_bat(folder / "bat.wav")
    (folder / "bad.wav").write_bytes(b"RIFF" + bytes(100))
    (folder / "sheet.csv").write_text(SHEET)
    done = run([*COMMAND, "describe", "track"], folder, status=2)
    (folder / "said").write_text(done.stdout + done.stderr)
    return folder


def test_descriptions_have_a_row_per_recording_with_the_sheets_columns(folder):
    voice, bat, bad = rows_of(folder / "results/tables/descriptions.csv")
    assert (voice["model"], voice["group"], voice["sheet_Model"]) == (
        "harmonic",
        "control",
        "'=SM58",
    )
    assert float(voice["f0_hz"]) == pytest.approx(150, abs=0.2)
    assert (bat["law"], bat["p"], bat["f0_hz"], bat["error"]) == ("linear", "2", "", "")
    assert float(bat["frequency_hz"]) == pytest.approx(48_000, rel=0.01)
    assert float(bat["sweep_hz_per_s"]) == pytest.approx(-6e6, rel=0.001)
    assert (bad["group"], bad["model"]) == ("patient", "") and bad["error"].startswith("bad.wav")
    saved = chirplike.load(folder / "results/fits/voice/auto.json")
    assert saved.pitch["f0_hz"] == float(voice["f0_hz"])


@pytest.mark.parametrize("command", ["describe", "fit --model auto"])
def test_the_commands_give_the_workflows_description(folder, command):
    done = run([*CHIRPLIKE, *command.split(), "voice.wav", "--json"], folder)
    assert done.stdout == (folder / "results/fits/voice/auto.json").read_text()


def test_tracks_have_a_row_and_a_folder_per_recording(folder):
    voice, _, bad = rows_of(folder / "results/tables/tracks.csv")
    assert float(voice["median_f0_hz"]) == pytest.approx(150, abs=0.2)
    assert voice["group"] == "control" and bad["error"].startswith("bad.wav")
    assert chirplike.load(folder / "results/tracks/voice/track.npz").duration_s == 0.5


def test_the_run_ends_with_the_findings_and_each_failure_once(folder):
    said = (folder / "said").read_text()
    assert "voice: A pitch of 1" in said and "voice: a median pitch of 150.0 Hz" in said
    assert "1 recording failed" in said and said.count("bad.wav") == 1


def test_neither_target_waits_for_the_papers_models(folder):
    assert [path.name for path in (folder / "results/fits/voice").glob("[!.]*")] == ["auto.json"]
    assert planned([*COMMAND, "describe", "track"], folder) == {}
    assert "track_recording" not in planned(COMMAND, folder)


def test_pages_lead_with_the_description(folder):
    text = checked_text(folder / "results/recordings/voice.html")
    assert text.startswith("All recordings\n\nvoice\n\nA pitch of") and "Resynthesis" in text
    assert "slowed down 10 times" in (folder / "results/recordings/bat.html").read_text()
    assert (folder / "results/recordings/bad.html").read_text().count("bad.wav") == 1


def test_a_page_keeps_its_track_until_the_file_changes(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    run([*COMMAND, "track", "--config", "track={model: chirplet}"], copy, status=2)
    run([*COMMAND, "describe"], copy, status=2)
    assert rows_of(copy / "results/tables/tracks.csv")[1]["calls"] == "2"
    assert "Calls: 2" in (copy / "results/recordings/bat.html").read_text()

    write_voice(copy / "voice.wav", 200)
    run([*COMMAND, "describe"], copy, status=2)
    assert "The whole recording" not in (copy / "results/recordings/voice.html").read_text()


def test_impossible_track_settings_are_refused_before_any_job(tmp_path):
    command = [*CHIRPLIKE, "run", "track", "--config", "track={f0_range: [500, 60]}"]
    assert "track: f0_range is" in run(command, tmp_path, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_no_heading_of_the_sheet_hides_another_column():
    labels = {
        "a": {"name": "A", "path": "a.wav", "extra": {"P": "1", "sheet_p": "2", "error": "3"}}
    }
    columns, (row,) = recording_table(labels, [{"row": {"p": 7}}])
    assert len({name.casefold() for name in columns}) == len(columns)
    assert [row.get(name) for name in columns] == [
        "A",
        "a",
        "1",
        "2",
        "3",
        7,
        None,
        "a.wav",
        None,
        None,
        None,
    ]
