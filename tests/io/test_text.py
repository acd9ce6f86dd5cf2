import re

import numpy as np
import pandas as pd
import pytest

from chirplike import read
from chirplike.support.errors import ChirplikeWarning, InputError

X = np.round(np.random.default_rng(3).normal(size=42), 4)
CELLS = [f"{value:.4f}" for value in X]
COUNTS = [round(value * 3000) for value in X]


def rows(template, cells=CELLS):
    return "".join(
        template.format(x=cell, i=i + 1, t=f"{i / 1000:.3f}", ms=i) + "\n"
        for i, cell in enumerate(cells)
    )


def wrapped(width, separator=" "):
    return [separator.join(CELLS[i : i + width]) for i in range(0, len(CELLS), width)]


def replaced(index, cell):
    return [*CELLS[:index], cell, *CELLS[index + 1 :]]


WITHOUT_RATE = {
    "one a line": rows("{x}"),
    "decimal commas": rows("{x}").replace(".", ","),
    "quoted decimal commas": rows('"{x}"').replace(".", ","),
    "name with a comma": "Amplitude, V\n" + rows("{x}").replace(".", ","),
    "title and name": "Take 2, left\n\nAmplitude (V)\n" + rows("{x}"),
    "quoted empty row under a title": 'Report\n""\nx\n' + rows("{x}"),
    "dated": "2024-03-01\n" + rows("{x}"),
    "comments": "# a\n% b\n// c\n" + rows("{x}  # fine"),
    "double spaced": rows("{x}\n"),
    "trailing commas": rows("{x},"),
    "accountants' minus": rows("{x}", [f"({c[1:]})" if c[0] == "-" else c for c in CELLS]),
    "trailing minus": rows("{x}", [f"{c[1:]}-" if c[0] == "-" else c for c in CELLS]),
    "colours": rows("\x1b[32m{x}\x1b[0m"),
    "true minus": rows("{x}").replace("-", "−"),
    "fortran": rows("{x}D+00"),
    "fenced": "```csv\n" + rows("{x}") + "```\n",
    "row of commas": ",".join(CELLS),
    "row of spaces": "  " + "   ".join(CELLS),
    "row of decimal commas": " ".join(CELLS).replace(".", ","),
    "row of semicolons": ";".join(CELLS).replace(".", ","),
    "row under a title": "Take 2\n" + ",".join(CELLS),
    "named row": "signal," + ",".join(CELLS),
    "row under names": ",".join(f"V{i}" for i in range(42)) + "\n" + ",".join(CELLS),
    "R row": '"",' + ",".join(f'"V{i}"' for i in range(42)) + '\n"1",' + ",".join(CELLS),
    "R print": "".join(f"[{5 * i + 1}] {line}\n" for i, line in enumerate(wrapped(5))),
    "R matrix": "      [,1]\n" + rows("[{i},] {x}"),
    "R dput": "c(" + ", \n".join(wrapped(5, ", ")) + "\n)",
    "R write.csv": '"","x"\n' + rows('"{i}",{x}'),
    "R write.csv2": '"";"x"\n' + rows('"{i}";{x}').replace(".", ","),
    "R write.table": '"x"\n' + rows('"{i}" {x}'),
    "pandas series": ",0\n" + rows("{ms},{x}"),
    "MATLAB literal": "x = [" + "; ".join(CELLS) + "];",
    "MATLAB display": "x =\n" + "".join(f" Columns 1 through 7\n\n{r}\n" for r in wrapped(7)),
    "Octave": "# name: x\n# type: matrix\n# rows: 42\n" + rows(" {x}"),
    "JSON": "[\n" + ",\n".join(CELLS) + "\n]",
    "index": rows("{i},{x}"),
    "time in whole numbers": "t,y\n" + rows("{i},{x}"),
    "labels and a constant": "who,id,y\n" + rows("Ann Lee,7,{x}"),
    "depth": "depth (m),y\n" + rows("{t},{x}"),
}
AT_1000_HZ = {
    "comment": "# sample_rate: 1000\n" + rows("{x}"),
    "GeoCSV": "# dataset: GeoCSV 2.0\n# sample_rate_hz: 1000.0\nSample\n" + rows("{x}"),
    "title with a unit": "Sample rate (Hz): 1000\n" + rows("{x}"),
    "decimal commas and words": "who;Zeit;y;site\n"
    + rows("Ann;{t};{x};North pier").replace(".", ","),
    "quoted line break": "time,y,note\n" + rows("{t},{x},ok").replace("ok", '"a\n\n3, b"', 1),
    "note on one row": "time,y\n" + rows("{t},{x}").replace("\n0.005", ",cleaned\n0.005"),
    "named note on one row": "time,y,note\n" + rows("{t},{x}").replace("\n0.005", ",a 2\n0.005"),
    "total": "time,y\n" + rows("{t},{x}") + "Total,3.5\n",
    "comment in kHz": "% Fs = 1 kHz\n" + rows("{x}"),
    "no header": rows("{t} {x}"),
    "time last": "y,time\n" + rows("{x},{t}"),
    "semicolons": "Zeit;Wert\n" + rows("{t};{x}").replace(".", ","),
    "tabs": rows("{t}\t{x}").replace(".", ","),
    "spaces and decimal commas": rows("{t} {x}").replace(".", ","),
    "comma and space": rows("{t}, {x}"),
    "bars": "t|y\n" + rows("{t}|{x}"),
    "declared": "sep=;\n" + rows("{t};{x}"),
    "milliseconds": "time_ms,y\n" + rows("{ms},{x}"),
    "spaced units": "time (ms) y (V)\n" + rows("{ms} {x}"),
    "aligned names": "Elapsed ms    Left channel\n" + rows("{ms}    {x}"),
    "units row": "time,y\nms,V\n" + rows("{ms},{x}"),
    "dash for a unit": "time,y\nms,-\n" + rows("{ms},{x}"),
    "underlined": "time y\n---- ---\n" + rows("{t} {x}"),
    "savetxt": "# time_ms y\n" + rows("{ms} {x}"),
    "settings above": "Scope,DS1\nPoints,42\n,\ntime,y\n" + rows("{t},{x}"),
    "index and time": "n,time,y\n" + rows("{i},{t},{x}"),
    "timestamps": "when,y\n" + rows("2024-03-01 10:00:00.{ms:03},{x}"),
    "clock": rows("10:00:0{t};{x}"),
    "two rows": ",".join(str(i / 1000) for i in range(42)) + "\n" + ",".join(CELLS),
}


