"""Looking at every file under a folder once: its checksum, its format and what it holds."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from dsn2pds import files
from dsn2pds.errors import InputError
from dsn2pds.formats import recognise
from dsn2pds.formats.kit.interface import HEAD_NBYTES, FileFormat, Format, TapeFormat
from dsn2pds.formats.kit.model import Contents
from dsn2pds.formats.kit.source import BLOCK_NBYTES, Source, keep_freed_blocks, plain_name
from dsn2pds.restore.containers import file_on_disk
from dsn2pds.restore.scan import scan_tape
from dsn2pds.wording import natural_order

Progress = Callable[[str, int, int], None]
"""Takes a stage, how much of it is done, and how much there is."""


@dataclass(frozen=True)
class RawFile:
    """Size and checksum are those of the content, after any gzip is undone."""

    path: str
    stamp: str
    nbytes: int = 0
    md5: str = ""
    format: str | None = None
    contents: Contents | None = None
    error: str | None = None
    is_text: bool = False

    @property
    def file(self) -> str:
        """The file on disk that holds it; `path` may name a member of a container."""
        return str(file_on_disk(self.path))

    @property
    def name(self) -> str:
        return plain_name(self.path)

    @property
    def extension(self) -> str:
        return Path(self.path.lower().removesuffix(".gz")).suffix.removeprefix(".")


def list_files(folder: Path) -> list[Path]:
    """Every file below a folder, through links too."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")

    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be listed: {error.strerror}")

    found, visited = [], set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        if (real := os.path.realpath(parent)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders.sort()
        found += [Path(parent, name) for name in names]
    return sorted(found, key=lambda path: (natural_order(path.name), str(path)))


def survey(paths: list[Path], known: Mapping[str, RawFile], cores: int, progress: Progress) -> list[RawFile]:
    """`known` holds earlier results, which stand for files that have not changed."""

    def look(path: Path) -> RawFile:
        earlier = known.get(str(path))
        current = earlier and not earlier.error and path.is_file() and earlier.stamp == files.stamp(path)
        return earlier if earlier and current else survey_file(path)

    keep_freed_blocks()
    # Reading, summing and numpy all release the interpreter's lock. Each thread holds some tens of megabytes.
    pool = ThreadPoolExecutor(min(cores, 6))
    try:
        results = []
        for result in pool.map(look, paths):
            results.append(result)
            progress("Surveying", len(results), len(paths))
        return results
    finally:
        pool.shutdown(cancel_futures=True)


def survey_file(path: Path) -> RawFile:
    if not path.is_file():
        return RawFile(str(path), "", error=f"{path}: is not a regular file, or is a link that leads nowhere")
    result = RawFile(str(path), files.stamp(path))
    try:
        with Source(path) as source:
            head = source.read(0, HEAD_NBYTES)
            found = recognise(head)
            result = replace(result, format=found.name if found else None, is_text=bool(head) and b"\0" not in head)
            md5, nbytes = files.new_md5(head), len(head)
            while data := source.read(nbytes, BLOCK_NBYTES):
                md5.update(data)
                nbytes += len(data)
            result = replace(result, nbytes=nbytes, md5=md5.hexdigest())
            return replace(result, contents=scan(found, source, nbytes)) if found else result
    except InputError as error:
        return replace(result, error=str(error))


def scan(found: Format, source: Source, nbytes: int) -> Contents:
    if isinstance(found, TapeFormat):
        return scan_tape(found, source, nbytes)
    if isinstance(found, FileFormat):
        return found.scan(source, nbytes)
    raise TypeError(f"{found.name} must be a TapeFormat or a FileFormat")
