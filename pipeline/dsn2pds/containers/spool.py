"""Where unpacked bytes are kept, so that they can be read in any order and an archive is unpacked only once."""

import fcntl
import itertools
import os
import shutil
import tempfile
import threading
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from dsn2pds.containers.readers import MemoryReader
from dsn2pds.errors import InputError
from dsn2pds.records.source import FileReader, Reader

_FOLDER_VARIABLE = "DSN2PDS_UNPACKED"
_MOST_IN_MEMORY_NBYTES = 1 << 22
_MOST_KEPT = 16
_kept: OrderedDict[str, Reader] = OrderedDict()
_kept_lock = threading.Lock()


@contextmanager
def shared_unpacking(folder: Path) -> Iterator[None]:
    """Meanwhile this process and those that it starts unpack into this folder, which is then deleted."""
    os.environ[_FOLDER_VARIABLE] = str(folder.absolute())
    try:
        yield
    finally:
        os.environ.pop(_FOLDER_VARIABLE, None)  # two modules of one workflow may both have set it
        _kept.clear()
        shutil.rmtree(folder, ignore_errors=True)


def spooled(chunks: Iterator[bytes], path: Path) -> Reader:
    """In memory if small, or else in a scratch file."""
    first = []
    nbytes = 0
    for chunk in chunks:
        first.append(chunk)
        if (nbytes := nbytes + len(chunk)) > _MOST_IN_MEMORY_NBYTES:
            return scratch_reader(((None, each) for each in itertools.chain(first, chunks)), path)
    return MemoryReader(b"".join(first))


def scratch_reader(pieces: Iterable[tuple[int | None, Any]], path: Path) -> Reader:
    """Of a file without a name, which cannot outlive the process. A piece goes at its offset, or after the last."""
    with _writing(path) as folder, tempfile.TemporaryFile(dir=folder) as file:
        for offset, data in pieces:
            if offset is not None:
                file.seek(offset)
            file.write(data)
        file.flush()
        return FileReader(path, os.dup(file.fileno()))


def kept(key: str, chunks: Iterator[bytes], path: Path) -> Reader:
    """As `spooled`, for an archive whose members will each ask for it: the chunks are only made the first time."""
    with _kept_lock:
        reader = _kept.get(key)
    if reader is None:
        reader = _shared(key, chunks, path) if _FOLDER_VARIABLE in os.environ else spooled(chunks, path)
    with _kept_lock:
        _kept[key] = reader
        _kept.move_to_end(key)
        if len(_kept) > _MOST_KEPT:
            _kept.popitem(last=False)
    return reader


def _shared(key: str, chunks: Iterator[bytes], path: Path) -> Reader:
    with _writing(path) as folder, (folder / f"{key}.lock").open("w") as lock:
        # The lock only saves work, so a file system that has none will do.
        with suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / key).exists():
            partial = folder / f"{key}.{os.urandom(8).hex()}"
            try:
                with partial.open("wb") as file:
                    file.writelines(chunks)
                partial.replace(folder / key)
            finally:
                partial.unlink(missing_ok=True)
        return FileReader(folder / key)


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    shared = os.environ.get(_FOLDER_VARIABLE)
    try:
        folder = Path(shared or tempfile.gettempdir())
        folder.mkdir(parents=True, exist_ok=True)
        yield folder
    except OSError as error:
        where, cure = (shared, "") if shared else ("the temporary folder", ", or set TMPDIR to a folder that has some")
        raise InputError(f"{path}: cannot be unpacked in {where}: {error.strerror}. Make room there{cure}.") from error
