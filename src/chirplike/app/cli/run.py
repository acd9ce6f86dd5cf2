"""`chirplike run`: the whole workflow, from any folder."""

import argparse
import os
import re
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from chirplike.app.cli.options import READ_OPTIONS, RUN_TRACK_OPTIONS, SEARCH_OPTIONS, given
from chirplike.app.cli.watch import Watcher
from chirplike.app.workflow import kept
from chirplike.app.workflow.config import load_config, parse_yaml
from chirplike.app.workflow.recordings import list_recordings, reproduces_paper
from chirplike.app.workflow.startup import STARTED_IN
from chirplike.app.workflow.summary import closing_word
from chirplike.app.workflow.workarounds import lock
from chirplike.app.workflow.workarounds.supervision import supervising
from chirplike.support import bundle
from chirplike.support.errors import InputError
from chirplike.support.files import write_json
from chirplike.support.interrupts import Stop
from chirplike.support.naming import printable
from chirplike.support.outputs import writing
from chirplike.support.threads import available_cpus

TARGETS = ("all", "describe", "track", "speech", "simulation")
# With more recordings than this, a dry run's account of every job would bury its totals.
_MOST_LISTED = 100


def run_workflow(
    options: argparse.Namespace, others: list[str], files: list[str], stop: Stop
) -> int:
    parsed, others, named, targets = _split_words(others)
    shipped, local = bundle.ROOT / "config.yaml", Path("config.yaml")
    if not options.configfile and local.exists() and not local.samefile(shipped):
        print("chirplike: to use ./config.yaml, add --configfile config.yaml.", file=sys.stderr)
    config = load_config([shipped, *options.configfile], _overrides(options, named + files))
    out = Path(options.out or config["results"]).expanduser().absolute()
    # This names a mistake before anything is written.
    recordings = list_recordings(config | {"results": str(out)})
    _check_targets(options, targets)
    if parsed.dryrun and "{" in str(out):
        raise InputError(f"{out}: Snakemake's dry run fails on braces here. Choose another --out.")
    # A plain subfolder shares its records with plain `snakemake` run here. For any other,
    # Snakemake works inside it, so that its name needs no quoting.
    shared = out.parent == Path.cwd() and re.fullmatch(r"\w[\w-]*", out.name, re.ASCII)
    shared = shared and out.name == config["results"]
    directory, config["results"] = (out.parent, out.name) if shared else (out, ".")

    settings = out / "work/config.json"  # Snakemake reads it in every job, and YAML is slow
    arguments = ["--snakefile", str(bundle.ROOT / "Snakefile"), "--directory", str(directory)]
    arguments += ["--configfile", str(settings)]
    # What profiles/default sets, without the line that announces a profile.
    arguments += ["--workflow-profile", "none", "--scheduler", "greedy"]
    if parsed.dryrun and len(recordings) > _MOST_LISTED and parsed.quiet is None:
        arguments += ["--quiet", "rules"]
    if not (parsed.cores or parsed.jobs or parsed.profile):
        arguments += ["--cores", str(available_cpus())]
    arguments += ["--logger", "chirplike", "--rerun-incomplete", "--keep-going"]
    # Whoever sets how Snakemake logs wants to see its log.
    own_logging = parsed.verbose or parsed.debug or parsed.logger or parsed.quiet is not None
    log = None if options.full_log or own_logging or parsed.dryrun else out / "logs/run.log"
    watcher = Watcher(log, min(parsed.cores or available_cpus(), available_cpus()), stop)

    succeeded, notes = False, kept.notes_from_now(out)
    with ExitStack() as stack:
        arguments += ["--nolock"] * lock.claim(out)
        stack.callback(lock.release, out)
        with writing(kept.note_to(out)) as outputs:
            write_json(outputs.file(settings), config)
        try:
            with watcher.watching(), supervising(stop, watcher.jobs_begin):
                succeeded = _snakemake([*arguments, *others], directory)
                stop.check()  # Snakemake takes an interrupt for a failure
        finally:
            for line in notes() + watcher.closing_lines(succeeded):
                print(line, file=sys.stderr)
    if not succeeded:
        return 1
    if parsed.dryrun or not watcher.executed:
        return 0
    config["reproduce"] = reproduces_paper(config, recordings)
    return _closing_word(out, set(targets or ["all"]), config)


