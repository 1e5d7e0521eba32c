"""Carrying out a recording's plan: its records in blocks, and the bytes of its archived binary."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds import files
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.blocks import gathered
from dsn2pds.records.model import Block
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.restore.recording import Part, Place, Recording
from dsn2pds.restore.regrouping import open_regrouped


def read_blocks(recording: Recording) -> Iterator[Block]:
    found = recording.format
    if isinstance(found, TapeFormat):
        yield from gathered(_tape_blocks(found, recording))
    else:
        with _open_binary(recording) as source:
            yield from found.blocks(source, recording.contents)


def read_archived(recording: Recording, binary: Path, kinds: Collection[str] | None = None) -> Iterator[Block]:
    """The same blocks as `read_blocks` gives, or those of some record types, from the binary that has been archived."""
    with Source(binary) as source:
        yield from recording.format.blocks(source, recording.contents, kinds)


def restored_md5(recording: Recording) -> str:
    if recording.verbatim is not None:
        return recording.parts[recording.verbatim].md5
    md5 = files.new_md5()
    for data in read_binary(recording):
        md5.update(data)
    return str(md5.hexdigest())


def read_binary(recording: Recording) -> Iterator[Any]:
    if recording.scanned:
        return _chunks(_open_binary(recording), 0, recording.contents.nbytes)
    if recording.verbatim is None:
        return (block.records for block in read_blocks(recording))
    return read_bytes(recording.parts[recording.verbatim])


def read_bytes(part: Part, offset: int = 0, nbytes: int | None = None) -> Iterator[Any]:
    yield from _chunks(part.open(), offset, part.nbytes if nbytes is None else offset + nbytes)


def _open_binary(recording: Recording) -> Source:
    return open_regrouped(recording, recording.scanned) if recording.scanned else recording.parts[0].open()


def _chunks(source: Source, offset: int, stop: int) -> Iterator[Any]:
    with source:
        for start in range(offset, stop, BLOCK_NBYTES):
            yield source.records(start, 1, min(BLOCK_NBYTES, stop - start))


def _tape_blocks(tape: TapeFormat, recording: Recording) -> Iterator[Block]:
    length, step = tape.layout.nbytes, max(BLOCK_NBYTES // tape.layout.nbytes, 1)
    with ExitStack() as stack:
        used = {piece.start.part for piece in recording.pieces}
        sources = {index: stack.enter_context(recording.parts[index].open()) for index in used}
        # Fetched in one forward pass, as a gzipped file cannot step back cheaply.
        wanted = {place for piece in recording.pieces if piece.after for place in (piece.start, piece.after)}
        neighbours = {place: _one(sources, place, length) for place in sorted(wanted, key=lambda each: each.slot)}
        for piece, run in zip(recording.pieces, recording.contents.runs, strict=True):
            for first in range(0, piece.count, step):
                index = np.arange(first, min(first + step, piece.count))
                if piece.after:
                    around = neighbours[piece.start], neighbours[piece.after]
                    records = tape.fabricate(piece.slot + index, *around, recording.contents)
                else:
                    records = sources[piece.start.part].records(piece.start.offset + first * length, len(index), length)
                yield Block(records, run.first + index, piece.slot + index)


def _one(sources: dict[int, Source], place: Place, length: int) -> Block:
    return Block(sources[place.part].records(place.offset, 1, length), np.array([0]), np.array([place.slot]))
