"""The options that commands share. Nothing heavy is imported here."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from chirplike import models
from chirplike.core import limits

SIGNAL_OPTIONS = (
    *("channel", "column", "variable", "sample_rate", "resample"),
    *("time", "time_unit", "timezone", "error", "series", "encoding", "iq", "centre"),
)
READ_OPTIONS = ("start", "length", *SIGNAL_OPTIONS)
SEARCH_OPTIONS = ("criterion", "rates", "max_components")
RUN_TRACK_OPTIONS = ("model", "f0_range", "hold", "segments", "tier")


def given(options: argparse.Namespace, names: Sequence[str]) -> dict:
    """The named options that were given."""
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def add_fit_options(fit: argparse.ArgumentParser, model: str) -> None:
    fit.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="audio, I/Q, text, .npy, .mat or .xlsx"
    )
    fit.add_argument(
        "--model",
        default=model,
        choices=models.CHOICES,
        help=f"auto chooses one (default: {model})",
    )
    fit.add_argument(
        "--method",
        choices=limits.CHOICES["method"],
        help="robust sets outliers aside (default: joint, or with auto the better)",
    )
    fit.add_argument(
        "-p", type=int, metavar="N", help="sinusoids, chirps, harmonics, … (default: chosen)"
    )
    fit.add_argument("-q", type=int, metavar="N", help="quadratics (default: chosen)")
    fit.add_argument("--law", choices=limits.CHOICES["law"], help="of a sweep (default: chosen)")
    fit.add_argument("--trend", type=_degree, metavar="N", help="a polynomial's degree, or auto")
    fit.add_argument(
        "--f0-range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="of a pitch, in Hz"
    )
    fit.add_argument(
        "--band", nargs=2, metavar=("FROM", "TO"), help="to search: in Hz, or such as 2h 3days"
    )
    fit.add_argument(
        "--known",
        nargs="+",
        action="extend",
        metavar="PERIOD",
        help="such as 24h, or a frequency in Hz; -p counts them",
    )
    fit.add_argument("--no-constant", action="store_true", help="fit no constant and do not centre")
    fit.add_argument("--json", action="store_true", help="print the saved form of the fit instead")
    fit.add_argument(
        "--out", type=Path, metavar="DIR", help="write the fit, CSV files and a figure"
    )


def _degree(text: str) -> int | str:
    return int(text) if text.isdecimal() else text


def add_run_track_options(run: argparse.ArgumentParser) -> None:
    track = run.add_argument_group("for the target track").add_argument
    track("--model", choices=models.TRACKED, help="harmonic (the default) or, for calls, chirplet")
    track("--f0-range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="of the pitch or calls")
    track("--hold", help="the longest break within one call, such as 10ms")
    track("--segments", metavar="PATH|auto", help="labels, or their folder; auto looks beside")
    track("--tier", help="of a TextGrid that has several: a name, or a number from 1")


def add_search_options(command: argparse.ArgumentParser) -> None:
    search = command.add_argument_group("searching").add_argument
    search(
        "--criterion",
        choices=limits.CHOICES["criterion"],
        help="bic is the paper's; ar-bic allows for colour",
    )
    search("--rates", choices=limits.CHOICES["rates"], help="rates that the chirp model searches")
    most = f"most that may be chosen (default: {limits.DEFAULT_MAX_COMPONENTS})"
    search("--max-components", type=int, metavar="N", help=most)


def add_read_options(command: argparse.ArgumentParser) -> None:
    # Such as -5kHz. From Python 3.14, argparse itself takes that for a value.
    command._negative_number_matcher = re.compile(r"-\.?\d")  # noqa: SLF001
    read = command.add_argument_group("reading").add_argument
    read("--start", help="of the window: samples from 0, or a time such as 1.5s")
    read("--length", help="of the window: samples, or a time such as 50ms")
    add_signal_options(read)


def add_signal_options(read: Callable[..., object]) -> None:
    read("--channel", metavar="N", help="from 1, or mean (default: the strongest)")
    read("--column", help="a header's name, a number from 1, or name:2 for the heading 2")
    read("--variable", help="a MATLAB variable, a workbook's sheet or a LabVIEW segment")
    read("--sample-rate", metavar="HZ", help="for files that do not give one; or such as 12/year")
    read("--resample", metavar="HZ", help="resample first, without aliasing")
    read("--time", metavar="COLUMN", help="of the times, or none (default: by the headings)")
    read("--time-unit", metavar="UNIT", help="what the times count, such as ms or day")
    read("--timezone", metavar="ZONE", help="of times without an offset, such as Europe/Paris")
    read("--error", metavar="COLUMN", help="of the standard errors, or none (default: likewise)")
    read("--series", metavar="LABEL", help="of a table that holds several, or all for one of all")
    read("--encoding", metavar="NAME", help="of text that is not UTF-8 (default: cp1252)")
    read("--iq", action="store_const", const=True, help="two channels or columns are I and Q")
    read("--centre", metavar="HZ", help="the frequency at 0 Hz, such as 433.92MHz; adds rf_hz")
