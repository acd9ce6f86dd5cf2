"""`chirplike describe` and `chirplike fit`: the quick look, without Snakemake."""

import argparse
import sys
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from chirplike.api.describe import description_of
from chirplike.api.results import Fit
from chirplike.api.saved.fit_document import document_of
from chirplike.app.cli.console import search_progress
from chirplike.app.cli.options import READ_OPTIONS, SEARCH_OPTIONS, given
from chirplike.app.cli.out_folders import places_for, warn
from chirplike.core.recording import with_nulls
from chirplike.core.settings import Settings
from chirplike.models.fitting.procedure import check_settings
from chirplike.report.moments import own_times
from chirplike.report.summary import summary, tests_text
from chirplike.support.errors import InputError
from chirplike.support.files import json_text, write_csv
from chirplike.support.interrupts import Stop
from chirplike.support.outputs import Identity, identities, writing
from chirplike.support.processes import ordered_map
from chirplike.support.threads import available_cpus

_COMPONENTS_SHOWN = 12

Outcome = Fit | str  # or why there is none


def fit_files(options: argparse.Namespace, stop: Stop) -> int:
    chosen = given(
        options,
        ("model", "method", "p", "q", "trend", "f0_range", "band", "known", "law", *SEARCH_OPTIONS),
    )
    settings = Settings(constant=not options.no_constant, **chosen)
    check_settings(settings)
    paths: list[Path] = options.files
    workers = min(available_cpus(), len(paths))
    task = partial(
        _fit_file,
        settings,
        given(options, READ_OPTIONS),
        available_cpus() // workers,
        len(paths) == 1,
        identities(paths),
    )

    isolate = available_cpus() > 1  # a file that kills its process then gets a message
    with places_for(paths, options.out) as places:
        folders = [place and place.folder for _, place in zip_longest(paths, places)]
        jobs = zip(paths, folders, strict=True)
        with ordered_map(task, jobs, workers, isolate=isolate, if_killed=_died) as outcomes:
            return _report(outcomes, folders, options.json, stop)


def _report(outcomes: Iterator[Outcome], folders: list[Any], as_json: bool, stop: Stop) -> int:
    documents, failures = [], 0
    progress = _progress_bar(len(folders))
    show = progress.write if progress is not None else print
    for outcome, folder in zip(outcomes, folders, strict=True):
        stop.check()
        if isinstance(outcome, str):
            failures += 1
            show(f"chirplike: {outcome}", file=sys.stderr)
        elif as_json:
            documents.append(document_of(outcome))
            for warning in outcome.warnings:
                show(f"chirplike: warning: {warning}", file=sys.stderr)
        else:
            show(summary(outcome, _COMPONENTS_SHOWN))
            show(tests_text(outcome) + (f"\nSaved in {folder}" if folder else "") + "\n")
        if progress is not None:
            progress.update()
    if progress is not None:
        progress.close()
    if as_json and (documents or len(folders) > 1):
        sys.stdout.write(json_text(documents if len(folders) > 1 else documents[0]))
    return 2 if failures else 0


def _died(path: Path, _: Path | None) -> Outcome:
    return (
        f"{path}: the process working on it died. Choose a shorter window if memory is "
        "short; otherwise save the file again in another format."
    )


def _progress_bar(total: int) -> Any:
    if total == 1 or not sys.stderr.isatty():
        return None
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # no thread, because the workers are forked
    return tqdm(total=total, unit="file", desc="Fitting", leave=False)


def _fit_file(
    settings: Settings,
    reading: dict[str, Any],
    threads: int,
    alone: bool,
    inputs: set[Identity],
    path: Path,
    folder: Path | None,
) -> Outcome:
    try:
        with search_progress(path.name, wanted=alone):
            fit = description_of(path, settings, reading, threads)
        if folder:
            with writing(warn, inputs) as outputs:
                _write_outputs(fit, outputs.folder(folder))
        return fit
    except InputError as error:
        return str(error)
    except OSError as error:
        return f"{path}: {error}. Check the output folder and its free space."
    except MemoryError:
        return f"{path}: out of memory. Choose a shorter window or fewer components."
    except Exception as error:
        return f"{path}: unexpected {error!r}. Please report this, with the file if you can."


def _write_outputs(fit: Fit, folder: Path) -> None:
    from chirplike.report.figures import single, style

    fit.save(folder / f"{fit.model}.json")
    write_csv(folder / f"{fit.model}.components.csv", fit.columns, fit.component_rows)

    series: dict[str, Any] = {"t": fit.t if fit.step else fit.t.astype(int)}
    if fit.rate and fit.source:
        start = fit.source["start"] / fit.source["file_rate"] if fit.source["file_rate"] else 0.0
        series["time_s"] = start + (fit.t - fit.sampling.first) / fit.rate
    for name, x in {"data": fit.samples, "fitted": fit.fitted, "residual": fit.residuals}.items():
        series |= {f"{name}_i": x.real, f"{name}_q": x.imag} if np.iscomplexobj(x) else {name: x}
    # The rest appear only where they say something.
    if fit.errors is not None:
        series["error"] = fit.errors
    if fit.method == "robust" or fit.set_aside.any():
        series["outlier"] = np.isin(np.arange(fit.n), fit.outliers)
    if (own := own_times(fit, fit.t)) is not None and not fit.sampling.is_level:
        series["file_time"] = own.astype(str) if own.dtype.kind == "M" else own
    series = {name: with_nulls(values) for name, values in series.items()}
    rows = (dict(zip(series, row, strict=True)) for row in zip(*series.values(), strict=True))
    write_csv(folder / f"{fit.model}.fitted.csv", list(series), rows)

    figure = single.overview(fit, style.new_figure(single.HEIGHT))
    style.save(figure, [folder / f"{fit.model}.png"])
