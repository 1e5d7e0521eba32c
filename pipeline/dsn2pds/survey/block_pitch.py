"""Recognising padded blocks by the steady step at which a file's records break off and resume.

Some copying programs filled each tape block out to a fixed size. With three records of 1,692 bytes in a block of 5,120,
the records break off at byte 5,076 and resume at 5,120, and so on at a *pitch* of 5,120 bytes. This module finds that
pitch, and `padded_blocks` takes the padding out.
"""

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
from dsn2pds.survey.stream_contents import StreamFinding, find
from dsn2pds.times import Integers

_SECTOR_NBYTES = 512
_MOST_PADDING_NBYTES = 1 << 16
_RECORD_OPENING_NBYTES = 12
"""So many of a record's first bytes are much the same in the next."""
_BLOCKS_COMPARED = 8
_TRIAL_NBYTES = (HEAD_NBYTES, 1 << 17)
"""How much of a file is scanned on trial. A format may refuse the longer piece for having too many breaks."""


@dataclass(frozen=True)
class BlockPitch:
    """Every `pitch` bytes of a file hold `block_nbytes` of whole records, and then padding."""

    record_nbytes: int
    block_nbytes: int
    pitch: int
    fill: bytes | None
    """The padding, if it is always the same."""

    @property
    def padding_nbytes(self) -> int:
        return self.pitch - self.block_nbytes


@dataclass(frozen=True)
class _Breaks:
    """Where, in the first `nbytes` of a file, records stop and where they resume."""

    nbytes: int
    record_nbytes: int
    stops: Integers
    resumptions: Integers


def find_block_pitch(plain: StreamFinding) -> BlockPitch | None:
    """Return how a file's blocks are padded; None if its breaks look more like damage."""
    for breaks in _views_of_breaks(plain):
        if padding := _steady_pitch(plain.stream, breaks):
            return padding
    return None


def shift_after(plain: StreamFinding, start: int, padding: BlockPitch) -> int | None:
    """Return by how many bytes the blocks after the one at `start` are out of step with it.

    The result is negative if they come early, and None if too few records resume there to tell.
    """
    reader = RangeReader(plain.stream.reader, start, _BLOCKS_COMPARED * padding.pitch)
    for breaks in _views_of_breaks(StreamFinding(replace(plain.stream, reader=reader, unreadable=()), plain.format)):
        delays = breaks.resumptions % padding.pitch
        if len(delays) < 2:
            continue
        late = commonest(delays)
        if (delays == late).sum() > len(delays) / 2:
            early = padding.pitch - late
            return -early if early < min(late, padding.block_nbytes) else late
    return None


def _views_of_breaks(plain: StreamFinding) -> Iterator[_Breaks]:
    """Yield a file's breaks as seen in each way that suits its format, the most trusted first."""
    head = plain.stream.reader.read(0, HEAD_NBYTES)
    rules = plain.format.scan_rules(Opening(head, len(head))) if plain.format else None
    if rules and rules.samples:
        # Such a record has no trailer, so strange bytes after it leave it in doubt. Its header shows where it is.
        certain = certain_records(rules, np.frombuffer(head, np.uint8))
        if len(certain.start):
            yield _between_records(certain.start[recurs(certain.family)], commonest(certain.nbytes), len(head))
        return
    yield from _breaks_by_damage(plain)
    if plain.lost_nbytes >= plain.stream.reader.nbytes / 2:
        yield from _breaks_by_openings(plain.stream, head)


def _breaks_by_damage(plain: StreamFinding) -> Iterator[_Breaks]:
    """Take the padding to be what the scanner calls damage, in the whole file or else in its first bytes."""
    stream = plain.stream
    sizes = sorted({min(nbytes, stream.reader.nbytes) for nbytes in _TRIAL_NBYTES}, reverse=True)
    trials = [plain] if plain.contents else (find(_first_bytes(stream, nbytes)) for nbytes in sizes)
    for trial in trials:
        if trial.contents and (record_nbytes := _record_nbytes(trial)):
            starts = {each.offset for each in trial.contents.damage}
            ends = {each.offset + each.nbytes for each in trial.contents.damage}
            stops = np.array(sorted(starts - ends), int)
            resumptions = np.array(sorted(ends - starts - {trial.contents.nbytes}), int)
            yield _Breaks(trial.contents.nbytes, record_nbytes, stops, resumptions)


def _breaks_by_openings(stream: Stream, head: bytes) -> Iterator[_Breaks]:
    """Find the records by their opening as the first does, as a format may trust none that strange bytes follow."""
    offsets = np.array([each.start() for each in re.finditer(re.escape(head[:_RECORD_OPENING_NBYTES]), head)])
    if len(offsets) > 1 and (record_nbytes := _record_nbytes(find(_first_bytes(stream, int(offsets[1]))))):
        yield _between_records(offsets, record_nbytes, len(head))


