"""Faults that other people's machines bring: paths, processors, file systems and company."""

import errno
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from machines import ON_READING, machine_with
from runs import CHIRPLIKE, SNAKEMAKE, python_behind_a_space, run, write_signal
from signals import ROOT

import chirplike
from chirplike.app.workflow.job import each_isolated
from chirplike.app.workflow.workarounds import lock
from chirplike.support.files import read_json

WINDOW = "results/work/recordings/a/window.json"
PLAIN = ["--snakefile", ROOT / "Snakefile", WINDOW, "--cores=1", "--config", "recordings=[a.txt]"]
READ_ONLY = [*CHIRPLIKE, "run", "a.txt", "--until", "ingest"]

NO_SOLVER = """
import sys
def refuse(event, arguments):
    if event == "subprocess.Popen" and str(arguments[0]).endswith("cbc"):
        raise OSError(86, "Bad CPU type in executable")
sys.addaudithook(refuse)
"""


@pytest.fixture
def folder(tmp_path):
    return write_signal(tmp_path / "a.txt").parent


@pytest.mark.slow
def test_a_space_in_the_interpreters_path_and_a_solver_that_cannot_start(folder):
    python = python_behind_a_space(folder)
    environment = machine_with(folder, NO_SOLVER)
    # The solver is only called where there is a choice of jobs.
    two = [WINDOW.replace("/a/", "/b/"), *PLAIN[2:-1], "recordings=[a.txt, b.txt]"]
    write_signal(folder / "b.txt")
    plain = [python, "-m", "snakemake", *PLAIN[:2], *two]
    assert "Bad CPU" in run([*plain, "--scheduler=ilp"], folder, status=1, env=environment).stderr
    run(plain, folder, env=environment)
    ours = [python, "-m", "chirplike", "run", "a.txt", "b.txt", "--out", "x", "--until", "ingest"]
    run(ours, folder, env=environment)
    for results in ("results", "x"):
        assert "recording" in read_json(folder / results / "work/recordings/a/window.json")


@pytest.mark.slow
def test_a_passing_fault_fails_the_job_with_its_cause_and_the_next_run_repeats_it(folder):
    stale = 'open("tries", "a").write("x"); raise OSError(errno.ESTALE, "Stale file handle")'
    done = run(READ_ONLY, folder, status=1, env=machine_with(folder, ON_READING % stale))
    assert len((folder / "tries").read_text()) == 3 and not (folder / WINDOW).exists()
    assert done.stderr.count("Stale file handle") == 1 and "logs/a/ingest.log" in done.stderr
    assert "Traceback" not in done.stderr and len(done.stderr.splitlines()) < 8
    assert "Error in rule ingest" in (folder / "results/logs/run.log").read_text()
    assert "rule ingest:" in run([*READ_ONLY, "--full-log"], folder).stderr
    assert "recording" in read_json(folder / WINDOW)


@pytest.mark.parametrize(
    ("fault", "passes"),
    [
        (OSError(errno.ESTALE, "stale"), True),
        (OSError(errno.EIO, "input/output"), True),
        (OSError(errno.EMFILE, "too many open files"), True),
        (MemoryError(), True),
        (OSError(errno.EACCES, "not allowed"), False),
        (OSError("what a library says of damaged bytes"), False),
    ],
)
def test_only_a_fault_that_lasts_is_held_against_the_recording(folder, monkeypatch, fault, passes):
    def fail(*_, **__):
        raise fault

    job, source = SimpleNamespace(threads=1, resources={}), {"path": str(folder / "a.txt")}
    try:
        with monkeypatch.context() as patch:
            patch.setattr(Path, "open", fail)
            (result,) = each_isolated(job, lambda own: chirplike.read(own["path"]), [source])
    except (OSError, MemoryError) as error:
        result = error
    assert result is fault if passes else result["error"].startswith("a.txt")


@pytest.mark.slow
def test_nothing_writes_over_a_plain_snakemake_that_is_still_running(folder):
    hold = 'open("reading", "w")\n        while not os.path.exists("go"): time.sleep(0.05)'
    command = list(map(str, [*SNAKEMAKE, *PLAIN]))
    environment = machine_with(folder, ON_READING % hold)
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL) as first:
        try:
            while not (folder / "reading").exists():
                assert first.poll() is None
                time.sleep(0.05)
            partial = folder / "results/work/.chirplike-window.partial"
            partial.touch()
            assert "Another run is writing" in run(READ_ONLY, folder, status=2).stderr
            assert partial.exists()
        finally:
            (folder / "go").touch()
    assert first.returncode == 0


def test_plain_snakemake_does_not_write_over_a_run_either(folder):
    assert lock.claim(folder / "results")
    try:
        assert "Another run is writing" in run([*SNAKEMAKE, *PLAIN], folder, status=2).stderr
    finally:
        lock.release(folder / "results")
    assert not (folder / WINDOW).exists()
