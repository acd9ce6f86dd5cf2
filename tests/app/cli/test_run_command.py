"""What `chirplike run` takes from its command line, and what it shows."""

import io
import logging

import pytest
from runs import CHIRPLIKE, planned, run, write_signal

from chirplike.app.cli.display import Display
from chirplike.app.cli.watch import Watcher, cause_in
from chirplike.app.workflow.progress import Progress, State
from chirplike.support.interrupts import Stop


def test_a_file_may_be_named_like_an_options_value(tmp_path):
    write_signal(tmp_path / "2")
    assert planned([*CHIRPLIKE, "run", "2", "--cores", "2", "speech"], tmp_path)["ingest"] == 1


def test_the_dag_is_nothing_but_dot(tmp_path):
    write_signal(tmp_path / "a.txt")
    (tmp_path / "results").mkdir()
    (tmp_path / "results/report.html").touch()
    dot = run([*CHIRPLIKE, "run", "a.txt", "--dag"], tmp_path).stdout.strip()
    assert dot.startswith("digraph") and dot.endswith("}")


@pytest.mark.parametrize("slowness", [0.5, 1, 4])
def test_the_time_left_follows_the_machines_pace(slowness):
    now = [0.0]
    progress = Progress({"simulate": 138, "fit": 10}, 1, lambda: now[0])
    for job in range(75):
        progress.start(job, "simulate")
        now[0] += 5 * slowness
        progress.stop(job, finished=True)
    progress.start(75, "fit")
    state = progress.state()
    assert (state.stage, state.share) == ("fitting", 0.5)
    assert state.seconds_left == pytest.approx(375 * slowness, rel=0.15)


def test_a_clusters_queue_is_not_taken_for_progress():
    now = [0.0]
    progress = Progress({"simulate": 4}, 1, lambda: now[0])
    for job in range(4):
        progress.start(job, "simulate", local=False)
    now[0] = 600
    assert progress.state() == State("on the cluster", 0, None)
    progress.stop(0, finished=True)
    assert progress.state().seconds_left == pytest.approx(1800)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize(("stream", "lines"), [(io.StringIO, 4), (Terminal, 0)])
def test_a_terminal_gets_one_bar_and_a_file_a_few_lines(stream, lines):
    display = Display(written := stream())
    for step in range(1001):
        display.show(State("simulating", step / 1000, 1000 - step))
    display.close()
    assert written.getvalue().count("\n") == lines
    assert "simulating" in written.getvalue() and "about 10 min left" in written.getvalue()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Traceback:\n  x\nMemoryError\n", "MemoryError"),
        ("*** JOB 7 ON a CANCELLED AT 9 DUE TO TIME LIMIT ***\n", "TIME LIMIT"),
        ("KeyError: 1\nUsed 1.0 s of CPU and 9 MB.\n", None),  # it cost one recording only
    ],
)
def test_a_failed_jobs_cause_is_found(tmp_path, text, cause):
    (log := tmp_path / "own").write_text(text)
    found = cause_in([tmp_path / "absent", log])
    assert (cause in found and str(log) in found) if cause else found is None


def test_warnings_reach_the_user_once_and_a_failure_to_cancel_always_does(tmp_path, capfd):
    def log(level, message, **extra):
        watcher.hear(logging.makeLogRecord({"levelno": level, "msg": message} | extra), message)

    with (watcher := Watcher(tmp_path / "run.log", 1, stop := Stop())).watching():
        log(logging.INFO, "", event="workflow_started")
        watcher.progress = Progress({"fit": 1})
        watcher.progress.start(0, "fit", local=False)
        for job in range(50):
            log(logging.WARNING, "Guessed SLURM account: physics")
            log(logging.WARNING, f"Job {job} was preempted")
        stop.signal = 2
        log(logging.ERROR, "Error in rule ingest", event="job_error")
        log(logging.WARNING, "Unable to cancel jobs within a minute.")
        log(logging.ERROR, "Unable to cancel jobs with scancel")
    shown = [line for line in capfd.readouterr().err.splitlines() if line.startswith("chirplike")]
    assert shown[0] == "chirplike: warning: Guessed SLURM account: physics" and len(shown) == 13
    assert "further warnings" in shown[-3] and all("Unable to cancel" in x for x in shown[-2:])
