"""A user's estimator in a file, named as FILE.py:FUNCTION."""

import ast
import hashlib
import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from chirplike.study.comparison.design import BUILT_IN
from chirplike.support.errors import InputError


def anchored(estimator: str, folder: Path) -> str:
    """With a file's path made absolute."""
    path, colon, function = estimator.strip().rpartition(":")
    if estimator.strip().lower() in BUILT_IN:
        return estimator.strip().lower()
    if not (colon and path.endswith(".py") and function.isidentifier()):
        raise InputError(
            f"The estimator {estimator!r} is neither built in ({', '.join(BUILT_IN)}) nor a "
            "function in a file. Write it as mine.py:estimate."
        )
    return f"{folder.absolute() / Path(path).expanduser()}:{function}"


def version_of(estimator: str) -> str:
    """Changes with its file, and with the modules beside it that it imports. Nothing is run."""
    if estimator in BUILT_IN:
        return estimator
    name, _, function = estimator.rpartition(":")
    pending, sources = [Path(name)], dict[Path, bytes]()
    while pending:
        if (path := pending.pop()) not in sources:
            try:
                sources[path] = path.read_bytes()
                tree = ast.parse(sources[path], path.name)
            except (OSError, SyntaxError, ValueError) as error:
                cause = getattr(error, "strerror", error)
                raise InputError(
                    f"{path}: {cause}. Correct it, or simulation.estimators."
                ) from None
            for top in sorted(_imported(tree)):
                pending += [*Path(name).parent.glob(f"{top}.py")]
                pending += sorted(Path(name).parent.glob(f"{top}/**/*.py"))
    if function.encode() not in sources[Path(name)]:
        raise InputError(f"{name} has no function {function}. Correct simulation.estimators.")
    return hashlib.sha256(b"\0".join([function.encode(), *sources.values()])).hexdigest()[:12]


def loaded(estimator: str) -> str | Callable[..., Any]:
    """This runs the file."""
    if estimator in BUILT_IN:
        return estimator
    name, _, function = estimator.rpartition(":")
    sys.path.append(str(Path(name).parent))
    sys.dont_write_bytecode = True  # the folder is the user's
    spec = importlib.util.spec_from_file_location("_chirplike_estimator", name)
    assert spec and spec.loader
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    if not callable(found := getattr(module, function, None)):
        raise InputError(f"{name} has no function {function}. Correct simulation.estimators.")
    return found


def _imported(tree: ast.AST) -> set[str]:
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module:
            names.add(node.module)
    return {name.split(".")[0] for name in names}
