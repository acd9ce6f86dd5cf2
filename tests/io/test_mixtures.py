"""Random mixtures of the supported forms are read exactly, and damage never crashes."""

import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
import writers

from chirplike import read
from chirplike.support.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::chirplike.support.errors.ChirplikeWarning")

DATES = ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%Y%m%d")


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def free_table(rng, x):
    """The lines of a table with a time column, and its rate."""
    n, separator = x.shape[1], pick(rng, ",;\t|")
    mark = "." if separator == "," else pick(rng, ".,")
    if rng.random() < 0.6:
        step = pick(rng, (1, 600, 3600, 86400, 7 * 86400))
        start = pd.Timestamp("1975-01-01") + pd.Timedelta(days=int(rng.integers(18_000)))
        spelling, heading = pick(rng, DATES), "Date"
        if step < 86400:
            joint = pick(rng, (" ", separator))
            spelling += joint + pick(rng, ("%H:%M:%S", "%I:%M:%S %p"))
            heading += joint + "Time"
        times = pd.date_range(start, periods=n, freq=f"{step}s").strftime(spelling)
    else:
        heading, unit, step, start = pick(
            rng,
            [
                ("time", 1, 1 / 8000, 0),
                ("t (ms)", 1e-3, 1 / 44100, -5),
                ("HJD", 86400, 120, 2459000.25),
                ("year", 31557600, 31557600 / 12, 1958.2),
                ("hours", 3600, 1200, 0),
            ],
        )
        times = [f"{start + i * step / unit:.6f}".replace(".", mark) for i in range(n)]
    columns = [
        [f"CH{i + 1}", *(f"{v:.5f}".replace(".", mark) for v in row)] for i, row in enumerate(x)
    ]
    columns.insert(pick(rng, (0, len(x))), [heading, *times])
    title = pick(rng, ("", "Station 12 export\n\n", "# logger 7\n"))
    return title + "".join(
        separator.join(row) + "\n" for row in zip(*columns, strict=True)
    ), 1 / step


def written(rng, x):
    """The content, its rate, and whether a lost line can be seen in it."""
    kind, rate = rng.integers(8), pick(rng, (1000, 8000, 50_000))
    if kind == 0:
        return writers.praat(x, rate, pick(rng, writers.PRAAT_FORMS[:-1])), rate, True
    if kind == 1:
        header, index = pick(rng, writers.AUDACITY_HEADERS), pick(rng, writers.AUDACITY_INDICES)
        layout = pick(rng, writers.AUDACITY_LAYOUTS)
        return writers.audacity(x, rate, header, layout, index), rate, index in ("count", "time")
    if kind == 2:
        form = pick(rng, writers.RIGOL_FORMS)
        return writers.rigol(x, rate, form), rate, form != "one line"
    if kind == 3:
        x_columns, marks = pick(rng, ("No", "One", "Multi")), pick(rng, ("\t.", "\t,", ",."))
        return writers.labview(x, rate, x_columns, *marks), rate, x_columns != "No"
    if kind == 4:
        return writers.guano(x.T, rate, "TE: 10"), 10 * rate, False
    return *free_table(rng, x), True


def encoded(rng, content):
    if isinstance(content, bytes):
        return content
    content = content.replace("\n", pick(rng, ("\n", "\r\n", "\r")))
    return content.encode(pick(rng, ("utf-8", "utf-8-sig", "utf-16", "cp1252")))


@pytest.mark.parametrize("seed", range(4))
def test_read_exactly_or_refused_with_the_cause(save, seed):
    rng = np.random.default_rng(seed)
    for _ in range(100):
        x = rng.uniform(-1, 1, (rng.integers(1, 3), rng.integers(70, 150))).round(5)
        content, rate, shows_loss = written(rng, x)
        channel = int(rng.integers(len(x)))
        recording = read(save(encoded(rng, content)), channel=channel + 1)
        np.testing.assert_array_equal(recording.samples, x[channel])
        assert recording.sample_rate == pytest.approx(rate, rel=1e-9)
        assert recording.warnings == ()

        lines = content.splitlines(keepends=True)
        if shows_loss and isinstance(content, str) and len(lines) > 70:
            del lines[-int(rng.integers(5, 40))]
            assert_shows_its_loss(save(encoded(rng, "".join(lines))), channel, x[channel])


def assert_shows_its_loss(path, channel, whole):
    """One lost line is a gap in its place, or else the format calls it damage."""
    try:
        samples = read(path, channel=channel + 1).samples
    except InputError as error:
        assert "damaged or cut short" in str(error)
    else:
        assert np.count_nonzero(np.isnan(samples)) == 1
        np.testing.assert_array_equal(np.where(np.isnan(samples), whole, samples), whole)


def damaged(rng, data):
    at = int(rng.integers(min(len(data), 400) if rng.random() < 0.6 else len(data)))
    return pick(
        rng,
        (
            data[:at],
            data[:at] + rng.bytes(3) + data[at + 3 :],
            data[:at] + b"\x7f\xff\xff\xff" + data[at + 4 :],
            data[:at] + b"999999999999" + data[at:],
            data[:at] + data[at + int(rng.integers(1, 200)) :],
            data[:at] + pick(rng, (b"\n", b"\t", b",", b"-", b"e", b":")) + data[at + 1 :],
        ),
    )


READ_UNDER_A_CAP = """
import pathlib, resource, sys, warnings
resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from chirplike import InputError
from chirplike import read
warnings.simplefilter("ignore")
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    try:
        read(path, channel=1)
    except InputError as error:
        message = str(error)
        assert message.startswith(str(path)) and "\\n" not in message, message
        assert len(message) < 700 and "fit in memory" not in message, message
        print(message)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_damaged_copies_give_one_message_under_a_cap(tmp_path, save, seed=0, copies=25):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-0.5, 0.5, (2, 80)).round(5)
    noise = rng.uniform(-0.5, 0.5, 9000)
    originals = [
        *(writers.praat(x, 8000, form) for form in writers.PRAAT_FORMS),
        *(writers.audacity(x, 8000, "all", form, "time") for form in writers.AUDACITY_LAYOUTS),
        *(writers.rigol(x, 8000, form) for form in writers.RIGOL_FORMS),
        *(writers.labview(x, 8000, form, segments=2) for form in ("No", "Multi")),
        *(writers.infiniium(x, 8000, form) for form in writers.INFINIIUM_FORMS),
        *(free_table(rng, x)[0] for _ in range(6)),
        writers.guano(x.T, 8000, "TE: 10\nSamplerate: 80000", first=True),
        writers.sound(noise, 8000, "OGG") * 2,
        writers.without_length(writers.sound(noise, 8000, "MP3")),
        *([writers.container(noise[None], 8000)] if find_spec("av") else []),
    ]
    for kind, content in enumerate(originals):
        for copy in range(copies):
            data = content if isinstance(content, bytes) else content.encode()
            save(damaged(rng, data), f"{kind}_{copy}")
    command = [sys.executable, "-c", READ_UNDER_A_CAP, tmp_path]
    result = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stderr[-3000:]
    assert "Traceback" not in result.stderr
    assert len(result.stdout.splitlines()) > len(originals) * copies / 2
