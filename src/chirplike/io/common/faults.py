"""Checks and error wording that every format shares."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from chirplike.io.common.limits import MAX_CELLS, SHRINK_REMEDY
from chirplike.support.errors import InputError
from chirplike.support.flags import Flag

PathLike = str | os.PathLike[str]

_MOST_CHOICES_LISTED = 20
_LONGEST_QUOTE = 40


@contextmanager
def opening(path: PathLike) -> Iterator[Path]:
    """Check that `path` is a file, and put its name in front of any failure to read it."""
    file = Path(os.path.expanduser(path))  # noqa: PTH111 - Path's version fails on "~take.wav"
    try:
        if not file.exists():
            raise InputError("there is no such file. Check the name and the folder.")
        if not file.is_file():
            raise InputError("this is a folder or a pipe, not a file. Name a saved file.")
        yield file
    except InputError as error:
        raise error.of(path) from error.__cause__
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror or error}). "
            "Check its permissions, and close any program that has it open."
        ).of(path) from error
    except MemoryError as error:
        raise InputError(f"does not fit in memory. {SHRINK_REMEDY}").of(path) from error


@contextmanager
def parsing(kind: str, remedy: str) -> Iterator[None]:
    """Turn a format library's failure into an `InputError`."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # On damaged bytes these libraries raise nearly every type.
        cause = str(getattr(error, "error_string", error)).strip(". \n") or type(error).__name__
        raise InputError(
            f"cannot be read as {kind}: it is damaged or of another type ({cause}). {remedy}"
        ) from error


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            f"{what} is {size / 1e6:,.1f} MB, and the limit is {limit / 1e6:,.0f} MB. "
            + SHRINK_REMEDY
        )


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"the table is over the limit of {MAX_CELLS:,} cells. {SHRINK_REMEDY}")


def listing(choices: Iterable[object]) -> str:
    names = [str(choice) for choice in choices]
    shown = ", ".join(names[:_MOST_CHOICES_LISTED])
    return shown if len(names) <= _MOST_CHOICES_LISTED else f"{shown}, … ({len(names)} in all)"


def quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def sample_place(index: int) -> str:
    return f"sample {index:,} (counting from 0)"


def warn_if_cut_short(text: str, warnings: list[Flag]) -> None:
    """For a format whose writer ends every line."""
    if text[-1:].isdigit() or text.endswith("."):
        warnings.append(
            Flag("damaged", "the last line has no end, so its last number may be cut short")
        )
