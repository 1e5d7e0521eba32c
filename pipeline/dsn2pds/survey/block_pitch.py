"""Telling padded blocks by the steady step at which a file's records break off and resume."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsn2pds.containers.layers import Stream
from dsn2pds.containers.readers import RangeReader
from dsn2pds.formats.interface import Opening
from dsn2pds.records.arrays import commonest, recurs
from dsn2pds.records.layout import Records
from dsn2pds.records.locating import certain_records
from dsn2pds.records.source import HEAD_NBYTES
from dsn2pds.survey.stream_contents import Finding, find
from dsn2pds.times import Integers

_SECTOR_NBYTES = 512
_MOST_PADDING_NBYTES = 1 << 16
_SIGNATURE_NBYTES = 12
_BLOCKS_COMPARED = 8
# A format may refuse a long sample for having too many breaks.
_SAMPLE_NBYTES = (HEAD_NBYTES, 1 << 17)


@dataclass(frozen=True)
class BlockPitch:
    record_nbytes: int
    block_nbytes: int
    pitch: int
    fill: bytes | None
    """The padding, if it is always the same."""


@dataclass(frozen=True)
class _Breaks:
    """Where, in the first `nbytes` of a file, records stop and where they resume."""

    nbytes: int
    record_nbytes: int
    stops: Integers
    resumptions: Integers


def find_block_pitch(plain: Finding) -> BlockPitch | None:
    return next(filter(None, (_steady_pitch(plain.stream, breaks) for breaks in _views_of_breaks(plain))), None)


def shift_after(plain: Finding, start: int, blocks: BlockPitch) -> int | None:
    """By how much the blocks after the one at `start` are out of step. None if too few records resume there to tell."""
    reader = RangeReader(plain.stream.reader, start, _BLOCKS_COMPARED * blocks.pitch)
    for breaks in _views_of_breaks(Finding(replace(plain.stream, reader=reader, unreadable=()), plain.format)):
        phases = breaks.resumptions % blocks.pitch
        if len(phases) > 1 and (phases == (phase := commonest(phases))).sum() > max(len(phases) / 2, 1):
            early = blocks.pitch - phase
            return -early if early < min(phase, blocks.block_nbytes) else phase
    return None


def _views_of_breaks(plain: Finding) -> Iterator[_Breaks]:
    found, stream = plain.format, plain.stream
    head = stream.reader.read(0, HEAD_NBYTES)
    if found and (declared := found.scan_rules(Opening(head, len(head)))).samples:
        # Such a record has no trailer, so strange bytes after it leave it in doubt. Its header shows where it is.
        certain = certain_records(declared, np.frombuffer(head, np.uint8))
        if len(certain.start):
            yield _between_records(certain.start[recurs(certain.family)], commonest(certain.nbytes), len(head))
        return
    sizes = sorted({min(nbytes, stream.reader.nbytes) for nbytes in _SAMPLE_NBYTES}, reverse=True)
    for sample in [plain] if plain.contents else (find(_opening(stream, nbytes)) for nbytes in sizes):
        if sample.contents and (length := _record_nbytes(sample)):
            starts = {each.offset for each in sample.contents.damage}
            ends = {each.offset + each.nbytes for each in sample.contents.damage}
            resumptions = sorted(ends - starts - {sample.contents.nbytes})
            yield _Breaks(
                sample.contents.nbytes, length, np.array(sorted(starts - ends), int), np.array(resumptions, int)
            )
    if plain.lost_nbytes < stream.reader.nbytes / 2:
        return
    # A format may trust no record that strange bytes follow. Such records can still be seen to open alike.
    offsets = np.array([each.start() for each in re.finditer(re.escape(head[:_SIGNATURE_NBYTES]), head)])
    if len(offsets) > 1 and (length := _record_nbytes(find(_opening(stream, int(offsets[1]))))):
        yield _between_records(offsets, length, len(head))


def _opening(stream: Stream, nbytes: int) -> Stream:
    return replace(stream, reader=RangeReader(stream.reader, 0, nbytes))


def _record_nbytes(sample: Finding) -> int:
    return max((run.record_nbytes for run in sample.contents.runs), default=0) if sample.contents else 0


def _between_records(offsets: Integers, length: int, nbytes: int) -> _Breaks:
    apart = np.diff(offsets) > length
    return _Breaks(nbytes, length, offsets[:-1][apart] + length, offsets[1:][apart])


def _steady_pitch(stream: Stream, breaks: _Breaks) -> BlockPitch | None:
    resumed, length = breaks.resumptions, breaks.record_nbytes
    if not len(resumed):
        return None
    steps = np.diff(resumed, prepend=0)
    pitch = commonest(steps)
    # A slip moves all later blocks, so the steps between them count as well as their places.
    count = int(max((resumed % pitch == 0).sum(), (steps == pitch).sum()))
    if (
        not length < pitch <= max(length, _MOST_PADDING_NBYTES) + _MOST_PADDING_NBYTES
        or count < (breaks.nbytes - length) // pitch / 2
    ):
        return None
    ends = resumed[steps == pitch][: HEAD_NBYTES // pitch + 1].tolist()
    rows = np.concatenate([stream.source.records(end - pitch, 1, pitch) for end in ends])
    block = _before_the_fill(rows, length)
    usual = np.median(rows[:, block:], axis=0).astype(np.uint8)
    is_fill = len(np.unique(usual)) == 1
    steady = bool((rows[:, block:] == usual).all(axis=1).mean() > 0.5) and (is_fill or len(rows) > 2)
    # Damage can mimic any two of these signs. Neither stray bytes nor whole records may pass for padding.
    if (pitch % _SECTOR_NBYTES == 0) + steady + (count >= 3) + (pitch % length != 0) < 3:
        return None
    if pitch % length == 0 and not is_fill:
        return None
    if count < 3 and stream.reader.nbytes % _SECTOR_NBYTES and stream.reader.nbytes % pitch % length:
        return None
    if steady:
        return BlockPitch(length, block, pitch, usual.tobytes())
    return BlockPitch(length, _before_the_junk(rows, breaks, block), pitch, None)


def _before_the_fill(rows: Records, length: int) -> int:
    """As many whole records as fit, less those at the end that are nothing but fill in most blocks."""
    nbytes = (rows.shape[1] - 1) // length * length
    while nbytes > length and (rows[:, nbytes - length : nbytes] == rows[:, -1:]).all(axis=1).mean() > 0.5:
        nbytes -= length
    return nbytes


def _before_the_junk(rows: Records, breaks: _Breaks, most_nbytes: int) -> int:
    """Where records break off; or one record later, as a format may distrust the last before a break."""
    length = breaks.record_nbytes
    stop = min(max(commonest(breaks.stops % rows.shape[1]) // length, 1) * length, most_nbytes)
    if stop == most_nbytes:
        return stop
    last, following = (rows[:, start : start + _SIGNATURE_NBYTES] for start in (stop - length, stop))
    return stop + length * bool((last == following).mean() > 1 / 3)
