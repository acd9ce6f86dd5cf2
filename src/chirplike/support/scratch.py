"""Bytes in temporary files, of which only a few dozen are ever open.

The files have no names, so a killed process leaves none. Nothing in them is overwritten, so any
thread or forked process may read them. A file is freed when the last of its users is.
"""

import os
import tempfile
import threading
import weakref
from functools import cache

# Up to this many, each user has its own file. It is an eighth of macOS's limit of 256.
_UNSHARED_FILES = 32
# A shared file takes no new user once it has this share of all bytes. The files then grow by a
# third each, so a thousandfold of data adds only 24 of them.
_FULL_SHARE = 1 / 4


class ScratchFile:
    def __init__(self) -> None:
        self.size, self.process = 0, os.getpid()
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def append(self, content: bytes | bytearray) -> int:
        """Returns its offset. Only the process that made the file may append."""
        with self._lock:
            offset, rest = self.size, memoryview(content)
            self._file.seek(offset)
            while rest:
                rest = rest[self._file.write(rest) :]
            self.size += len(content)
        return offset

    def read_into(self, target: memoryview, offset: int) -> None:
        while target:
            if hasattr(os, "preadv"):  # a forked process shares the position, but not the lock
                count = os.preadv(self._file.fileno(), [target], offset)
            else:
                with self._lock:
                    self._file.seek(offset)
                    count = self._file.readinto(target)
            if not count:
                raise OSError("a temporary file was cut short")
            target, offset = target[count:], offset + count


def scratch_file() -> ScratchFile:
    """A file to append to. It stays open for as long as anyone refers to it."""
    lock, references = _files_of(os.getpid())
    with lock:
        files = [file for reference in references if (file := reference())]
        total = sum(file.size for file in files)
        if len(files) < _UNSHARED_FILES or files[-1].size > _FULL_SHARE * total:
            files.append(ScratchFile())
        references[:] = map(weakref.ref, files)
        return files[-1]


@cache
def _files_of(process: int) -> tuple[threading.Lock, list[weakref.ref[ScratchFile]]]:
    """Oldest first. A forked process starts anew."""
    return threading.Lock(), []
