"""From a labelled folder to its tables and its report, with a file that kills its process."""

import shutil
import sys

import numpy as np
import pytest
import soundfile
from browser import checked_text
from corpora import write_grid
from machines import machine_with
from runs import CHIRPLIKE, numbers_in, planned, rows_of, run

# They share one run of the workflow.
pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs fork")]

TAG = "<img src=x onerror=alert(1)>"
PITCHES = {"s1/a": 120, "s2/a": 210, "s2/20240531_223000": 240, "unlabelled": 150, "torn": 170}
SHEET = f"path,group\ns1,{TAG}\ns2,=b\n"
FULL = [*CHIRPLIKE, "run", "in", "describe", "track", "--sample-sheet", "in/sheet.csv"]
FULL += ["--segments", "auto", "--tier", "phones", "--cores", "1"]
TABLES_ONLY = [*FULL, "--tables-only"]
# Notes each recording that a script opens, and dies of one.
WATCHING = """
import os, sys
def watch(event, arguments):
    name = str(arguments[0]) if event == "open" else ""
    if name.endswith(".wav") and any(word in sys.argv[0] for word in ("_recording", "_group")):
        with open(%r, "a") as opened:
            print(name, file=opened)
        if name.endswith("killer.wav"):
            os.kill(os.getpid(), 9)
sys.addaudithook(watch)
"""


def write_voice(path, pitch):
    path.parent.mkdir(parents=True, exist_ok=True)
    t = np.arange(8000) / 16_000
    voice = sum(np.cos(2 * np.pi * k * pitch * t) / k for k in range(1, 9))
    soundfile.write(path, 0.2 * voice + np.random.default_rng(0).normal(0, 0.003, len(t)), 16_000)


def watched(command, folder, status=2):
    """What the command said, and the recordings that its scripts opened."""
    (log := folder / "opened").write_text("")
    done = run(command, folder, status, env=machine_with(folder, WATCHING % str(log)))
    opened = {line.split("/in/")[1] for line in log.read_text().splitlines() if "/in/" in line}
    return done.stdout + done.stderr, opened


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    for name, pitch in (PITCHES | {"killer": 100}).items():
        write_voice(folder / f"in/{name}.wav", pitch)
        if "/" in name:
            write_grid(folder / f"in/{name}.TextGrid", "ə", "=1+1")
    (folder / "in/torn.TextGrid").write_text('File type = "ooTextFile"\nObject class = "TextGr')
    (folder / "in/sheet.csv").write_text(SHEET)
    (folder / "said").write_text(watched(TABLES_ONLY, folder)[0])
    shutil.copytree(folder / "results", folder / "first")
    return folder


def test_each_label_has_a_row_with_its_recordings_columns(folder):
    rows = rows_of(folder / "first/tables/segments.csv")
    assert [row["label"] for row in rows] == ["ə", "'=1+1"] * 3
    for row in rows:
        assert float(row["median_f0_hz"]) == pytest.approx(PITCHES[row["recording"]], rel=0.005)
        assert row["path"] == f"in/{row['recording']}.wav" and row["words"] == "word"
        assert row["group"] == (TAG if row["recording"] == "s1/a" else "'=b")
    times = [row["clock_time"] for row in rows if row["clock_time"]]
    assert times == ["2024-05-31T22:30:00.000", "2024-05-31T22:30:00.250"]


def test_a_bad_file_or_bad_labels_cost_only_their_own_rows(folder):
    rows = {row["recording"]: row for row in rows_of(folder / "first/tables/tracks.csv")}
    assert "died" in rows.pop("killer")["error"] and "torn.TextGrid" in rows["torn"]["error"]
    pitches = {name: float(row["median_f0_hz"]) for name, row in rows.items()}
    assert pitches == pytest.approx(PITCHES, rel=0.005)
    said = (folder / "said").read_text()
    assert "2 recordings failed" in said and "No labels were found for 1 recording: unlab" in said


def test_nothing_is_written_but_tables_and_the_report(folder):
    written = {path.name for path in (folder / "first").glob("[!.]*")}
    assert written == {"logs", "report.html", "tables", "work"}


def test_the_report_opens_with_what_needs_a_look_and_plots_the_groups(folder):
    text = checked_text(folder / "first/report.html")
    opening, plots = text.split("The main measures")
    assert "3 of 6 recordings need a look" in opening and "s1/a" not in opening
    assert all(word in opening for word in ("killer", "died", "torn", "unlabelled", "No labels"))
    assert "By group" in plots and "By label" in plots and str(folder) not in text


def test_a_job_for_each_recording_gives_the_same_tables(folder):
    watched([*FULL, "--cores", "2", "--out", "full"], folder)
    tables = {p: text for p, text in numbers_in(folder / "full").items() if p.parts[0] == "tables"}
    assert tables == numbers_in(folder / "first")
    assert (folder / "full/tracks/unlabelled/fitted.wav").exists()
    write_grid(folder / "in/s2/a.TextGrid", "ə", "new")
    assert watched([*FULL, "--out", "full"], folder)[1] == {"s2/a.wav"}


def test_a_new_or_changed_recording_or_label_reaches_the_tables(folder):
    (folder / "in/killer.wav").unlink()
    write_grid(folder / "in/torn.TextGrid", "ə", "mended")
    write_voice(folder / "in/s1/a.wav", 130)
    write_voice(folder / "in/s2/a.aiff", 100)  # a namesake that sorts first
    run(TABLES_ONLY, folder)
    rows = rows_of(folder / "results/tables/segments.csv")
    assert "mended" in [row["label"] for row in rows]
    pitches = {row["recording"]: float(row["median_f0_hz"]) for row in rows}
    assert (pitches["s1/a"], pitches["s2/a"]) == pytest.approx((130, 210), rel=0.005)
    assert planned(TABLES_ONLY, folder) == {}
