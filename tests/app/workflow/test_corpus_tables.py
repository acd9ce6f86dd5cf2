"""Gathering rows, and comparing groups, from tables that are written here."""

import tracemalloc

from runs import rows_of

from chirplike.app.workflow.comparisons import comparisons
from chirplike.app.workflow.row_tables import Part, write_row_table
from chirplike.report.pages.report import Entry


def part(folder, name, text, clock=None, **extra):
    (table := folder / f"{len(list(folder.iterdir()))}.csv").write_text(text, encoding="utf-8")
    return Part({"name": name, "path": f"/in/{name}.wav", "extra": extra}, clock, table.read_text)


def test_columns_are_joined_and_none_hides_another(tmp_path):
    parts = [
        part(tmp_path, "=a", "label,segment_start_s,word\n007,-0.5,'-ing\n", Label="@x"),
        part(tmp_path, "none", ""),
        part(tmp_path, "b", 'label,segment_start_s,Path\n"ə,\n""b""",1e-05,p\n', Label="1.0"),
    ]
    write_row_table(tmp_path / "all", parts)
    first, second = rows_of(tmp_path / "all")
    assert ",".join(first) == (
        "recording,path,sheet_Label,clock_time,label,segment_start_s,word,label_Path"
    )
    assert list(first.values()) == ["'=a", "/in/=a.wav", "'@x", "", "007", "-0.5", "'-ing", ""]
    assert list(second.values()) == ["b", "/in/b.wav", "1.0", "", 'ə,\n"b"', "1e-05", "", "p"]


def test_a_rows_clock_time_is_that_of_its_start(tmp_path):
    text = "segment_start_s,start_s\n2.25,9\n1e99,\n"
    write_row_table(tmp_path / "all", [part(tmp_path, "a", text, "2023-12-31T23:59:59+02:00")])
    times = [row["clock_time"] for row in rows_of(tmp_path / "all")]
    assert times == ["2024-01-01T00:00:01.250+02:00", ""]


def test_gathering_holds_one_recordings_rows_at_once(tmp_path):
    parts = [part(tmp_path, "a", "start_s,note\n" + f"1.5,{'x' * 200}\n" * 250)] * 40
    tracemalloc.start()
    try:
        write_row_table(tmp_path / "all", parts)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < (tmp_path / "all").stat().st_size / 2 and len(rows_of(tmp_path / "all")) == 10_000


def entry(**extra):
    return Entry.of("a", {"name": "a", "path": "a.wav", "options": {}, "extra": extra}, {})


def test_groups_hold_a_median_for_each_recording():
    entries = [entry(id=str(i), dose=("10", "9", "")[i % 3], site="x") for i in range(15)]
    header = "label,median_f0_hz,problem,peak_hz\n"
    rows = "'-a,{0},,high\n'-a,{0},,low\ni,900,,\ni,,unvoiced,\n"
    tables = [header + rows.format(100 + i) for i in range(15)]
    dose, label = comparisons(entries, tables)
    assert (dose.column, dose.groups) == ("dose", ["9", "10", "(blank)"])
    assert dose.measures["Pitch (Hz)"]["10"] == [100, 103, 106, 109, 112]
    assert label.measures == {"Pitch (Hz)": {"-a": list(range(100, 115)), "i": [900] * 15}}
