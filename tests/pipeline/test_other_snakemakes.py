"""`run` finishes even if the parts of Snakemake that it leans on have changed."""

import sys

import pytest
from runs import run, write_signal

from chirplike.support.files import read_json

# Edits Snakemake's source as it is imported.
EDITED = """
import sys
from importlib.machinery import SourceFileLoader

edits = %r

def get_code(self, name, real=SourceFileLoader.get_code):
    if name not in edits:
        return real(self, name)
    old, new = edits.pop(name)
    assert old in self.get_source(name)
    return compile(self.get_source(name).replace(old, new), self.path, "exec")

SourceFileLoader.get_code = get_code
from chirplike.cli.main import main
status = main()
sys.exit(status or len(edits))
"""


@pytest.mark.parametrize(
    ("script", "workflow"),
    [
        (("execute_script", "launch"), ("stats=stats_dict", "counts=stats_dict")),
        pytest.param(
            ("edit", "interactive"),
            ("event=LogEvent.WORKFLOW_STARTED", "event=None"),
            marks=pytest.mark.slow,
        ),
        pytest.param(
            ("shadow_dir", "shadow"),
            ("event=LogEvent.RUN_INFO", "event=None"),
            marks=pytest.mark.slow,
        ),
    ],
)
def test_jobs_then_start_cold_and_the_log_takes_the_place_of_the_bar(tmp_path, script, workflow):
    write_signal(tmp_path / "a.txt")
    code = EDITED % {"snakemake.script": script, "snakemake.workflow": workflow}
    done = run([sys.executable, "-c", code, "run", "a.txt", "--until", "ingest"], tmp_path)
    assert "recording" in read_json(tmp_path / "results/work/recordings/a/window.json")
    assert "rule ingest:" in done.stderr and "Traceback" not in done.stderr
    assert "Results:" in done.stdout and "Nothing to be done" not in done.stderr
