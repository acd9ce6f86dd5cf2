"""`chirplike run`: the whole workflow, from any folder."""

import argparse
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from chirplike import bundle
from chirplike.cli.options import READ_OPTIONS, SEARCH_OPTIONS, given
from chirplike.errors import InputError
from chirplike.files import remove_partial_files, write_json
from chirplike.naming import printable
from chirplike.pipeline.config import load_config, parse_yaml
from chirplike.pipeline.failures import failure_summary
from chirplike.pipeline.recordings import list_recordings
from chirplike.threads import available_cpus

_TARGETS = ("all", "speech", "simulation")
_OUTPUT_FOLDERS = ("fits", "tables", "figures", "recordings", "work")
# With more recordings than this, Snakemake's account of every job would bury its progress.
_MOST_LISTED = 100


def run_workflow(options: argparse.Namespace, others: list[str], files: list[str]) -> int:
    from snakemake import cli

    # Only Snakemake's parser knows which words are the values of its own options.
    parsed, unknown = cli.get_argument_parser().parse_known_args(others)
    if strange := [word for word in unknown if word.startswith("-")]:
        raise InputError(
            f"{strange[0]} is not an option of run or of Snakemake. See chirplike run --help; "
            "if it is a file, put -- before it."
        )
    targets = [*parsed.targets, *unknown]  # files that follow an option are left over too
    named = [word for word in targets if word not in _TARGETS]
    others = [word for word in others if not any(word is name for name in named)]
    for name in parsed.profile or ():
        full = {name: _profile(name), f"--profile={name}": f"--profile={_profile(name)}"}
        others = [full.get(word, word) for word in others]
    if parsed.directory or parsed.snakefile:
        raise InputError("run chooses --directory and --snakefile itself. Use --out instead.")

    shipped, local = bundle.ROOT / "config.yaml", Path("config.yaml")
    if not options.configfile and local.exists() and not local.samefile(shipped):
        print("chirplike: to use ./config.yaml, add --configfile config.yaml.", file=sys.stderr)
    config = load_config([shipped, *options.configfile], _overrides(options, named + files))
    recordings = list_recordings(config)  # names a mistake before anything is written
    out = Path(options.out or config["results"]).expanduser().absolute()
    if parsed.dryrun and "{" in str(out):
        raise InputError(f"{out}: Snakemake's dry run fails on braces here. Choose another --out.")
    # A plain subfolder shares its records with plain `snakemake` run here. For any other,
    # Snakemake works inside it, so that its name needs no quoting.
    shared = out.parent == Path.cwd() and re.fullmatch(r"\w[\w-]*", out.name, re.ASCII)
    shared = shared and out.name == config["results"]
    directory, config["results"] = (out.parent, out.name) if shared else (out, ".")

    (out / "work").mkdir(parents=True, exist_ok=True)
    with _exclusive(out / "work/lock") as locked:
        if locked and not parsed.dryrun:
            remove_partial_files(out / folder for folder in _OUTPUT_FOLDERS)
        settings = out / "work/config.json"  # Snakemake reads it in every job, and YAML is slow
        write_json(settings, config)
        arguments = ["--snakefile", str(bundle.ROOT / "Snakefile"), "--directory", str(directory)]
        arguments += ["--configfile", str(settings), "--rerun-incomplete"]
        if len(recordings) > _MOST_LISTED and parsed.quiet is None:
            arguments += ["--quiet", "rules"]
        arguments += ["--nolock"] * locked + ["--keep-going"]
        if not (parsed.cores or parsed.jobs or parsed.profile):
            arguments += ["--cores", str(available_cpus())]
        # Snakemake keeps a cache in the home folder unless told otherwise.
        os.environ.setdefault("XDG_CACHE_HOME", str(directory / ".snakemake/cache"))
        os.environ["CHIRPLIKE_REPORTS_FAILURES"] = "1"
        sys.argv = list(map(printable, sys.argv))  # Snakemake's log of it must be UTF-8
        try:
            cli.main([*arguments, *others])
        except SystemExit as stop:
            if stop.code:
                return 1
    return 0 if parsed.dryrun else _closing_word(out, targets)


def _closing_word(out: Path, targets: list[str]) -> int:
    asked = [word for word in targets if word in _TARGETS] or ["all"]
    if "all" in asked and (out / "report.html").exists():
        print(f"Report: {out / 'report.html'}")
    failures = "" if asked == ["simulation"] else failure_summary(out / "work/failures.json")
    print(failures, end="", file=sys.stderr)
    return 2 if failures else 0


def _overrides(options: argparse.Namespace, files: list[str]) -> dict[str, Any]:
    overrides: dict[str, Any] = {}
    for assignment in options.config:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--config {assignment}: write KEY=VALUE, and put files before it.")
        overrides[key] = parse_yaml(value, f"--config {key}")
    if files or options.sample_sheet:
        overrides |= {"recordings": files, "sample_sheet": options.sample_sheet}
        # A file of the user's that happens to be called AAA is not the paper's.
        overrides.setdefault("reproduce", False)
    for section, names in (("read", READ_OPTIONS), ("fit", SEARCH_OPTIONS)):
        if isinstance(current := overrides.get(section, {}), dict):
            overrides[section] = current | given(options, names)
    return overrides


def _profile(name: str) -> str:
    """The shipped profile of that name, unless the user has a folder so called."""
    shipped = bundle.ROOT / "workflow/profiles" / name
    return str(shipped) if shipped.is_dir() and not Path(name).exists() else name


@contextmanager
def _exclusive(path: Path) -> Iterator[bool]:
    """Hold a lock that, unlike Snakemake's, dies with the run. False where there is none."""
    with path.open("w") as file:
        try:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            locked = True
        except BlockingIOError:
            raise InputError(
                f"Another run is writing to {path.parents[1]}. Wait, or choose another --out."
            ) from None
        except (ImportError, OSError):
            locked = False
        yield locked
