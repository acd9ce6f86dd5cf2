"""Fork each local job from one process that has already imported the libraries.

Snakemake starts a new Python for every `script:`, and the imports take a third of the whole
reproduction. A job is still a process of its own. Linux only: elsewhere, forks are unsafe.
This replaces a private method, so jobs start as usual unless all that it relies on is there.
"""

import inspect
import multiprocessing.connection
import os
import runpy
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

# Jobs that ask for any of these are left to Snakemake.
_OWN_ENVIRONMENT = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")
_PARAMETERS = ["self", "fname", "edit"]
_TEMPORARY_FOLDERS = ("TMPDIR", "TMP", "TEMPDIR", "TEMP")


@contextmanager
def warm_start() -> Iterator[None]:
    if sys.platform != "linux" or not (scripts := _script_class()):
        yield
        return
    cold_start, server = scripts.execute_script, _Server()

    def execute_script(self: Any, fname: str, edit: bool = False) -> None:
        if (environment := _environment_of(self)) and server.ready():
            server.run(fname, environment)
        else:
            cold_start(self, fname, edit)

    scripts.execute_script = execute_script
    try:
        yield
    finally:
        scripts.execute_script = cold_start
        server.stop()


def _script_class() -> Any:
    with suppress(ImportError, AttributeError, TypeError):
        from snakemake.script import PythonScript

        if list(inspect.signature(PythonScript.execute_script).parameters) == _PARAMETERS:
            return PythonScript
    return None


def _environment_of(script: Any) -> dict[str, str] | None:
    """What Snakemake would set for this job. None if the job is left to Snakemake."""
    with suppress(AttributeError, TypeError):
        if not any(getattr(script, name) for name in _OWN_ENVIRONMENT):
            folder = script.resources.get("tmpdir")
            temporary = dict.fromkeys(_TEMPORARY_FOLDERS, str(folder)) if folder else {}
            return {"OMP_NUM_THREADS": str(script.threads), **temporary}
    return None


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
        with suppress(OSError, EOFError):
            answer, question = self.context.Pipe(duplex=False)
            with answer:
                with question:
                    probe = self.context.Process(target=_name_server, args=(question,))
                    probe.start()
                self.pid = answer.recv()
            probe.join()

    def run(self, script: str, environment: dict[str, str]) -> None:
        job = self.context.Process(target=_run_script, args=(script, environment))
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


def _name_server(question: multiprocessing.connection.Connection) -> None:
    question.send(os.getppid())


def _run_script(script: str, environment: dict[str, str]) -> None:
    os.environ.update(environment)
    tempfile.tempdir = None  # it remembers the server's
    multiprocessing.set_start_method(None, force=True)  # its own workers start as usual
    runpy.run_path(script, run_name="__main__")
