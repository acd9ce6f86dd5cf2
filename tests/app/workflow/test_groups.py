"""The groups of `--tables-only`."""

import os
import random
import time

import pytest
from runs import CHIRPLIKE, numbers_in, planned, rows_of, run, write_signal

from chirplike.app.workflow.groups import grouped, readers, write_results
from chirplike.app.workflow.recordings import as_inputs


@pytest.mark.parametrize("seed", range(5))
def test_each_recording_is_in_one_small_group_and_a_new_one_changes_only_its_own(seed):
    rng = random.Random(seed)
    sizes = {f"r{i}": rng.choice([0.1] * 30 + [90, 900]) for i in range(rng.randrange(50, 900))}
    before = grouped(sizes)
    assert sorted(name for members in before.values() for name in members) == sorted(sizes)
    for members in before.values():
        assert len(members) == 1 or (len(members) <= 32 and sum(map(sizes.get, members)) <= 200)
    after = grouped(sizes | {"new": 0.1})
    assert sum(after.get(group) != members for group, members in before.items()) <= 1


def test_results_come_back_by_their_folder(tmp_path):
    results = {"b": {"text": "ə\t\n\r\udcff"}, "a": {"error": "bad"}}
    write_results(tmp_path / "g.jsonl", results.items())
    assert {folder: read() for folder, read in readers([tmp_path / "g.jsonl"]).items()} == results


def test_a_file_that_would_stop_snakemake_is_no_input(tmp_path):
    paths = [str(write_signal(tmp_path / name)) for name in ("a.txt", "{b}.txt", "later.txt")]
    os.utime(paths[2], (time.time() + 1e6,) * 2)
    assert as_inputs(*paths, str(tmp_path / "gone.txt"), None) == paths[:1]


@pytest.mark.slow
def test_changing_one_recording_redoes_only_its_group(tmp_path):
    for seed in range(33):
        write_signal(tmp_path / f"in/{seed}.txt", seed)
    command = [*CHIRPLIKE, "run", "in", "speech", "--tables-only", "--max-components=3"]
    assert planned(command, tmp_path)["measure_group"] == 2
    run(command, tmp_path)
    write_signal(tmp_path / "in/7.txt", 40)
    assert planned(command, tmp_path) == {"measure_group": 1, "speech_tables": 1, "speech": 1}


@pytest.mark.slow
def test_groups_and_single_jobs_agree_and_never_take_each_others_fits(tmp_path):
    write_signal(tmp_path / "a.txt")
    (tmp_path / "sheet.csv").write_text("path,n\na.txt,x\ngone.txt,y\n")
    command = [*CHIRPLIKE, "run", "speech", "--sample-sheet", "sheet.csv"]
    run([*command, "--until", "speech_tables"], tmp_path, status=2)
    single = numbers_in(tmp_path / "results")
    run([*command, "--tables-only"], tmp_path, status=2)
    assert numbers_in(tmp_path / "results") == single
    good, gone = rows_of(tmp_path / "results/tables/orders.csv")
    assert (good["n"], good["sheet_n"], gone["sheet_n"]) == ("100", "x", "y")
    assert "no such file" in gone["error"] and planned(command, tmp_path)["fit"] == 2
