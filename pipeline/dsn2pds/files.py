"""Checksums, and writing files so that each appears under its final name only when it is whole."""

import contextlib
import filecmp
import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from types import TracebackType
from typing import Any, Self


def new_md5(data: bytes = b"") -> Any:
    # Without the flag, MD5 is refused on FIPS hosts.
    return hashlib.md5(data, usedforsecurity=False)


def digest(data: bytes | str) -> str:
    """Return the MD5 of bytes or text, in hexadecimal."""
    return new_md5(data.encode(errors="surrogatepass") if isinstance(data, str) else data).hexdigest()


def file_digest(path: Path) -> str:
    """Return the MD5 of a file, in hexadecimal."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, new_md5).hexdigest()


def stamp(path: Path) -> str:
    """Return a file's size and times, as a cheap sign of its content.

    The change time shows an edit even if the modification time was put back.
    """
    status = path.stat()
    return f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def is_litter(name: str) -> bool:
    """True if a file is one that a desktop leaves in folders unasked."""
    return name in (".DS_Store", "Thumbs.db", "desktop.ini") or name.startswith("._")


@dataclass(frozen=True)
class Written:
    """A file that has been written, as its label states it."""

    name: str
    nbytes: int
    md5: str


class OutputFile:
    """Writes in a scratch folder, summing as it goes, and moves the file into place on success.

    With `keep_same`, a file that already holds these bytes is left alone, as in `write_file`. A copy whose
    `known_md5` is given is not summed again.
    """

    def __init__(self, path: Path, scratch: Path, *, keep_same: bool = False, known_md5: str = "") -> None:
        self._path = path
        self._keep_same = keep_same
        self._known_md5 = known_md5
        self._temporary = scratch / f"{os.urandom(8).hex()}.part"
        self._md5 = new_md5()
        self._nbytes = 0

    def __enter__(self) -> Self:
        with self._naming_the_file():
            self._temporary.parent.mkdir(parents=True, exist_ok=True)
            self._stream = self._temporary.open("wb")
        return self

    def write(self, data: Any) -> None:
        view = memoryview(data)
        if not self._known_md5:
            self._md5.update(view)
        with self._naming_the_file():
            self._stream.write(view)
        self._nbytes += view.nbytes

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        try:
            with self._naming_the_file():
                self._stream.close()
                if error is None and not (self._keep_same and self._is_in_place()):
                    self._path.parent.mkdir(parents=True, exist_ok=True)
                    self._temporary.replace(self._path)
        finally:
            self._temporary.unlink(missing_ok=True)

    @contextlib.contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        """Put the final name in any OSError, which would otherwise name no file, or the temporary one."""
        try:
            yield
        except OSError as error:
            raise OSError(error.errno, error.strerror, str(self._path)) from error

    def _is_in_place(self) -> bool:
        return self._path.is_file() and filecmp.cmp(self._temporary, self._path, shallow=False)

    @property
    def written(self) -> Written:
        return Written(self._path.name, self._nbytes, self._known_md5 or self._md5.hexdigest())


def write_file(path: Path, data: bytes, scratch: Path) -> Written:
    """Write a file whole. One that holds these bytes already is left alone, so its times show its last change."""
    if not (path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data):
        with OutputFile(path, scratch) as output:
            output.write(data)
    return Written(path.name, len(data), digest(data))
