"""Commands and configs from version 0.1.0 keep working. Add to these tests; never edit them."""

import json
import shutil
from pathlib import Path

import pytest
from runs import CHIRPLIKE, planned, run, write_signal
from signals import ROOT

DATA = Path(__file__).parent / "data"
SHARED_FLAGS = [
    *("--criterion", "ar-bic", "--rates", "unaliased", "--max-components", "5"),
    *("--start", "4", "--length", "10ms", "--channel", "1", "--column", "1"),
    *("--sample-rate", "8000", "--resample", "8000"),
]
SMALL_RUN = """\
recordings: [AAA.txt]
simulation: {replicates: 2, sizes: [100], sigma2: [0.1], noises: [{name: iid}]}
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    for name in ("AAA.txt", "signal.txt"):
        write_signal(folder / name)
    (folder / "small.yaml").write_text(SMALL_RUN)
    run([*CHIRPLIKE, "run", "--configfile", "small.yaml", "speech", "simulation"], folder)
    run([*CHIRPLIKE, "fit", "signal.txt", "--out", "results/one"], folder)
    return folder / "results"


def test_every_output_is_still_written(results):
    expected = (DATA / "outputs.txt").read_text().split()
    assert [name for name in expected if not (results / name).is_file()] == []


def test_every_table_keeps_its_columns(results):
    expected = json.loads((DATA / "columns.json").read_text())
    for name, header in expected.items():
        assert f"{(results / name).read_text().splitlines()[0]},".startswith(f"{header},"), name


def test_every_flag_of_fit(tmp_path):
    write_signal(tmp_path / "signal.txt")
    flags = ["--model", "chirp-like", "--method", "sequential", "-p", "1", "-q", "1"]
    command = [*CHIRPLIKE, "fit", *flags, *SHARED_FLAGS, "--no-constant", "--json"]
    fit = json.loads(run([*command, "--", "signal.txt"], tmp_path).stdout)
    assert fit.keys() >= json.loads((DATA / "chirp.joint.json").read_text()).keys()
    assert (fit["method"], fit["criterion"], fit["n"]) == ("sequential", "ar-bic", 80)
    assert (fit["p"], fit["q"], fit["constant"]) == (1, 1, None)
    refused = run([*CHIRPLIKE, "fit", "signal.txt", "--variable", "y"], tmp_path, status=2)
    assert "signal.txt" in refused.stderr
    assert run([*CHIRPLIKE, "--version"], tmp_path).stdout.startswith("chirplike ")


def test_every_flag_of_run(tmp_path):
    write_signal(tmp_path / "signal.txt")
    (tmp_path / "sheet.csv").write_text("path,name,note\nsignal.txt,one,first take\n")
    flags = ["--sample-sheet", "sheet.csv", "--out", "there", "--variable", "y", "--cores", "1"]
    settings = ["--config", "reproduce=false", "-C", "results=elsewhere"]
    jobs = planned([*CHIRPLIKE, "run", "all", *flags, *SHARED_FLAGS, *settings], tmp_path)
    assert (jobs["ingest"], jobs["write_report"]) == (1, 1) and (tmp_path / "there").is_dir()


def test_the_shipped_config(tmp_path):
    shutil.copytree(ROOT / "data/vowels", tmp_path / "data/vowels")
    shutil.copy(DATA / "config.yaml", tmp_path / "mine.yaml")
    jobs = planned([*CHIRPLIKE, "run", "--configfile", "mine.yaml"], tmp_path)
    assert (jobs["ingest"], jobs["simulate"], jobs["write_report"]) == (4, 10, 1)
