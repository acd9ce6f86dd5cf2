"""Files that describe themselves."""

import itertools

import numpy as np
import pytest
import writers

from chirplike import read
from chirplike.support.errors import ChirplikeWarning, InputError

pytestmark = pytest.mark.filterwarnings("error")

X = np.random.default_rng(1).uniform(-1, 1, (2, 60)).round(5)


def assert_read(path, samples, rate, **options):
    recording = read(path, **options)
    np.testing.assert_allclose(recording.samples, samples, atol=1e-7)
    assert recording.sample_rate == rate


@pytest.mark.parametrize("form", writers.PRAAT_FORMS)
def test_praat(save, form):
    path = save(writers.praat(X, 44100, form))
    assert_read(path, X.mean(axis=0), 44100, channel="mean")
    assert_read(path, X[1], 44100, channel=2)
    assert_read(save(writers.praat(X, 8000, form, "Matrix")), X[1], 8000, column=2)
    assert_read(save(writers.praat(X[:1].T, 1, form, "Matrix")), X[0], None)
    with pytest.raises(InputError, match="Praat 'Pitch' object"):
        read(save(writers.praat(X, 100, form, "Pitch")))
    with pytest.raises(InputError, match="announces 2 × 60 values"):
        read(save(writers.praat(X, 100, form)[:-40]))


def test_undefined_value_from_praat_is_a_gap(save):
    text = writers.praat(X[:1], 100, "text").replace(f"= {X[0, 7]} ", "= --undefined-- ")
    assert_read(save(text), np.where(np.arange(60) == 7, np.nan, X[0]), 100)


@pytest.mark.parametrize("index", writers.AUDACITY_INDICES)
def test_audacity(save, index):
    for header, layout in itertools.product(writers.AUDACITY_HEADERS, writers.AUDACITY_LAYOUTS):
        assert_read(save(writers.audacity(X[:1], 96000, header, layout, index)), X[0], 96000)
        path = save(writers.audacity(X, 44100, header, layout, index))
        assert_read(path, X[0], 44100, channel=1)
        assert_read(path, X[1], 44100, column="right")
        with pytest.raises(InputError, match="in dB, which drops the sign"):
            read(save(writers.audacity(X, 8000, header, layout, index, "dB")))


def test_audacity_decibels_without_a_header(save):
    with pytest.raises(InputError, match="Audacity's export in dB"):
        read(save("".join(f"{20 * np.log10(abs(value)):.5f}\n" for value in X[0])))


def test_audacity_decibels_beside_an_index(save):
    lines = [f"{i + 1}\t{20 * np.log10(abs(0.5 * np.cos(0.3 * i))):.5f}\n" for i in range(99)]
    with pytest.raises(InputError, match=r"dB.*--column"):
        read(save("".join(lines)))
    assert len(read(save("".join(lines)), column=2).samples) == 99


@pytest.mark.parametrize(("gain", "frequency"), [(1, 0.3), (0.8, 0.3), (0, 0.3), (1, 0.7)])
def test_audacity_alternate_lines_without_a_header(save, gain, frequency):
    left, right = 0.5 * np.cos(np.outer([0.3, frequency], np.arange(200)))
    with pytest.raises(InputError, match="two signals"):
        read(save("".join(f"{v:.5f}\n" for v in np.c_[left, gain * right].ravel())))


def test_one_signal_is_not_taken_for_alternate_lines(save):
    rng = np.random.default_rng(0)
    for _ in range(50):
        n, noise = 2 * rng.integers(50, 300), 10 ** rng.uniform(-4, -1)
        x = rng.uniform(0, 0.4) * np.cos(rng.uniform(0, 2) * np.arange(n)) + rng.normal(0, noise, n)
        assert read(save("".join(f"{v:.5f}\n" for v in x))).warnings == ()


def test_tektronix_settings_beside_the_samples(save):
    x = np.round(np.cos(np.outer([0.3, 0.5], np.arange(40))), 5)

    def line(i):
        settings = {0: "Record Length,4.000000e+01,", 1: "Sample Interval,4.000000e-03,"}
        return "".join(
            f"{(settings | {6: f'Source,CH{c + 1},'}).get(i, ',,')},{i / 250:.6f},{x[c, i]},,"
            for c in range(2)
        )

    lines = [line(i) + "\n" for i in range(40)]
    assert_read(save("".join(lines)), x[1], 250, column="CH2")
    with pytest.warns(ChirplikeWarning, match="record length is 40 but the file holds 30"):
        read(save("".join(lines[:30])), column="CH1")


def test_labview_channel_slower_than_the_shared_times(save):
    x = np.round(np.cos(np.arange(16)), 6)
    rows = [f"{i / 1000:.6f}\t{x[i]}\t{x[i] if i % 8 < 4 else ''}\n" for i in range(16)]
    path = save(
        "LabVIEW Measurement\t\nChannels\t2\nSamples\t8\t4\nDelta_X\t0.001000\t0.002000\n"
        "X_Value\tfast\tslow\tComment\n" + "".join(rows)
    )
    assert_read(path, x, 1000, column="fast")
    assert_read(path, x[np.arange(16) % 8 < 4], 500, column="slow")


