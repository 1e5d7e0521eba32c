"""Carrying out a recording's plan: its records in blocks, and the bytes of its archived binary."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds.formats.interface import FileFormat, Format, TapeFormat
from dsn2pds.records.model import Block, Contents
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.restore.recording import Part, Place, Recording


def read_blocks(recording: Recording) -> Iterator[Block]:
    found = recording.format
    if isinstance(found, FileFormat):
        with recording.parts[0].open() as source:
            yield from found.blocks(source, recording.contents)
    elif isinstance(found, TapeFormat):
        yield from gathered(_tape_blocks(found, recording))


def read_archived(recording: Recording, binary: Path) -> Iterator[Block]:
    """The same blocks as `read_blocks` gives, from the binary that has been archived."""
    with Source(binary) as source:
        yield from blocks_in(source, recording.format, recording.contents)


def blocks_in(source: Source, found: Format, contents: Contents) -> Iterator[Block]:
    """The records of one file, by the offsets in its `contents`."""
    if isinstance(found, FileFormat):
        yield from found.blocks(source, contents)
    elif isinstance(found, TapeFormat):
        yield from gathered(_runs_in(source, contents, min(found.layout.nbytes, contents.nbytes)))


def _runs_in(source: Source, contents: Contents, length: int) -> Iterator[Block]:
    for run in contents.runs:
        for first in range(0, run.count, BLOCK_NBYTES // length):
            index = np.arange(first, min(first + BLOCK_NBYTES // length, run.count))
            records = source.records(run.offset + first * length, len(index), length)
            yield Block(records, run.first + index, run.slot + index)


def read_binary(recording: Recording) -> Iterator[Any]:
    if recording.verbatim is None:
        return (block.records for block in read_blocks(recording))
    return read_bytes(recording.parts[recording.verbatim])


def read_bytes(part: Part, offset: int = 0, nbytes: int | None = None) -> Iterator[Any]:
    stop = part.nbytes if nbytes is None else offset + nbytes
    with part.open() as source:
        for start in range(offset, stop, BLOCK_NBYTES):
            yield source.records(start, 1, min(BLOCK_NBYTES, stop - start))


def _tape_blocks(tape: TapeFormat, recording: Recording) -> Iterator[Block]:
    length, step = tape.layout.nbytes, BLOCK_NBYTES // tape.layout.nbytes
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


def gathered(blocks: Iterator[Block]) -> Iterator[Block]:
    """Join small blocks, so that a tape with many flagged records costs no more than a clean one."""
    held: list[Block] = []
    nbytes = 0
    for block in blocks:
        held.append(block)
        nbytes += block.records.nbytes
        if nbytes >= BLOCK_NBYTES // 2:
            yield join_blocks(held)
            held, nbytes = [], 0
    if held:
        yield join_blocks(held)


def join_blocks(blocks: list[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    return Block(*(np.concatenate([getattr(b, name) for b in blocks]) for name in ("records", "numbers", "slots")))
