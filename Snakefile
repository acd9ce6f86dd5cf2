# Fit recordings, reproduce the paper and write one report. Settings are in config.yaml.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/recordings.smk"
include: "workflow/rules/groups.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/simulation.smk"
include: "workflow/rules/comparison.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        rules.description_table.output,
        rules.speech.input,
        PAPER_STUDY if REPRODUCE else [],
        rules.comparison.output if COMPARING else [],
        rules.write_report.output,
    localrule: True


OUTPUTS = [str(path) for rule in workflow.rules for path in (*rule.output, *rule.log)]


onstart:
    RUN.start(OUTPUTS, on_cluster=workflow.non_local_exec)


onsuccess:
    RUN.end(finished=targets())


onerror:
    RUN.end()
