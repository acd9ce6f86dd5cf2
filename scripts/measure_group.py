"""Measure a group of recordings for the tables alone. Each part imports only what it needs."""

from pathlib import Path

from chirplike.app.workflow.groups import write_results
from chirplike.app.workflow.job import (
    Result,
    Snakemake,
    each_isolated,
    outputs_of,
    record_failure,
    run,
)
from chirplike.support.files import checksum
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    sources, part = job.params.sources, job.wildcards.part
    threads = max(job.threads // len(sources), 1)

    def work(source: Result) -> Result:
        if part == "description":
            from chirplike.app.workflow.steps.description import described

            return described(source, threads)[1]
        if part == "track":
            from chirplike.app.workflow.steps.track import tracked

            return tracked(source, threads)[1]
        from chirplike.app.workflow.steps.paper_fits import fitted
        from chirplike.study.window import paper_window

        window = paper_window(source["path"], **source["options"])
        with outputs_of(job) as own:
            paths = {method: list(map(own.file, each)) for method, each in source["fits"].items()}
            result = fitted(window, job.params.fit, threads, paths)
        return result | {"sha256": checksum(Path(source["path"]))}

    # The rule `fit` writes the same files. Without its result, it will not take them for its own.
    with outputs_of(job) as own:
        for path in (Path(s["single"]) for s in sources.values() if "single" in s):
            if path.exists():
                own.folder(path.parent, replacing=[path.name])
    results = dict(zip(sources, each_isolated(job, work, list(sources.values())), strict=True))
    for folder, result in results.items():
        for paths in sources[folder].get("fits", {}).values() if "error" in result else ():
            record_failure(outputs, paths, result)
    write_results(outputs.file(job.output[0]), results.items())


run(main, globals()["snakemake"])
