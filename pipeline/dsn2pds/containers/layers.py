"""The layers round a file's content. The survey finds them; they are all that is needed to read it again."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from dsn2pds import files
from dsn2pds.containers import compression, spool
from dsn2pds.containers.limits import Allowance
from dsn2pds.containers.readers import (
    BlockReader,
    Blocks,
    RangeReader,
    SwappedReader,
    between,
    chunks_of,
    total_nbytes,
)
from dsn2pds.errors import InputError
from dsn2pds.records.source import BLOCK_NBYTES, FileReader, Reader, Source
from dsn2pds.wording import counted


@dataclass(frozen=True)
class ArchiveMember:
    """A file in an archive."""

    name: str
    archive: str
    """Such as "the tar file tapes.tar.gz"."""
    offset: int
    nbytes: int
    pieces: tuple[tuple[int, int], ...] = ()
    """Of a sparse file, where each stored piece belongs and its size. The last ends the file."""
    kind: Literal["member"] = "member"

    @property
    def undone(self) -> str:
        return f"taken as {self.name} from {self.archive}"


@dataclass(frozen=True)
class Compressed:
    method: str
    holds_files: bool = False
    nbytes: int | None = None
    crc: int | None = None
    """With `nbytes`, what a zip file declares of a member."""
    kind: Literal["compressed"] = "compressed"

    @property
    def undone(self) -> str:
        return "" if self.method == "stored" else f"decompressed ({self.method})"


@dataclass(frozen=True)
class Framed:
    """Blocks between framing bytes: the words of a tape image, length prefixes, or padding."""

    framing: str
    blocks: tuple[Blocks, ...]
    start: int
    stop: int
    name: str = ""
    """For one of several files in a tape image."""
    notes: tuple[str, ...] = ()
    kind: Literal["framed"] = "framed"

    @property
    def framing_nbytes(self) -> int:
        return self.stop - self.start - total_nbytes(self.blocks)

    @property
    def undone(self) -> str:
        return f"freed of {counted(self.framing_nbytes, 'byte')} of framing ({self.framing})"


@dataclass(frozen=True)
class Swapped:
    word_nbytes: int
    kind: Literal["swapped"] = "swapped"

    @property
    def undone(self) -> str:
        return f"put back in order, as the bytes of each {8 * self.word_nbytes}-bit word were swapped"


Layer = ArchiveMember | Compressed | Framed | Swapped


def undone(layers: Sequence[Layer]) -> str:
    """Completes "The file was ..."; empty for a plain file."""
    return ", then ".join(filter(None, (layer.undone for layer in layers)))


def not_read(where: str, offset: int, nbytes: int) -> str:
    """The note on bytes that a container's own definition leaves outside it."""
    return f"what {where} ({counted(nbytes, 'byte')} from byte {offset:,}) is not read"


def framings(layers: Sequence[Layer]) -> list[Framed]:
    """The file's own, not those of an archive or tape image that holds it."""
    named = [index for index, layer in enumerate(layers) if isinstance(layer, ArchiveMember | Framed) and layer.name]
    own = max(named, default=0)
    return [layer for layer in layers[own:] if isinstance(layer, Framed)]


def framing_nbytes(layers: Sequence[Layer]) -> int:
    return sum(layer.framing_nbytes for layer in framings(layers))


