"""What the formats make of a stream's bytes as they stand."""

from dataclasses import dataclass, replace

import numpy as np

from dsn2pds.containers.layers import Stream, framings
from dsn2pds.errors import InputError
from dsn2pds.formats import recognise
from dsn2pds.formats.identity import Identity
from dsn2pds.formats.interface import FileFormat, Format, TapeFormat
from dsn2pds.records.model import Contents
from dsn2pds.records.source import HEAD_NBYTES, MARKED_UNREADABLE, Source
from dsn2pds.restore.scan import scan_tape
from dsn2pds.wording import counted


@dataclass(frozen=True)
class Finding:
    stream: Stream
    format: Format | None = None
    contents: Contents | None = None
    error: str | None = None
    identity: Identity | None = None
    passed_over: str = ""
    warnings: tuple[str, ...] = ()
    members: int = 0
    """How many of the findings after this one lie inside it, at any depth."""
    member_nbytes: int = 0
    """How many of its bytes belong to its members."""
    is_unopened: bool = False
    """`stream` then holds none of its bytes, or holds them still packed."""

    @property
    def lost_nbytes(self) -> int:
        return sum(each.nbytes for each in self.contents.damage) if self.contents else self.stream.reader.nbytes


def find(stream: Stream, found: Format | None = None) -> Finding:
    """`found` is the format, if that is known already."""
    if not (found := found or recognise(stream.reader.read(0, HEAD_NBYTES))):
        return Finding(stream)
    try:
        contents = scan(found, stream.source, stream.reader.nbytes)
    except InputError as error:
        return Finding(stream, found, error=str(error))
    contents.notes += [note for layer in framings(stream.layers) for note in layer.notes]
    if stream.unreadable:
        _name_the_marks(contents, stream.source)
    return Finding(stream, found, contents)


def scan(found: Format, source: Source, nbytes: int) -> Contents:
    if isinstance(found, TapeFormat):
        return scan_tape(found, source, nbytes)
    if isinstance(found, FileFormat):
        return found.scan(source, nbytes)
    raise TypeError(f"{found.name} must be a TapeFormat or a FileFormat")


def _name_the_marks(contents: Contents, source: Source) -> None:
    """A format sees only the symptoms of a read error, and may have no use for the bytes that it hit."""
    for index, damage in enumerate(contents.damage):
        if MARKED_UNREADABLE not in damage.reason and source.is_unreadable(np.array([damage.offset]), damage.nbytes)[0]:
            contents.damage[index] = replace(damage, reason=f"{damage.reason}; {MARKED_UNREADABLE}")
    damaged = np.array([(each.offset, each.offset + each.nbytes) for each in contents.damage], int).reshape(-1, 2)
    for start, stop in source.unreadable:
        if np.diff(damaged.clip(start, stop)).sum() < stop - start:
            stretch = f"the stretch of {counted(stop - start, 'byte')} from byte {start:,}"
            contents.notes.append(f"{stretch} may be wrong: {MARKED_UNREADABLE}")
