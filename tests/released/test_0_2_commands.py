"""Commands and configs from version 0.2.0 keep working. Add to these tests; never edit them."""

import json
import re
import shutil
from pathlib import Path

import pytest
from released_signals import COMMANDS, write_all
from runs import CHIRPLIKE, planned, rows_of, run
from signals import ROOT

DATA = Path(__file__).parent / "data/0.2"
EVERY_NEW_KEY = """\
sample_sheet: sheet.csv
sample_sheet_encoding: cp1251
track: {model: chirp-like, f0_range: null, length: 20ms, hop: 80, p: 1, q: 0}
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    write_all(folder)
    for command in COMMANDS:
        run([*CHIRPLIKE, *command.split()], folder)
    return folder / "results"


def test_every_output_is_still_written(results):
    expected = (DATA / "outputs.txt").read_text().split()
    assert [name for name in expected if not (results / name).is_file()] == []


def test_every_table_keeps_its_columns_in_their_places(results):
    for name, header in json.loads((DATA / "columns.json").read_text()).items():
        expected = re.split("[,\t]", header)
        found = re.split("[,\t]", (results / name).read_text().splitlines()[0])
        assert found[: len(expected)] == expected, name


def test_the_tables_keep_their_units(results):
    (described,) = rows_of(results / "tables/descriptions.csv")
    assert (described["recording"], described["model"]) == ("voice", "harmonic")
    middle_s = float(described["start_s"]) + float(described["length_s"]) / 2
    assert float(described["f0_hz"]) == pytest.approx(200 + 100 * middle_s, abs=0.2)
    for table in ("tables/tracks.csv", "voice/tracks.csv"):
        (tracked,) = rows_of(results / table)
        assert (tracked["recording"], float(tracked["duration_s"])) == ("voice", 0.3)
        assert float(tracked["median_f0_hz"]) == pytest.approx(215, abs=3)
    centres = [float(row["centre_s"]) for row in rows_of(results / "calls/calls/calls.csv")]
    assert centres == pytest.approx([2500 / 192_000, 8500 / 192_000], abs=1e-4)


def test_auto_writes_under_the_name_of_its_choice(results):
    (path,) = (results / "fit/slow").glob("*.json")
    fit = json.loads(path.read_text())
    assert fit.keys() >= json.loads((DATA / "auto.fit.json").read_text()).keys()
    assert (fit["model"], fit["time_unit"]) == (path.stem, "day") and fit["reason"]


def test_track_takes_a_variable(results):
    refused = run([*CHIRPLIKE, "track", "ring.txt", "--variable", "y"], results.parent, status=2)
    assert "ring.txt" in refused.stderr


def test_every_new_key_and_target(tmp_path):
    write_all(tmp_path)
    sheet = "path,name,speaker\nvoice.wav,голос,s01\nring.txt,ring,s02\n"
    (tmp_path / "sheet.csv").write_bytes(sheet.encode("cp1251"))
    (tmp_path / "mine.yaml").write_text(EVERY_NEW_KEY)
    jobs = planned([*CHIRPLIKE, "run", "--configfile", "mine.yaml", "describe", "track"], tmp_path)
    assert jobs["describe"] == jobs["track"] == 1


def test_the_shipped_config(tmp_path):
    shutil.copytree(ROOT / "data/vowels", tmp_path / "data/vowels")
    shutil.copy(DATA / "config.yaml", tmp_path / "mine.yaml")
    jobs = planned([*CHIRPLIKE, "run", "--configfile", "mine.yaml"], tmp_path)
    assert (jobs["simulate"], jobs["write_report"]) == (10, 1)
