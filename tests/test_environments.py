"""The pins and the conda environment keep in step with pyproject.toml."""

import re
import shutil
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from runs import copy_checkout, own_environment, rows_of, run
from signals import ROOT

import chirplike

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PYPI_NAMES = {
    "matplotlib-base": "matplotlib",
    "pysoundfile": "soundfile",
    "python-tzdata": "tzdata",
}


def pins(name):
    lines = (ROOT / "envs" / name).read_text().splitlines()
    return dict(line.split("==") for line in lines if not line.startswith(("#", "-r ")))


def test_every_dependency_is_pinned_to_a_version_that_it_allows():
    runtime = pins("requirements.txt")
    for wanted, pinned in (
        (PROJECT["dependencies"], runtime),
        (PROJECT["optional-dependencies"]["dev"], runtime | pins("requirements-dev.txt")),
    ):
        for requirement in map(Requirement, wanted):
            assert pinned[requirement.name] in requirement.specifier


def test_conda_has_every_dependency_at_a_version_that_it_allows():
    environment = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())
    _python, *own, _pip, from_pip = environment["dependencies"]
    entries = (re.split("==?", entry) for entry in (*own, *from_pip["pip"]))
    versions = {PYPI_NAMES.get(name, name): version for name, version in entries}
    for requirement in map(Requirement, PROJECT["dependencies"]):
        assert versions.pop(requirement.name) in requirement.specifier
    assert not versions and environment["channels"] == ["conda-forge", "nodefaults"]


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba, which Debian lacks")
def test_the_conda_environment_runs_the_papers_analysis(tmp_path):
    source, prefix = copy_checkout(tmp_path / "source"), ["--prefix", tmp_path / "env"]
    for words in (
        ["create", *prefix, "--yes", "--file", source / "envs/environment.yaml"],
        ["run", *prefix, "pip", "install", "--no-deps", source],
        ["run", *prefix, "pip", "check"],
        ["run", *prefix, "chirplike", "run", source / "data/vowels/EEE.txt", "speech"],
    ):
        run(["micromamba", *words], tmp_path, env=own_environment())
    (row,) = rows_of(tmp_path / "results/tables/orders.csv")
    assert float(row["chirp_like_explained_variance"]) > 0.98


def test_the_benchmarks_use_the_same_numerical_libraries():
    for name in ("numpy", "scipy"):
        assert pins("requirements-bench.txt")[name] == pins("requirements.txt")[name]


def test_the_version_is_the_same_everywhere():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert chirplike.__version__ == PROJECT["version"] == citation["version"]
    assert " AND ".join(citation["license"]) == PROJECT["license"]
