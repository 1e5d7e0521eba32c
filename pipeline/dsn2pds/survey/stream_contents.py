"""What the formats make of a stream's bytes as they stand.

A stream is a file, or what is left of one once some layers are undone. `walk` and `detect_framing` choose which streams
to look at, and this module looks at one.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsn2pds.containers.layers import Stream, framings
from dsn2pds.errors import InputError
from dsn2pds.formats import recognise
from dsn2pds.formats.identity import Identity
from dsn2pds.formats.interface import Format
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.records.model import Contents
from dsn2pds.records.source import HEAD_NBYTES, MARKED_UNREADABLE, Source
from dsn2pds.survey.scanning import scan_file
from dsn2pds.wording import counted


@dataclass(frozen=True)
class StreamFinding:
    """What one stream is. It holds the stream open, and so lives only until the survey has taken what it needs."""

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
        """How many of its bytes are in no record.

        A second reading loses nothing. Were it counted, a false framing that hides it would seem to read better.
        """
        if not self.contents:
            return self.stream.reader.nbytes
        return sum(each.nbytes for each in self.contents.damage if not each.is_copy)


def find(stream: Stream, found: Format | None = None, settings: Mapping[str, Any] | None = None) -> StreamFinding:
    """Recognise a stream's format, unless that is given as `found`, and scan it."""
    found = found or recognise(stream.reader.read(0, HEAD_NBYTES))
    if not found:
        return StreamFinding(stream)
    try:
        contents = scan_file(found, stream.source, settings)
    except InputError as error:
        return StreamFinding(stream, found, error=str(error))
    contents.notes += notices(Kind.CONTAINER, [note for layer in framings(stream.layers) for note in layer.notes])
    contents.notes += _marks_outside_damage(contents, stream.source)
    return StreamFinding(stream, found, contents)


def find_again(stream: Stream, found: Format, earlier: Contents | None, settings: Mapping[str, Any]) -> StreamFinding:
    """Scan a stream with other settings. It was opened anew, so its marked read errors come from the earlier scan."""
    return find(replace(stream, unreadable=earlier.marked if earlier else ()), found, settings)


def _marks_outside_damage(contents: Contents, source: Source) -> Iterator[Notice]:
    """Yield a note for each read error that the container marks, and that no damage covers: one in a label, say."""
    damaged = np.array([(each.offset, each.offset + each.nbytes) for each in contents.damage], int).reshape(-1, 2)
    for start, stop in source.unreadable:
        covered_nbytes = np.diff(damaged.clip(start, stop)).sum()
        if covered_nbytes < stop - start:
            stretch = f"the stretch of {counted(stop - start, 'byte')} from byte {start:,}"
            yield Notice(Kind.DAMAGE, "", f"{stretch} may be wrong: {MARKED_UNREADABLE}")
