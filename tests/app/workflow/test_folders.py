"""Which files of a folder are recordings, what they are called, and which labels are theirs."""

import random
from pathlib import Path

import pytest

from chirplike.app.workflow.config import load_config
from chirplike.app.workflow.labels import track_settings
from chirplike.app.workflow.recordings import list_recordings
from chirplike.support.errors import ChirplikeWarning

pytestmark = pytest.mark.filterwarnings("error")

SIGNAL = "time,y\n" + "".join(f"{i / 10},{i % 7 - 3}\n" for i in range(50))


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(*names, text=SIGNAL):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def listed(*paths, earlier=None, **config):
    return list_recordings(load_config([], {"recordings": list(paths), **config}), earlier)


def paths_by_name(recordings):
    return {e["name"]: str(Path(e["path"]).relative_to(Path.cwd())) for e in recordings.values()}


def test_only_sounds_and_data_are_recordings():
    wanted = ["a.WAV", "deep/er/a.flac", "deep/series.csv", "deep/x.1.wav", "m.mat"]
    write(*wanted, "a.TextGrid", "a.txt", "a.Table.1.selections.txt", "deep/x.1_labels.csv")
    write("._a.wav", ".git/b.wav", "photo.jpg", "Makefile", "results/tables/tracks.csv")
    write("old/work/jobs.lock", "old/tables/calls.csv", "bare/a/track.npz", "bare/a/fitted.wav")
    Path("deep/loop").symlink_to(Path.cwd())
    assert list(paths_by_name(listed(".")).values()) == wanted


def test_results_in_the_searched_folder_itself_are_left_out():
    write("recordings/a.wav", "tables/tracks.csv", "tracks/a/fitted.wav")
    assert list(paths_by_name(listed(".", results="."))) == ["recordings/a"]


@pytest.mark.parametrize(
    "text",
    [
        "These are the vowels of 12 speakers.\n",
        "file,speaker,age\na.wav,Ann,31\nb.wav,Bob,45\n",
        "0.100000\t0.400000\tsong\n1.1\t1.4\tcall\n",
        "0.100000\t0.400000\t\n1.1\t1.4\t\n",
        "Selection\tView\tBegin Time (s)\tEnd Time (s)\n1\t1\t0.1\t0.2\n",
        "onset_s,offset_s\n0.1,0.2\n0.3,0.4\n",
    ],
)
def test_other_text_is_left_out_and_named(text):
    write("in/a.wav")
    write("in/labels/other.txt", text=text)
    with pytest.warns(ChirplikeWarning, match="left out 1 file.*labels/other.txt"):
        assert list(listed("in")) == ["a"]


@pytest.mark.parametrize(
    "text", ["1\n2\n3\n", "0\t1\t2\n1\t2\t3\n", "0\t1\tNaN\n1\t2\t3\n", "A title\n" + SIGNAL]
)
def test_a_table_of_numbers_is_a_recording(text):
    write("in/a.txt", text=text)
    assert list(listed("in")) == ["a"]


def test_equal_file_names_are_kept_apart():
    write("one/s1/a.wav", "one/s2/a.wav", "one/b.flac", "one/b.wav", "two/s1/a.wav")
    assert paths_by_name(listed("one", "two", "one/s1/../s2")).keys() >= {"b", "one/b", "s1/a"}
    assert len(listed("one", "two", "one/s1/../s2")) == 5


@pytest.mark.parametrize("seed", range(5))
def test_no_added_recording_renames_another(seed):
    files = [f"{r}/{s}{n}" for r in "xy" for s in ("", "x/") for n in ("a.wav", "A.wav", "a.flac")]
    random.Random(seed).shuffle(files)
    recordings = {}
    for count, file in enumerate(files, 1):
        write(file)
        before = paths_by_name(recordings)
        recordings = listed(*(r for r in "xy" if Path(r).exists()), earlier=recordings)
        assert before.items() <= paths_by_name(recordings).items()
        assert len({folder.casefold() for folder in recordings}) == count


def test_a_sheet_adds_columns_to_a_folder_and_may_list_folders():
    write("in/a.wav", "in/b.wav", "in/s1/c.wav", "in/marks.csv")
    write("in/sheet.csv", text="path,group,segments\n./a.wav,x,marks.csv\ns1,y,\n")
    recordings = listed("in", sample_sheet="in/sheet.csv").values()
    groups = {entry["name"]: entry.get("extra", {}).get("group") for entry in recordings}
    assert groups == {"a": "x", "b": None, "s1/c": "y"}


def test_a_row_of_the_sheet_overrides_the_shared_labels():
    write("a.wav", "b.wav", "b.TextGrid", "c.wav")
    write("sheet.csv", text="path,Segments,tier\na.wav,x/y.TextGrid,2\nb.wav,,\nc.wav,,words\n")
    shared = {"segments": "auto", "tier": "phones"}
    found = [track_settings(e, shared) for e in listed(sample_sheet="sheet.csv").values()]
    assert found == [
        {"segments": str(Path.cwd() / "x/y.TextGrid"), "tier": 2},
        {"segments": str(Path.cwd() / "b.TextGrid"), "tier": "phones"},
        {"segments": "auto", "tier": "words"},
    ]


def test_columns_of_the_same_names_may_be_the_researchers_own():
    write("sheet.csv", text="path,segments,segment,tier,pier\na.wav,12,b,gold,c\n")
    (entry,) = listed(sample_sheet="sheet.csv").values()
    assert list(entry["extra"].values()) == ["12", "b", "gold", "c"]
    assert track_settings(entry, {}) == {}


def test_labels_under_another_heading_get_a_warning():
    write("sheet.csv", text="path,labels\na.wav,a.TextGrid\n")
    with pytest.warns(ChirplikeWarning, match="the column that names labels is 'segments'"):
        listed(sample_sheet="sheet.csv")


@pytest.mark.parametrize(
    ("named", "here", "shown"),
    [
        ("alice/in", "alice", "in/s1/a.wav"),
        ("alice/in", "elsewhere", "in/s1/a.wav"),
        ("alice/in/s1/..", "elsewhere", "in/s1/a.wav"),
        ("alice/in/*/a.wav", "elsewhere", "in/s1/a.wav"),
        ("alice/in/s1/a.wav", "elsewhere", "a.wav"),
        ("alice/in/s1/a.wav", "alice/in", "s1/a.wav"),
    ],
)
def test_a_path_counts_from_the_working_folder_or_from_what_was_named(tmp_path, named, here, shown):
    (tmp_path / "alice/in/s1").mkdir(parents=True)
    (tmp_path / "alice/in/s1/a.wav").touch()
    config = load_config([], {"recordings": [str(tmp_path / named)]})
    (entry,) = list_recordings(config, here=str(tmp_path / here)).values()
    assert entry["shown"] == shown
