# The tables over all recordings, and the paper's five figures.

# Figure 1 overlays the fits of AAA; Figures 2 to 5 show each vowel with both fits.
PAPER_FIGURES = [
    f"paper_figure_{number}_{name}"
    for number, name in enumerate(("AAA", *PAPER_RECORDINGS), 1)
    if name in VOWELS
]


def row_labels(_):
    return {
        folder: {"name": entry["name"], "path": entry["shown"], "extra": entry.get("extra", {})}
        for folder, entry in RECORDINGS.items()
    }


rule description_table:
    input:
        lambda _: results_of("description"),
    output:
        table=report(
            out("tables/descriptions.csv"), caption="../report/descriptions.rst", category="Tables"
        ),
        summary=out("work/summary.describe.json"),
    log:
        out("logs/description_table.log"),
    localrule: True
    params:
        labels=row_labels,
        code=code_digest("recording_table"),
    script:
        "../../scripts/recording_table.py"


use rule description_table as track_table with:
    input:
        lambda _: results_of("track"),
    output:
        table=out("tables/tracks.csv"),
        summary=out("work/summary.track.json"),
    log:
        out("logs/track_table.log"),
    localrule: True


rule row_tables:
    input:
        lambda _: results_of("track"),
    output:
        segments=out("tables/segments.csv"),
        calls=out("tables/calls.csv"),
    log:
        out("logs/row_tables.log"),
    localrule: True
    params:
        labels=row_labels,
        code=code_digest("row_tables"),
    script:
        "../../scripts/row_tables.py"


rule speech_tables:
    input:
        lambda _: results_of("paper"),
    output:
        orders=report(out("tables/orders.csv"), caption="../report/orders.rst", category="Tables"),
        tests=report(
            out("tables/residual_tests.csv"),
            caption="../report/residual_tests.rst",
            category="Tables",
        ),
        components=out("tables/components.csv"),
        orders_tex=out("tables/orders.tex"),
        tests_tex=out("tables/residual_tests.tex"),
        summary=out("work/summary.speech.json"),
    log:
        out("logs/speech_tables.log"),
    localrule: True
    params:
        labels=row_labels,
        reproduce=REPRODUCE,
        code=code_digest("speech_tables", "data/paper/speech_table.csv"),
    script:
        "../../scripts/speech_tables.py"


rule paper_figures:
    input:
        fits=[
            out(f"fits/{figure[-3:]}/sequential/{model}.json")
            for figure in PAPER_FIGURES
            for model in PAPER_MODELS
        ],
    output:
        png=[
            report(out(f"figures/{figure}.png"), caption="../report/paper.rst", category="Paper")
            for figure in PAPER_FIGURES
        ],
        pdf=[out(f"figures/{figure}.pdf") for figure in PAPER_FIGURES],
    log:
        out("logs/paper_figures.log"),
    localrule: True
    params:
        code=code_digest("paper_figures"),
    script:
        "../../scripts/paper_figures.py"
