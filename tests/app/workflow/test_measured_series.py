"""Gaps, uneven times and errors on their way through the workflow."""

import hashlib

import numpy as np
import pytest
from runs import CHIRPLIKE, rows_of, run

import chirplike
from chirplike.app.workflow.config import load_config
from chirplike.app.workflow.recordings import list_recordings
from chirplike.app.workflow.resources import BASE_MB, describing
from chirplike.app.workflow.window_file import read_recording, recording_fields
from chirplike.support.files import write_json

STAR = {"time": "when", "time_unit": "day", "error": "spread"}
SHEET = "path,time,time_unit,error\nstar.csv,when,day,spread\nholed.csv,,,\n"


@pytest.fixture
def folder(tmp_path):
    """A period of 7 days at uneven times, and a tone of 1.3 Hz with missing rows."""
    rng = np.random.default_rng(0)
    t, spread = np.sort(rng.uniform(0, 60, 60)), rng.uniform(0.05, 0.3, 60)
    y = np.cos(2 * np.pi * t / 7) + spread * rng.normal(size=60)
    layout = {"fmt": "%.5f", "delimiter": ",", "comments": ""}
    np.savetxt(tmp_path / "star.csv", np.c_[t, y, spread], header="when,y,spread", **layout)
    t = np.delete(np.arange(100) / 10, np.s_[30:50])
    y = np.cos(2 * np.pi * 1.3 * t) + rng.normal(0, 0.1, 80)
    np.savetxt(tmp_path / "holed.csv", np.c_[t, y], header="time,y", **layout)
    (tmp_path / "sheet.csv").write_text(SHEET)
    return tmp_path


@pytest.mark.parametrize(("name", "options"), [("star.csv", STAR), ("holed.csv", {})])
def test_a_recording_passes_between_jobs_unchanged(folder, name, options):
    recording = chirplike.read(folder / name, **options)
    write_json(folder / "window.json", {"recording": recording_fields(recording)})
    np.testing.assert_equal(vars(read_recording(folder / "window.json")), vars(recording))


def test_the_config_sets_times_and_errors(tmp_path):
    (tmp_path / "config.yaml").write_text(
        "read: {time: 1, time_unit: day, error: dy}\n"
        "recordings: [a.csv, {path: b.csv, time: MJD, error: None}]\n"
    )
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).touch()
    first, second = list_recordings(load_config([tmp_path / "config.yaml"], {})).values()
    assert first["options"] == {"time": 1, "time_unit": "day", "error": "dy"}
    assert second["options"] == {"time": "MJD", "time_unit": "day", "error": "none"}


def test_resources_allow_for_a_whole_series_with_gaps(tmp_path):
    hours = np.delete(np.arange(60_000), 77)
    np.savetxt(tmp_path / "a.txt", np.c_[hours, np.sin(hours)], header="hours y", comments="")
    assert describing({"path": str(tmp_path / "a.txt"), "options": {}}, {}).mem_mb > BASE_MB + 500


@pytest.mark.slow
def test_describe_agrees_with_fit_and_speech_refuses_only_if_asked_for(folder):
    command = [*CHIRPLIKE, "run", "--sample-sheet", "sheet.csv", "--cores", "1"]
    run([*command, "describe", "speech"], folder, status=2)
    star, holed = rows_of(folder / "results/tables/descriptions.csv")
    assert 1 / float(star["frequency_hz"]) == pytest.approx(7 * 86400, rel=0.01)
    assert float(holed["frequency_hz"]) == pytest.approx(1.3, abs=0.01)
    star, holed = rows_of(folder / "results/tables/orders.csv")
    assert "have uneven times" in star["error"] and "have gaps" in holed["error"]

    run(command, folder)
    report = (folder / "results/report.html").read_text()
    assert report.count("fits are left out") == 2 and "failed." not in report
    assert hashlib.sha256((folder / "star.csv").read_bytes()).hexdigest() in report

    flags = ["--time", "when", "--time-unit", "day", "--error", "spread"]
    run([*CHIRPLIKE, "fit", "star.csv", "--model", "auto", *flags, "--out", "own"], folder)
    own = chirplike.load(next((folder / "own").rglob("*.json")))
    assert own.summary() == chirplike.load(folder / "results/fits/star/auto.json").summary()