@pytest.mark.parametrize("form", [*WITHOUT_RATE, *AT_1000_HZ])
def test_every_form_gives_the_same_samples(save, form):
    recording = read(save({**WITHOUT_RATE, **AT_1000_HZ}[form]))
    np.testing.assert_array_equal(recording.samples, X)
    assert recording.sample_rate == (1000 if form in AT_1000_HZ else None)
    assert recording.warnings == ()


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(save, encoding, line_end):
    text = "time,µV é,other\n" + rows("{t},{x},1{i}.5")
    path = save(text.replace("\n", line_end).encode(encoding))
    np.testing.assert_array_equal(read(path, column="µV é").samples, X)


GROUPED = [f"{count:,}" for count in COUNTS]


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"{i},{count}\n" for i, count in enumerate(COUNTS)),
        ",".join(map(str, COUNTS)),
        "# decimal: point\n" + rows("{x}", GROUPED),
        "# decimal: comma\n" + rows("{x}", GROUPED).replace(",", "."),
        rows("{x}", GROUPED).replace(",", "\u00a0"),
        rows('{t},"{x}"', GROUPED),
        rows("{t};{x}", GROUPED).translate(str.maketrans(",.", ".,")),
    ],
)
def test_whole_numbers(save, text):
    assert read(save(text)).samples.tolist() == COUNTS


def test_comma_between_digits_is_settled_by_the_file_or_refused(save):
    body = "12,5\n11,7\n13,2\n12,4\n"
    with pytest.raises(InputError, match=r"line 1: '12,5' may be one number or two columns"):
        read(save(body))
    assert read(save("# decimal: comma\n" + body)).samples[0] == 12.5
    assert read(save("level\n" + body)).samples[0] == 12.5
    assert read(save("sep=,\n" + body), column=2).samples[0] == 5
    assert read(save("a,b\n" + body), column="a").samples[0] == 12


