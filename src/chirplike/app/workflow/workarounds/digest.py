"""A hash of the library code that a script runs, so that an edit reruns only what it affects.

Snakemake watches the script alone. Imports are found by pattern, because every cluster job does
this again and parsing the package would cost more than many of those jobs.
"""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from chirplike.support import bundle

_IMPORT = re.compile(
    r"^( *)(?:from (chirplike[\w.]*|\.[\w.]*) import (\([^)]*\)|.*)|import (chirplike[\w.]*))",
    re.MULTILINE,
)
_FOR_TYPES_ONLY = re.compile(r"^if TYPE_CHECKING:\n(?: .*\n|\n)+", re.MULTILINE)
_COMMENT_OR_ALIAS = re.compile(r"#.*| as \w+")
_RESULTS, _REPORT = bundle.PACKAGE / "api/results.py", bundle.PACKAGE / "report"


def code_digest(script: str, *data: str) -> str:
    """Covers scripts/<script>.py, what it imports from the package, and the `data` globs."""
    files = sources_of(bundle.ROOT / "scripts" / f"{script}.py")
    for pattern in data:
        if not (matches := [*bundle.ROOT.glob(pattern), *bundle.PACKAGE.glob(pattern)]):
            raise FileNotFoundError(f"{pattern}, on which {script} depends, matches no file")
        files.update(matches)
    return hashlib.sha256(b"".join(sorted(map(_checksum, files)))).hexdigest()[:16]


def sources_of(script: Path) -> set[Path]:
    """The file itself, and the package's modules that it imports, however indirectly."""
    pending, files = [script], set()
    while pending:
        if (path := pending.pop()) not in files:
            files.add(path)
            pending += _imported_by(path)
    return files


@cache
def _checksum(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


@cache
def _imported_by(path: Path) -> list[Path]:
    text = _FOR_TYPES_ONLY.sub("", path.read_text(encoding="utf-8"))
    found: list[Path] = []
    if path.name == "__init__.py" and "import_module(" in text:  # it loads its members by name
        found += (_RESULTS.parent if path.parent == bundle.PACKAGE else path.parent).rglob("*.py")
    # `Fit.plot` and the like import `report` when called. A new colour must not refit anything.
    for indent, module, names, whole in _IMPORT.findall(text):
        for home in _homes(path, module or whole, names or "__init__"):
            if not (indent and path == _RESULTS and home.is_relative_to(_REPORT)):
                found.append(home)
    return found


def _homes(importer: Path, module: str, names: str) -> Iterator[Path]:
    """The file that each name comes from: a module of that name, or the one that defines it."""
    dots = len(module) - len(module.lstrip("."))
    start = importer.parents[dots - 1] if dots else bundle.PACKAGE.parent
    base = start.joinpath(*module[dots:].split("."))
    for name in re.findall(r"\w+", _COMMENT_OR_ALIAS.sub("", names)):
        homes = (
            base / f"{name}.py",
            base / name / "__init__.py",
            base / "__init__.py",
            base.with_suffix(".py"),
        )
        # By listing, because some file systems would take the class `Fit` for fit.py.
        yield from [home for home in homes if home in _modules()][:1]


@cache
def _modules() -> set[Path]:
    return set(bundle.PACKAGE.rglob("*.py"))
