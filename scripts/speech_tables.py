"""Gather the recordings' orders, residual tests and components."""

from collections.abc import Iterator
from typing import Any

from chirplike.app.workflow.groups import readers
from chirplike.app.workflow.job import Snakemake, run
from chirplike.app.workflow.recording_table import sheet_headings
from chirplike.app.workflow.summary import notice, write_summary
from chirplike.core.quantities import columns
from chirplike.report.pages.limits import limited_fits
from chirplike.report.pages.report import order_row
from chirplike.study import speech_tables as tables
from chirplike.study.question import sentences
from chirplike.support.files import write_csv, write_text
from chirplike.support.outputs import Outputs


def main(job: Snakemake, outputs: Outputs) -> None:
    read, labels = readers(job.input), job.params.labels
    paths = {name: outputs.file(path) for name, path in job.output.items()}
    published = tables.published_orders() if job.params.reproduce else {}
    ours = [*tables.ORDER_COLUMNS, *published.get("AAA", []), *tables.VERDICT_COLUMNS]
    sheet = sheet_headings(labels.values(), ours)
    orders, tests = [], []

    def components() -> Iterator[dict[str, Any]]:
        """Streamed, because there can be millions."""
        for folder, label in labels.items():
            name, outcome = label["name"], read[folder]()
            own = {sheet[heading]: cell for heading, cell in label["extra"].items()}
            orders.append(order_row(name, folder, outcome) | published.get(name, {}) | own)
            tests.extend({"recording": name} | row for row in outcome.get("tests", []))
            yield from ({"recording": name} | row for row in outcome.get("components", []))

    names = ["recording", "stand_in", "model", "component"]
    write_csv(paths["components"], [*names, *columns(physical=True), "false_alarm"], components())
    write_csv(paths["orders"], [*ours, *sheet.values()], orders)
    write_csv(paths["tests"], tables.TEST_COLUMNS, tests)
    write_text(paths["orders_tex"], tables.orders_latex(orders))
    write_text(paths["tests_tex"], tables.tests_latex(tests))
    findings = [f"  {sentence}" for sentence in sentences(orders)]
    stand_ins = " (with stand-ins)" * any(row.get("stand_in") for row in orders)
    limited = [f"{row['recording']} ({fits})" for row in orders if (fits := limited_fits(row))]
    write_summary(
        paths["summary"],
        findings and [f"By the paper's analysis of a short window{stand_ins}:", *findings],
        orders,
        notice("An order is at its limit, which is no result,", limited),
    )


run(main, globals()["snakemake"])
