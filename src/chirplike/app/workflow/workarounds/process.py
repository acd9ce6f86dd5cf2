"""Changes to the process that Snakemake runs in."""

import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from chirplike.support.errors import InputError


def shorten_interpreter() -> None:
    """Snakemake and its Slurm plugins paste `sys.executable` into shell commands without quotes.

    If it needs them, let the shell find it by name. Unlike quoting it ourselves, that stays right
    if they are mended.
    """
    path = Path(sys.executable)
    if shlex.quote(path.as_posix()) != path.as_posix():
        os.environ["PATH"] = os.pathsep.join([str(path.parent), *os.get_exec_path()])
        sys.executable = path.name


@contextmanager
def plain_refusal() -> Iterator[None]:
    """In a Snakefile, end on bad input with its message alone and status 2."""
    try:
        yield
    except InputError as error:
        print(f"chirplike: {error}", file=sys.stderr, flush=True)
        # Snakemake would wrap any exception, SystemExit too, in a traceback.
        os._exit(2)
