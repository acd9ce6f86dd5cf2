import numpy as np
import pytest
import soundfile


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(content, name="signal.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def wav(tmp_path):
    def write(samples, name="a.wav", rate=8000, **options):
        soundfile.write(tmp_path / name, samples, rate, **options)
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def voice():
    """Two seconds at 44.1 kHz on the 16-bit grid: a click, then a tone that peaks at 1.2 s."""
    t = np.arange(88200) / 44100
    signal = 0.5 * np.exp(-(((t - 1.2) / 0.2) ** 2)) * np.sin(2 * np.pi * 220 * t)
    signal += np.random.default_rng(0).normal(0, 0.002, len(t))
    signal[9000:9200] = 0.9 * np.sin(np.arange(200))
    return np.round(signal * 32768) / 32768