def _first_bytes(stream: Stream, nbytes: int) -> Stream:
    return replace(stream, reader=RangeReader(stream.reader, 0, nbytes))


def _record_nbytes(trial: StreamFinding) -> int:
    return max((run.record_nbytes for run in trial.contents.runs), default=0) if trial.contents else 0


def _between_records(offsets: Integers, record_nbytes: int, nbytes: int) -> _Breaks:
    apart = np.diff(offsets) > record_nbytes
    return _Breaks(nbytes, record_nbytes, offsets[:-1][apart] + record_nbytes, offsets[1:][apart])


def _steady_pitch(stream: Stream, breaks: _Breaks) -> BlockPitch | None:
    """Return the padding that these breaks show; None if they are not steady enough to be told from damage."""
    resumptions = breaks.resumptions
    record_nbytes = breaks.record_nbytes
    if not len(resumptions):
        return None
    steps = np.diff(resumptions, prepend=0)
    pitch = commonest(steps)
    # A slip moves all later blocks, so the steps between them count as well as their places.
    in_step = int(max((resumptions % pitch == 0).sum(), (steps == pitch).sum()))
    longest_pitch = max(record_nbytes, _MOST_PADDING_NBYTES) + _MOST_PADDING_NBYTES
    if not record_nbytes < pitch <= longest_pitch or in_step < (breaks.nbytes - record_nbytes) // pitch / 2:
        return None

    ends = resumptions[steps == pitch][: HEAD_NBYTES // pitch + 1].tolist()
    blocks = np.concatenate([stream.source.records(end - pitch, 1, pitch) for end in ends])
    block_nbytes = _before_the_fill(blocks, record_nbytes)
    usual_padding = np.median(blocks[:, block_nbytes:], axis=0).astype(np.uint8)
    is_one_byte = len(np.unique(usual_padding)) == 1
    is_mostly_usual = bool((blocks[:, block_nbytes:] == usual_padding).all(axis=1).mean() > 0.5)
    has_steady_fill = is_mostly_usual and (is_one_byte or len(blocks) > 2)

    # Damage can mimic any two of these signs. Neither stray bytes nor whole records may pass for padding.
    is_whole_records = pitch % record_nbytes == 0
    signs = [pitch % _SECTOR_NBYTES == 0, has_steady_fill, in_step >= 3, not is_whole_records]
    if sum(signs) < 3 or (is_whole_records and not is_one_byte):
        return None
    if in_step < 3 and not _size_fits(stream.reader.nbytes, pitch, record_nbytes):
        return None
    if has_steady_fill:
        return BlockPitch(record_nbytes, block_nbytes, pitch, usual_padding.tobytes())
    return BlockPitch(record_nbytes, _before_the_junk(blocks, breaks, block_nbytes), pitch, None)


def _size_fits(file_nbytes: int, pitch: int, record_nbytes: int) -> bool:
    """Return whether a file is whole sectors, or else whole blocks followed by whole records."""
    return file_nbytes % _SECTOR_NBYTES == 0 or file_nbytes % pitch % record_nbytes == 0


def _before_the_fill(blocks: Records, record_nbytes: int) -> int:
    """Return the size of as many records as fit, less those at the end that are nothing but fill in most blocks."""
    nbytes = (blocks.shape[1] - 1) // record_nbytes * record_nbytes
    while nbytes > record_nbytes:
        is_fill = (blocks[:, nbytes - record_nbytes : nbytes] == blocks[:, -1:]).all(axis=1)
        if is_fill.mean() <= 0.5:
            break
        nbytes -= record_nbytes
    return nbytes


def _before_the_junk(blocks: Records, breaks: _Breaks, most_nbytes: int) -> int:
    """Return the size of a block's records where the padding is whatever the copying program's buffer held.

    That is where they break off; or one record later, as a format may distrust the last record before a break.
    """
    record_nbytes = breaks.record_nbytes
    records = max(commonest(breaks.stops % blocks.shape[1]) // record_nbytes, 1)
    stop = records * record_nbytes
    if stop >= most_nbytes:
        return most_nbytes
    last = blocks[:, stop - record_nbytes :][:, :_RECORD_OPENING_NBYTES]
    following = blocks[:, stop:][:, :_RECORD_OPENING_NBYTES]
    opens_as_a_record = (last == following).mean() > 1 / 3
    return stop + record_nbytes if opens_as_a_record else stop
