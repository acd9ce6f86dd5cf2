import io
import struct
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

from chirplike import read
from chirplike.support.errors import InputError

X = np.random.default_rng(5).normal(size=40).round(6)
T = np.arange(40) / 250


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("array", "rate"),
    [
        (X.astype(">f8"), None),
        (X[None, :, None], None),
        (np.c_[T, X], 250),
        (np.array([T, X]), 250),
        (np.rec.fromarrays([X, T.astype("f4")], names="y,time"), 250),
    ],
)
def test_npy(save, array, rate):
    recording = read(save(npy(array), "a.npy"))
    np.testing.assert_array_equal(recording.samples, X)
    assert recording.sample_rate == rate


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (npy(np.array([{}, 1])), "never unpickled"),
        (npy(np.c_[X, -X]), "one of: 1, 2"),
        (npy(np.ones((3, 3, 3))), "shape"),
        (npy(X[:0]), "empty"),
        (npy(np.array(["a", "b"])), "not numbers"),
        (npy(X)[:-50], "damaged"),
        (npy(X).replace(b"(40,), }" + b" " * 10, b"(400000000000,), }"), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_npy(save, data, message):
    with pytest.raises(InputError, match=message):
        read(save(data, "a.npy"))


def save_hdf5(path, variables):
    def fill(group, content):
        for name, value in content.items():
            if isinstance(value, dict):
                fill(group.create_group(name), value)
            elif isinstance(value, str):
                group[name] = np.array([ord(letter) for letter in value], "u2")
                group[name].attrs["MATLAB_class"] = np.bytes_("char")
            elif np.asarray(value).dtype == bool:
                group[name] = np.atleast_2d(value).T.astype("u1")
                group[name].attrs["MATLAB_class"] = np.bytes_("logical")
            else:
                group[name] = np.atleast_2d(value).T

    with h5py.File(path, "w", userblock_size=512) as store:
        fill(store, variables)


@pytest.fixture(params=["5", "7", "7.3"])
def mat(request, tmp_path):
    def write(**variables):
        path = tmp_path / "a.mat"
        if request.param == "7.3":
            save_hdf5(path, variables)
        else:
            savemat(path, variables, do_compression=request.param == "7")
        return path

    return write


@pytest.mark.parametrize(
    "variables",
    [
        {"y": X, "Fs": 250, "who": "Ann"},
        {"x": X, "t": T},
        {"y": X, "fs": 250, "keep": X > 0, "s": {"bad": X < 0}},
        {"data": np.c_[T, X]},
        {"trial": {"inner": {"y": X}, "sample_rate": 250.0}, "fs": 1},
    ],
)
def test_mat(mat, variables):
    recording = read(mat(**variables))
    np.testing.assert_array_equal(recording.samples, X)
    assert recording.sample_rate == 250


def test_choosing_a_variable(mat):
    path = mat(a=-X, s={"b": X}, z=X + 1j)
    np.testing.assert_array_equal(read(path, variable="s.b").samples, X)
    for variable in (None, "c"):
        with pytest.raises(InputError, match=r"variable to one of: a, s\.b, z"):
            read(path, variable=variable)
    np.testing.assert_array_equal(read(path, variable="z").samples, X + 1j)


def test_bytes_are_a_signal_and_a_mask_is_one_when_asked_for(mat):
    path = mat(bits=(X > 0).astype("u1"), keep=X < 0)
    np.testing.assert_array_equal(read(path).samples, X > 0)
    np.testing.assert_array_equal(read(path, variable="keep").samples, X < 0)


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_mat_that_is_open_in_h5py(tmp_path, mode):
    save_hdf5(tmp_path / "a.mat", {"y": X})
    with h5py.File(tmp_path / "a.mat", mode):
        np.testing.assert_array_equal(read(tmp_path / "a.mat").samples, X)


def test_numpy_dates(save):
    days = np.datetime64("2020-02-01") + np.arange(40)
    for times in (days, days - days[0]):
        recording = read(save(npy(np.rec.fromarrays([times, X], names="when,y")), "a.npy"))
        assert (recording.sample_rate, recording.time_unit) == (1 / 86400, "day")


def test_mat_cut_short(mat, save):
    with pytest.raises(InputError, match="damaged"):
        read(save(mat(y=X).read_bytes()[:-60], "b.mat"))


def test_mat_with_a_damaged_type_code(tmp_path, save):
    savemat(tmp_path / "a.mat", {"y": X})
    tag = struct.pack("<II", 9, X.nbytes)
    data = (tmp_path / "a.mat").read_bytes().replace(tag, struct.pack("<II", 0, X.nbytes))
    with pytest.raises(InputError, match="unknown type code 0"):
        read(save(data, "b.mat"))


def test_version_4_and_ascii_mat(tmp_path):
    savemat(tmp_path / "a.mat", {"y": X}, format="4")
    np.savetxt(tmp_path / "b.mat", X)
    for name in ("a.mat", "b.mat"):
        np.testing.assert_array_equal(read(tmp_path / name).samples, X)


def test_huge_claims_are_refused_before_unpacking(tmp_path, save):
    with h5py.File(tmp_path / "a.mat", "w") as store:
        store.create_dataset("y", (10**11, 1), "f8", chunks=(1000, 1))
    packed = zlib.compress(struct.pack("<II", 14, 4 * 10**9))
    header = b"MATLAB 5.0".ljust(124) + b"\0\1IM"
    save(header + struct.pack("<II", 15, len(packed)) + packed, "b.mat")
    with zipfile.ZipFile(tmp_path / "c.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("[Content_Types].xml", bytes(65_000_000))
    for name in ("a.mat", "b.mat", "c.xlsx"):
        with pytest.raises(InputError, match="the limit is"):
            read(tmp_path / name)


def test_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes from", 2024])
    sheet = book.create_sheet("Take 1")
    for row in (["Take 1"], [], [None, "time", "y"], *([None, *pair] for pair in np.c_[T, X])):
        sheet.append(row)
    path = tmp_path / "a.xlsx"
    book.save(path)
    np.testing.assert_array_equal(read(path).samples, X)
    assert read(path).sample_rate == 250

    book.copy_worksheet(sheet)["C10"] = None
    book.save(path)
    with pytest.raises(InputError, match="variable to one of: Take 1, Take 1 Copy"):
        read(path)
    holed = read(path, variable="Take 1 Copy")
    np.testing.assert_array_equal(holed.samples, np.where(np.arange(40) == 6, np.nan, X))
