"""The docs' examples run, their links lead somewhere, and the reference is complete."""

import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from corpora import write_bat, write_grid
from runs import CHIRPLIKE, SNAKEMAKE, planned, rows_of, run, write_signal
from signals import ROOT, noise, wave

from chirplike.core.quantities import columns
from chirplike.study.comparison import table
from chirplike.study.simulation import statistics, verification
from chirplike.support import bundle

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
WORKFLOW = ROOT / "docs/workflow.md"
# Blocks marked sh or python are run. Those marked console install things or need a cluster.
BLOCK = re.compile(r"```(sh|python|yaml|csv)(?: title=(\S+))?\n(.*?)```", re.DOTALL)


def write_examples(folder):
    n = 3 * 44_100
    voice = wave([(0.3, 0, 0.03, 0), (0.1, 0.1, 0.06, 0)], n)
    channels = [voice + 0.01 * noise(seed, n) for seed in (0, 1)]
    soundfile.write(folder / "vowel.wav", np.column_stack(channels), 44_100)
    left, right = (wave([(1, 1, 1, beta)], 600) + 0.1 * noise(0, 600) for beta in (0, -5e-4))
    table = np.column_stack([np.arange(600) / 1000, left, right])
    np.savetxt(folder / "table.csv", table, delimiter=",", header="time,left,right", comments="")


def write_corpora(folder):
    for seed, speaker in enumerate(("s01", "s02")):
        voice = wave([(0.2 / k, 0, k * (0.05 + seed / 50), 0) for k in range(1, 7)], 8000)
        (path := folder / f"vowels/{speaker}/take1.wav").parent.mkdir(parents=True)
        soundfile.write(path, voice + 0.01 * noise(seed, 8000), 16_000)
        write_grid(path.with_suffix(".TextGrid"), "a", "i")
    (folder / "night").mkdir()
    for name in ("20240531_223911", "20240601_011502"):
        write_bat(folder / f"night/{name}.wav")
        (folder / f"night/{name}.Table.1.selections.txt").write_text(
            "Selection\tView\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)\n"
            "1\tSpectrogram 1\t0.034\t0.042\t30000\t65000\n"
        )


def follow(page, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            (folder / title).write_text(text)
        else:
            program = {"sh": ["sh", "-e"], "python": [sys.executable]}[language]
            run([*program, "-c", text], folder, env=environment)


def distinct_examples():
    """Of the last release's manual and of today's. A page that is unchanged is run once."""
    pages = [*sorted(ROOT.glob("tests/released/data/*/manual/*.md")), *PAGES]
    found = {tuple(BLOCK.findall(page.read_text())): page for page in pages if page != WORKFLOW}
    return [page for blocks, page in found.items() if blocks]


@pytest.mark.slow
@pytest.mark.parametrize("page", distinct_examples(), ids=lambda x: f"{x.parent.name}/{x.name}")
def test_examples_run(page, tmp_path):
    (write_corpora if page.name == "corpus.md" else write_examples)(tmp_path)
    follow(page, tmp_path)
    if page.name == "comparing.md":
        assert (tmp_path / "results/figures/comparison.png").read_bytes().startswith(b"\x89PNG")
        rows = rows_of(tmp_path / "results/tables/comparison.csv")
        assert {row["failures"] for row in rows} == {"0"} and "mine" in {
            x["estimator"] for x in rows
        }


@pytest.mark.slow
def test_a_rule_that_is_added_runs_for_each_recording_however_many(tmp_path):
    for seed in range(3):
        write_signal(tmp_path / f"vowels/{seed}.txt", seed)
    follow(WORKFLOW, tmp_path)
    for seed in range(3):
        (row,) = rows_of(tmp_path / f"results/strongest/{seed}.csv")
        assert float(row["alpha"]) == pytest.approx(0.5 + seed / 50, abs=0.01)
    for seed in range(300):
        write_signal(tmp_path / f"many/{seed}.txt", seed)
    command = [*SNAKEMAKE, "all_strongest", "--config", "recordings=[many]", "results=more"]
    assert planned(command, tmp_path)["strongest"] == 300


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / link).exists(), link


def test_the_reference_names_every_option_key_and_column(tmp_path):
    def keys(schema):
        for key, rules in schema.get("items", schema).get("properties", {}).items():
            yield from (key, *keys(rules))

    usage = "".join(run([*CHIRPLIKE, name, "--help"], tmp_path).stdout for name in ("fit", "run"))
    names = {*re.findall(r"--[a-z-]{3,}", usage), *keys(bundle.schema())}
    names |= {*table.COLUMNS, *statistics.COLUMNS, *verification.COLUMNS}
    names |= {name for name in columns(physical=True) if not name.endswith("_se")}
    words = set(re.findall(r"[\w-]+", (ROOT / "docs/reference.md").read_text()))
    assert names - words == set()
