"""Requests follow the window that will really be read."""

import re

import numpy as np
import pytest
import soundfile
from runs import CHIRPLIKE, run
from signals import noise

from chirplike.app.workflow.resources import Needs, resources, window_samples
from chirplike.study.window import paper_window


def write(path, rate, seconds):
    y = 0.1 * noise(0, round(rate * seconds))
    if path.suffix == ".wav":
        soundfile.write(path, y, rate)
    else:
        np.savetxt(path, y, fmt="%.4f", header=f"sample_rate: {rate}")
    return path


@pytest.mark.filterwarnings("ignore::chirplike.ChirplikeWarning")
@pytest.mark.parametrize(
    ("name", "rate", "seconds", "options"),
    [
        ("a.wav", 384_000, 0.3, {}),
        ("a.wav", 250_000, 0.09, {}),  # short enough to be taken whole
        ("a.wav", 384_000, 0.3, {"length": "20ms"}),
        ("a.wav", 384_000, 0.3, {"length": 30_000, "resample": 48_000}),
        ("a.wav", 8_000, 1, {"length": 1_000, "resample": "48 kHz"}),
        ("a.wav", 38_400, 2, {"sample_rate": 384_000}),
        ("a.wav", 8_000, 1, {"length": "0.4 seconds"}),
        ("a.txt", 200_000, 0.11, {}),
        ("a.txt", 1_000_000, 0.01, {"length": "8ms"}),
    ],
)
def test_the_expected_window_covers_the_one_that_is_read(tmp_path, name, rate, seconds, options):
    entry = {"path": str(write(tmp_path / name, rate, seconds)), "options": options}
    read = len(paper_window(entry["path"], **options).samples)
    assert read <= window_samples(entry) <= (10 * read if "length" in options else 600)


@pytest.mark.parametrize("options", [{}, {"length": "1s"}, {"length": "long"}, {"resample": "x"}])
def test_a_bad_file_or_option_does_not_stop_the_planning(tmp_path, options):
    (tmp_path / "bad.wav").write_bytes(b"RIFF" + bytes(50_000))
    for name in ("bad.wav", "missing.wav"):
        assert window_samples({"path": str(tmp_path / name), "options": options}) <= 48_000


def test_an_ultrasonic_recording_asks_for_the_time_and_the_disk_that_it_needs(tmp_path):
    write(tmp_path / "bat.wav", 384_000, 0.3)
    command = [*CHIRPLIKE, "run", "bat.wav", "all", "track", "--dry-run"]
    plan, longer = (run(command + more, tmp_path).stdout for more in ([], ["--length=19200"]))
    disk_mb = int(re.search(r"rule track_recording:.*?disk_mb=(\d+)", plan, re.DOTALL)[1])
    assert 2 * 8 * 0.384 * 0.3 < disk_mb < 20
    minutes = re.compile(r"rule fit:.*?runtime=(\d+)", re.DOTALL)
    assert int(minutes.search(longer)[1]) > 10 * int(minutes.search(plan)[1])


def test_requests_double_on_a_retry():
    memory = resources(Needs(mem_mb=100))["mem_mb"]
    assert [memory(None, attempt) for attempt in (1, 2, 3)] == [100, 200, 400]
