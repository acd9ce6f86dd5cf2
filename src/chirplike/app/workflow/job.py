"""What the workflow's scripts share: their log, their outputs, and failures that cost one
recording only."""

import errno
import gc
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, redirect_stderr
from functools import partial
from pathlib import Path
from typing import Any

from chirplike.app.workflow.kept import note_to
from chirplike.app.workflow.usage import usage_line
from chirplike.app.workflow.workarounds import lock
from chirplike.support.errors import InputError, UnevenError
from chirplike.support.files import read_json, write_json
from chirplike.support.naming import without_folders
from chirplike.support.outputs import Outputs, identities, writing
from chirplike.support.processes import ordered_map

# The object that Snakemake gives a script. Its inputs, outputs and params are named at run time.
Snakemake = Any
Main = Callable[[Snakemake, Outputs], None]
Result = dict[str, Any]

DIED = (
    "The process working on it died. If memory is short, resample or choose a shorter window; "
    "otherwise save the file again in another format."
)
# A rule names this file in a folder that it fills. Snakemake would empty a `directory()`.
DONE = ".done"

# What a wrong path, wrong permissions or a damaged header cause. Trying again cannot help.
_LASTING = {
    *(errno.ENOENT, errno.ENOTDIR, errno.EISDIR, errno.ELOOP, errno.ENAMETOOLONG),
    *(errno.EACCES, errno.EPERM, errno.EINVAL, errno.EOVERFLOW),
}


def run(main: Main, job: Snakemake) -> None:
    with _logged(job), outputs_of(job) as outputs:
        main(job, outputs)


def run_for_recording(main: Main, job: Snakemake) -> None:
    """As `run`, but if the recording is at fault, its outputs say so and the run goes on."""

    def work(_: Result) -> Result:
        with outputs_of(job) as outputs:
            main(job, outputs)
        return {}

    with _logged(job):
        (result,) = each_isolated(job, work, [job.params.get("source", {})])
        if result:
            with outputs_of(job) as outputs:
                record_failure(outputs, job.output, result)


def outputs_of(job: Snakemake) -> AbstractContextManager[Outputs]:
    return writing(note_to(job.config["results"]), identities(job.config["inputs_in_results"]))


def filled_folder(outputs: Outputs, done: str) -> Path:
    """Where to write the files of the folder that `done` stands for, in place of earlier ones."""
    outputs.file(done).touch()
    return outputs.folder(Path(done).parent, replacing=["*"])


def each_isolated(
    job: Snakemake, work: Callable[[Result], Result], sources: Sequence[Result]
) -> Iterator[Result]:
    """What `work` gives for each source, or {"error": cause}.

    A fault of the machine fails the job, to be retried with more memory. Only the last try pays for
    a second process, and holds its death against the recording.
    """
    # A process that is spawned, as it is elsewhere, could not import a script's function.
    is_last = job.resources.get("last_try") == "yes" and sys.platform == "linux"
    with ordered_map(
        partial(_attempt, work, is_last),
        [(source,) for source in sources],
        min(job.threads, len(sources)),
        isolate=is_last,
        if_killed=(lambda _: {"error": DIED}) if is_last else None,
    ) as results:
        yield from results


def record_failure(outputs: Outputs, paths: Iterable[str], failure: Result) -> None:
    for path in paths:
        if Path(path).name == DONE:
            filled_folder(outputs, path)
        else:
            write_json(outputs.file(path), failure)


def read_result(path: str) -> Any:
    """An earlier job's JSON output. Raises the failure that it records, if any."""
    document = read_json(path)
    if "error" in document:
        raise (UnevenError if document.get("uneven") else InputError)(document["error"])
    return document


@contextmanager
def _logged(job: Snakemake) -> Iterator[None]:
    """Send warnings, any traceback and the resources used to the rule's log."""
    lock.join_run()
    failure = None
    with (
        outputs_of(job) as outputs,
        outputs.file(job.log[0]).open("w", 1, "utf-8", "backslashreplace") as log,
        redirect_stderr(log),
    ):
        try:
            yield
            print(usage_line(), file=log)
        except Exception as error:
            traceback.print_exception(failure := error)
    gc.freeze()  # or Python takes longer to tidy up at its exit than many a job takes to work
    if failure:
        raise failure


def _attempt(work: Callable[[Result], Result], is_last: bool, source: Result) -> Result:
    try:
        return work(source)
    except Exception as error:
        fault = error if isinstance(error, OSError | ImportError) else _machine_fault(error)
        if is_last and isinstance(fault, MemoryError):
            return {"error": DIED}
        if fault:
            raise fault from None
        cause = str(error)
        if not isinstance(error, InputError):
            traceback.print_exc()
            cause = f"Unexpected {error!r}. Please report this, with the job's log."
        print(cause, file=sys.stderr)
        failure: Result = {"error": without_folders(cause, source.get("path"))}
        return failure | ({"uneven": True} if isinstance(error, UnevenError) else {})


def _machine_fault(error: BaseException | None) -> BaseException | None:
    """What lies behind `error`, if that may pass. The readers word every fault as the file's."""
    while error:
        passing = isinstance(error, OSError) and error.errno and error.errno not in _LASTING
        if passing or isinstance(error, MemoryError):
            return error
        error = error.__cause__ or error.__context__
    return None
