"""Files of labels, against Praat and crowsetta, and as people save them."""

import numpy as np
import openpyxl
import parselmouth
import pytest
import soundfile
from parselmouth.praat import call

from chirplike import InputError, track
from chirplike.io.labels import labels_beside, labels_of, read_labels
from chirplike.support.flags import Remarks

TEXTS = ["ə", 'say "a"', '"', "item [2]:", "two\nlines", "5 ! no comment", "xmin = 3", "声"]
RAVEN = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)"
TWO = [("a", 0.25, 0.5), ("b c", 1.5, 2.0)]


@pytest.fixture
def read(tmp_path):
    def reader(content, **options):
        path = tmp_path / "labels.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        reader.remarks = Remarks()
        return read_labels(path, reader.remarks, **options)

    return reader


def spans(labels):
    return [(label.text, label.start_s, label.end_s) for label in labels.rows]


def boxes(labels):
    return [(x.text, x.start_s, x.end_s, x.low_hz, x.high_hz) for x in labels.rows]


def saved(grid, tmp_path, form="text"):
    call(grid, f"Save as {form} file", str(tmp_path / "a.TextGrid"))
    return (tmp_path / "a.TextGrid").read_bytes()


@pytest.fixture
def grid():
    grid = call("Create TextGrid", 0, 3, "words phones tones", "tones")
    for tier, edges, texts in (1, [1, 2], ["", "mama"]), (2, [0.998, 1.5, 2], ["", "m", "a", "s"]):
        for edge in edges:
            call(grid, "Insert boundary", tier, edge)
        for number, text in enumerate(texts, 1):
            call(grid, "Set interval text", tier, number, text)
    call(grid, "Insert point", 3, 1.75, 'H"*')
    return grid


