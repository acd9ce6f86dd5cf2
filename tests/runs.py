"""Run the commands as a user would, and look at what they leave."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from signals import ROOT, noise, wave

CHIRPLIKE = [sys.executable, "-m", "chirplike"]
SNAKEMAKE = [sys.executable, "-m", "snakemake"]


def run(command, folder, status=0, **options):
    done = subprocess.run(
        list(map(str, command)), cwd=folder, capture_output=True, text=True, timeout=1800, **options
    )
    if status is not None:
        assert done.returncode == status, (done.stdout + done.stderr)[-4000:]
    return done


def planned(command, folder, **options):
    """How many jobs of each rule a dry run would start."""
    done = run([*command, "--dry-run"], folder, **options)
    counts = re.findall(r"^([a-z_]+) +(\d+)$", done.stdout + done.stderr, re.MULTILINE)
    assert counts or "Nothing to be done" in done.stdout + done.stderr
    return {rule: int(count) for rule, count in counts if rule not in ("all", "total")}


def write_signal(path, seed=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    y = wave([(3, 1, 0.5 + seed / 50, 0), (1, 2, 0, 0.01)], 100) + 0.3 * noise(seed, 100)
    np.savetxt(path, y, header="sample_rate: 8000")
    return path


def write_comparison(folder):
    """A small study of a user's estimator, with a helper module, beside two of ours."""
    (folder / "helper.py").write_text("SHIFT = 0.001\n")
    (folder / "mine.py").write_text(
        "import os\nimport numpy as np\nfrom helper import SHIFT\n\n"
        "def estimate(y):\n"
        "    if y[0] > 1.5:\n"
        "        os._exit(1)\n"
        "    return {'alpha': 1 + SHIFT, 'beta': 0.002 + 1e-6 * np.random.randn()}\n"
    )
    (folder / "study.yaml").write_text(
        "simulation:\n  snr_db: [10, 0]\n  sizes: [64]\n  replicates: 80\n"
        "  noises: [{name: white}]\n"
        "  signals: [{name: $a_&b$, components: [{a: 1, b: 0, alpha: 1, beta: 0.002}]}]\n"
        "  estimators: {joint: joint, dpt: dpt, '=_mine $x^ 100%': 'mine.py:estimate'}\n"
    )
    return [*CHIRPLIKE, "run", "--configfile", "study.yaml", "simulation"]


def copy_checkout(folder):
    def ignored(parent, names):
        outputs = ("results", "dist") if parent == str(ROOT) else ()
        return shutil.ignore_patterns(".*", "__pycache__", *outputs)(parent, names)

    shutil.copytree(ROOT, folder, ignore=ignored, dirs_exist_ok=True)
    return folder


def own_environment():
    """For a fresh install, which must not import the library that these tests do."""
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def python_behind_a_space(folder):
    (folder / "My Projects").symlink_to(sys.prefix)
    return folder / "My Projects" / Path(sys.executable).relative_to(sys.prefix)


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def numbers_in(results):
    """The bytes of every table and saved fit."""
    paths = [p for name in ("tables", "fits") for p in (results / name).rglob("[!.]*.*")]
    assert paths
    return {path.relative_to(results): path.read_bytes() for path in paths}


def tool(purpose, *names):
    """The path of an optional program. Without it the test is skipped, except in CI."""
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    give_up = pytest.fail if os.environ.get("CHIRPLIKE_REQUIRE_TOOLS") else pytest.skip
    give_up(f"skipped {purpose}: {names[0]} is not installed")


def compile_latex(source, scratch):
    pdflatex = tool("compiling the tables", "pdflatex")
    run([pdflatex, "-interaction=batchmode", "-halt-on-error", source], scratch)
    log = (scratch / source.with_suffix(".log").name).read_text(errors="replace")
    assert "Overfull" not in log and (scratch / source.with_suffix(".pdf").name).exists()
