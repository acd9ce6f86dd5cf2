# One recording: its description, its track, the paper's fits and its page.
# Snakemake empties a directory() before its job, so a folder's output is the file .done in it.


rule describe_recording:
    input:
        recording_file,
    output:
        fit=out("fits/{recording}/auto.json"),
        done=out("descriptions/{recording}/.done"),
        result=out("work/recordings/{recording}/description.json"),
        section=out("work/recordings/{recording}/description.section.json"),
    log:
        out("logs/{recording}/describe.log"),
    retries: 2  # for a passing fault of the file system, or too little memory
    group:
        "recordings"
    resources:
        **cost.resources(needs(cost.describing)),
    params:
        source=recording_source,
        is_papers=lambda wildcards: wildcards.recording in VOWELS,
        code=code_digest("describe_recording", PAGE_TEMPLATES),
    script:
        "../../scripts/describe_recording.py"


rule track_recording:
    input:
        recording_file,
        lambda wildcards: as_inputs(track_of(wildcards.recording)["labels"]),
    output:
        done=out("tracks/{recording}/.done"),
        result=out("work/recordings/{recording}/track.json"),
        section=out("work/recordings/{recording}/track.section.json"),
    log:
        out("logs/{recording}/track.log"),
    priority: 2
    retries: 2
    group:
        "recordings"
    threads: lambda wildcards: needs(cost.tracking)(wildcards).threads
    resources:
        **cost.resources(needs(cost.tracking)),
    params:
        source=recording_source,
        track=lambda wildcards: track_of(wildcards.recording),
        code=code_digest("track_recording", PAGE_TEMPLATES, "audio/pitch/weights.npz"),
    script:
        "../../scripts/track_recording.py"


rule ingest:
    input:
        recording_file,
    output:
        out("work/recordings/{recording}/window.json"),
    log:
        out("logs/{recording}/ingest.log"),
    priority: 2
    retries: 2
    group:
        "recordings"
    resources:
        **cost.resources(needs(cost.reading)),
    params:
        source=recording_source,
        code=code_digest("ingest"),
    script:
        "../../scripts/ingest.py"


rule fit:
    input:
        window=rules.ingest.output[0],
    output:
        joint=[out(f"fits/{{recording}}/{model}.json") for model in PAPER_MODELS],
        sequential=[out(f"fits/{{recording}}/sequential/{model}.json") for model in PAPER_MODELS],
        result=out("work/recordings/{recording}/outcome.json"),
    log:
        out("logs/{recording}/fit.log"),
    priority: 2  # the longest jobs, so they start first
    retries: 2
    group:
        "recordings"
    threads: lambda wildcards: needs(cost.fitting)(wildcards).threads
    resources:
        **cost.resources(needs(cost.fitting)),
    params:
        fit=config["fit"],
        code=code_digest("fit"),
    script:
        "../../scripts/fit.py"


rule recording_figures:
    input:
        window=rules.ingest.output[0],
        joint=rules.fit.output.joint,
        sequential=rules.fit.output.sequential,
        outcome=rules.fit.output.result,
    output:
        done=out("figures/{recording}/.done"),
        section=out("work/recordings/{recording}/paper.section.json"),
    log:
        out("logs/{recording}/figures.log"),
    group:
        "recordings"
    resources:
        **cost.resources(needs(cost.drawing)),
    params:
        source=recording_source,
        code=code_digest("recording_figures", PAGE_TEMPLATES),
    script:
        "../../scripts/recording_figures.py"


PARTS = {
    "description": rules.describe_recording.output,
    "track": rules.track_recording.output,
    "paper": rules.recording_figures.output,
}


rule recording_page:
    input:
        lambda _: [str(path) for part in sorted(wanted()) for path in PARTS[part]],
    output:
        report(
            out("recordings/{recording}.html"),
            caption="../report/recording.rst",
            category="Recordings",
        ),
    log:
        out("logs/{recording}/page.log"),
    localrule: True
    params:
        source=recording_source,
        always_reported=not REPRODUCE,
        sections=lambda w: {part: files.section.format(**w) for part, files in PARTS.items()},
        code=code_digest("recording_page", PAGE_TEMPLATES),
    script:
        "../../scripts/recording_page.py"
