"""The config and the sample sheet: every spelling is read rightly or refused."""

from pathlib import Path

import pytest
from runs import write_signal
from signals import ROOT

from chirplike import InputError
from chirplike.app.workflow.config import load_config
from chirplike.app.workflow.recordings import list_recordings, reproduces_paper


def configured(folder, text, encoding="utf-8"):
    (folder / "own.yaml").write_bytes(text.encode(encoding))
    return load_config([ROOT / "config.yaml", folder / "own.yaml"], {})


def from_sheet(folder, text, encoding="utf-8"):
    (folder / "sheet.csv").write_bytes(text.encode(encoding))
    return list(list_recordings(configured(folder, "sample_sheet: sheet.csv")).values())


def test_the_shipped_config_states_the_schemas_defaults():
    shipped, defaults = load_config([ROOT / "config.yaml"], {}), load_config([], {})
    assert shipped["simulation"] == defaults["simulation"] and shipped["fit"] == defaults["fit"]
    assert reproduces_paper(shipped, list_recordings(shipped))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("simulaton: {}", "unknown key 'simulaton'. Did you mean 'simulation'"),
        ("fit: {criterion: aic}", "fit.criterion.*'aic'"),
        ("simulation: {replicates: many}", "must be a whole number"),
        ("simulation: {replicates: 10.5}", "must be a whole number"),
        ("simulation: {sigma2: [-1]}", r"sigma2\[0\]"),
        ("simulation: {sigma2: [.nan]}", "must be a number"),
        ("simulation:\n  seed: 1\n  seed: 2", "line 3.*given twice"),
        ("simulation:\n\tseed: 1", "line 2"),
        ("simulation: {noises: [{name: walk, ar: [1]}]}", "not stationary"),
        ("simulation: {signals: [{name: s, components: [{a: 1, b: 1}]}]}", "empty component"),
        ("recordings: [{path: a.wav, lenght: 5}]", "Did you mean 'length'"),
        ("recordings: [missing.wav]", "missing.wav: no such recording"),
        ("recordings: [.]", "holds no sound or data file"),
        ("recordings: [{path: ., name: all}]", "is a folder but has one name"),
        ("tables_only: perhaps", "must be true or false"),
        ("track: {tier: phones}", "none are given"),
        ("track: {segments: gone.TextGrid}", "no such file or folder of labels"),
        ("- a list", "must be a set of keys"),
    ],
)
def test_a_mistake_in_the_config_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        list_recordings(configured(tmp_path, text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_values_keep_the_meaning_that_their_writer_gave_them(tmp_path, encoding):
    write_signal(tmp_path / "a.txt")
    text = "simulation: {replicates: 1e3, seed: 010}\r\nrecordings: [{path: a.txt, name: no}]"
    config = configured(tmp_path, text, encoding)
    assert (config["simulation"]["replicates"], config["simulation"]["seed"]) == (1000, 10)
    assert list(list_recordings(config)) == ["no"]


def test_globs_are_relative_to_the_config_and_each_match_counts_once(tmp_path):
    for name in ("a.txt", "sub/A.txt", "sub/b.txt"):
        write_signal(tmp_path / "[x]" / name)
    config = configured(tmp_path / "[x]", "recordings: ['**/*.txt', a.txt]")
    recordings = list_recordings(config)
    assert [entry["name"] for entry in recordings.values()] == ["a", "A (sub)", "b"]
    assert not reproduces_paper(config, recordings)


@pytest.mark.filterwarnings("ignore:sheet.csv. the text is not UTF-8")
@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("path,name,start,length\né.wav,007,1.5s,512\nb.wav,NA,,\n", "utf-8"),
        ("Path;Name;Start;Length\r\né.wav;007;1.5s;512\r\n\r\nb.wav;NA;;\r\n", "cp1252"),
        ("# windows\npath\tname\tstart\tlength\né.wav\t007\t1.5s\t512\nb.wav\tNA\n", "utf-16"),
        ('"file", "name", "start", "length"\n"é.wav", 007, 1.5s, 512\nb.wav, NA,,\n', "utf-8-sig"),
    ],
)
def test_sample_sheets_in_any_dialect_agree(tmp_path, text, encoding):
    assert from_sheet(tmp_path, text, encoding) == [
        {
            "name": "007",
            "path": str(tmp_path / "é.wav"),
            "options": {"start": "1.5s", "length": 512},
            "shown": "é.wav",
        },
        {"name": "NA", "path": str(tmp_path / "b.wav"), "options": {}, "shown": "b.wav"},
    ]


def test_a_sheet_may_give_one_file_several_windows(tmp_path):
    entries = from_sheet(tmp_path, "path,start,Note: speaker\na.wav,0,f\na.wav,1s,f\n")
    assert [Path(entry["path"]).name for entry in entries] == ["a.wav"] * 2
    assert len({entry["name"] for entry in entries}) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("path,strat\na.wav,1\n", "line 1: the column 'strat' is unknown"),
        ("path,name\n,x\n", "line 2.*'path' is a required"),
        ("path,channel\na.wav,left\n", "line 2.*whole number"),
        ("path,name\na.wav,x\nb.wav,X\n", "Two recordings are named"),
        ("path,start\n", "lists no recordings"),
    ],
)
def test_a_mistake_in_a_sheet_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        from_sheet(tmp_path, text)
