# The simulation study: scatter each cell into chunks, then gather.


rule simulate:
    output:
        str(cell_folder("{cell}") / "{start}-{stop}.npy"),
    log:
        out("logs/simulation/{cell}.{start}-{stop}.log"),
    priority: 1  # before the recordings' short jobs, which fill the cores at the end
    group:
        "simulation"
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cost.growing(chunk_mb),
        runtime=cost.growing(chunk_minutes),
    params:
        cell=lambda wildcards: CELLS[wildcards.cell].fields,
        seed=STUDY["seed"],
        code=code_digest("simulate"),
    script:
        "../../scripts/simulate.py"


rule simulation_tables:
    input:
        chunks=lambda _: [chunk for cell in CELLS for chunk in chunks_of(cell)],
    output:
        simulation=report(
            out("tables/simulation.csv"), caption="../report/simulation.rst", category="Tables"
        ),
        verification=report(
            out("tables/verification.csv"), caption="../report/verification.rst", category="Tables"
        ),
        simulation_tex=out("tables/simulation.tex"),
        verification_tex=out("tables/verification.tex"),
    log:
        out("logs/simulation_tables.log"),
    priority: 1
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cost.growing(lambda _: 400 + 2e-4 * config["simulation"]["chunk_size"]),
        runtime=cost.growing(lambda _: 2 + len(CELLS) * STUDY["replicates"] / 5e6),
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
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=cost.growing(lambda _: 400 + len(CELLS)),
        runtime=cost.growing(lambda _: 2 + len(CELLS) / 100),
    params:
        code=code_digest("simulation_figures"),
    script:
        "../../scripts/simulation_figures.py"


rule simulation:
    input:
        rules.simulation_tables.output,
        rules.simulation_figures.output,
    localrule: True
