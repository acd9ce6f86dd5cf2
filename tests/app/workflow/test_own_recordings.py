"""`chirplike run` on a user's files, with awkward names and one bad file."""

import hashlib
import shutil

import pytest
from browser import checked_text
from runs import CHIRPLIKE, compile_latex, planned, rows_of, run, write_signal

import chirplike
from chirplike.report.pages.report import Entry, report_page
from chirplike.support.files import read_json

# They share one run of the workflow.
pytestmark = pytest.mark.slow

TAG = "<img src=x onerror=alert(1)>"
ODD = "=é 'a\" {b}.v2 $(c) &_%🦇\\d"
FILES = [f"{TAG}.txt", f"{ODD}.txt", "-a.txt", "more/-a.txt", "bad.wav"]
OUT = "my résults.1"
COMMAND = [*CHIRPLIKE, "run", "--out", OUT]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    for seed, name in enumerate(FILES):
        write_signal(folder / name, seed)
    (folder / "bad.wav").write_bytes(b"RIFF" + bytes(100))
    done = run([*COMMAND, "--", *FILES], folder, status=2)
    (folder / "stderr").write_text(done.stderr)
    return folder


def test_each_file_gets_its_own_fit_under_its_own_name(folder):
    rows = rows_of(folder / OUT / "tables/orders.csv")
    assert [row["recording"] for row in rows] == [TAG, f"'{ODD}", "'-a", "'-a (more)", "bad"]
    for row, name in zip(rows[:-1], FILES, strict=False):
        fit = chirplike.load(folder / OUT / "fits" / row["folder"] / "chirp-like.json")
        assert (fit.samples == chirplike.read(folder / name).samples).all()
        assert (fit.p, fit.q) == (1, 1)


def test_the_bad_file_is_named_with_its_cause(folder):
    cause = rows_of(folder / OUT / "tables/orders.csv")[-1]["error"]
    assert cause.startswith("bad.wav") and cause in (folder / "stderr").read_text()
    with pytest.raises(chirplike.InputError, match="its recording failed"):
        chirplike.load(folder / OUT / "fits/bad/chirp.json")


def test_the_paper_is_left_out(folder):
    assert not (folder / OUT / "tables/simulation.csv").exists()
    assert "published" not in (folder / OUT / "tables/orders.csv").read_text()


def test_the_report_shows_names_as_text(folder):
    text = checked_text(folder / OUT / "report.html")
    assert TAG in text and ODD in text and "1 recording failed" in text
    assert hashlib.sha256((folder / FILES[0]).read_bytes()).hexdigest() in text
    assert str(folder) not in text


@pytest.mark.parametrize("name", ["orders", "residual_tests"])
def test_odd_names_compile_in_latex(folder, name, tmp_path):
    compile_latex(tmp_path / shutil.copy(folder / OUT / f"tables/{name}.tex", tmp_path), tmp_path)


def test_adding_a_recording_computes_only_that_one(folder):
    write_signal(folder / "new.txt")
    files = [f"./{name}" for name in FILES]
    assert planned([*COMMAND, *files], folder) == {}
    jobs = planned([*COMMAND, *files, "new.txt"], folder)
    assert set(jobs.values()) == {1} and "fit" in jobs


def test_200_recordings_give_a_small_page_of_links(folder):
    name = rows_of(folder / OUT / "tables/orders.csv")[0]["folder"]
    work, own = folder / OUT / "work/recordings" / name, folder / OUT / f"recordings/{name}.html"
    results = {"paper": read_json(work / "outcome.json")}
    results["description"] = read_json(work / "description.json")
    entries = [
        Entry.of(name, {"name": f"vowel {i}", "path": "a.wav", "options": {}}, results, own)
        for i in range(200)
    ]
    page = folder / OUT / "many.html"
    page.write_text(report_page(entries, {}), encoding="utf-8")
    assert page.stat().st_size < 20e6
    assert "vowel 199" in checked_text(page) and TAG in checked_text(own)
