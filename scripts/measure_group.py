"""Measure a group of recordings for the tables alone. Each part imports only what it needs."""

from pathlib import Path

from chirplike.pipeline.groups import write_results
from chirplike.pipeline.job import Result, Snakemake, each_isolated, outputs_of, record_failure, run
from chirplike.support.files import checksum
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    sources, part = job.params.sources, job.wildcards.part
    threads = max(job.threads // len(sources), 1)

    def work(source: Result) -> Result:
        if part == "description":
            from chirplike.pipeline.steps.description import described

            return described(source, threads)[1]
        if part == "track":
            from chirplike.pipeline.steps.track import tracked

            return tracked(source, threads)[1]
        from chirplike.paper.window import paper_window
        from chirplike.pipeline.steps.paper_fits import fitted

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
            record_failure(outputs, paths, result["error"])
    write_results(outputs.file(job.output[0]), results.items())


run(main, globals()["snakemake"])
