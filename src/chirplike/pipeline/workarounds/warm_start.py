"""Fork each local job from one process that has already imported the libraries.

Snakemake starts a new Python for every `script:`, and the imports take a third of the whole
reproduction. A job is still a process of its own. Linux only: elsewhere, forks are unsafe.
"""

import multiprocessing.connection
import os
import runpy
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

# Jobs that ask for any of these are left to Snakemake.
_OWN_ENVIRONMENT = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")


@contextmanager
def warm_start() -> Iterator[None]:
    from snakemake.script import PythonScript

    cold_start = PythonScript.execute_script
    server = _Server()

    def execute_script(script: Any, fname: str, edit: bool = False) -> None:
        if any(getattr(script, name, True) for name in _OWN_ENVIRONMENT) or not server.ready():
            cold_start(script, fname, edit)
        else:
            server.run(fname, script.threads)

    if sys.platform == "linux":
        PythonScript.execute_script = execute_script
    try:
        yield
    finally:
        PythonScript.execute_script = cold_start
        server.stop()


class _Server:
    """The standard library's fork server, started when the first job needs it."""

    def __init__(self) -> None:
        self.pid: int | None = None
        self.tried = False
        # Starting a process polls the others, and two threads must not read one's exit status.
        self.lock = threading.Lock()

    def ready(self) -> bool:
        with self.lock:
            if not self.tried:
                self.tried = True
                self._start()
        return self.pid is not None

    def _start(self) -> None:
        self.context = multiprocessing.get_context("forkserver")
        self.context.set_forkserver_preload([f"{__package__}.preloaded"])
        # Or a signal.py in the user's folder would take the place of the library's.
        os.environ["PYTHONSAFEPATH"] = "1"
        # It fails where, for one, the temporary folder's path is too long for a socket.
        faults = OSError, EOFError, BrokenExecutor
        with suppress(*faults), ProcessPoolExecutor(1, self.context) as pool:
            self.pid = pool.submit(os.getppid).result()

    def run(self, script: str, threads: int) -> None:
        job = self.context.Process(target=_run_script, args=(script, threads))
        with self.lock:
            job.start()
        multiprocessing.connection.wait([job.sentinel])
        with self.lock:
            job.join()
            status = job.exitcode or 0
            job.close()
        if status < 0:
            raise ChildProcessError(f"the job was killed by {signal.Signals(-status).name}")
        if status:
            raise ChildProcessError(f"the job ended with status {status}")

    def stop(self) -> None:
        """Waiting for it also lets `time` and the like count the jobs' CPU."""
        if self.pid:
            with suppress(OSError):
                os.kill(self.pid, signal.SIGTERM)
                os.waitpid(self.pid, 0)


def _run_script(script: str, threads: int) -> None:
    os.environ["OMP_NUM_THREADS"] = str(threads)  # as Snakemake does
    multiprocessing.set_start_method(None, force=True)  # its own workers start as usual
    runpy.run_path(script, run_name="__main__")
