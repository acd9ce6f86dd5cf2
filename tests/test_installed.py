"""The package, installed into a clean environment and used far from the checkout."""

import json
import sys

import pytest
from runs import copy_checkout, rows_of, run, write_signal
from signals import ROOT

pytestmark = pytest.mark.slow


def wheel(source):
    run([sys.executable, "-m", "build"], source)  # by way of the sdist, which checks that too
    return next(source.glob("dist/*.whl"))


def git_url(source):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        run(["git", *arguments], source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_both_commands_work_after_installing(package, tmp_path):
    run([sys.executable, "-m", "venv", "venv"], tmp_path)
    pins = ["--constraint", ROOT / "envs/requirements.txt"]
    run(["venv/bin/pip", "install", *pins, package(copy_checkout(tmp_path / "source"))], tmp_path)
    (tmp_path / "source").rename(tmp_path / "gone")

    folder = write_signal(tmp_path / "work/a.txt").parent
    program = tmp_path / "venv/bin/chirplike"
    fit = json.loads(run([program, "fit", "a.txt", "--json"], folder).stdout)
    assert (fit["p"], fit["q"]) == (1, 1)
    run([program, "run", "a.txt"], folder)
    assert (folder / "results/report.html").exists()

    study = "simulation={sizes: [100], sigma2: [1], replicates: 100}"
    run([program, "run", "--out", "paper", "--max-components", "5", "--config", study], folder)
    assert len(rows_of(folder / "paper/tables/orders.csv")) == 4
    assert "agrees" in {row["verdict"] for row in rows_of(folder / "paper/tables/verification.csv")}
