"""A recording's start by the clock, from chunks that are written here as their makers specify."""

import struct
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import soundfile

from chirplike import InputError, read
from chirplike.io.audio.clock import start_time


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


def guano(timestamp):
    return chunk(b"guan", f"GUANO|Version: 1.0\nTimestamp:  {timestamp}\nTE: 1".encode())


def moth(text):
    comment = f"Recorded at {text} 24F3190361DA539A at medium gain".encode().ljust(384, b"\0")
    return chunk(b"LIST", b"INFO" + chunk(b"ICMT", comment))


def bext(stamp):
    return chunk(b"bext", (bytes(256 + 32 + 32) + stamp.encode()).ljust(602, b"\0"))


@pytest.mark.parametrize(
    ("name", "chunks", "expected", "source"),
    [
        ("a", guano("2012-03-29T03:58:01+04:00"), "2012-03-29T03:58:01+04:00", "GUANO"),
        ("a", guano("2015-12-31T23:59:59.123Z"), "2015-12-31T23:59:59.123000+00:00", "GUANO"),
        ("a", guano("2017-03-27 20:48:52-0230"), "2017-03-27T20:48:52-02:30", "GUANO"),
        ("20200101_000000", guano("2017-03-27T20:48:52"), "2017-03-27T20:48:52", "GUANO"),
        ("20200101_000000", guano("2017-13-27T20:48:52"), "2020-01-01T00:00:00", "name"),
        ("a", moth("21:30:05 02/06/2021 (UTC) by"), "2021-06-02T21:30:05+00:00", "AudioMoth"),
        ("a", moth("21:30:05 02/06/2018 by"), "2018-06-02T21:30:05+00:00", "AudioMoth"),
        ("a", moth("21:30:05 02/06/2021 (UTC-3:30) by"), "2021-06-02T21:30:05-03:30", "AudioMoth"),
        (
            "a",
            moth("01:00:00 02/06/2021 (UTC+10) during"),
            "2021-06-02T01:00:00+10:00",
            "AudioMoth",
        ),
        ("a", bext("2019-05-0406:07:08"), "2019-05-04T06:07:08", "BWF"),
        ("a", bext("2019:05:0406-07-08"), "2019-05-04T06:07:08", "BWF"),
        ("SM4_20180504_213000", bext("2019-05-0406:07:08"), "2018-05-04T21:30:00", "name"),
        ("2017-03-27 20-48-52", b"", "2017-03-27T20:48:52", "name"),
        ("S4U01__0__20170327$204852_000", b"", "2017-03-27T20:48:52", "name"),
        ("a", guano("2020-10-17 13:05:00+1:00"), "2020-10-17T13:05:00+01:00", "GUANO"),
        ("20201017_130511_750", b"", "2020-10-17T13:05:11.750000", "name"),
        ("20240531T223911+1000_REC", b"", "2024-05-31T22:39:11+10:00", "name"),
        ("20240531T223911-0500_REC", b"", "2024-05-31T22:39:11-05:00", "name"),
        ("20240531_223911-0500", b"", "2024-05-31T22:39:11", "name"),
        ("site_20240531_223911Z_ch1", b"", "2024-05-31T22:39:11+00:00", "name"),
        ("20240531_223911Zoo", b"", "2024-05-31T22:39:11", "name"),
        ("site3_20170327T204852Z", b"", "2017-03-27T20:48:52+00:00", "name"),
    ],
)
def test_the_start_is_read(tmp_path, name, chunks, expected, source):
    time, found = start_time(written(tmp_path / f"{name}.wav", chunks))
    assert (time.isoformat(), found) == (expected, source)


@pytest.mark.parametrize(
    ("name", "chunks"),
    [
        ("vowel_001", b""),
        ("20170327", guano("2017-03-27")),
        ("03-04-2017_204852", b""),
        ("170327_204852", b""),
        ("20171327_204852", b""),
        ("120170327204852", b""),
        ("a", bext("0000-00-0000:00:00")),
        ("19700101_000010", moth("00:00:10 01/01/1970 (UTC) by")),
    ],
)
def test_a_doubtful_time_is_left_out(tmp_path, name, chunks):
    assert start_time(written(tmp_path / f"{name}.wav", chunks)) is None


def test_a_zone_that_is_given_yields_to_the_recorders(tmp_path):
    for name, offset in (("20240531_223911", "+02:00"), ("20240531_223911Z", "+00:00")):
        time, _ = start_time(written(tmp_path / f"{name}.wav", b""), ZoneInfo("Europe/Paris"))
        assert time.isoformat() == f"2024-05-31T22:39:11{offset}"


@pytest.mark.parametrize(
    ("name", "chunks"),
    [("213005T", b""), ("renamed", moth("21:30:05 02/06/2021 (UTC) by AudioMoth, threshold"))],
)
def test_a_triggered_file_is_refused_if_it_has_packed_a_silence(tmp_path, name, chunks):
    sound, path = np.arange(-256, 256, dtype="i2"), tmp_path / f"{name}.wav"
    assert len(read(written(path, chunks, sound)).samples) == 512
    packed = np.r_[sound, [1, -1, 1] + [-1] * 29, [0] * 224, sound].astype("i2")
    with pytest.raises(InputError, match="Expand it first"):
        read(written(path, chunks, packed))


def written(path, chunks, samples=(0.0,) * 100):
    soundfile.write(path, samples, 8000)
    body = path.read_bytes()[8:]
    body = body[:4] + chunks + body[4:]
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    return path
