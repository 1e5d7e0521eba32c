"""Where the records of a TDF file lie: between a tape copy's framing bytes, or shifted by slipped ones."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dsn2pds.formats.kit.finder import Marker, find_records, stretches
from dsn2pds.formats.kit.layout import Records
from dsn2pds.formats.kit.model import Block, Contents, Damage, Run
from dsn2pds.formats.kit.source import Source
from dsn2pds.formats.tdf import kinds
from dsn2pds.formats.tdf.items import RECORD_NBYTES

RECORDS_A_BLOCK = 28
BLOCK_NBYTES = RECORDS_A_BLOCK * RECORD_NBYTES
_BLOCKS_READ = 512
_MARKER = Marker(5, tuple(n.to_bytes(4) for n in (kinds.FILE_ID, kinds.TRANSPONDER, kinds.LOW_RATE, kinds.HIGH_RATE)))


class Framing(NamedTuple):
    """How many bytes a tape copy put before and after each block."""

    before: int = 0
    after: int = 0

    @property
    def pitch(self) -> int:
        return self.before + BLOCK_NBYTES + self.after

    def offset(self, index: int) -> int:
        return index // RECORDS_A_BLOCK * self.pitch + self.before + index % RECORDS_A_BLOCK * RECORD_NBYTES

    def count(self, nbytes: int) -> int:
        blocks, rest = divmod(nbytes, self.pitch)
        return blocks * RECORDS_A_BLOCK + max(rest - self.before, 0) // RECORD_NBYTES

    def records(self, data: bytes) -> Records:
        if self.pitch == BLOCK_NBYTES:
            return np.frombuffer(data, np.uint8, self.count(len(data)) * RECORD_NBYTES).reshape(-1, RECORD_NBYTES)
        blocks = np.frombuffer(data + bytes(-len(data) % self.pitch), np.uint8).reshape(-1, self.pitch)
        return blocks[:, self.before : self.before + BLOCK_NBYTES].reshape(-1, RECORD_NBYTES)[: self.count(len(data))]


def detect(head: bytes, nbytes: int) -> tuple[Framing, int]:
    """The framing under which most of the first records are sound, and how many those are."""
    candidates = [Framing(before=2)] if head.startswith(BLOCK_NBYTES.to_bytes(2)) else []
    candidates += sorted([Framing(), Framing(after=1)], key=lambda each: nbytes % each.pitch != 0)
    scores = [int(kinds.is_sound(each.records(head[: 16 * each.pitch])).sum()) for each in candidates]
    return candidates[scores.index(max(scores))], max(scores)


def locate(source: Source, nbytes: int, framing: Framing) -> Contents:
    contents = Contents(nbytes, [], facts={"framing": list(framing)})
    start, number = 0, 1
    if framing == Framing():
        offsets = find_records(source, RECORD_NBYTES, _MARKER, lambda each: {"fault": ~kinds.is_sound(each)})["offset"]
        for _, stop in stretches(offsets % RECORD_NBYTES)[:-1]:
            # Bytes were lost or added in or after the last sound record, so that one cannot be relied on.
            last, resumed = int(offsets[stop - 1]), int(offsets[stop])
            if count := (last - start) // RECORD_NBYTES:
                contents.runs.append(Run("records", start, count, number))
            lost = max(round((resumed - last) / RECORD_NBYTES), 1)
            contents.damage.append(Damage(last, resumed - last, "bytes slipped", number + count, lost))
            start, number = resumed, number + count + lost
    count = framing.count(nbytes - start)
    contents.runs.append(Run("records", start, count, number))
    end = start + framing.offset(count)
    if end < nbytes:
        contents.damage.append(Damage(end, nbytes - end, "cut short by the end of the file", number + count, 1))
    return contents


def blocks(source: Source, contents: Contents) -> Iterator[Block]:
    framing, step = Framing(*contents.facts["framing"]), _BLOCKS_READ * RECORDS_A_BLOCK
    for run in contents.runs:
        for first in range(0, run.count, step):
            count = min(step, run.count - first)
            data = source.read(run.offset + first // RECORDS_A_BLOCK * framing.pitch, framing.offset(count))
            numbers = run.first + first + np.arange(count)
            yield Block(framing.records(data)[:count], numbers, numbers)
