# With tables_only, one job measures a group of recordings, and draws nothing.

from chirplike.app.workflow.groups import grouped

# The paper's figures are made from its vowels' own files.
ALONE = VOWELS if config["tables_only"] else list(RECORDINGS)
GROUPS = grouped({f: cost.file_mb(RECORDINGS[f]["path"]) for f in sorted({*RECORDINGS} - {*ALONE})})
RESULTS = {
    "description": rules.describe_recording.output.result,
    "track": rules.track_recording.output.result,
    "paper": rules.fit.output.result,
}


def results_of(part):
    """The files that hold this part of every recording."""
    own = [RESULTS[part].format(recording=folder) for folder in ALONE]
    return own + [out(f"work/groups/{part}.{group}.jsonl") for group in GROUPS]


def group_sources(wildcards):
    def more(folder):
        if wildcards.part != "paper":
            return track_of(folder) if wildcards.part == "track" else {}
        saved = {method: rules.fit.output[method] for method in ("joint", "sequential")}
        return {
            "fits": {m: [path.format(recording=folder) for path in saved[m]] for m in saved},
            "single": RESULTS["paper"].format(recording=folder),
        }

    return {folder: source_of(folder) | more(folder) for folder in GROUPS[wildcards.group]}


def group_files(wildcards):
    sources = group_sources(wildcards).values()
    return as_inputs(*(source.get(key) for source in sources for key in ("path", "labels")))


def group_needs(wildcards):
    entries = [RECORDINGS[folder] for folder in GROUPS[wildcards.group]]
    return cost.of_group(wildcards.part, entries, len(GROUPS), config)


rule measure_group:
    input:
        group_files,
    output:
        out("work/groups/{part}.{group}.jsonl"),
    log:
        out("logs/groups/{part}.{group}.log"),
    wildcard_constraints:
        part="|".join(RESULTS),
    priority: 2
    retries: 2
    threads: lambda wildcards: group_needs(wildcards).threads
    resources:
        **cost.resources(group_needs),
    params:
        sources=group_sources,
        fit=lambda wildcards: config["fit"] if wildcards.part == "paper" else {},
        code=code_digest("measure_group", "audio/pitch/weights.npz"),
    script:
        "../../scripts/measure_group.py"
