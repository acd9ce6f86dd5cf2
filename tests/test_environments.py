"""The pins and the conda environment keep in step with pyproject.toml."""

import tomllib

import yaml
from packaging.requirements import Requirement
from signals import ROOT

import chirplike

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PYPI_NAMES = {
    "matplotlib-base": "matplotlib",
    "pysoundfile": "soundfile",
    "snakemake-minimal": "snakemake",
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


def test_conda_has_the_same_dependencies_at_the_same_versions():
    python, _pip, *rest = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())[
        "dependencies"
    ]
    conda = {PYPI_NAMES.get(name, name): version for name, version in (e.split("=") for e in rest)}
    names = [Requirement(text).name for text in PROJECT["dependencies"]]
    assert conda == {name: pins("requirements.txt")[name] for name in names}
    assert python == f"python{PROJECT['requires-python']}"


def test_the_benchmarks_use_the_same_numerical_libraries():
    for name in ("numpy", "scipy"):
        assert pins("requirements-bench.txt")[name] == pins("requirements.txt")[name]


def test_the_version_is_the_same_everywhere():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert chirplike.__version__ == PROJECT["version"] == citation["version"]
