"""The shipped profile on real Slurm."""

import os
import signal
import subprocess

import numpy as np
import pytest
import soundfile
from cluster import private_cluster, wait_for
from machines import ON_READING, machine_with, started
from runs import (
    CHIRPLIKE,
    numbers_in,
    python_behind_a_space,
    rows_of,
    run,
    write_comparison,
    write_signal,
)
from signals import noise, wave

pytestmark = pytest.mark.slurm

ON_SLURM = ["--profile=slurm", "--default-resources", "slurm_partition=test"]
# This cluster has no accounting, and nobody else to disturb with frequent questions.
ON_SLURM += ["--slurm-no-account", "--slurm-status-command", "squeue"]
ON_SLURM += ["--slurm-init-seconds-before-status-checks", "3", "--latency-wait", "5"]


@pytest.fixture
def cluster():
    with private_cluster() as cluster:
        cluster.environment["HOME"] = f"{os.devnull}/home"
        yield cluster


def write_labelled_voices(folder, count):
    folder.mkdir()
    for seed in range(count):
        voice = wave([(0.2 / k, 0, k * (0.1 + seed / 200), 0) for k in range(1, 7)], 4000)
        soundfile.write(folder / f"vowel {seed}.wav", voice + 0.02 * noise(seed, 4000), 8000)
        (folder / f"vowel {seed}.txt").write_text("0.1\t0.4\ta\n")
    (folder / "bad.wav").write_text("no sound here")
    return (0.1 + np.arange(count) / 200) * 4000 / np.pi


def test_recordings_and_a_study_take_few_jobs_and_match_a_local_run(cluster, tmp_path):
    write_labelled_voices(tmp_path / "in", 4)
    study = "simulation={replicates: 200, sizes: [100], chunk_size: %d}"
    command = [*CHIRPLIKE, "run", "in", "all", "track", "--segments=auto", "--length=100"]
    command += ["--max-components=8", "--config", "reproduce=true"]

    done = run([*command, study % 100, *ON_SLURM], tmp_path, status=2, env=cluster.environment)
    assert "1 recording failed" in done.stderr and (tmp_path / "results/report.html").exists()
    states = [state for state, *_ in cluster.jobs().values()]
    assert 2 <= len(states) <= 4 and set(states) == {"COMPLETED"}
    assert sum(not row["error"] for row in rows_of(tmp_path / "results/tables/orders.csv")) == 4
    assert len(rows_of(tmp_path / "results/tables/segments.csv")) == 4

    run([*command, study % 200, "--cores", "2", "--out", "local"], tmp_path, status=2)
    assert numbers_in(tmp_path / "results") == numbers_in(tmp_path / "local")


def test_a_comparison_has_the_tables_of_a_local_run(cluster, tmp_path):
    command = write_comparison(tmp_path)
    run(
        [*command, "--config", "simulation={chunk_size: 40}", *ON_SLURM],
        tmp_path,
        env=cluster.environment,
    )
    assert {state for state, *_ in cluster.jobs().values()} == {"COMPLETED"}
    run([*command, "--cores", "2", "--out", "local"], tmp_path)
    assert numbers_in(tmp_path / "results") == numbers_in(tmp_path / "local")


def test_a_cancelled_job_is_retried_with_more_resources(cluster, tmp_path):
    write_signal(tmp_path / "a.txt")
    python = python_behind_a_space(tmp_path)
    command = [python, "-m", "chirplike", "run", "a.txt", "--out", "my results", *ON_SLURM]
    with subprocess.Popen(command, cwd=tmp_path, env=cluster.environment) as process:
        try:
            window = tmp_path / "my results/work/recordings/a/window.json"
            wait_for(window.exists, cluster)
            (first,) = cluster.jobs("RUNNING")
            cluster.ask("scancel", str(first))
            assert process.wait(600) == 0
        finally:
            process.kill()
    (_, cancelled), (_, retried) = sorted(cluster.jobs().items())
    assert (cancelled[0], retried[0]) == ("CANCELLED", "COMPLETED")
    assert int(retried[2].rstrip("M")) > int(cancelled[2].rstrip("M"))
    assert (tmp_path / "my results/report.html").exists()


def test_the_tables_of_groups_match_those_of_a_local_run(cluster, tmp_path):
    pitches = write_labelled_voices(tmp_path / "in", 3)
    command = [*CHIRPLIKE, "run", "in", "describe", "track", "--segments=auto", "--tables-only"]
    run([*command, *ON_SLURM], tmp_path, status=2, env=cluster.environment)
    assert [state for state, *_ in cluster.jobs().values()] == ["COMPLETED"] * 2
    rows = rows_of(tmp_path / "results/tables/segments.csv")
    assert [float(row["median_f0_hz"]) for row in rows] == pytest.approx(pitches, rel=0.01)

    run([*command, "--cores", "2", "--out", "local"], tmp_path, status=2)
    assert numbers_in(tmp_path / "results") == numbers_in(tmp_path / "local")


@pytest.mark.parametrize("ending", ["cancelled", "scancel fails", "killed"])
def test_a_stopped_runs_jobs_are_cancelled_or_keep_the_next_run_out(cluster, tmp_path, ending):
    write_signal(tmp_path / "a.txt")
    hang = ON_READING % 'open("reading", "w"); time.sleep(600)'
    environment = cluster.environment | {"PYTHONPATH": machine_with(tmp_path, hang)["PYTHONPATH"]}
    if ending == "scancel fails":
        (scancel := tmp_path / "site/scancel").write_text("#!/bin/sh\necho no answer >&2; exit 1")
        scancel.chmod(0o755)
        environment["PATH"] = f"{scancel.parent}:{environment['PATH']}"
    command = [*CHIRPLIKE, "run", "a.txt", "--until", "ingest"]
    without_account = [word for word in ON_SLURM if word != "--slurm-no-account"]
    with started([*command, *without_account], tmp_path, environment) as family:
        family.run_until((tmp_path / "reading").exists)
        family.send_signal(signal.SIGKILL if ending == "killed" else signal.SIGINT)
        assert family.wait(120) == (-signal.SIGKILL if ending == "killed" else 130)
        said = family.log.read_text()
        assert "warning: No SLURM account given" in said
        assert ("Unable to cancel jobs" in said) == (ending == "scancel fails")
        if ending != "cancelled":
            assert "earlier run are still writing" in run(command, tmp_path, status=2).stderr
            cluster.ask("scancel", "--partition=test")
        wait_for(lambda: not cluster.jobs("RUNNING,COMPLETING"), cluster)
    run(command, tmp_path)