def _check_targets(options: argparse.Namespace, targets: list[str]) -> None:
    if "track" not in targets and (names := given(options, RUN_TRACK_OPTIONS)):
        flag = "--" + next(iter(names)).replace("_", "-")
        raise InputError(f"{flag} is for the target track. Add that word, as in: run FOLDER track.")
    for target in filter(os.path.isdir, targets):
        print(
            f"chirplike: {target} is a target; for the folder, write ./{target}.", file=sys.stderr
        )


class _Word(str):
    """A word that remembers its place, as the file in `run 2 --cores 2` must."""

    place: int


def _split_words(words: list[str]) -> tuple[argparse.Namespace, list[str], list[str], list[str]]:
    """Snakemake's options, the words to pass on to it, the files, and the targets."""
    from snakemake import cli

    placed = list(map(_Word, words))
    for place, word in enumerate(placed):
        word.place = place
    # Only Snakemake's parser knows which words are the values of its own options.
    parsed, unknown = cli.get_argument_parser().parse_known_args(placed)
    if strange := [word for word in unknown if word.startswith("-")]:
        raise InputError(
            f"{strange[0]} is not an option of run or of Snakemake. See chirplike run --help; "
            "if it is a file, put -- before it."
        )
    if parsed.directory or parsed.snakefile:
        raise InputError("run chooses --directory and --snakefile itself. Use --out instead.")
    free = {word.place for word in (*parsed.targets, *unknown)}  # those after an option too
    passed = [word for place, word in enumerate(words) if place not in free]
    for name in parsed.profile or ():
        full = {name: _profile(name), f"--profile={name}": f"--profile={_profile(name)}"}
        previous = ["", *passed]
        passed = [
            word if before == "--executor" else full.get(word, word)
            for before, word in zip(previous, passed, strict=False)
        ]
    files = [words[place] for place in sorted(free) if words[place] not in TARGETS]
    targets = [words[place] for place in sorted(free) if words[place] in TARGETS]
    return parsed, [*targets, *passed], files, targets


def _snakemake(arguments: list[str], directory: Path) -> bool:
    from snakemake import cli

    # Snakemake keeps a cache in the home folder unless told otherwise.
    os.environ.setdefault("XDG_CACHE_HOME", str(directory / ".snakemake/cache"))
    os.environ[STARTED_IN] = str(Path.cwd())
    sys.argv = list(map(printable, sys.argv))  # Snakemake's log of it must be UTF-8
    try:
        cli.main(arguments)
    except SystemExit as stop:
        return not stop.code
    return True


def _closing_word(out: Path, asked: set[str], config: dict[str, Any]) -> int:
    findings, notices, failed = closing_word(out, asked, config)
    report = out / "report.html"
    reported = "all" in asked or not (
        config["reproduce"] or asked.isdisjoint({"describe", "track"})
    )
    place = f"Report: {report}" if reported and report.exists() else f"Results: {out}"
    print(*findings, place, sep="\n", flush=True)
    sys.stderr.writelines(f"{line}\n" for line in notices)
    return 2 if failed else 0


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
    if options.tables_only:
        overrides["tables_only"] = True
    sections = {"read": READ_OPTIONS, "fit": SEARCH_OPTIONS, "track": RUN_TRACK_OPTIONS}
    for section, names in sections.items():
        if isinstance(current := overrides.get(section, {}), dict):
            overrides[section] = current | given(options, names)
    return overrides


def _profile(name: str) -> str:
    """The shipped profile of that name, unless the user has a folder so called."""
    shipped = bundle.ROOT / "workflow/profiles" / name
    return str(shipped) if shipped.is_dir() and not Path(name).exists() else name
