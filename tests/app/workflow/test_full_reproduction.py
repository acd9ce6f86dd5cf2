"""`make reproduce` in a fresh copy, with nothing changed."""

import sys

import pandas as pd
import pytest
from browser import checked_text
from runs import compile_latex, copy_checkout, own_environment, run
from signals import VOWELS

pytestmark = pytest.mark.slow
MAKE = ["make", "reproduce", f"PYTHON={sys.executable}"]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = copy_checkout(tmp_path_factory.mktemp("fresh") / "My Projects")
    done = run(MAKE, folder, env=own_environment())
    (folder / "printed").write_text(done.stdout + done.stderr)
    return folder / "results"


@pytest.fixture(scope="module")
def joint(results):
    return pd.read_csv(results / "tables/simulation.csv").query("method == 'joint'")


def test_a_second_call_does_nothing(results):
    assert "Nothing to be done" in run(MAKE, results.parent, env=own_environment()).stderr


def test_it_prints_the_findings_and_little_else(results):
    printed = (results.parent / "printed").read_text()
    assert len(printed.splitlines()) <= 30
    assert "180 of 180 rows agree" in printed and str(results / "report.html") in printed


def test_every_fit_of_every_vowel_explains_98_percent(results):
    orders = pd.read_csv(results / "tables/orders.csv")
    assert tuple(orders["recording"]) == VOWELS
    assert orders.filter(like="explained_variance").values.min() >= 0.98
    assert len(list(results.glob("figures/paper_figure_*"))) == 10


def test_all_180_rows_agree(results):
    verdicts = pd.read_csv(results / "tables/verification.csv")["verdict"]
    assert list(verdicts) == ["agrees"] * 180 * 4


def test_the_joint_estimator_reaches_the_bound_in_independent_noise(joint):
    ratios = joint.query("noise == 'iid'").eval("mse / cramer_rao")
    assert len(ratios) == 90 and ratios.between(0.82, 1.2).all()


def test_its_intervals_hold(joint):
    assert len(joint) == 180 and joint["coverage"].between(0.92, 0.98).all()
    assert 0.94 <= joint["coverage"].mean() <= 0.96


def test_the_report_and_the_tables_are_sound(results, tmp_path):
    assert "180 of 180 rows agree" in checked_text(results / "report.html")
    for table in results.glob("tables/*.tex"):
        compile_latex(table, tmp_path)
