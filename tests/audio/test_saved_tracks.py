"""Saved tracks by the thousand, from many threads, and damaged."""

import json
import resource
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from voices import RATE, gliding, voice

import chirplike
from chirplike.audio import spool


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "a.npz"
    track = chirplike.track(0.2 * voice(gliding, 0.15), sample_rate=RATE)
    track.save(path)
    return track, path


@pytest.fixture
def long_sounds(monkeypatch):
    """Sounds go to disk, as those of a long track do."""
    monkeypatch.setattr(spool, "_BYTES_IN_MEMORY", 2**13)


@contextmanager
def open_files_limited_to(count):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (count, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@pytest.mark.usefixtures("long_sounds")
@pytest.mark.parametrize("count", [200, pytest.param(1000, marks=pytest.mark.slow)])
def test_many_long_tracks_load_with_few_open_files_and_read_alike_from_any_thread(saved, count):
    track, path = saved
    samples, fitted = track.samples, track.fitted

    def is_right(copy):
        return np.array_equal(copy.fitted, fitted) and np.array_equal(copy.samples, samples)

    before = psutil.Process().num_fds()
    with open_files_limited_to(256), ThreadPoolExecutor(8) as threads:
        copies = list(threads.map(chirplike.load, [path] * count))
        assert all(threads.map(is_right, copies))
    assert psutil.Process().num_fds() > before
    del copies
    assert psutil.Process().num_fds() <= before


def test_threads_that_share_a_sound_each_get_the_part_that_they_asked_for():
    sound = spool.Spool(float, np.arange(2**19))

    def is_right(start):
        return np.array_equal(sound.read(start, start + 2**15), np.arange(start, start + 2**15))

    with ThreadPoolExecutor(8) as threads:
        assert all(threads.map(is_right, range(0, 2**18, 2**8)))


def test_a_lack_of_open_files_is_not_blamed_on_the_path(saved):
    with pytest.raises(chirplike.InputError, match="ulimit -n"), open_files_limited_to(0):
        chirplike.load(saved[1])


@pytest.mark.parametrize(
    "change",
    [
        {"sample_rate": 0},
        {"follows": "birds"},
        {"follows": "calls"},
        {"hop_s": None},
        {"f0_range": [60]},
        {"notes": [1]},
        {"columns": {"frames": ["time_s"], "components": [], "calls": []}},
    ],
    ids=str,
)
def test_an_impossible_header_is_refused_on_loading(saved, tmp_path, change):
    with zipfile.ZipFile(saved[1]) as good, zipfile.ZipFile(tmp_path / "b.npz", "w") as bad:
        bad.writestr("track.json", json.dumps(json.loads(good.read("track.json")) | change))
        for name in good.namelist()[1:]:
            bad.writestr(name, good.read(name))
    with pytest.raises(chirplike.InputError, match=r"b\.npz is damaged.*Save the track again"):
        chirplike.load(tmp_path / "b.npz")


def test_a_wrong_byte_in_the_archives_directory_is_refused_or_harmless(saved, tmp_path):
    track, path = saved
    content, refused = path.read_bytes(), 0
    first_entry = content.index(b"PK\1\2")
    for place in [*range(first_entry, first_entry + 56), *range(len(content) - 22, len(content))]:
        damaged = bytearray(content)
        damaged[place] ^= 0x63
        (tmp_path / "b.npz").write_bytes(damaged)
        try:
            assert chirplike.load(tmp_path / "b.npz").frames.equals(track.frames)
        except chirplike.InputError as error:
            assert "b.npz is damaged" in str(error)
            refused += 1
    assert refused > 20
