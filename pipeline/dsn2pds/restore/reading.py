"""Carrying out a recording's plan: its records in blocks, and the bytes of its archived binary."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds import files
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.blocks import gathered
from dsn2pds.records.model import Block
from dsn2pds.records.source import BLOCK_NBYTES, Source
from dsn2pds.restore.recording import Fabricated, Neighbour, Part, Recording
from dsn2pds.restore.regrouping import open_regrouped
from dsn2pds.restore.tape_records import PartReader


def read_blocks(recording: Recording) -> Iterator[Block]:
    """Yield the readable records of a recording's binary, made from its raw files."""
    found = recording.format
    if isinstance(found, TapeFormat):
        yield from gathered(_tape_blocks(found, recording))
    else:
        with _open_binary(recording) as source:
            yield from found.blocks(source, recording.contents)


def read_archived(recording: Recording, binary: Path, kinds: Collection[str] | None = None) -> Iterator[Block]:
    """Yield the same records, or those of some types, from the binary that has been archived."""
    with Source(binary) as source:
        yield from recording.format.blocks(source, recording.contents, kinds)


def read_binary(recording: Recording) -> Iterator[Any]:
    """Yield the bytes of a recording's binary, made from its raw files."""
    if recording.scanned:
        yield from _chunks(_open_binary(recording), 0, recording.contents.nbytes)
    elif recording.verbatim is not None:
        yield from read_bytes(recording.parts[recording.verbatim])
    else:
        if header := recording.tape_header:
            yield from read_bytes(recording.parts[header.part], header.offset, recording.contents.runs[0].offset)
        yield from (block.records for block in read_blocks(recording))


def restored_md5(recording: Recording) -> str:
    """Return the checksum that the binary has, or will have."""
    if recording.verbatim is not None:
        return recording.parts[recording.verbatim].md5
    md5 = files.new_md5()
    for data in read_binary(recording):
        md5.update(data)
    return str(md5.hexdigest())


def read_bytes(part: Part, offset: int = 0, nbytes: int | None = None) -> Iterator[Any]:
    """Yield the bytes of a part from `offset` on: `nbytes` of them, or all."""
    yield from _chunks(part.open(), offset, part.nbytes if nbytes is None else offset + nbytes)


def _open_binary(recording: Recording) -> Source:
    """Return the binary of a recording that is no tape."""
    return open_regrouped(recording, recording.scanned) if recording.scanned else recording.parts[0].open()


def _chunks(source: Source, offset: int, stop: int) -> Iterator[Any]:
    with source:
        for start in range(offset, stop, BLOCK_NBYTES):
            yield source.records(start, 1, min(BLOCK_NBYTES, stop - start))


def _tape_blocks(tape: TapeFormat, recording: Recording) -> Iterator[Block]:
    """Yield each run of a restored tape, copied or fabricated, in blocks of bounded size."""
    length = tape.layout.nbytes
    records_a_block = max(BLOCK_NBYTES // length, 1)
    with PartReader(tape, recording.parts) as reader:
        neighbours = _neighbours(recording, reader, length)
        for source, run in zip(recording.sources, recording.contents.runs, strict=True):
            for first in range(0, run.count, records_a_block):
                index = np.arange(first, min(first + records_a_block, run.count))
                if isinstance(source, Fabricated):
                    before, after = neighbours[source.before], neighbours[source.after]
                    records = tape.fabricate(run.slot + index, before, after, recording.contents)
                else:
                    offset = source.address.offset + first * length
                    records = reader.source(source.address.part).records(offset, len(index), length)
                yield Block(records, run.first + index, run.slot + index)


def _neighbours(recording: Recording, reader: PartReader, length: int) -> dict[Neighbour, Block]:
    """Return the records beside all the gaps. They are fetched in one pass, as a gzipped file steps back slowly."""
    gaps = [source for source in recording.sources if isinstance(source, Fabricated)]
    wanted = {neighbour for gap in gaps for neighbour in (gap.before, gap.after)}
    blocks = {}
    for neighbour in sorted(wanted, key=lambda each: each.slot):
        record = reader.source(neighbour.address.part).records(neighbour.address.offset, 1, length)
        blocks[neighbour] = Block(record, np.array([0]), np.array([neighbour.slot]))
    return blocks
