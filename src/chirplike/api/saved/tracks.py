"""The saved form of a track: a ZIP archive of `track.json` and one .npy file per column or sound.

It is written and read a block at a time, and `numpy.load` opens it too. Text is UTF-8 bytes.
"""

import errno
import json
import zipfile
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from chirplike.api.saved import migrations
from chirplike.api.saved.track_checks import check_track
from chirplike.audio.result import TABLES, TrackResult
from chirplike.audio.spool import BLOCK, Column, Spool, Table, Words
from chirplike.support.errors import InputError
from chirplike.support.files import StrPath, json_text, whole_file
from chirplike.support.flags import flags_from

FORMAT_VERSION = 3
_WAVES = ("samples", "fitted")
_HEADER = "track.json"
_ZIP_HEADER_BYTES = 30  # before the name of the first member

_NUMBER, _OPTIONAL = (int, float), (int, float, type(None))
_FIELDS: dict[str, Any] = {
    "model": str,
    "follows": str,
    "sample_rate": _NUMBER,
    "name": str,
    "start_s": _NUMBER,
    "f0_range": (list, type(None)),
    "length_s": _OPTIONAL,
    "hop_s": _OPTIONAL,
    "p": _OPTIONAL,
    "channel": _OPTIONAL,
    "notes": list,
    "warnings": list,
    "flags": list,
    "hold_s": _OPTIONAL,
    "expansion": _NUMBER,
}
_ENCODING = ("utf-8", "surrogatepass")
_NO_ROOM = "Free some space in TMPDIR, where long tracks wait, or set it to another folder."
# The faults that are the machine's, not the path's.
_REMEDIES = {
    **dict.fromkeys((errno.EMFILE, errno.ENFILE), "Close some files, or raise ulimit -n."),
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT, errno.EFBIG), _NO_ROOM),
}


def is_track(path: StrPath) -> bool:
    """By its first bytes, so that a track that was cut short is still known for one."""
    try:
        with Path(path).open("rb") as file:
            start = file.read(_ZIP_HEADER_BYTES + len(_HEADER))
    except OSError as error:
        if error.errno in _REMEDIES:
            raise _unreadable(path, error) from error
        return False
    return start.startswith(b"PK") and start.endswith(_HEADER.encode())


def write(path: StrPath, track: TrackResult) -> None:
    header = {"format_version": FORMAT_VERSION} | {key: getattr(track, key) for key in _FIELDS}
    header["columns"] = {name: list(track.tables[name].columns) for name in TABLES}
    arrays = track.waves | {
        f"{table}/{name}": column
        for table in TABLES
        for name, column in track.tables[table].columns.items()
    }
    with whole_file(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        # A bare ZipInfo has a fixed date, so that the same track gives the same bytes.
        archive.writestr(zipfile.ZipInfo(_HEADER), json_text(header))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                _write_array(member, array)


def _write_array(member: IO[bytes], array: Column) -> None:
    dtype, blocks = array.dtype, array.blocks()
    if isinstance(array, Words):
        width = max((len(word.encode(*_ENCODING)) for word in array.distinct), default=0)
        dtype = np.dtype(f"S{width or 1}")
        blocks = (np.strings.encode(block, *_ENCODING).astype(dtype) for block in blocks)
    layout = {"descr": dtype.str, "fortran_order": False, "shape": (len(array),)}
    npy.write_array_header_1_0(member, layout)
    for block in blocks:
        member.write(block.tobytes())


def read_fields(path: StrPath) -> dict[str, Any]:
    """The checked arguments of `Track`."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _fields(archive)
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # on damaged bytes, zipfile and NumPy raise nearly every type
        # A damaged offset makes a seek invalid.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise _unreadable(path, error) from error
        raise InputError(
            f"{path} is damaged or cut short ({error}). Save the track again."
        ) from None


def _unreadable(path: StrPath, error: OSError) -> InputError:
    remedy = _REMEDIES.get(error.errno or 0, "Check the path.")
    return InputError(f"{path} cannot be loaded: {error.strerror}. {remedy}")


def _fields(archive: zipfile.ZipFile) -> dict[str, Any]:
    header = json.loads(archive.read(_HEADER))
    if header["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"is a track of format version {header['format_version']}, and this chirplike reads "
            f"up to {FORMAT_VERSION}. Upgrade chirplike."
        )
    header = migrations.track_header(header)
    if wrong := [key for key, kind in _FIELDS.items() if not isinstance(header[key], kind)]:
        raise ValueError(f"{wrong[0]!r} is wrong")

    def arrays(prefix: str, names: Any) -> dict[str, Column]:
        found = {name: _array(archive.open(f"{prefix}{name}.npy")) for name in names}
        if len({len(array) for array in found.values()}) > 1:
            raise ValueError("its arrays differ in length")
        return found

    fields: dict[str, Any] = {
        **{key: tuple(x) if isinstance(x := header[key], list) else x for key in _FIELDS},
        "waves": arrays("", _WAVES),
        "tables": {name: Table(arrays(f"{name}/", header["columns"][name])) for name in TABLES},
    }
    fields["tables"]["calls"] = migrations.calls_table(
        fields["tables"]["calls"], header["format_version"]
    )
    check_track(fields)
    flags = flags_from(fields.pop("flags"), fields["warnings"])
    return fields | {"warnings": flags}


def _array(member: IO[bytes]) -> Column:
    with member:
        npy.read_magic(member)
        shape, _, dtype = npy.read_array_header_1_0(member)
        if dtype.kind not in "bifS":
            raise ValueError(f"an array holds {dtype}")
        array = Words() if dtype.kind == "S" else Spool(dtype)
        while block := member.read(BLOCK * dtype.itemsize):
            values = np.frombuffer(block, dtype)
            array.append(np.strings.decode(values, *_ENCODING) if dtype.kind == "S" else values)
    if shape != (len(array),):
        raise ValueError("an array has the wrong length")
    return array