@pytest.mark.parametrize("form", ["text", "short text"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_textgrid_gives_what_praat_wrote(read, tmp_path, form, encoding):
    rng = np.random.default_rng(len(form + encoding))
    edges = [-1.0, -0.5, 5e-5, *np.sort(rng.uniform(0.1, 9, len(TEXTS) - 3)), 10.0]
    texts = rng.permutation(TEXTS).tolist()
    grid = call("Create TextGrid", edges[0], edges[-1], "only", "")
    for number, text in enumerate(texts, 1):
        if number < len(texts):
            call(grid, "Insert boundary", 1, edges[number])
        call(grid, "Set interval text", 1, number, text)
    content = saved(grid, tmp_path, form).decode("utf-16").rstrip().replace("\n", "\r\n")
    assert spans(read(content.encode(encoding))) == list(zip(texts, edges, edges[1:], strict=False))


def test_latin_1_is_read_with_a_warning(read, grid, tmp_path):
    content = saved(grid, tmp_path).replace(b"mama", "été".encode("latin-1"))
    assert spans(read(content, tier="words")) == [("été", 1, 2)]
    assert "not UTF-8" in read.remarks.warnings[0]


def test_a_label_comes_with_those_that_enclose_it(read, grid, tmp_path):
    content = saved(grid, tmp_path)
    phones = read(content, tier="phones").rows
    assert [(x.text, x.extra["words"]) for x in phones] == [("m", "mama"), ("a", "mama"), ("s", "")]
    assert read(content, tier=1).rows[0].extra == {"phones": ""}
    tones = read(content, tier="3")
    assert spans(tones) == [('H"*', 1.75, 1.75)]
    assert tones.rows[0].extra == {"words": "mama", "phones": "a"}


@pytest.mark.parametrize("tier", [None, "vowels", 4, 0])
def test_without_a_clear_tier_the_message_lists_them(read, grid, tmp_path, tier):
    with pytest.raises(InputError, match=r"'words' \(1\), 'phones' \(2\), 'tones' \(3\)"):
        read(saved(grid, tmp_path), tier=tier)


def test_tiers_of_one_name_are_kept_apart(read, grid, tmp_path):
    content = saved(grid, tmp_path).replace(b'"phones"', b'"words"')
    assert read(content, tier="tones").columns == ("words", "words_2")
    with pytest.raises(InputError, match="2 tiers are named"):
        read(content, tier="words")


@pytest.mark.parametrize("form", ["text", "short text"])
def test_a_textgrid_that_lost_a_line_is_whole_or_refused(read, grid, tmp_path, form):
    lines = saved(grid, tmp_path, form).splitlines(keepends=True)
    whole, refused = read(b"".join(lines), tier=2), 0
    for place in range(1, len(lines)):
        for damaged in lines[:place], lines[:place] + lines[place + 1 :]:
            try:
                assert read(b"".join(damaged), tier=2) == whole
            except InputError:
                refused += 1
    assert refused > len(lines)


def test_praats_other_files_are_refused(read, grid, tmp_path):
    sound = parselmouth.Sound(np.zeros(9))
    for thing, form in (grid, "binary"), (grid, "chronological text"), (sound, "text"):
        with pytest.raises(InputError, match="Save as text file"):
            read(saved(thing, tmp_path, form))


def test_raven_and_audacity_give_what_crowsetta_does(read, tmp_path):
    rng = np.random.default_rng(0)
    times, bands = (np.sort(rng.uniform(0, top, (20, 2))).round(6) for top in (300, 9e4))
    rows = [(f"call {i}", *times[i], *bands[i]) for i in range(20)]
    raven = f"{RAVEN}\tAnnotation\n" + "".join(
        f"{i + 1}\tSpectrogram 1\t1\t{a}\t{b}\t{low}\t{high}\t{text}\n"
        for i, (text, a, b, low, high) in enumerate(rows)
    )
    audacity = "".join(f"{a}\t{b}\t{text}\n\\\t{low}\t{high}\n" for text, a, b, low, high in rows)
    formats = pytest.importorskip("crowsetta").formats.bbox  # the lowest versions go without it
    for content, peer in (raven, formats.Raven), (audacity, formats.AudBBox):
        ours, theirs = boxes(read(content)), peer.from_file(tmp_path / "labels.txt").to_bbox()
        assert ours == rows == boxes(read(content.replace(".", ",")))
        assert ours == [(x.label, x.onset, x.offset, x.low_freq, x.high_freq) for x in theirs]


def test_a_selection_counts_once_and_keeps_its_columns(read):
    labels = read(
        f"{RAVEN}\tPeak Amp\tMax Freq (Hz)\tSpecies\tBird\n"
        '1\tWaveform 1\t1\t1,5\t2,5\t0\t22050\t-7\t\t"wren\t007\n'
        '1\tSpectrogram 1\t1\t1,5\t2,5\t900\t1800\t\t1200,5\t"wren\t007\n'
        "2\tSpectrogram 1\t1\t3\t4\t100\t200\n"
        "2\tSpectrogram 1\t1\t3\t4\t100\t200\t\t\ttit\n",
        channel=2,
    )
    assert boxes(labels)[0] == ('"wren', 1.5, 2.5, 900, 1800)
    assert spans(labels)[1:] == [("", 3, 4), ("tit", 3, 4)]
    assert list(labels.rows[0].extra.values()) == ["1", "1", "-7", "1200.5", '"wren', "007"]
    assert labels.numeric == {"Selection", "Channel", "Peak Amp", "Max Freq (Hz)"}
    assert "3 labels of another channel" in read.remarks.warnings[0]


def test_a_table_over_several_files_gives_each_its_own(read):
    def table(*headings):
        rows = [(1, "C:\\may\\a.wav", 1), (61, "C:\\may\\b.WAV", 1), (125, "C:\\june\\a.wav", 5)]
        kept = [[str(row[1 + (name[0] == "F")]) for name in headings] for row in rows]
        lines = [
            "\t".join([f"{i}\tSpectrogram 1\t1\t{row[0]}\t{row[0] + 0.5}\t1\t2", *kept[i]])
            for i, row in enumerate(rows)
        ]
        return "\n".join(["\t".join([RAVEN, *headings]), *lines])

    whole = table("Begin Path", "File Offset (s)")
    assert spans(read(whole, recording="/x/b.flac")) == [("", 1, 1.5)]
    assert spans(read(whole, recording="/x/june/a.wav")) == [("", 5, 5.5)]
    assert not read(whole, recording="c.wav").rows and "other files" in read.remarks.warnings[0]
    for content, recording, words in [
        (whole, "/x/a.wav", "several files of this name"),
        (whole, "", "by its path"),
        (table("Begin File"), "b.wav", "File Offset"),
        (table("File Offset (s)"), "b.wav", "Begin Path"),
    ]:
        with pytest.raises(InputError, match=words):
            read(content, recording=recording)


def test_audacitys_texts_are_as_typed_and_its_bands_may_be_open(read):
    content = '1\t2\t"a", #b\n\\\t-1.000000\t800\n3\t3\t\n4\t5\t7\n\\\t50\t-1\n'
    expected = [('"a", #b', 1, 2, None, 800), ("", 3, 3, None, None), ("7", 4, 5, 50, None)]
    assert boxes(read(content)) == expected and not read(b"").rows


@pytest.mark.parametrize(
    "content",
    [
        "start_s,end_s,label\n0.25,0.5,a\n1.5,2,b c",
        "Calls from 2020 to 2021\n\nLabel;Start Time;End Time\na;0,25;0,5\n;;\nb c;1,5;2\n",
        "onset_ms\toffset_ms\ttext\n250\t500\ta\n# checked\n1500\t2000\tb c\n",
        "name,begin,duration (s)\na,0.25,0.25\nb c,1.5,0.5\n",
        'tmin tmax text\n0.25 0.5 a\n1.5 2 "b c"\n',
        "# start,end,label\n0:00.25,0:00.5,a\n00:00:01.5,0:02,b c\n",
        "start_hz,start_s,end_hz,end_s,label\n9,0.25,8,0.5,a\n9,1.5,8,2,b c\n",
        "file,start,end,label\nx.wav,0.25,0.5,a\ny.wav,1,2,z\nx.wav,1.5,2,b c\n",
        "0.25,0.5,a\n1.5,2,b c\n",
        "0.25 0.5 a\n1.5 2 b c\n",
    ],
)
def test_plain_tables_as_people_write_them(read, content):
    assert spans(read(content, recording="x.wav")) == TWO and not read.remarks.warnings


def test_a_workbook_units_and_a_label_like_a_comment(read, tmp_path):
    book = openpyxl.Workbook()
    for row in ["label", "start (min)", "end (min)", "low_kHz", "high (kHz)"], ["#", 1, 1.5, 2, 3]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert boxes(read_labels(tmp_path / "a.xlsx", Remarks())) == [("#", 60, 90, 2000, 3000)]
    assert spans(read("label,start,end\n#,1,2\n# a comment\n")) == [("#", 1, 2)]
    assert read("tone,start,end\n%H,1,2\n").rows[0].extra == {"tone": "%H"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("The cat sat on the mat.\n", "no line holds the start and end"),
        ("start_sample,end_sample\n100,200\n", "not samples"),
        ("start,end\n2,0.5\n", "line 2: the label ends at 0.5 s"),
        ("start,end\n1,2\n3\n", "line 3: 'end' is empty"),
        ("start,end\n1,2\n3,1e999\n", "line 3: 'end' is '1e999'"),
        ("start,end\n0,1,0,5\n", "line 2 has more cells"),
        ("start;end\n1,250;1,500\n", "decimal mark or a thousands"),
        ("start,end,low,high\n1,2,900,100\n", "band runs down"),
        ("1,2\nstart,end\n3,4\n", "line 1 looks like a label"),
        ("1\t2\t300\t400\n", "Add a header"),
        ("1.O\t2\ta\n3\t4\tb\n", "line 1"),
        ('start,end,label\n1,2,"a\n3,4,b\n', "not closed"),
    ],
)
def test_what_may_be_misread_is_refused(read, content, words):
    with pytest.raises(InputError, match=rf"labels\.txt: .*{words}"):
        read(content)


def test_the_labels_beside_a_recording_are_found_by_name(tmp_path):
    recording = tmp_path / "take.1.csv"
    for name in "take.1.csv", "take.txt", "take.10.TextGrid":
        (tmp_path / name).touch()
    assert labels_beside(recording) is None
    for name in "take.1.tsv", "take.1.txt", "take.1.Table.1.selections.txt", "take.1.TextGrid":
        (tmp_path / name).touch()
        assert labels_beside(recording) == tmp_path / name


@pytest.mark.parametrize("name", ["TextTier", "IntervalTier", "item [1]:", 'a "b"', ""])
def test_a_tier_may_have_any_name(read, tmp_path, name):
    grid = call("Create TextGrid", 0, 1, "a", "")
    call(grid, "Set tier name", 1, name)
    call(grid, "Set interval text", 1, 1, "TextTier")
    assert spans(read(saved(grid, tmp_path))) == [("TextTier", 0, 1)]


@pytest.mark.parametrize("text", ["flies from nest to tree", "start, end", "onset;offset", "Total"])
@pytest.mark.parametrize("before", [[], TWO])
def test_audacitys_labels_may_say_anything(read, text, before):
    rows = [*before, (text, 3.0, 3.25)]
    assert spans(read("".join(f"{a:f}\t{b:f}\t{x}\n" for x, a, b in rows))) == rows


def test_birdnets_tables(read):
    (label,) = read("0.0\t3.0\tTurdus merula, Eurasian Blackbird\t0.8700\n").rows
    assert label.text.endswith("Blackbird") and label.extra == {"confidence": "0.8700"}
    header = f"{RAVEN}\tCommon Name\tSpecies Code\tConfidence\tBegin Path\tFile Offset (s)\n"
    nothing = "1\tSpectrogram 1\t1\t0\t3\t0\t8000\tnocall\tnocall\t1.0\t/d/b.wav\t0\n"
    assert read(header + nothing).rows == []
    for text in (
        "Start (s),End (s),Scientific name,Common name,Confidence,File\n3,6,Pica,Magpie,0.9,b.wav",
        "INDIR,FOLDER,IN FILE,OFFSET,DURATION,common_name\nd,,b.wav,3,3,Magpie",
    ):
        assert spans(read(text, recording="b.wav")) == [("Magpie", 3, 6)]


@pytest.mark.parametrize("between", ["", f"{RAVEN}\tBegin Path\tFile Offset (s)\tAnnotation\n"])
def test_ravens_tables_may_be_joined(read, between):
    text = f"{RAVEN}\tBegin Path\tFile Offset (s)\n"
    text += "1\tSpectrogram 1\t1\t4.5\t4.75\t1\t2\tC:\\d\\b.wav\t0.5\n" + between
    text += "1\tSpectrogram 1\t1\t1.5\t1.75\t1\t2\tC:\\d\\b.wav\t1.5" + "\tx" * bool(between)
    second = ("x" * bool(between), 1.5, 1.75)
    assert spans(read(text, recording="b.wav")) == [("", 0.5, 0.75), second]


@pytest.mark.parametrize("last", ["Total,,", "Total,1.75,2.5", "Mean,0.875,1.25", ",Total,2.5"])
def test_a_total_is_no_label(read, last):
    assert spans(read(f"label,start,end\na,0.25,0.5\nb c,1.5,2\n{last}\n")) == TWO


@pytest.mark.parametrize(
    "rows", [",ms,ms\na,250,500\nb c,1500,2000", "a,250 ms,0.5 s\nb c,1.5s,2 s"]
)
def test_units_may_stand_in_a_row_or_in_the_cells(read, rows):
    assert spans(read(f"label,start,end\n{rows}\n")) == TWO


def test_a_folder_of_labels_may_mirror_the_corpus(tmp_path):
    for name in ("take.TextGrid", "s1/take.TextGrid", "s2/take.TextGrid"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert labels_of("corpus/s2/take.wav", tmp_path) == tmp_path / "s2/take.TextGrid"
    assert labels_of("corpus/take.wav", tmp_path) == tmp_path / "take.TextGrid"
    assert labels_of("corpus/s1/other.wav", tmp_path) is None


@pytest.mark.parametrize("name", ["cut.Sound", "cut.wav", "cut.csv"])
def test_labels_count_in_the_time_that_their_sound_had(tmp_path, name):
    t = 0.2 + (np.arange(8000) + 0.5) / 8000
    phase = 2 * np.pi * np.cumsum(np.where(t < 0.7, 120, 200)) / 8000
    y = sum(0.2 / k * np.cos(k * phase) for k in range(1, 9))
    parselmouth.Sound(y, 8000, 0.2).save_as_binary_file(str(tmp_path / "cut.Sound"))
    soundfile.write(tmp_path / "cut.wav", y, 8000)
    np.savetxt(tmp_path / "cut.csv", np.c_[t, y], header="time y")
    grid = call("Create TextGrid", 0.2, 1.2, "phones", "")
    for edge in (0.55, 0.7, 0.85):
        call(grid, "Insert boundary", 1, edge)
    for number in (2, 3):
        call(grid, "Set interval text", 1, number, "a")
    (tmp_path / "grids").mkdir()
    (tmp_path / "grids/cut.TextGrid").write_bytes(saved(grid, tmp_path))
    (tmp_path / "cut.labels").write_text("0.55\t0.7\ta\n0.7\t0.85\ta\n")
    for labels in ("grids", "cut.labels")[: 2 - name.endswith("wav")]:
        found = track(tmp_path / name, segments=tmp_path / labels).segments
        assert list(found.median_f0_hz) == pytest.approx([120, 200], rel=0.01)
        start = 0.55 if name == "cut.Sound" else 0.35
        assert found.segment_start_s[0] == pytest.approx(start, abs=1e-3)


def test_a_minute_has_no_75th_second(read):
    with pytest.raises(InputError, match="line 2: 'end' is '1:75'"):
        read("start,end\n1:02,1:75\n")
