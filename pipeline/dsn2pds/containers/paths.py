"""Paths that may lead into a container, such as raw/tapes.tar.gz/VC201A."""

import functools
import os
from pathlib import Path

from dsn2pds import files
from dsn2pds.containers import archives, unpacking
from dsn2pds.containers.layers import Layer, Stream
from dsn2pds.containers.limits import Allowance
from dsn2pds.containers.listing import Entry
from dsn2pds.errors import InputError


def file_on_disk(path: str | Path) -> Path:
    """The file that a path names, or the container that it leads into."""
    # Path.is_file raises an error on a long name, which a member may have.
    if os.path.isfile(path):  # noqa: PTH113
        return Path(path)
    return next(filter(os.path.isfile, Path(path).parents), Path(path))


def read_file(path: str | Path, most_nbytes: int | None = None) -> bytes:
    """The content of a small file or member, or its first bytes, with any compression undone."""
    stream = unpacking.without_compression(nearest_stream(Path(path)))
    if stream.path != Path(path):
        raise InputError(f"{path}: no such file in {stream.path.name}")
    return stream.reader.read(0, stream.reader.nbytes if most_nbytes is None else most_nbytes)


def open_file(file: Path) -> Stream:
    """With the limits on what it may unpack to."""
    reader = Stream.of(file).reader
    return Stream(file, file, reader, allowance=Allowance(file, reader.nbytes))


def nearest_stream(path: Path) -> Stream:
    """What a path names; or the last file on the way to it, if that has no such member."""
    if not (file := file_on_disk(path)).is_file():
        raise InputError(f"{path}: no such file")
    stream = open_file(file)
    while stream.path != path:
        unpacked = unpacking.without_compression(stream)
        steps = path.relative_to(stream.path).parts
        entries = _entries(file, files.stamp(file), unpacked.layers)
        names = ["/".join(steps[: n + 1]) for n in range(len(steps))]
        if name := next((name for name in names if name in entries), None):
            stream = unpacking.open_member(unpacked, entries[name])
            continue
        style = unpacking.sure_style(unpacked.reader)
        tape_files = unpacking.tape_files(unpacked, style) if style else []
        inner = [each for each in tape_files if path.is_relative_to(each.path)]
        if not inner:
            break
        stream = inner[0]
    return stream


@functools.lru_cache(16)
def _entries(file: Path, stamp: str, layers: tuple[Layer, ...]) -> dict[str, Entry]:
    stream = Stream.of(file, layers)
    listing = archives.list_members(stream, stream.reader.read(0, unpacking.SIGNATURE_NBYTES))
    return {entry.member.name: entry for entry in listing.entries} if listing else {}
