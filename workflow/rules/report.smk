# The one page to read, and the targets that lead to it.


def pages(_):
    page = rules.recording_page.output[0]
    return [] if config["tables_only"] else [page.format(recording=name) for name in RECORDINGS]


def reported_settings(_):
    settings = {"fit": config["fit"]} | ({"simulation": STUDY} if REPRODUCE else {})
    return settings | ({"track": config["track"]} if "track" in wanted() else {})


rule write_report:
    input:
        unpack(lambda _: {part: results_of(part) * (part in wanted()) for part in RESULTS}),
        pages=pages,
        paper_figures=rules.paper_figures.output.png if PAPER_FIGURES else [],
        simulation_figures=rules.simulation_figures.output.png if REPRODUCE else [],
        simulation=rules.simulation_tables.output.simulation if REPRODUCE else [],
        verification=rules.simulation_tables.output.verification if REPRODUCE else [],
    output:
        report(out("report.html"), caption="../report/report.rst", category="Report"),
    log:
        out("logs/report.log"),
    localrule: True
    params:
        recordings=lambda _: RECORDINGS,
        settings=reported_settings,
        code=code_digest("write_report", PAGE_TEMPLATES, "study/templates/*", "data/paper/*.csv"),
    script:
        "../../scripts/write_report.py"


# A reproduction's report is about the paper, and only the target `all` makes that.
rule describe:
    input:
        rules.description_table.output,
        [] if REPRODUCE else rules.write_report.output,
        pages,
    localrule: True


rule track:
    input:
        rules.track_table.output,
        rules.row_tables.output,
        [] if REPRODUCE else rules.write_report.output,
        pages,
    localrule: True


rule speech:
    input:
        rules.speech_tables.output,
        rules.paper_figures.output,
        pages,
    localrule: True
