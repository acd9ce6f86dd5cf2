"""Plain `snakemake` in a copy of the checkout, with one vowel and a small study."""

import os
import shutil
from contextlib import contextmanager

import pytest
import yaml
from browser import checked_text
from runs import SNAKEMAKE, compile_latex, copy_checkout, planned, rows_of, run

import chirplike
from chirplike.study.claims import simulation_claims, speech_claims
from chirplike.study.simulation.tables import read_rows

COMMAND = [*SNAKEMAKE, "--cores", "2"]
AFTER_FIT = {"recording_figures", "paper_figures", "speech_tables"}
AFTER_FIT |= {"recording_page", "write_report"}
DESCRIBING = {"describe_recording", "description_table"}
AFTER_SIMULATE = {"simulation_tables", "simulation_figures", "write_report"}


def own_library(folder):
    return {"env": os.environ | {"PYTHONPATH": str(folder / "src")}}


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = copy_checkout(tmp_path_factory.mktemp("checkout"))
    config = yaml.safe_load((folder / "config.yaml").read_text())
    config["recordings"] = ["data/vowels/EEE.txt"]
    config["simulation"] |= {"sizes": [100], "sigma2": [0.1], "replicates": 200}
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    run(COMMAND, folder, **own_library(folder))
    return folder


@contextmanager
def edited(path, old, new):
    text, status = path.read_text(), path.stat()
    assert old in text
    path.write_text(text.replace(old, new, 1))
    try:
        yield
    finally:
        path.write_text(text)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
def test_the_saved_fits_are_the_librarys(checkout):
    recording = chirplike.read(checkout / "data/vowels/EEE.txt")
    for model in ("chirp-like", "chirp"):
        saved = chirplike.load(checkout / f"results/fits/EEE/{model}.json")
        assert saved.components.equals(chirplike.fit(recording, model, criterion="bic").components)


def test_table_1_stands_beside_the_published_one(checkout):
    (row,) = rows_of(checkout / "results/tables/orders.csv")
    assert (row["recording"], row["stand_in"], row["n"]) == ("EEE", "True", "512")
    assert (row["published_chirp_p"], row["published_chirp_like_parameters"]) == ("11", "45")
    assert int(row["chirp_like_q"]) >= 1 and float(row["free_bic"]) <= float(row["chirp_like_bic"])
    assert len(rows_of(checkout / "results/tables/residual_tests.csv")) == 2 * 2 * 4
    assert "stand-ins" in (checkout / "results/tables/orders.tex").read_text()


def test_a_second_call_does_nothing(checkout):
    assert planned(COMMAND, checkout, **own_library(checkout)) == {}


@pytest.mark.parametrize(
    ("file", "old", "new", "rules"),
    [
        ("config.yaml", "criterion: bic", "criterion: ar-bic", {"fit", *AFTER_FIT}),
        ("config.yaml", "seed: 1", "seed: 2", {"simulate", *AFTER_SIMULATE}),
        ("config.yaml", "chunk_size: 1000", "chunk_size: 50", set()),
        (
            "data/vowels/EEE.txt",
            "\n0.",
            "\n1.",
            {"ingest", "fit", *AFTER_FIT, *DESCRIBING},
        ),
        ("src/chirplike/study/simulation/verification.py", "= 4", "= 3", AFTER_SIMULATE),
        ("src/chirplike/study/claims.py", "= 0.98", "= 0.99", AFTER_SIMULATE),
        (
            "src/chirplike/models/scans/polish.py",
            "= 40",
            "= 50",
            {"fit", "simulate", *AFTER_FIT, *AFTER_SIMULATE, *DESCRIBING},
        ),
    ],
)
def test_a_change_reruns_what_depends_on_it(checkout, file, old, new, rules):
    with edited(checkout / file, old, new):
        assert set(planned(COMMAND, checkout, **own_library(checkout))) == rules


def test_more_replicates_reuse_the_finished_chunks(checkout):
    with edited(checkout / "config.yaml", "replicates: 200", "replicates: 300"):
        done = run([*COMMAND, "--dry-run"], checkout, **own_library(checkout))
    assert (done.stdout + done.stderr).count("start=") == 2
    assert (done.stdout + done.stderr).count("start=200, stop=300") == 2


def test_a_mistyped_key_stops_plain_snakemake_with_one_message(checkout):
    with edited(checkout / "config.yaml", "replicates:", "replicate:"):
        done = run(COMMAND, checkout, status=2, **own_library(checkout))
    assert "Did you mean 'replicates'?" in done.stderr and "Traceback" not in done.stderr


def test_snakemakes_own_report_has_our_categories(checkout):
    run([*SNAKEMAKE, "--report", "own.html"], checkout, **own_library(checkout))
    text = (checkout / "own.html").read_text()
    assert all(f'"{name}"' in text for name in ("Tables", "Simulation", "Recordings", "Paper"))


@pytest.mark.parametrize("name", ["orders", "residual_tests", "simulation", "verification"])
def test_the_latex_tables_compile(checkout, name, tmp_path):
    compile_latex(checkout / f"results/tables/{name}.tex", tmp_path)


def test_a_latex_table_can_be_input_into_a_paper(checkout, tmp_path):
    shutil.copy(checkout / "results/tables/verification.tex", tmp_path)
    paper = tmp_path / "paper.tex"
    paper.write_text(r"\documentclass{article}\begin{document}\input{verification}\end{document}")
    compile_latex(paper, tmp_path)


def test_the_report_is_sound_on_its_own(checkout, tmp_path):
    text = checked_text(tmp_path / shutil.copy(checkout / "results/report.html", tmp_path))
    assert "12 of 180 rows agree" in text and "168 were not simulated" in text
    assert "Beside a model that the paper does not have" in text and "preprint" in text
    assert "stand-ins" in text and "Random seed: 1" in text


def test_verdicts_follow_the_results(checkout):
    rows, checks = (
        read_rows(checkout / f"results/tables/{name}.csv")
        for name in ("simulation", "verification")
    )
    ran = [check for check in checks if check["verdict"] != "not run"]
    study = {"noises": [{"name": "iid"}]}
    before = [claim.verdict for claim in simulation_claims(rows, ran, study)]
    assert (before[0], before[3]) == ("reproduced", "does not hold")
    ran[0]["verdict"] = "differs"
    after = simulation_claims([row | {"mse": 1.0} for row in rows], ran, study)
    assert (after[0].verdict, after[3].verdict) == ("does not hold", "reproduced")

    (text,) = rows_of(checkout / "results/tables/orders.csv")
    row = {key: yaml.safe_load(value) for key, value in text.items()}
    seconds = {"at_order": 1, "with_selection": 1}
    timings = {"EEE": {"chirp": seconds, "chirp-like": seconds}}
    assert speech_claims([row], [], timings)[0].verdict == "holds on the stand-ins"
    row |= {"chirp_explained_variance": 0.5, "stand_in": False}
    assert speech_claims([row], [], timings)[0].verdict == "does not hold"


def test_altering_a_table_changes_the_reports_verdict(checkout, tmp_path):
    folder = shutil.copytree(checkout, tmp_path / "copy")
    table = folder / "results/tables/verification.csv"
    table.write_text(table.read_text().replace("agrees", "differs", 1))
    run([*COMMAND, "--allowed-rules", "write_report", "-f", "results/report.html"], folder)
    before, after = ((f / "results/report.html").read_text() for f in (checkout, folder))
    assert after.count(">does not hold<") == before.count(">does not hold<") + 1
