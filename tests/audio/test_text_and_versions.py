"""Text in a track's tables, tracks of the first format, and the map to a file's own time."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

import chirplike
from chirplike.audio.spool import Table
from chirplike.report.table_files import write_table
from chirplike.support.files import read_csv

TONE = 0.5 * np.sin(0.7 * np.arange(800))
TEXTS = ["", "ə", '说 "a", b', "two\nlines", "=1+1", "-ing", "'+", "🦇" * 300, "ə"]


@pytest.fixture(scope="module")
def track():
    return chirplike.track(TONE, "chirp", 8000, p=1)


def test_any_text_survives_saving_and_csv(track, tmp_path):
    table = Table()
    table.append({"label": np.array(TEXTS[:2]), "n": np.array([-1, 2])})
    table.append({"label": np.array(TEXTS[2:]), "=a/é": np.array(TEXTS[2:])})
    replace(track, tables=track.tables | {"segments": table}, hold_s=0.0).save(tmp_path / "a.npz")
    again = chirplike.load(tmp_path / "a.npz")
    assert again.segments.label.tolist() == TEXTS and again.hold_s == 0
    assert again.segments["=a/é"].tolist() == ["", "", *TEXTS[2:]]

    write_table(tmp_path / "a.csv", table)
    rows = list(read_csv(tmp_path / "a.csv"))
    assert [row["label"] for row in rows] == TEXTS and rows[0]["n"] == -1
    written = (tmp_path / "a.csv").read_text("utf-8")
    assert written.startswith("label,n,'=a/é\n") and "\n'=1+1," in written


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
def test_expansion_is_the_real_rate_over_the_headers(tmp_path):
    path = tmp_path / "a.wav"
    soundfile.write(path, TONE, 8000)

    def expansions(**reading):
        from_file = chirplike.track(path, "chirp", p=1, length=200, **reading)
        from_memory = chirplike.track(chirplike.read(path, **reading), "chirp", p=1, length=200)
        return {from_file.expansion, from_memory.expansion}

    assert expansions() == expansions(resample=4000) == {1}
    assert expansions(sample_rate=80_000, resample=40_000) == {10}
    content = path.read_bytes() + b"guan\x18\0\0\0GUANO|Version:1.0\nTE: 8\n"
    path.write_bytes(content[:4] + (len(content) - 8).to_bytes(4, "little") + content[8:])
    assert expansions() == {8} and expansions(sample_rate=80_000) == {10}
