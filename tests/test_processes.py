"""The pool of processes, and the handling of interrupts around it."""

import gc
import os
import signal
import sys
import time
import weakref

import pytest
from machines import started

from chirplike.support.processes import WorkerDiedError, ordered_map

# The workers hold Python's lock, so nothing inside them could notice that the parent has gone.
BUSY_POOL = """
import itertools, pathlib, threading
from chirplike.support.processes import ordered_map

def work(name):
    pathlib.Path(name).touch()
    sum(itertools.repeat(0))

def main():
    with ordered_map(work, ["a", "b"], 2) as results:
        list(results)

threading.Thread(target=main).start()
"""
LOSES_AN_INTERRUPT = """
import pathlib, sys, time
from chirplike.app.cli import main

def command(*_):
    try:
        pathlib.Path("ready").touch()
        time.sleep(600)
    except KeyboardInterrupt:
        pass
    time.sleep(%d)
    return 0

main._command = command
sys.exit(main.main([]))
"""
# As while a library is imported: its dataclasses and named tuples are made by `exec`.
STOPPED_IN_EXEC = """
import signal, sys
from chirplike.app.cli import main

main._command = lambda *_: exec("signal.raise_signal(%d)")
sys.exit(main.main([]))
"""


def test_results_keep_their_order_and_few_tasks_are_read_ahead():
    def slow_at_first(number):
        time.sleep(0.1 * (number == 0))
        return number, os.getpid()

    numbers = iter(range(100))
    with ordered_map(slow_at_first, zip(numbers), 2) as results:
        taken = [next(results) for _ in range(20)]
    assert [number for number, _ in taken] == list(range(20)) and next(numbers) < 30
    for worker in {worker for _, worker in taken}:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


def test_a_worker_leaves_its_parents_garbage_alone():
    class Garbage:
        pass

    def is_left():
        gc.collect()
        return reference() is not None

    kept = Garbage()
    kept.itself, reference = kept, weakref.ref(kept)
    gc.collect()  # so that only a full collection finds it
    del kept
    with ordered_map(is_left, [()], 2) as results:
        assert list(results) == [sys.platform == "linux"]


def test_an_error_comes_in_its_place():
    with ordered_map(divmod, [(7, 2), (1, 0), (9, 2)], 2) as results:
        assert next(results) == (3, 1)
        with pytest.raises(ZeroDivisionError):
            next(results)


def test_a_task_that_kills_its_worker_is_tried_once_more_and_costs_no_other(tmp_path):
    def fragile(name, deaths):
        with (tmp_path / name).open("a") as tries:
            tries.write("x")
        if len((tmp_path / name).read_text()) <= deaths:
            os.kill(os.getpid(), signal.SIGKILL)
        return name

    tasks = [("a", 0), ("b", 1), ("c", 9), ("d", 0)]
    with ordered_map(fragile, tasks, 2, if_killed=lambda name, _: f"{name} died") as results:
        assert list(results) == ["a", "b", "c died", "d"]
    with pytest.raises(WorkerDiedError), ordered_map(fragile, tasks, 2) as results:
        list(results)


def test_busy_workers_die_with_their_parent(tmp_path):
    with started([sys.executable, "-c", BUSY_POOL], tmp_path) as family:
        family.run_until(lambda: (tmp_path / "a").exists() and (tmp_path / "b").exists())
        assert len(family.members()) == 3 and family.survivors_of(signal.SIGKILL) == []


@pytest.mark.parametrize("seconds_of_work_left", [0, 600])
def test_an_interrupt_that_a_library_swallows_still_ends_the_command(
    tmp_path, seconds_of_work_left
):
    command = [sys.executable, "-c", LOSES_AN_INTERRUPT % seconds_of_work_left]
    with started(command, tmp_path) as family:
        family.run_until((tmp_path / "ready").exists)
        assert family.survivors_of(signal.SIGINT) == [] and family.wait() == 130


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_status_is_the_same_if_the_signal_lands_in_generated_code(tmp_path, number):
    (tmp_path / "program.py").write_text(STOPPED_IN_EXEC % number)
    with started([sys.executable, "-m", "program"], tmp_path) as family:
        assert family.wait() == 128 + number
