"""Parse the command line. Nothing heavy is imported until a command runs."""

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path

from chirplike import __version__, models
from chirplike.app.cli.console import spell_out_symbols
from chirplike.app.cli.options import (
    add_fit_options,
    add_read_options,
    add_run_track_options,
    add_search_options,
)
from chirplike.app.cli.track_options import add_track_command
from chirplike.support.errors import InputError
from chirplike.support.interrupts import Stop
from chirplike.support.patterns import expanded


def main(arguments: Sequence[str] | None = None) -> int:
    stop = Stop()
    try:
        with stop:
            return _command(list(sys.argv[1:] if arguments is None else arguments), stop)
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
        return 128 + (stop.signal or signal.SIGINT)


def _command(arguments: list[str], stop: Stop) -> int:
    # The fits use one BLAS thread; starting more only delays NumPy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    spell_out_symbols()
    warnings.formatwarning = lambda message, *_, **__: f"chirplike: warning: {message}\n"
    parser, commands = _parsers()
    # After "--" come files only, even those that begin with a dash.
    split = arguments.index("--") if "--" in arguments else len(arguments)
    command, options, files = arguments[:1], arguments[1:split], arguments[split + 1 :]
    if command in (["describe"], ["fit"]):
        parsed = _with_files(commands[command[0]], options, files)
        from chirplike.app.cli.fit import fit_files

        return fit_files(parsed, stop)
    if command == ["track"]:
        parsed = _with_files(commands["track"], options, files)
        from chirplike.app.cli.track import track_files

        return track_files(parsed, stop)
    if command == ["run"]:
        parsed, others = commands["run"].parse_known_args(options)
        from chirplike.app.cli.run import run_workflow

        return run_workflow(parsed, others, files, stop)
    parser.parse_args(arguments)
    return 2


def _with_files(
    command: argparse.ArgumentParser, options: list[str], files: list[str]
) -> argparse.Namespace:
    parsed = command.parse_intermixed_args(options)
    parsed.files = expanded([*parsed.files, *map(Path, files)])
    if not parsed.files:
        command.error("name at least one FILE")
    return parsed


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    parser = argparse.ArgumentParser(
        prog="chirplike",
        description="Measure voices, animal calls, tones and sweeps, with error bars, from one "
        "recording to a labelled corpus.",
    )
    parser.add_argument("--version", action="version", version=f"chirplike {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    describe = commands.add_parser(
        "describe",
        help="say what is in each file, with error bars",
        description="Choose the model, and as much of each file as it holds for; print a summary.",
        allow_abbrev=False,
    )
    add_fit_options(describe, models.AUTO)
    fit = commands.add_parser(
        "fit",
        help="fit the paper's model, or another, and print a summary",
        description="As describe, but with the paper's model. --criterion bic gives the paper's "
        "criterion, on one short window.",
        allow_abbrev=False,
    )
    add_fit_options(fit, models.DEFAULT)
    add_track_command(commands)

    run = commands.add_parser(
        "run",
        help="run the whole workflow, on files, folders or the paper",
        usage="chirplike run [FILE|FOLDER ...] [options] [Snakemake options] [TARGET ...]",
        description="Run the workflow on the given files, folders or globs; with none, reproduce "
        "the paper.",
        epilog="The targets are describe, track, speech, simulation and all (the default). "
        "Other options go to Snakemake, such as --cores N, --dry-run and --profile slurm.",
        allow_abbrev=False,
    )
    run.add_argument("--out", type=Path, metavar="DIR", help="default: results")
    run.add_argument("--sample-sheet", metavar="FILE", help="a table with a row per recording")
    run.add_argument(
        "--tables-only",
        action="store_true",
        help="skip each recording's sounds, figures and page, and measure them in groups",
    )
    run.add_argument("--full-log", action="store_true", help="show Snakemake's log, not a bar")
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
    add_run_track_options(run)
    for command in (describe, fit, run):
        add_search_options(command)
        add_read_options(command)
    return parser, commands.choices
