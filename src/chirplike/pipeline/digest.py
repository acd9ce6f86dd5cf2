"""A hash of the library code that a script runs, so that an edit reruns only what it affects."""

import hashlib
import re
from functools import cache
from pathlib import Path

from chirplike import bundle

# Only imports at the top of a module count. Those inside functions serve `Fit.plot` and the like.
_IMPORT = re.compile(r"^from (chirplike[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def code_digest(script: str, *data: str) -> str:
    """Covers scripts/<script>.py, what it imports from the package, and the `data` globs."""
    pending = [bundle.ROOT / "scripts" / f"{script}.py"]
    files: set[Path] = set()
    while pending:
        if (path := pending.pop()) not in files:
            files.add(path)
            pending += _imported_by(path)
    for pattern in data:
        files.update(bundle.ROOT.glob(pattern), bundle.PACKAGE.glob(pattern))
    contents = sorted(hashlib.sha256(path.read_bytes()).digest() for path in files)
    return hashlib.sha256(b"".join(contents)).hexdigest()[:16]


@cache
def _imported_by(path: Path) -> list[Path]:
    # Models load by name.
    found = list(path.parent.glob("*.py")) if path.match("models/__init__.py") else []
    for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
        base = bundle.PACKAGE.joinpath(*module.split(".")[1:])
        for name in re.findall(r"\w+", names):
            homes = (base / f"{name}.py", base.with_suffix(".py"), base / "__init__.py")
            found.append(next(home for home in homes if home.is_file()))
    return found
