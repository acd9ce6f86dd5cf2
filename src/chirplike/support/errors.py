"""The package's errors and its warning."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""

    file = ""  # with which the message begins
    cause = ""  # the rest of it, if there is a file

    def of(self, file: str | os.PathLike[str]) -> "InputError":
        """With the file's name in front."""
        error = type(self)(f"{file}: {self}")
        error.file, error.cause = str(file), str(self)
        return error


class UnevenError(InputError):
    """The paper's estimator refuses gaps, uneven times and I and Q, which are no faults."""


class ChirplikeWarning(UserWarning):
    """A result was produced, but it needs a second look. `code` is as in its `flags`."""

    code = "other"


@contextmanager
def named_in_errors(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not file or Path(error.file).name == Path(file).name:
            raise
        raise error.of(file) from None
