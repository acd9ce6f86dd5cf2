"""What `chirplike run` takes from its command line, and what it shows."""

import io
import logging

import pytest
from runs import CHIRPLIKE, planned, run, write_signal

from chirplike.cli.display import Display
from chirplike.cli.watch import Watcher
from chirplike.pipeline.failures import job_failure
from chirplike.pipeline.findings import track_findings
from chirplike.pipeline.progress import Progress, State
from chirplike.support.files import write_csv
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
    progress = Progress({"simulate": 100, "select_order": 10}, {"simulate": 1}, 1, lambda: now[0])
    for job in range(75):
        progress.start(job, "simulate")
        now[0] += slowness
        progress.stop(job, finished=True)
    progress.start(75, "select_order")
    state = progress.state()
    assert (state.stage, state.share) == ("searching", 0.5)
    assert state.seconds_left == pytest.approx(75 * slowness, rel=0.15)


def test_a_clusters_queue_is_not_taken_for_progress():
    now = [0.0]
    progress = Progress({"simulate": 4}, {}, 1, lambda: now[0])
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
    ("own", "whole", "message", "cause", "log"),
    [
        ("Traceback:\n  x\nMemoryError\n", "", "status 1", "MemoryError", "own"),
        ("", "", "died with <Signals.SIGKILL: 9>.", "lack of memory", "run"),
        ("", "ImportError: no h5py\nRuleException:\n", "status 1", "no h5py", "run"),
        ("", "*** JOB 7 ON a CANCELLED AT 9 DUE TO TIME LIMIT ***\n", "", "TIME LIMIT", "run"),
        ("KeyError: 1\nUsed 1.0 s of CPU and 9 MB.\n", "", "status TIMEOUT", "TIMEOUT", "run"),
    ],
)
def test_a_failed_jobs_cause_is_found(tmp_path, own, whole, message, cause, log):
    (tmp_path / "own").write_text(own)
    (tmp_path / "run").write_text(whole)
    found = job_failure([tmp_path / "absent", tmp_path / "own"], message, tmp_path / "run")
    assert cause in found[0] and found[1].name == log


def test_warnings_reach_the_user_once_and_a_failure_to_cancel_always_does(tmp_path, capfd):
    logger, stop = logging.getLogger("snakemake.logging"), Stop()
    with Watcher(tmp_path / "run.log", None, stop).watching():
        logger.critical("", extra={"event": "workflow_started"})
        for job in range(50):
            logger.warning("Guessed SLURM account: physics")
            logger.warning("Job %d was preempted", job)
        stop.signal = 2
        logger.error("Error in rule ingest", extra={"event": "job_error"})
        logger.warning("Unable to cancel jobs within a minute.")
        logger.error("Unable to cancel jobs with scancel")
    shown = [line for line in capfd.readouterr().err.splitlines() if line.startswith("chirplike")]
    assert shown[0] == "chirplike: warning: Guessed SLURM account: physics" and len(shown) == 13
    assert "further warnings" in shown[-3] and all("Unable to cancel" in x for x in shown[-2:])


@pytest.mark.parametrize("name", ["=a", "-5", "'=a", "'tis"])
def test_the_closing_lines_give_a_name_without_the_tables_apostrophe(tmp_path, name):
    row = {"recording": name, "calls": 2, "duration_s": 1.5, "error": ""}
    write_csv(tmp_path / "tables/tracks.csv", list(row), [row])
    assert track_findings(tmp_path) == [f"{name}: 2 calls in 1.5 s"]
