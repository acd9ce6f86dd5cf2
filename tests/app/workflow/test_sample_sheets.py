"""A sample sheet's own columns, and its encoding."""

import pytest
import soundfile

from chirplike.app.workflow.recordings import list_recordings
from chirplike.support.errors import ChirplikeWarning, InputError

pytestmark = pytest.mark.filterwarnings("error")


def entries(folder, text, saved_as="utf-8", **config):
    (folder / "sheet.csv").write_bytes(text.encode(saved_as))
    config |= {"recordings": [], "read": {}, "sample_sheet": str(folder / "sheet.csv")}
    return list(list_recordings(config).values())


def test_other_columns_are_carried_as_text(tmp_path):
    first, second = entries(tmp_path, "path,Speaker,start,note,note\na.wav,007,5,x,y\nb.wav,,,,\n")
    assert (first["extra"], first["options"]) == ({"Speaker": "007", "note": "x; y"}, {"start": 5})
    assert second["extra"] == {"Speaker": "", "note": ""}


@pytest.mark.parametrize(
    "heading", ["remarks", "state", "date", "sample_date", "start_date", "length_mm", "game", "age"]
)
def test_a_different_word_is_no_near_miss(tmp_path, heading):
    assert entries(tmp_path, f"path,{heading}\na.wav,1\n")[0]["extra"] == {heading: "1"}


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("lenght", "length"),
        ("chanel", "channel"),
        ("Channels", "channel"),
        ("colomn", "column"),
        ("Start (s)", "start"),
        ("start_time", "start"),
        ("SampleRate", "sample_rate"),
        ("sample-rate Hz", "sample_rate"),
    ],
)
def test_a_near_miss_is_refused(tmp_path, heading, key):
    with pytest.raises(InputError, match=f"line 1: .* close to '{key}'"):
        entries(tmp_path, f"path,{heading}\na.wav,1\n")


def test_a_synonym_is_carried_with_a_warning(tmp_path):
    with pytest.warns(ChirplikeWarning, match="sets nothing; the column that does is 'length'"):
        assert entries(tmp_path, "path,duration\na.wav,1\n")[0]["options"] == {}


@pytest.mark.parametrize(("name", "page"), [("Иван", "cp1251"), ("张伟", "gbk"), ("민수", "cp949")])
def test_a_stated_encoding(tmp_path, name, page):
    text = f"path,name\na.wav,{name}\n"
    assert entries(tmp_path, text, page, sample_sheet_encoding=page)[0]["name"] == name
    assert entries(tmp_path, f"# encoding: {page},\n{text}", page)[0]["name"] == name
    assert entries(tmp_path, text, sample_sheet_encoding=page)[0]["name"] == name
    with pytest.raises(InputError, match="encoding is 'klingon'"):
        entries(tmp_path, text, page, sample_sheet_encoding="klingon")


def test_a_point_that_may_separate_thousands(tmp_path):
    with pytest.raises(InputError, match=r"line 2: the sample_rate .* Write 44.1000 or 44100"):
        entries(tmp_path, "path;sample_rate\na.wav;44.100\n")
    assert entries(tmp_path, "path;sample_rate\na.wav;44.1\n")[0]["options"]["sample_rate"] == 44.1


@pytest.fixture
def star(tmp_path):
    rows = "".join(f"{i + i % 3 / 7:.3f},{i * 7 % 11},0.{i % 4 + 1}\n" for i in range(30))
    (tmp_path / "a.csv").write_text("t,y,spread\n" + rows)
    return tmp_path


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        (
            "time,Time Unit,error",
            "t,day,spread",
            {"time": "t", "time_unit": "day", "error": "spread"},
        ),
        (
            "column,time_unit,error",
            "y,day,none",
            {"column": "y", "time_unit": "day", "error": "none"},
        ),
        ("time_column,error_column,time", "1,3,morning", {"time": 1, "error": 3}),
        ("time,error", "14:30,0.5", {}),
    ],
)
def test_columns_for_times_and_errors(star, header, cells, options):
    assert entries(star, f"path,{header}\na.csv,{cells}\n")[0]["options"] == options


@pytest.mark.parametrize(
    "notes", [{"time": "morning"}, {"error": "mic moved"}, {"time": "3", "time_unit": "days"}]
)
def test_time_and_error_may_be_notes(star, notes):
    header, cells = ",".join(notes), ",".join(notes.values())
    with pytest.warns(ChirplikeWarning, match="copied to the tables but sets nothing"):
        (entry,) = entries(star, f"path,column,{header}\na.csv,y,{cells}\n")
    assert (entry["options"], entry["extra"]) == ({"column": "y"}, notes)

    soundfile.write(star / "a.wav", [0.0, 0.5], 8000)
    (entry,) = entries(star, f"path,{header}\na.wav,{cells}\n")
    assert (entry["options"], entry["extra"]) == ({}, notes)


def test_series_and_timezone_are_options_where_they_can_be(tmp_path):
    rows = (f"{59000 + i / 7},{i % 5},{'gr'[i % 2]}\n" for i in range(40))
    (tmp_path / "star.csv").write_text("MJD,mag,filter\n" + "".join(rows))
    soundfile.write(tmp_path / "a.wav", [0.0] * 100, 8000)
    (star,) = entries(tmp_path, "path,series,encoding\nstar.csv,r,cp1251\n")
    assert star["options"] == star["extra"] == {"series": "r", "encoding": "cp1251"}
    (sound,) = entries(tmp_path, "path,series,timezone,channel\na.wav,2,+01:00,mean\n")
    assert sound["options"] == {"timezone": "+01:00", "channel": "mean"}