def test_audacity_export_that_lost_a_line(save):
    text = writers.audacity(X[:1], 8000, "all", "alternate", "none")
    with pytest.warns(ChirplikeWarning, match="gives 60 samples but the file holds 59"):
        read(save(text.replace(f"\n{X[0, 9]:.5f}\n", "\n")))


@pytest.mark.parametrize("form", writers.RIGOL_FORMS)
def test_rigol(save, form):
    assert_read(save(writers.rigol(X, 250_000, form)), X[1], 250_000, column="CH2")
    assert_read(save(writers.rigol(X[:1], 8000, form)), X[0], 8000)
    spaced = writers.rigol(X[:1], 8000, form).replace(",", ", ")
    assert_read(save(f"Bench test\n\n{spaced}"), X[0], 8000)


@pytest.mark.parametrize("x_columns", ["No", "One", "Multi"])
@pytest.mark.parametrize(("separator", "decimal"), ["\t.", "\t,", ",."])
def test_labview(save, x_columns, separator, decimal):
    path = save(writers.labview(X, 8000, x_columns, separator, decimal))
    assert_read(path, X[1], 8000, column="CH2")
    assert_read(path, X[0], 8000, channel=1)
    with pytest.raises(InputError, match=r"one of: 2 \('CH1'\), \d \('CH2'\)"):
        read(path)


def test_labview_segments(save):
    assert_read(save(writers.labview(X[:1], 8000, segments=3)), X[0], 8000)
    path = save(writers.labview(X[:1], 8000, "No", segments=3))
    assert_read(path, X[0, 20:40], 8000, variable="2")
    with pytest.warns(ChirplikeWarning, match="joined 3 segments"):
        assert_read(path, X[0], 8000)
    with pytest.raises(InputError, match="differ in their channels or rates"):
        read(save(writers.labview(X[:1], 8000, "No") + writers.labview(X[:1], 4000, "No")))


def test_labview_times_win_over_its_step(save):
    text = writers.labview(X[:1], 1).replace("\n2.000000", "\n2.600000")
    for second in range(3, 60, 2):
        text = text.replace(f"\n{second}.000000", f"\n{second}.400000")
    assert read(save(text)).times[:6] == pytest.approx([0, 1, 2.6, 3.4, 4, 5.4])


def test_oscilloscope_times_with_three_digits(save):
    y = np.sin(0.3 * np.arange(1024)).round(3)
    rows = "".join(f"{-2.56e-3 + 5e-6 * i:.2e},{value}\n" for i, value in enumerate(y))
    assert_read(save("X,CH1\nSecond,Volt,\n" + rows), y, 200_000)


def test_labview_rounds_its_step(save):
    assert_read(save(writers.labview(X[:1], 1024)), X[0], 1024)
    with pytest.raises(InputError, match=r"between 1023\.02 and 1024\.07 Hz"):
        read(path := save(writers.labview(X[:1], 1024, "No")))
    assert_read(path, X[0], 1024, sample_rate=1024)


@pytest.mark.parametrize("form", writers.INFINIIUM_FORMS)
def test_keysight_infiniium(save, form):
    assert_read(save(writers.infiniium(X[:1], 250_000, form)), X[0], 250_000)
    path = save(writers.infiniium(X, 250_000, form))
    assert_read(path, X[1], 250_000, channel=2)
    assert_read(path, X[0], 250_000, column="Channel 1")
    with pytest.raises(InputError, match="2 columns could be the signal"):
        read(path)
    cut = "".join(writers.infiniium(X[:1], 250_000, form).splitlines(keepends=True)[:-5])
    with pytest.warns(ChirplikeWarning, match="gives 60 points but the file holds 55"):
        assert_read(save(cut), X[0, :55], 250_000)


def test_keysight_infiniivision_with_empty_ends(save):
    cells = [",", ",", *(f"{a:+E},{b:+E}" for a, b in X.T), ","]
    rows = "".join(f"{(i - 30) / 8000:+E},{pair}\n" for i, pair in enumerate(cells))
    path = save("x-axis,1,2\nsecond,Volt,Volt\n" + rows)
    assert_read(path, X[0], 8000, column="name:1")
    assert "dropped 2 empty rows at the start and 1 empty" in read(path, channel=1).notes[-1]


def test_headings_that_are_numbers(save):
    rows = "".join(f"{i / 8000},{a},{b}\n" for i, (a, b) in enumerate(X.T))
    path = save("x-axis,1,2\nsecond,Volt,Volt\n" + rows)
    assert_read(path, X[1], 8000, column="name:2")
    assert_read(path, X[1], 8000, column=3)
    with pytest.warns(ChirplikeWarning, match="set column to name:2"):
        assert_read(path, X[0], 8000, column=2)


def test_skipped_lines_are_used_or_named(save):
    body = "".join(f"{value}\n" for value in X[0])
    assert_read(save("Sample rate: 8 kHz\ny\n" + body), X[0], 8000)
    assert "skipped line 1, 'Gain 20'" in read(save("Gain 20\ny\n" + body)).notes
    for line in ("Sample rate (kHz) 8", "# dt = 0.01", "Abtastrate: 8000 Hz."):
        with pytest.warns(ChirplikeWarning, match="took no sample rate from line 1"):
            assert_read(save(f"{line}\ny\n{body}"), X[0], None)
