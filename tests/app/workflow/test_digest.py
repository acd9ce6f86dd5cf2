"""The import scanner, against a real parser's graph."""

import grimp
import pytest

from chirplike.app.workflow.workarounds.digest import code_digest, sources_of
from chirplike.support import bundle


def module_of(path):
    parts = path.relative_to(bundle.PACKAGE.parent).with_suffix("").parts
    return ".".join(parts).removesuffix(".__init__")


def test_it_misses_no_import_but_a_results_way_of_showing_itself():
    graph = grimp.build_graph("chirplike", exclude_type_checking_imports=True, cache_dir=None)
    for path in bundle.PACKAGE.rglob("*.py"):
        name = module_of(path)
        missed = graph.find_modules_directly_imported_by(name) - {*map(module_of, sources_of(path))}
        if name == "chirplike.api.results":
            missed = {other for other in missed if not other.startswith("chirplike.report")}
        assert not missed, name


def test_a_fit_depends_on_the_models_that_load_by_name_and_on_no_figure():
    found = sources_of(bundle.ROOT / "scripts/fit.py")
    assert set(bundle.PACKAGE.glob("models/**/*.py")) <= found
    assert not found & set(bundle.PACKAGE.glob("report/figures/*.py"))


@pytest.mark.parametrize(
    "code",
    [
        "import chirplike.models.scans.polish as climb",
        "def later():\n    from chirplike.models.scans import (  # why\n        polish as "
        "climb,\n    )",
        "from chirplike import fit",
    ],
)
def test_every_form_of_import_counts(tmp_path, code):
    (tmp_path / "script.py").write_text(code)
    assert bundle.PACKAGE / "models/scans/polish.py" in sources_of(tmp_path / "script.py")


def test_data_that_has_moved_is_noticed():
    with pytest.raises(FileNotFoundError, match="gone"):
        code_digest("fit", "gone/*")
