"""Run a command on a machine that misbehaves, and see which of its processes live on."""

import os
import signal
import subprocess
import time
import uuid
from contextlib import contextmanager, suppress

import psutil

# Does something whenever a job, rather than the planning, opens the recording.
ON_READING = """
import errno, os, pathlib, sys, time
def watch(event, arguments):
    if event == "open" and str(arguments[0]).endswith("a.txt") and "ingest" in sys.argv[0]:
        %s
sys.addaudithook(watch)
"""


def machine_with(folder, code):
    """An environment in which every Python starts by running `code`."""
    (folder / "site").mkdir(exist_ok=True)
    (folder / "site/sitecustomize.py").write_text(code)
    paths = [str(folder / "site"), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


class Family(subprocess.Popen):
    """A command and all that it starts, known by a mark that even an orphan keeps."""

    def __init__(self, command, folder, env=None):
        self.mark, self.log = uuid.uuid4().hex, folder / "stderr.log"
        with self.log.open("w") as log:
            super().__init__(
                list(map(str, command)),
                cwd=folder,
                env=(env or os.environ) | {"TEST_FAMILY": self.mark},
                stdout=subprocess.DEVNULL,
                stderr=log,
                # A shell's background job, as these tests may be, ignores Ctrl-C.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
        self.born = psutil.Process(self.pid).create_time()

    def members(self):
        return list(filter(self._includes, psutil.process_iter()))

    def _includes(self, process):
        with suppress(psutil.Error):
            is_new = process.create_time() >= self.born - 1  # the clock may be adjusted
            return is_new and process.environ().get("TEST_FAMILY") == self.mark

    def run_until(self, condition):
        while not condition():
            assert self.poll() is None, self.log.read_text()
            time.sleep(0.02)

    def survivors_of(self, number):
        """Those that are left three seconds after the parent alone got this signal."""
        self.send_signal(number)
        deadline = time.monotonic() + 3
        while self.members() and time.monotonic() < deadline:
            time.sleep(0.02)
        return self.members()


@contextmanager
def started(command, folder, env=None):
    with Family(command, folder, env) as family:
        try:
            yield family
        finally:
            for member in family.members():
                with suppress(psutil.Error):
                    member.kill()
