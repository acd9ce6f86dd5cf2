"""The same bytes whatever the cores, the chunks or the accidents on the way."""

import os
import resource
import signal
import subprocess
import time

import pytest
from runs import CHIRPLIKE, numbers_in, planned, run, write_signal

from chirplike.support.files import whole_file

CONFIG = """
recordings: [a.txt]
reproduce: true
simulation:
  replicates: 150
  sizes: [100]
  sigma2: [0.1]
  noises: [{name: ar, ar: [0.5]}]
  chunk_size: %d
"""


def command(folder, chunk_size, cores):
    write_signal(folder / "a.txt")
    (folder / "study.yaml").write_text(CONFIG % chunk_size)
    return [*CHIRPLIKE, "run", "--configfile", "study.yaml", "--cores", str(cores)]


def chunk_times(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("results/work/**/*.npy")}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    # As on a compute node: no display, and a home folder that cannot exist.
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("XDG", "MPL", "DISP"))}
    run(command(folder, 1000, 1), folder, env=environment | {"HOME": f"{os.devnull}/home"})
    return numbers_in(folder / "results")


@pytest.mark.slow
def test_a_killed_run_on_two_cores_resumes_to_the_same_bytes(undisturbed, tmp_path):
    start = command(tmp_path, 10, 2)
    process = subprocess.Popen(start, cwd=tmp_path, stderr=subprocess.DEVNULL, process_group=0)
    try:
        while len(chunk_times(tmp_path)) < 5:
            assert process.poll() is None
            time.sleep(0.02)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
    assert not (tmp_path / "results/report.html").exists()
    before = chunk_times(tmp_path)
    run(start, tmp_path)
    assert numbers_in(tmp_path / "results") == undisturbed
    # Only the two jobs that were running may be repeated.
    assert len(before.items() - chunk_times(tmp_path).items()) <= 2


@pytest.mark.slow
def test_a_run_that_cannot_write_resumes_to_the_same_bytes(undisturbed, tmp_path):
    def fail_large_writes():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    start = command(tmp_path, 1000, 2)
    run([*start, "--quiet", "all"], tmp_path, status=1, preexec_fn=fail_large_writes)
    assert not (tmp_path / "results/report.html").exists()
    assert not {"simulate", "fit"} & set(planned(start, tmp_path))
    run(start, tmp_path)
    assert numbers_in(tmp_path / "results") == undisturbed


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "table.csv").write_text("old")
    with pytest.raises(OSError), whole_file(tmp_path / "table.csv") as partial:
        partial.write_text("ne")
        raise OSError
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
