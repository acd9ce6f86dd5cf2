"""A signal to a command alone leaves no process behind, and costs no result."""

import shutil
import sys
import time
from signal import SIGINT, SIGKILL, SIGTERM

import numpy as np
import pytest
import soundfile
from machines import ON_READING, machine_with, started
from runs import CHIRPLIKE, SNAKEMAKE, numbers_in, run, write_signal
from signals import ROOT
from voices import RATE, gliding, voice

from chirplike.app.workflow.workarounds import lock
from chirplike.support.errors import InputError

SIGNALS = (SIGKILL, SIGTERM, SIGINT)
STATUS = {SIGKILL: -SIGKILL, SIGTERM: 143, SIGINT: 130}
# Two workers, however few cores the machine has.
ON_TWO_CORES = [
    sys.executable,
    "-c",
    "import os, sys; os.sched_getaffinity = lambda _: {0, 1}; os.environ['OMP_NUM_THREADS'] = '2'\n"
    "from chirplike.app.cli.main import main; sys.exit(main())",
]
COMMANDS = {
    "fit": [*ON_TWO_CORES, "fit", "a.txt", "b.txt", "c.txt", "--out", "results"],
    "track": [*ON_TWO_CORES, "track", "long.flac", "--out", "results"],
    "run": [*CHIRPLIKE, "run", "short.wav", "track", "--cores", "2"],
}
HANG = 'import tempfile; open("tmpdir", "w").write(tempfile.gettempdir()); ' + (
    'open("reading", "w"); time.sleep(600)'
)
READ_ONLY = [*CHIRPLIKE, "run", "a.txt", "--until", "ingest"]
PLAIN = [*SNAKEMAKE, "--snakefile", ROOT / "Snakefile", "--cores=1", "--until", "ingest"]
PLAIN += ["--config", "recordings=[a.txt]", "reproduce=false"]
JOB = """
import pathlib, sys
from chirplike.app.workflow.workarounds import lock
lock.join_run()
pathlib.Path("joined").touch()
import time; time.sleep(600)
"""


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.fixture
def folder(tmp_path):
    for seed, name in enumerate("abc"):
        write_signal(tmp_path / f"{name}.txt", seed)
    sound = 0.2 * voice(gliding)
    soundfile.write(tmp_path / "short.wav", sound, RATE)
    soundfile.write(tmp_path / "long.flac", np.tile(sound, 34), RATE)
    return tmp_path


def contents(command, results):
    if command == "run":  # the rest is logs, and records of times
        assert not list(results.rglob("*.partial"))
        paths = [*results.glob("tracks/*/*"), *results.glob("recordings/*.html")]
        return numbers_in(results) | {path.name: path.read_bytes() for path in paths}
    return {path: path.is_file() and path.read_bytes() for path in results.rglob("*")}


@pytest.mark.parametrize(("command", "number"), [("fit", SIGINT), ("track", SIGKILL)])
def test_workers_end_with_their_command(folder, command, number):
    with started(COMMANDS[command], folder) as family:
        family.run_until(lambda: len(family.members()) >= 3)
        assert family.survivors_of(number) == [] and family.wait() == STATUS[number]
    assert family.log.read_text() == ""


@pytest.mark.parametrize(
    ("command", "number"),
    [
        (READ_ONLY, SIGKILL),
        slow(READ_ONLY, SIGTERM),
        slow(READ_ONLY, SIGINT),
        slow(PLAIN, SIGKILL),
    ],
)
def test_a_job_uses_its_tmpdir_and_ends_with_its_run(folder, command, number):
    command = [*command, "--default-resources", f"tmpdir='{folder}/scratch'"]
    with started(command, folder, machine_with(folder, ON_READING % HANG)) as family:
        family.run_until((folder / "reading").exists)
        assert family.survivors_of(number) == [] and family.wait() == STATUS[number]
    assert (folder / "tmpdir").read_text() == f"{folder}/scratch"
    if number != SIGKILL:
        said = [line for line in family.log.read_text().splitlines() if "%" not in line]  # progress
        assert said[1:] == ["Interrupted. The same command goes on from here."]


def test_a_clusters_job_and_a_later_run_never_write_together(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "_PATIENCE_SECONDS", 0)
    results, job = tmp_path / "results", [sys.executable, "-c", JOB]
    assert lock.claim(results)
    of_the_first_run = machine_with(tmp_path, "")
    lock.release(results)
    with started(job, tmp_path, of_the_first_run) as running:
        running.run_until((tmp_path / "joined").exists)
        with pytest.raises(InputError, match="Jobs of an earlier run are still writing"):
            lock.claim(results)
    assert lock.claim(results)
    lock.release(results)
    was_queued = run(job, tmp_path, status=1, env=of_the_first_run)
    assert "A later run has taken over" in was_queued.stderr


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_stopped_at_any_moment_resumes_to_the_same_bytes(folder, command):
    results = folder / "results"
    with started(COMMANDS[command], folder) as family:
        family.run_until(results.exists)
        start = time.monotonic()
        assert family.wait() == 0
    seconds, undisturbed = time.monotonic() - start, contents(command, results)
    # One moment in each third of the work.
    random = np.random.default_rng(list(command.encode()))
    shares = (random.permutation(3) + random.random(3)) / 3
    for number, share in zip(SIGNALS, shares, strict=True):
        for made in (results, folder / ".snakemake"):
            shutil.rmtree(made, ignore_errors=True)
        with started(COMMANDS[command], folder) as family:
            family.run_until(results.exists)
            time.sleep(share * seconds)
            assert family.survivors_of(number) == []
        # On a machine whose load changes, the work may have been over.
        if family.returncode != STATUS[number]:
            assert contents(command, results) == undisturbed
        assert "Traceback" not in family.log.read_text()
        run(COMMANDS[command], folder)
        assert contents(command, results) == undisturbed
