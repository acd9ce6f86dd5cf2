"""A user's estimator in the workflow."""

import pytest
from runs import compile_latex, numbers_in, planned, rows_of, run, write_comparison

import chirplike
from chirplike.app.workflow.config import load_config

MINE = "'=_mine $x^ 100%"  # as a spreadsheet is kept from running it


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    command = write_comparison(folder)
    return folder, command, run([*command, "--cores", "2"], folder)


def test_it_gives_the_librarys_numbers_and_counts_each_crash(study):
    folder, _, done = study
    rows, crashes = rows_of(folder / "results/tables/comparison.csv"), []

    def watching(y):
        crashes.append(y[0] > 1.5)
        return {"alpha": 1, "beta": 0.002}

    chirp = [{"a": 1, "b": 0, "alpha": 1, "beta": 0.002}]
    table = chirplike.compare(chirp, ["joint", "dpt", watching], [64], [0, 10], 80)
    assert [float(row["mse"]) for row in rows[:8]] == list(table.mse[:8])
    mine = [row for row in rows if (row["estimator"], row["parameter"]) == (MINE, "alpha")]
    assert [float(row["bias"]) for row in mine] == pytest.approx([0.001] * 2)
    assert sum(int(row["failures"]) for row in mine) == sum(crashes) > 0
    assert "its process died" in done.stderr and "joint: threshold" in done.stdout
    assert not (folder / "__pycache__").exists() and not (folder / "results/fits").exists()


def test_its_table_compiles(study, tmp_path):
    compile_latex(study[0] / "results/tables/comparison.tex", tmp_path)


@pytest.mark.slow
def test_cores_and_chunks_change_no_byte(study):
    folder, command, _ = study
    run([*command, "--cores=1", "--out=other", "--config", "simulation={chunk_size: 33}"], folder)
    assert numbers_in(folder / "other") == numbers_in(folder / "results")


@pytest.mark.parametrize("name", ["mine.py", "helper.py"])
def test_an_edit_reruns_that_estimator_alone(study, name):
    folder, command, _ = study
    text = (folder / name).read_text()
    (folder / name).write_text(text + "# edited\n")
    try:
        assert planned(command, folder) == {"estimate": 1, "comparison": 1, "simulation": 1}
    finally:
        (folder / name).write_text(text)


@pytest.mark.parametrize(
    ("named", "words"),
    [
        ("absent.py:estimate", "No such file"),
        ("mine.py:estimat_", "has no function"),
        ("broken.py:estimate", "line 1"),
        ("mine.py", "mine.py:estimate"),
        ("cpf", "for one chirp"),
    ],
)
def test_a_mistake_is_named_before_any_code_runs(tmp_path, named, words):
    (tmp_path / "mine.py").write_text("raise SystemExit\ndef estimate(y): ...")
    (tmp_path / "broken.py").write_text("def estimate(y:")
    (config := tmp_path / "study.yaml").write_text(f"simulation: {{estimators: {{x: '{named}'}}}}")
    with pytest.raises(chirplike.InputError, match=words):
        load_config([config], {})
