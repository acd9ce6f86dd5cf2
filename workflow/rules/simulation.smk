# The simulation study: scatter each table's replicates into chunks, then gather.

from chirplike.app.workflow.chunks import chunk_files, tables_of
from chirplike.study.simulation.study import labelled_cells

STUDY = {
    key: config["simulation"][key]
    for key in ("seed", "replicates", "sizes", "sigma2", "noises", "signals")
}
TABLES = tables_of(labelled_cells(STUDY))
CHUNKS = Path(out(f"work/simulation/seed-{STUDY['seed']}"))


@cache
def all_chunks():
    sizes = STUDY["replicates"], config["simulation"]["chunk_size"]
    return [str(path) for table in TABLES for path in chunk_files(CHUNKS / table, *sizes)]


rule simulate:
    output:
        str(CHUNKS / "{table}/{start}-{stop}.npy"),
    log:
        out("logs/simulation/{table}.{start}-{stop}.log"),
    wildcard_constraints:
        table="[0-9a-f]+",
        start=r"\d+",
        stop=r"\d+",
    priority: 1  # before the recordings' short jobs, which fill the cores at the end
    group:
        "simulation"
    resources:
        **cost.resources(lambda w: cost.simulating(TABLES[w.table], int(w.stop) - int(w.start))),
    params:
        cells=lambda wildcards: [cell.fields for cell in TABLES[wildcards.table]],
        seed=STUDY["seed"],
        code=code_digest("simulate"),
    script:
        "../../scripts/simulate.py"


rule simulation_tables:
    input:
        chunks=lambda _: all_chunks(),
    output:
        simulation=report(
            out("tables/simulation.csv"), caption="../report/simulation.rst", category="Tables"
        ),
        verification=report(
            out("tables/verification.csv"), caption="../report/verification.rst", category="Tables"
        ),
        simulation_tex=out("tables/simulation.tex"),
        verification_tex=out("tables/verification.tex"),
        summary=out("work/summary.simulation.json"),
    log:
        out("logs/simulation_tables.log"),
    priority: 1
    localrule: True
    params:
        study=lambda _: STUDY,
        code=code_digest("simulation_tables", "data/paper/simulation_tables.csv"),
    script:
        "../../scripts/simulation_tables.py"


rule simulation_figures:
    input:
        simulation=rules.simulation_tables.output.simulation,
    output:
        png=[
            report(
                out(f"figures/simulation_{name}.png"),
                caption=f"../report/simulation_{name}.rst",
                category="Simulation",
            )
            for name in ("variance", "mse", "coverage")
        ],
        pdf=[out(f"figures/simulation_{name}.pdf") for name in ("variance", "mse", "coverage")],
    log:
        out("logs/simulation_figures.log"),
    priority: 1
    localrule: True
    params:
        code=code_digest("simulation_figures"),
    script:
        "../../scripts/simulation_figures.py"


PAPER_STUDY = [*rules.simulation_tables.output, *rules.simulation_figures.output]