REFUSED = [
    ("", "empty"),
    ("# only this\n", "no numbers"),
    ("time,y\n", "no numbers"),
    (b"\x01\x02\x00\xff\x9c" * 50, "binary"),
    (rows("{x}", replaced(20, "oops")), "line 21, column 1: 'oops' is not a number"),
    (rows("{x}", replaced(1, "oops")), "line 2,"),
    (rows("{x}", replaced(0, "0.12x")), "line 1, column 1: '0.12x'"),
    (rows("{x}", replaced(20, "0,5")), "line 21"),
    (rows("{x}", replaced(20, "1 2")), "line 21"),
    (rows("{t},{x}", replaced(0, "oops")), "line 1 ('0.000 oops') mixes"),
    ("t y\n" + rows("{t} {x}", replaced(0, "no signal")), "line 2"),
    (rows("{t} {x}", replaced(20, "")), "line 21 ('0.020') has 1 cells"),
    (rows("{t},{x}").replace(".", ","), "both as decimal marks and between columns"),
    (rows("{x}+2.5i"), "complex"),
    (rows("{x}", GROUPED), "thousands"),
    (rows("{x}", GROUPED).replace(",", "."), "thousands"),
    ("time\n" + rows("{t}"), "no column of samples"),
    ("a,b\n" + rows("{x},{x}"), "one of: 1 ('a'), 2 ('b')"),
    (rows("0"), "silent"),
    ("[1] 0.1 0.2\n[5] 0.3\n", "line 2 should go on with R's [3]"),
    ("x =\n 1.0e+03 *\n" + rows("{x}"), "scale factor"),
    (WITHOUT_RATE["Octave"] * 2, "second Octave variable"),
    ("# sample_rate: 44,100\n" + rows("{x}"), "not a clear sample rate"),
    ("\n".join(wrapped(5)), "set column to 'all'"),
    ("1\n" * 2_000_001, "limit of 2,000,000 cells"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals_name_the_file_and_the_place(save, text, message):
    with pytest.raises(InputError, match=rf"signal\.txt: .*{re.escape(message)}"):
        read(save(text))


@pytest.mark.parametrize(
    ("text", "counted"),
    [
        *((rows("{x}", replaced(20, c)), "empty cell") for c in ("NaN", "#N/A", '""', "1e999")),
        *((rows("{t},{x}", replaced(20, c)), "empty cell") for c in ("", "NA", "nan")),
        (rows("{t},{x}").replace(f"0.020,{CELLS[20]}\n", ""), "missing row"),
        (rows("{i},{x}").replace(f"21,{CELLS[20]}\n", ""), "missing row"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_a_gap_keeps_its_place_and_is_counted(save, text, counted):
    recording = read(save(text))
    np.testing.assert_array_equal(recording.samples, np.where(np.arange(42) == 20, np.nan, X))
    assert f"left gaps for 1 {counted}" in recording.notes


def test_values_that_run_on_from_line_to_line(save):
    np.testing.assert_array_equal(read(save("\n".join(wrapped(5))), column="all").samples, X)


@pytest.mark.parametrize("choice", [{"column": c} for c in (3, "3", "RIGHT")] + [{"channel": 2}])
def test_choosing_a_column_ignores_faults_in_others(save, choice):
    path = save("time,left,right (V)\n" + rows("{t},{x},{x}").replace(f",{CELLS[9]},", ",NA,"))
    np.testing.assert_array_equal(read(path, **choice).samples, X)


def test_time_column_is_never_the_signal(save):
    with pytest.raises(InputError, match="index or time, not a signal"):
        read(save("time,y\n" + rows("{t},{x}")), column="time")


@pytest.mark.parametrize(("index", "end"), [(0, "start"), (41, "end")])
def test_empty_ends_are_dropped_with_a_note(save, index, end):
    for text in (rows("{t},{x}", replaced(index, "")), rows("{x}", replaced(index, "NaN"))):
        recording = read(save(text))
        np.testing.assert_array_equal(recording.samples, np.delete(X, index))
        assert f"dropped 1 empty row at the {end}" in recording.notes


def test_doubtful_name_gets_a_warning(save):
    with pytest.warns(ChirplikeWarning, match="for the column's name"):
        read(save("y\n" + rows("{x}", replaced(0, "about 1.5"))))


def test_numbered_pandas_header_is_not_a_sample(save):
    text = pd.DataFrame(np.c_[X, X, X]).to_csv(index=False)
    np.testing.assert_array_equal(read(save(text), column="name:2").samples, X)


def test_notes_are_kept_verbatim(save):
    recording = read(save("# note: Vowel /a/; 50 ms, male.\n" + rows("{x}")))
    assert recording.notes == ("Vowel /a/; 50 ms, male.",)


@pytest.mark.parametrize("spelling", ["{:.5f}", "{:.5g}", "{:.7e}", "{!r}"])
@pytest.mark.parametrize("rate", [300, 8000, 44100, 12345])
def test_rate_from_rounded_times_is_round(save, rate, spelling):
    lines = [f"{spelling.format(i / rate)},{CELLS[i % 42]}\n" for i in range(3000)]
    assert read(save("".join(lines))).sample_rate == rate
    del lines[1700]
    holed = read(save("".join(lines)))
    assert (holed.sample_rate, np.flatnonzero(np.isnan(holed.samples)).tolist()) == (rate, [1700])


def test_rate_that_is_not_round_stays_so(save):
    text = "time (µs),y\n" + "".join(f"{7 * i},{cell}\n" for i, cell in enumerate(CELLS))
    assert read(save(text)).sample_rate == pytest.approx(1e6 / 7, rel=1e-12)
