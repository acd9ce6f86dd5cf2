# Each recording from end to end, and one table of them all.


rule track_recording:
    input:
        # Not read. A page leaves out a track that is older than this, as one of another file.
        window=rules.ingest.output[0],
    output:
        folder=directory(out("tracks/{recording}")),
        row=out("work/recordings/{recording}/track.json"),
        section=out("work/recordings/{recording}/track.section.json"),
    log:
        out("logs/{recording}/track.log"),
    priority: 2
    retries: 2  # for a passing fault of the file system
    group:
        "recordings"
    conda:
        ENVIRONMENT
    threads: tracking_threads
    resources:
        mem_mb=cost.growing(tracking_mb),
        disk_mb=cost.growing(tracking_disk_mb),
        runtime=cost.growing(tracking_minutes),
    params:
        source=recording_source,
        recording=recording_name,
        settings=config["track"],
        code=code_digest("track_recording", "show/pages/templates/*", "tracking/voice/weights.npz"),
    script:
        "../../scripts/track_recording.py"


use rule description_table as track_table with:
    input:
        rows=each_recording(rules.track_recording.output.row),
    output:
        table=out("tables/tracks.csv"),
        failures=out("work/failures.track.json"),
    log:
        out("logs/track_table.log"),
    localrule: True


rule track:
    input:
        rules.track_table.output,
        each_recording(PAGE),
    localrule: True
