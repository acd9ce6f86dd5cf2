# Any estimators against the SNR. Each has chunks of its own, in a folder named for its code.

from chirplike.study.comparison.design import compared_cells, is_comparison

COMPARING = is_comparison(config["simulation"])
DESIGN = {k: v for k, v in config["simulation"].items() if k not in ("chunk_size", "estimators")}
COMPARED = tables_of(compared_cells(DESIGN)) if COMPARING else {}
TRIALS = Path(out(f"work/comparison/seed-{DESIGN['seed']}"))


@cache
def all_trials():
    sizes = DESIGN["replicates"], config["simulation"]["chunk_size"]
    versions = dict.fromkeys(version for _, version in config["versions"])
    folders = [TRIALS / table / version for table in COMPARED for version in versions]
    return [str(path) for folder in folders for path in chunk_files(folder, *sizes, ".npz")]


def estimating(wildcards):
    count = int(wildcards.stop) - int(wildcards.start)
    return cost.estimating(COMPARED[wildcards.table], count, wildcards.estimator)


rule estimate:
    output:
        str(TRIALS / "{table}/{estimator}/{start}-{stop}.npz"),
    log:
        out("logs/comparison/{table}.{estimator}.{start}-{stop}.log"),
    wildcard_constraints:
        table="[0-9a-f]+",
        estimator=r"\w+",
        start=r"\d+",
        stop=r"\d+",
    priority: 1
    group:
        "simulation"
    threads: lambda wildcards: estimating(wildcards).threads
    resources:
        **cost.resources(estimating),
    params:
        cells=lambda wildcards: [cell.fields for cell in COMPARED[wildcards.table]],
        seed=DESIGN["seed"],
        code=code_digest("estimate"),
    script:
        "../../scripts/estimate.py"


rule comparison:
    input:
        lambda _: all_trials(),
    output:
        table=out("tables/comparison.csv"),
        tex=out("tables/comparison.tex"),
        png=out("figures/comparison.png"),
        pdf=out("figures/comparison.pdf"),
        summary=out("work/summary.comparison.json"),
    log:
        out("logs/comparison.log"),
    localrule: True
    params:
        study=lambda _: DESIGN,
        estimators=lambda _: config["versions"],
        code=code_digest("comparison"),
    script:
        "../../scripts/comparison.py"


rule simulation:
    input:
        rules.comparison.output if COMPARING else PAPER_STUDY,
    localrule: True