@dataclass(frozen=True)
class Stream:
    """What is left of a file on disk once some layers are undone."""

    file: Path
    path: Path
    reader: Reader
    layers: tuple[Layer, ...] = ()
    unreadable: tuple[tuple[int, int], ...] = ()
    allowance: Allowance | None = None
    as_found: Reader | None = None
    """Before its own framing or byte order was undone, if either was."""

    @classmethod
    def of(cls, file: Path, layers: Sequence[Layer] = ()) -> "Stream":
        stream = cls(file, file, FileReader(file))
        for layer in layers:
            stream = stream.inside(layer)
        return stream

    @property
    def key(self) -> str:
        """The same wherever and whenever these same bytes are opened."""
        return files.digest(repr((self.file.absolute(), files.stamp(self.file), self.layers)))

    @property
    def source(self) -> Source:
        return Source(self.path, self.unreadable, self.reader)

    def inside(self, layer: Layer, unreadable: Sequence[tuple[int, int]] = ()) -> "Stream":
        """`unreadable` adds to the marks that lie inside already."""
        reader: Reader
        as_found: Reader | None = None
        path = self.path
        marks = list(self.unreadable)
        match layer:
            case ArchiveMember():
                reader = RangeReader(self.reader, layer.offset, layer.nbytes)
                path = path / layer.name
                marks = _marks_within(marks, [Blocks(layer.offset, 1, layer.nbytes, layer.nbytes + 1)])
                if layer.pieces:
                    reader = spool.spooled(self._within_allowance(_with_holes(reader, layer.pieces)), path)
                    marks = [(0, reader.nbytes)] if marks else []
            case Compressed(method="stored"):
                reader = self.reader
            case Compressed():
                reader = self._decompressed(layer)
                marks = []
            case Framed():
                reader = BlockReader(self.reader, layer.blocks)
                path = path / layer.name
                marks = _marks_within(marks, layer.blocks)
                as_found = RangeReader(self.as_found or self.reader, layer.start, layer.stop - layer.start)
                if self.as_found and not layer.name:
                    as_found = self.as_found
            case Swapped():
                reader = SwappedReader(self.reader, layer.word_nbytes)
                as_found = self.as_found or self.reader
        layers = (*self.layers, layer)
        return Stream(self.file, path, reader, layers, _joined([*marks, *unreadable]), self.allowance, as_found)

    def _decompressed(self, layer: Compressed) -> Reader:
        chunks = self._within_allowance(compression.decompressed(self.reader, layer.method, self.path, layer.nbytes))
        if not layer.holds_files:
            return spool.spooled(chunks, self.path)
        return spool.kept(self.key, chunks, self.path)

    def _within_allowance(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            if self.allowance:
                self.allowance.take_bytes(len(chunk), len(self.layers))
            yield chunk

    def require_declared_content(self) -> None:
        """A zip file gives each member's size and checksum."""
        layer = self.layers[-1]
        crc = 0
        if isinstance(layer, Compressed) and layer.crc is not None:
            for chunk in chunks_of(self.reader):
                crc = zlib.crc32(chunk, crc)
            if (crc, self.reader.nbytes) != (layer.crc, layer.nbytes):
                raise InputError(f"{self.path}: does not have the checksum that its zip file gives. Copy that again.")


def read_framing(file: Path, layers: Sequence[Layer]) -> Iterator[bytes]:
    """The bytes that `framing_nbytes` counts, in their order."""
    stream = Stream.of(file)
    own = framings(layers)
    for layer in layers:
        if isinstance(layer, Framed) and layer in own:
            yield from chunks_of(BlockReader(stream.reader, between(layer.blocks, layer.start, layer.stop)))
        stream = stream.inside(layer)


def _with_holes(stored: Reader, pieces: Sequence[tuple[int, int]]) -> Iterator[bytes]:
    position = used = 0
    for offset, nbytes in pieces:
        yield from (bytes(min(BLOCK_NBYTES, offset - start)) for start in range(position, offset, BLOCK_NBYTES))
        yield from chunks_of(RangeReader(stored, used, nbytes))
        position = offset + nbytes
        used = used + nbytes


def _marks_within(marks: Sequence[tuple[int, int]], blocks: Sequence[Blocks]) -> list[tuple[int, int]]:
    """Where the marked stretches lie once the blocks are joined."""

    def place(offset: int) -> int:
        return sum(each.bytes_before(offset) for each in blocks)

    return [(place(start), place(stop)) for start, stop in marks]


def _joined(marks: list[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    joined: list[tuple[int, int]] = []
    for start, stop in sorted(marks):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(stop, joined[-1][1]))
        elif start < stop:
            joined.append((start, stop))
    return tuple(joined)
