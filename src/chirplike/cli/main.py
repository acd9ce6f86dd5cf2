"""Parse the command line. Nothing heavy is imported until a command runs."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from chirplike import __version__, limits
from chirplike.errors import InputError

READ_OPTIONS = ("start", "length", "channel", "column", "variable", "sample_rate", "resample")
SEARCH_OPTIONS = ("criterion", "rates", "max_components")


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    # The fits use one BLAS thread; starting more only delays NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"chirplike: warning: {message}\n"
    parser, fit_parser, run_parser = _parsers()
    # After "--" come files only, even those that begin with a dash.
    split = arguments.index("--") if "--" in arguments else len(arguments)
    command, options, files = arguments[:1], arguments[1:split], arguments[split + 1 :]
    try:
        if command == ["fit"]:
            parsed = fit_parser.parse_intermixed_args(options)
            parsed.files += map(Path, files)
            if not parsed.files:
                fit_parser.error("name at least one FILE")
            from chirplike.cli.fit import fit_files

            return fit_files(parsed)
        if command == ["run"]:
            parsed, others = run_parser.parse_known_args(options)
            from chirplike.cli.run import run_workflow

            return run_workflow(parsed, others, files)
        parser.parse_args(arguments)
        return 2
    except InputError as error:
        print(f"chirplike: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        print(f"chirplike: {error}. Check the folder and its free space.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def given(options: argparse.Namespace, names: Sequence[str]) -> dict:
    """The named options that were given."""
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def _parsers() -> tuple[argparse.ArgumentParser, ...]:
    parser = argparse.ArgumentParser(
        prog="chirplike", description="Fit chirp-like and chirp models to short signals."
    )
    parser.add_argument("--version", action="version", version=f"chirplike {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    fit = commands.add_parser(
        "fit",
        help="fit files and print a summary",
        description="Fit each file and print a summary.",
        allow_abbrev=False,
    )
    fit.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="audio, text, .npy, .mat or .xlsx"
    )
    fit.add_argument("--model", choices=limits.CHOICES["model"], help="default: chirp-like")
    fit.add_argument("--method", choices=limits.CHOICES["method"], help="default: joint")
    fit.add_argument("-p", type=int, metavar="N", help="sinusoids, or chirps (default: chosen)")
    fit.add_argument("-q", type=int, metavar="N", help="quadratics (default: chosen)")
    fit.add_argument("--no-constant", action="store_true", help="fit no constant and do not centre")
    fit.add_argument("--json", action="store_true", help="print the saved form of the fit instead")
    fit.add_argument(
        "--out", type=Path, metavar="DIR", help="write the fit, CSV files and a figure"
    )

    run = commands.add_parser(
        "run",
        help="run the whole workflow, on files or on the paper",
        usage="chirplike run [FILE ...] [options] [Snakemake options] [speech | simulation]",
        description="Run the workflow on the given files or globs; with none, reproduce the paper.",
        epilog="Other options go to Snakemake, such as --cores N, --dry-run and --profile slurm.",
        allow_abbrev=False,
    )
    run.add_argument("--out", type=Path, metavar="DIR", help="default: results")
    run.add_argument("--sample-sheet", metavar="FILE", help="a table with a row per recording")
    run.add_argument(
        "--configfile", action="append", default=[], metavar="FILE", help="settings to change"
    )
    run.add_argument(
        "--config",
        "-C",
        nargs="+",
        action="extend",
        default=[],
        metavar="KEY=VALUE",
        help="likewise",
    )
    for command in (fit, run):
        _add_shared_options(command)
    return parser, fit, run


def _add_shared_options(command: argparse.ArgumentParser) -> None:
    search = command.add_argument_group("searching").add_argument
    search("--criterion", choices=limits.CHOICES["criterion"], help="ar-bic for coloured noise")
    search("--rates", choices=limits.CHOICES["rates"], help="rates that the chirp model searches")
    most = f"most that may be chosen (default: {limits.DEFAULT_MAX_COMPONENTS})"
    search("--max-components", type=int, metavar="N", help=most)

    read = command.add_argument_group("reading").add_argument
    read("--start", help="of the window: samples from 0, or a time such as 1.5s")
    read("--length", help="of the window: samples, or a time such as 50ms")
    read("--channel", type=int, metavar="N", help="from 1 (default: their average)")
    read("--column", help="a header's name, or a number from 1")
    read("--variable", help="a MATLAB variable, or a sheet of a workbook")
    read("--sample-rate", type=float, metavar="HZ", help="for files that do not give one")
    read("--resample", type=float, metavar="HZ", help="resample first, without aliasing")
