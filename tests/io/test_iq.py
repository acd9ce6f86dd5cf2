"""I and Q, however they were saved."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat
from sigmf import SigMFFile
from signals import noise

from chirplike import InputError, read, track
from chirplike.app.cli.main import main

T = np.arange(2000) / 200_000
HISS = 0.02 * noise(0, 4000).view(complex)
Z = 0.5 * np.exp(2j * np.pi * (-31_000 * T + 2.6e6 * T**2)) + HISS
PARTS = ["f64", "f32", "i32", "i16", "i8", "u32", "u16", "u8"]
TYPES = [
    f"{kind}{part}{order * (part[1:] != '8')}"
    for kind, part, order in product("cr", PARTS, ["_le", "_be"])
]


def stored(values, part):
    """The bytes, and the size of their step."""
    part = np.dtype(part)
    if part.kind == "f":
        return values.astype(part).tobytes(), np.finfo(part).eps
    half = 2.0 ** (8 * part.itemsize - 1)
    return np.rint((values + (part.kind == "u")) * half).astype(part).tobytes(), 1 / half


def write_sigmf(stem, datatype="cf32_le", centres=(433.92e6,), rate=200_000):
    kind, _, order = datatype.partition("_")
    part = f"{'>' if order == 'be' else '<'}{kind[1]}{int(kind[2:]) // 8}"
    content, step = stored(Z.view(float) if kind[0] == "c" else Z.real, part)
    (data := stem.with_suffix(".sigmf-data")).write_bytes(content)
    stated = {"core:datatype": datatype} | ({"core:sample_rate": rate} if rate else {})
    recording = SigMFFile(data_file=data, global_info=stated)
    for index, centre in enumerate(centres):
        recording.add_capture(1000 * index, {"core:frequency": centre})
    recording.tofile(stem)
    return recording, step


@pytest.mark.parametrize("datatype", dict.fromkeys(TYPES))
def test_sigmf_of_every_type(datatype, tmp_path):
    recording, step = write_sigmf(tmp_path / "a", datatype)
    found = read(tmp_path / "a.sigmf-meta")
    assert (found.sample_rate, found.centre, found.warnings) == (200_000, 433.92e6, ())
    np.testing.assert_allclose(found.samples, Z if datatype[0] == "c" else Z.real, 0, step)
    np.testing.assert_allclose(found.samples, recording.read_samples(), atol=1e-6)


def test_sigmf_by_its_data_or_as_an_archive(tmp_path):
    write_sigmf(tmp_path / "a", "ci16_le")[0].archive(tmp_path / "b.sigmf")
    for name in ("a.sigmf-data", "b.sigmf"):
        found = read(tmp_path / name, start="5ms", centre="2.4GHz")
        np.testing.assert_allclose(found.samples, Z[1000:], atol=1e-4)
        assert found.centre == 2.4e9


@pytest.mark.parametrize(
    ("options", "damage", "message"),
    [
        ({"rate": None}, lambda _: None, "no core:sample_rate"),
        ({"centres": (1e8, 2e8)}, lambda _: None, "retuned at sample 1,000"),
        ({}, lambda data: data.write_bytes(data.read_bytes()[:-3]), "no whole number of 8-byte"),
        ({}, lambda data: data.unlink(), "samples are missing"),
        ({}, lambda data: data.with_suffix(".sigmf-meta").write_text("{"), "damaged"),
    ],
)
def test_sigmf_that_cannot_be_read(options, damage, message, tmp_path):
    write_sigmf(tmp_path / "a", **options)
    damage(tmp_path / "a.sigmf-data")
    with pytest.raises(InputError, match=f"a.sigmf-meta: .*{message}"):
        read(tmp_path / "a.sigmf-meta")


@pytest.mark.parametrize(
    ("suffix", "part"), {"cf32": "<f4", "CS16": "<i2", "cs8": "i1", "cu8": "u1"}.items()
)
def test_raw_files_go_by_their_names(suffix, part, tmp_path):
    content, step = stored(Z.view(float), part)
    (path := tmp_path / f"a.{suffix}").write_bytes(content)
    found = read(path, sample_rate="200kHz", start=100, length=500)
    np.testing.assert_allclose(found.samples, Z[100:600], 0, step)
    with pytest.raises(InputError, match="does not state its sample rate"):
        read(path)
    path.write_bytes(content[:-1])
    with pytest.raises(InputError, match="no whole number"):
        read(path, sample_rate=1)


@pytest.mark.parametrize(
    ("names", "options"),
    [
        (("I", "Q"), {}),
        (("real", "imaginary"), {}),
        (("Re (V)", "Im (V)"), {}),
        (("left", "right"), {"iq": True}),
        (("left", "right"), {"iq": True, "column": "left"}),
    ],
)
def test_columns(names, options, tmp_path):
    columns = dict(zip(names, (Z.real, Z.imag), strict=True))
    if not options:  # the headings decide, not the order
        columns = dict(reversed(columns.items()))
    pd.DataFrame({"time (s)": T} | columns).to_csv(path := tmp_path / "a.csv", index=False)
    found = read(path, **options)
    np.testing.assert_allclose(found.samples, Z)
    assert found.sample_rate == pytest.approx(200_000)
    np.testing.assert_allclose(read(path, column=names[1]).samples, Z.imag)
    with pytest.raises(InputError, match="no column follows"):
        read(path, column=3, iq=True)


def test_i_and_q_among_other_columns_need_the_option(tmp_path):
    pd.DataFrame({"S": HISS.real, "I": Z.real, "Q": Z.imag}).to_csv(
        path := tmp_path / "a.csv", index=False
    )
    with pytest.raises(InputError, match=r"3 columns could be the signal.*set iq"):
        read(path)
    np.testing.assert_allclose(read(path, iq=True).samples, Z)


def test_arrays(tmp_path):
    np.save(tmp_path / "a.npy", Z)
    np.save(tmp_path / "b.npy", np.c_[T, Z])
    savemat(tmp_path / "c.mat", {"z": Z, "fs": 200_000})
    savemat(tmp_path / "d.mat", {"I": Z.real, "Q": Z.imag, "t": T})
    for name in ("a.npy", "b.npy", "c.mat", "d.mat"):
        found = read(tmp_path / name)
        np.testing.assert_array_equal(found.samples, Z)
        assert found.sample_rate == (None if name == "a.npy" else pytest.approx(200_000))


@pytest.mark.parametrize(
    "z", [Z, 0.4 * np.exp(-3e4j * T) + 0.2 * np.exp(3e4j * T) + HISS], ids=["chirp", "tones"]
)
def test_stereo_that_looks_like_i_and_q_stops(z, wav):
    path = wav(np.c_[z.real, z.imag], subtype="DOUBLE")
    with pytest.raises(InputError, match=r"--iq.*--channel"):
        read(path)
    np.testing.assert_array_equal(read(path, iq=True).samples, z)
    np.testing.assert_array_equal(read(path, channel=2).samples, z.imag)
    for follow in (lambda: track(path, iq=True), lambda: track(z, sample_rate=8000)):
        with pytest.raises(InputError, match="Use describe"):
            follow()


def test_iq_needs_two_channels(wav):
    with pytest.raises(InputError, match="no channel follows"):
        read(wav(Z.real), iq=True)


def test_the_command_takes_signed_frequencies_and_writes_both_parts(tmp_path, capsys):
    Z.astype("<c8").tofile(path := tmp_path / "a.cf32")
    options = ["--sample-rate", "200k", "--centre", "433.92MHz", "--band", "-50kHz", "-1e3"]
    assert main(["describe", str(path), *options, "--out", str(tmp_path)]) == 0
    assert "With the centre, that is 433.88" in capsys.readouterr().out
    (row,) = json.loads((tmp_path / "a/chirp.json").read_text())["components"]
    assert row["sweep_hz_per_s"] == pytest.approx(5.2e6, abs=4 * row["sweep_hz_per_s_se"])
    table = pd.read_csv(tmp_path / "a/chirp.fitted.csv")
    np.testing.assert_allclose(table.data_i + 1j * table.data_q, Z, atol=1e-6)
