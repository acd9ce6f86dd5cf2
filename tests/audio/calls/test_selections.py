"""Raven's table of our calls, and the measures of someone's own selections."""

import numpy as np
import pytest
import soundfile
from calls import RATE, call, rasp, scene, tracked, train

import chirplike
from chirplike.report.raven import write_selections

SWEEP, TRUTH = call()


def saved(path, signal, rate=RATE):
    soundfile.write(path, signal / 8, rate, "FLOAT")
    return path


@pytest.mark.filterwarnings("ignore:.*own sample rate")
@pytest.mark.parametrize("expansion", [1, 10])
def test_our_table_is_in_the_files_own_time_and_gives_the_same_calls_again(tmp_path, expansion):
    signal = np.append(train(10, 25, seed=4)[0], scene((rasp(0.02, 30e3, 60e3), 0.06), snr_db=25))
    path, table = saved(tmp_path / "é bat.wav", signal, RATE // expansion), tmp_path / "table.txt"
    track = chirplike.track(path, "chirplet", RATE)
    write_selections(table, track)

    crowsetta = pytest.importorskip("crowsetta")  # the lowest versions go without it
    read = crowsetta.formats.bbox.Raven.from_file(table)
    boxes, calls = read.to_bbox(), track.calls
    assert [box.label for box in boxes] == ["call"] * 11
    assert [box.onset for box in boxes] == pytest.approx(expansion * calls.start_s)
    assert [box.high_freq for box in boxes] == pytest.approx(calls.high_hz / expansion)
    assert set(read.df["Begin File"]) == {"é bat.wav"}

    again = chirplike.track(path, "chirplet", RATE, segments=table).segments
    assert again[calls.columns[1:]].equals(calls[calls.columns[1:]])


def test_boxes_that_are_drawn_loosely_give_the_calls_within_their_intervals(tmp_path):
    signal = np.append(train(10, 25, seed=4)[0], scene((rasp(0.02, 30e3, 60e3), 0.06), snr_db=25))
    calls = tracked(signal).calls
    boxes = calls[["start_s", "end_s", "low_hz", "high_hz"]] + [-0.002, 0.002, -3e3, 3e3]
    boxes.to_csv(tmp_path / "a.csv", index=False)
    again = tracked(signal, segments=tmp_path / "a.csv").segments
    assert list(again.problem) == [""] * 11 and list(again.tonal) == list(calls.tonal)
    for name in ("start_s", "end_s", "start_hz", "end_hz", "peak_hz"):
        assert not ((again[name] - calls[name]).abs() > 1.96 * calls[f"{name}_se"]).any()


def test_a_name_that_looks_like_a_formula_stays_a_path(tmp_path):
    track = chirplike.track(saved(tmp_path / "=1+1.wav", scene((SWEEP, 0.02))), "chirplet")
    write_selections(tmp_path / "table.txt", track)
    assert "\t./=1+1.wav\t" in (tmp_path / "table.txt").read_text()
    again = chirplike.track(tmp_path / "=1+1.wav", "chirplet", segments=tmp_path / "table.txt")
    assert list(again.segments.problem) == [""]


def test_each_selection_is_measured_in_its_own_box_or_says_why_not(tmp_path):
    harmonic = call(0.006, 140e3, 100e3)[0]
    signal = scene((SWEEP, 0.02), (harmonic, 0.02, 0.2), (SWEEP, 0.04, 0.2))
    boxes = {
        "whole": (0.019, 0.028, 25e3, 75e3),
        "upper": (0.019, 0.028, 90e3, 150e3),
        "echo": (0.038, 0.048, 0, 192e3),
        "first half": (0.019, 0.023, 25e3, 75e3),
        "high half": (0.019, 0.028, 50e3, 75e3),
        "quiet": (0.06, 0.09, 0, 192e3),
        "point": (0.05, 0.05, 25e3, 75e3),
        "late": (0.2, 0.3, 25e3, 75e3),
        "high": (0.019, 0.028, 200e3, 250e3),
    }
    rows = [f"{name},{','.join(map(str, box))}\n" for name, box in boxes.items()]
    (tmp_path / "a.csv").write_text("label,start_s,end_s,low_hz,high_hz\n" + "".join(rows))
    with pytest.warns(chirplike.ChirplikeWarning, match="outside the recording"):
        track = tracked(signal, segments=tmp_path / "a.csv")
    table = track.segments.set_index("label")
    assert list(table.index) == list(boxes) and "Labels: 9, of which 5 measured" in track.summary()
    assert list(table.centre_hz[:3]) == pytest.approx([50e3, 120e3, 50e3], rel=0.002)
    assert list(table.amplitude[:3]) == pytest.approx([1, 0.2, 0.2], rel=0.03)
    assert list(table.end_hz[3:5]) == pytest.approx([50e3, 50e3], rel=0.07)
    assert list(table.problem[5:]) == [
        "no sound above the background",
        "too short",
        "outside the recording",
        "outside the recording's band",
    ]
    assert table.start_s[5:].isna().all()
