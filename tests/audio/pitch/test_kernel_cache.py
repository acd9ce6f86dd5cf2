"""The cache of compiled kernels only ever saves time."""

import numba
import pytest

from chirplike.audio.pitch.kernels.compiling import kernel


def doubling():
    def doubled(x):
        return 2 * x

    return kernel(doubled)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_a_damaged_file_is_compiled_afresh_and_mended(folder, suffix, kept):
    doubling()(1)
    (path,) = folder.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    assert doubling()(4) == 8
    again = doubling()
    assert again(5) == 10 and again.stats.cache_hits


def test_a_failed_write_stops_nothing(folder, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert doubling()(4) == 8 and not list(folder.rglob("*.nb?"))
