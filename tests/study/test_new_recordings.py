"""The paper's window and its question, for recordings that are not its own."""

import numpy as np
import pytest
import soundfile
from browser import checked_text
from runs import CHIRPLIKE, rows_of, run
from signals import ROOT, noise

import chirplike
from chirplike.study.question import answers, question_section, sentences
from chirplike.study.window import paper_window

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")


def write(path, rate, pitch, harmonics=1, level=0.003, rumble=0.0, seconds=0.3):
    t = np.arange(round(seconds * rate)) / rate
    y = sum(np.cos(2 * np.pi * k * pitch * t + k * k) / k for k in range(1, harmonics + 1))
    y = 0.1 * y + level * noise(0, len(t)) + rumble * np.cos(2 * np.pi * 12 * t)
    soundfile.write(path, y, rate, "FLOAT")
    return path


@pytest.mark.parametrize(
    ("signal", "options", "rate", "samples"),
    [
        ((44_100, 200, 40), {}, 10_000, 500),
        ((96_000, 120, 30), {}, 10_000, 500),
        ((44_100, 200, 10, 0.1), {}, 10_000, 500),  # in as much hiss as voice
        ((8_000, 200, 10), {}, 8_000, 512),
        ((44_100, 7_000), {}, 20_000, 512),
        ((384_000, 82_000), {}, 210_000, 512),
        ((384_000, 82_000, 1, 0.003, 0.7), {}, 210_000, 512),
        ((250_000, 110_000), {}, 250_000, 512),
        ((44_100, 200, 10), {"length": 2000}, 44_100, 2000),
        ((44_100, 200, 10), {"length": "100ms"}, 10_000, 1000),
        ((44_100, 200, 10), {"length": "10ms"}, 44_100, 441),
        ((44_100, 200, 10), {"resample": 22_050}, 22_050, 512),
        ((44_100, 200, 10), {"resample": 16_000, "length": "0.1s"}, 16_000, 1600),
    ],
)
def test_the_window_is_like_the_papers_unless_one_is_given(
    tmp_path, signal, options, rate, samples
):
    window = paper_window(write(tmp_path / "a.wav", *signal), **options)
    assert (window.sample_rate, len(window.samples)) == (rate, samples)
    spectrum = np.abs(np.fft.rfft(np.diff(window.samples) * np.hanning(samples - 1)))
    if len(signal) == 2:
        assert spectrum.argmax() * rate / samples == pytest.approx(
            signal[1], abs=2 * rate / samples
        )


def test_it_says_what_was_done_and_keeps_a_start(tmp_path):
    window = paper_window(write(tmp_path / "a.wav", 384_000, 40_000), start="0.1s")
    assert (window.start, window.automatic) == (38_400, False)
    assert "resampled from 384000 Hz" in window.notes[-2] and "like the paper's" in window.notes[-1]


def test_the_papers_own_window_is_left_as_it_is():
    path = ROOT / "data/vowels/EEE.txt"
    np.testing.assert_equal(vars(paper_window(path)), vars(chirplike.read(path)))


def row(name, ours, chirp, explained=0.99, at_limit=""):
    cells = {"recording": name, "n": 500, "sample_rate": 1e4, "at_limit": at_limit}
    cells |= {"chirp_p": chirp // 4, "free_p": ours // 3 - 1, "free_q": 0}
    for prefix, count, share in (("chirp_like", ours, explained), ("chirp", chirp, 0.99)):
        cells |= {f"{prefix}_parameters": count, f"{prefix}_explained_variance": share}
        cells[f"{prefix}_bic"] = 500 * np.log(1 - share) + 2 * count * np.log(500)
    return cells | answers(cells, {"chirp-like": "stationary", "chirp": "unclear"})


def test_only_recordings_with_a_result_answer_the_question():
    rows = [row("a", 30, 40), row("b", 33, 44, at_limit="joint_chirp"), row("c", 60, 40)]
    rows += [row("misfit", 12, 128, 0.3), row("limit", 180, 240, at_limit="chirp")]
    rows += [row("noise", 3, 0), {"recording": "<b>bad"}]
    assert sentences(rows) == [
        "The chirp-like model needs fewer parameters for 2 of 4 recordings, the chirp model for 1, "
        "neither for 1.",
        "The chirp-like model fits better by the paper's BIC for 2 of 4 recordings, the chirp "
        "model for 2.",
        "The residuals are stationary in 4 of 4 chirp-like fits and 0 of 4 chirp fits.",
    ]
    page = question_section(rows, {"sex": {"f": [0, 1, 4], "m": [2, 3, 5, 6]}})
    assert "<td>sex: f</td><td>2 of 3</td><td>31.5 : 42</td><td>2 : 0</td>" in page
    assert "no result for 3 recordings" in page and "<b>bad" not in page


@pytest.mark.slow
def test_a_run_on_a_folder_elsewhere_answers_by_group_and_names_what_is_at_the_limit(tmp_path):
    (private := tmp_path / "alice/vowels").mkdir(parents=True)
    for name, harmonics in (("few", 3), ("many", 21)):
        write(private / f"{name}.wav", 44_100, 210, harmonics)
    (private / "sheet.csv").write_text("path,voice\nfew.wav,<i>soft\nmany.wav,loud\n")
    (here := tmp_path / "here").mkdir()
    command = [*CHIRPLIKE, "run", private, "--sample-sheet", private / "sheet.csv"]
    said = run([*command, "--max-components=16", "--tables-only"], here).stderr
    few, many = rows_of(here / "results/tables/orders.csv")
    assert (few["n"], few["joint_chirp_like_p"], few["voice"]) == ("500", "3", "<i>soft")
    assert few["fewer_parameters"] and few["chirp_residuals"] and not few["at_limit"]
    assert "chirp_like" in many["at_limit"].split() and not many["fewer_parameters"]
    assert "at its limit, which is no result, for 1 recording: many" in said
    top, question = checked_text(here / "results/report.html").split("The paper's question")
    assert "is no result" in top and "many" in top and "voice: <i>soft" in question
    assert not any("alice" in path.read_text() for path in here.glob("results/tables/*"))
