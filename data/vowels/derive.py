"""Cut the four stand-in vowels from Debian's klettres-data 4:22.12.3-1.

apt-get download klettres-data && dpkg -x klettres-data_*.deb klettres
python data/vowels/derive.py klettres/usr/share/klettres/cs/alpha
"""

import argparse
from pathlib import Path

import soundfile
from scipy.signal import resample_poly

# Name → file, sound, first sample at 10 kHz (from 0) and the length of the paper's recording.
VOWELS = {
    "AAA": ("a-0.ogg", "long a", 1700, 477),
    "AHH": ("a-7.ogg", "vowel of the letter name ha", 3000, 469),
    "UUU": ("a-20.ogg", "long u", 3100, 512),
    "EEE": ("a-8.ogg", "long i", 3100, 512),
}


def derive(source: Path, name: str) -> str:
    file, sound, start, n = VOWELS[name]
    audio, rate = soundfile.read(source / file, always_2d=True)
    if rate != 44_100:
        raise SystemExit(f"{source / file} is at {rate} Hz, not 44,100. Use the version above.")
    samples = resample_poly(audio.mean(axis=1), 100, 441)[start : start + n]
    header = [
        f"note: Stand-in for the paper's unpublished {name} recording: a Czech {sound}.",
        f"Cut from klettres-data, cs/alpha/{file}. Credit and licence: README.md in this folder.",
        "SPDX-License-Identifier: GPL-2.0-or-later",
        "sample_rate: 10000",
    ]
    return "".join([*(f"# {line}\n" for line in header), *(f"{x:.8f}\n" for x in samples)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Cut the four stand-in vowels.")
    parser.add_argument("source", type=Path, help="the folder cs/alpha of klettres-data")
    folder = parser.parse_args().source
    for vowel in VOWELS:
        Path(__file__).with_name(f"{vowel}.txt").write_text(derive(folder, vowel))
