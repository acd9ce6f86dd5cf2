"""The package, installed into a clean environment and used far from the checkout."""

import json
import sys
import tomllib

import pytest
from packaging.requirements import Requirement
from runs import copy_checkout, own_environment, rows_of, run, write_signal
from signals import ROOT

pytestmark = pytest.mark.slow

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
# These start commands or need more tools. The commands get their own test here.
NOT_THE_LIBRARYS = ["app", "test_docs.py", "test_imports.py"]


def call(command, folder):
    return run(command, folder, env=own_environment())


def new_environment(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed") / "My Projects"
    copy_checkout(folder / "source")
    call([sys.executable, "-m", "venv", "venv"], folder)
    return folder


@pytest.fixture(scope="module")
def lowest(tmp_path_factory):
    """A wheel, with the lowest version of each dependency that it declares."""
    folder = new_environment(tmp_path_factory)
    call([sys.executable, "-m", "build"], folder / "source")  # by way of the sdist, to check that
    declared = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["m4a"]]
    pins = [
        f"{wanted.name}=={next(s.version for s in wanted.specifier if s.operator == '>=')}"
        for wanted in map(Requirement, declared)
    ]
    dev = (ROOT / "envs/requirements-dev.txt").read_text().split()
    pins += [
        pin for pin in dev if pin.startswith(("pytest==", "praat-parselmouth==", "playwright=="))
    ]
    call(["venv/bin/pip", "install", *folder.glob("source/dist/*.whl"), *pins], folder)
    (folder / "source").rename(folder / "gone")
    return folder


@pytest.fixture(scope="module")
def from_git(tmp_path_factory):
    """The pinned versions, with `immutables` installed as on a Python that has no wheel of it."""
    folder = new_environment(tmp_path_factory)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        call(["git", *arguments], folder / "source")
    other = "3.12" if sys.version_info[:2] == (3, 13) else "3.13"
    borrow = f"import without_compiler; without_compiler.borrow_wheel({other!r})"
    call([folder / "venv/bin/python", "-c", borrow], folder / "source/envs")
    pins = ["--constraint", ROOT / "envs/requirements.txt"]
    call(["venv/bin/pip", "install", *pins, f"git+{(folder / 'source').as_uri()}"], folder)
    (folder / "source").rename(folder / "gone")
    return folder


@pytest.mark.parametrize("install", ["lowest", "from_git"])
def test_the_commands_work_after_installing(install, request):
    home = request.getfixturevalue(install)
    folder, program = write_signal(home / "work/a.txt").parent, home / "venv/bin/chirplike"
    fit = json.loads(call([program, "fit", "a.txt", "--json"], folder).stdout)
    assert (fit["p"], fit["q"]) == (1, 1)
    done = call([program, "run", "a.txt"], folder)
    assert (folder / "results/report.html").exists()
    assert len((done.stdout + done.stderr).splitlines()) <= 30


def test_the_paper_and_its_data_are_in_the_wheel(lowest):
    study = "simulation={sizes: [100], sigma2: [1], replicates: 100}"
    options = ["--out", "paper", "--max-components", "5", "--config", study]
    call([lowest / "venv/bin/chirplike", "run", *options], lowest)
    assert len(rows_of(lowest / "paper/tables/orders.csv")) == 4
    assert "agrees" in {row["verdict"] for row in rows_of(lowest / "paper/tables/verification.csv")}


def test_the_librarys_tests_pass_with_the_lowest_versions(lowest):
    ignored = [f"--ignore-glob=tests/{name}" for name in NOT_THE_LIBRARYS]
    call([lowest / "venv/bin/python", "-m", "pytest", "-q", *ignored], lowest / "gone")


def test_immutables_needs_no_compiler(from_git):
    where = "import immutables; print(immutables.Map.__module__)"
    assert call(["venv/bin/python", "-c", where], from_git).stdout.strip() == "immutables.map"
