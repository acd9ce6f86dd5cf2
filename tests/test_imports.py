"""The package's shape. `make lint` checks its layers."""

import graphlib
import re

import grimp

from chirplike.models import model_of
from chirplike.support import bundle


def test_no_import_runs_in_a_circle():
    graph = grimp.build_graph("chirplike", exclude_type_checking_imports=True, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) == len(imports)


def test_nothing_asks_which_family_it_has():
    names = [each.name for each in model_of("auto").families]
    family = "|".join(f'"{name}"|{name.upper()}\\b' for name in [*names, "chirp-like"])
    asking = re.compile(rf"(?:==|!=| is| is not|(?:if|not) .* in \(|case) ?(?:{family})")
    for path in bundle.PACKAGE.rglob("*.py"):
        code = re.sub(r'(?s)""".*?"""|#[^\n]*', "", path.read_text(encoding="utf-8"))
        assert not [line for line in code.splitlines() if asking.search(line)], path
