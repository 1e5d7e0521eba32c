"""Blocks of whole records that a copy filled out to a fixed size. Only the rhythm of the records shows them."""

from dataclasses import dataclass, replace

import numpy as np

from dsn2pds.formats.kit.finder import commonest, search
from dsn2pds.formats.kit.interface import HEAD_NBYTES, FileFormat, TapeFormat
from dsn2pds.formats.kit.layout import Records
from dsn2pds.formats.kit.model import Damage
from dsn2pds.restore.containers.finding import Finding, find
from dsn2pds.restore.containers.layers import Framed, Stream
from dsn2pds.restore.containers.readers import Blocks, RangeReader
from dsn2pds.times import Integers

_SECTOR_NBYTES = 512
_MOST_PADDING_NBYTES = 1 << 16
_MOST_SLIPS = 16
_BLOCKS_COMPARED = 8


@dataclass(frozen=True)
class _Rhythm:
    record_nbytes: int
    block_nbytes: int
    pitch: int
    fill: bytes | None
    """The padding, if it is always the same."""


def without_padding(plain: Finding) -> Finding | None:
    """None if the damage that the format has found does not keep the rhythm of padding."""
    samples = sorted({min(nbytes, plain.stream.reader.nbytes) for nbytes in (HEAD_NBYTES, 1 << 18, 1 << 15)})
    rhythm = next(filter(None, (_rhythm(plain, nbytes) for nbytes in reversed(samples))), None)
    if not rhythm or not plain.format:
        return None
    if (b"", rhythm.block_nbytes, rhythm.pitch - rhythm.block_nbytes) in plain.format.own_framings:
        return None
    blocks = _blocks_from(0, rhythm, plain.stream.reader.nbytes)
    followed = -1
    for _ in range(_MOST_SLIPS):
        result = _read(plain, blocks, rhythm)
        if not result.contents:
            return result
        for damage in result.contents.damage:
            start = _block_holding(damage.offset + min(damage.nbytes, rhythm.record_nbytes) - 1, blocks)
            if start <= followed or damage.offset + damage.nbytes == result.contents.nbytes:
                continue
            if (shift := _shift(plain.stream, start, damage, rhythm)) is None:
                return None
            if shift:
                blocks, followed = _slipped(blocks, start, shift, rhythm, plain.stream.reader.nbytes), start
                break
        else:
            return _without_last_fill(plain, result, blocks, rhythm)
    return None


def _rhythm(plain: Finding, nbytes: int) -> _Rhythm | None:
    sample = replace(plain.stream, reader=RangeReader(plain.stream.reader, 0, nbytes))
    resumed, length = _resumptions(plain, sample)
    if not len(resumed):
        return None
    pitch = commonest(np.diff(resumed, prepend=0))
    kept, expected = int((resumed % pitch == 0).sum()), max((nbytes - length) // pitch, 1)
    # A slip moves all later blocks, so the steps between them count as well as their places.
    kept = max(kept, int((np.diff(resumed, prepend=0) == pitch).sum()))
    if not length < pitch <= length + _MOST_PADDING_NBYTES or kept < expected / 2:
        return None
    in_step = int(np.append(resumed % pitch == 0, False).argmin())
    count = max(int(resumed[in_step - 1]) // pitch, 1) if in_step else 1
    rows = sample.source.records(0, min(count, nbytes // pitch), pitch)
    block = _block_nbytes(rows, length)
    steady = (rows[:, block:] == rows[-1, block:]).all(axis=1).mean() > 0.5
    fill = rows[-1, block:].tobytes() if steady else None
    signs = (pitch % _SECTOR_NBYTES == 0) + steady + (kept >= 3) + (pitch % length != 0)
    if signs < 3 or (
        kept < 3 and plain.stream.reader.nbytes % _SECTOR_NBYTES and not _ends_whole(plain, pitch, length)
    ):
        return None
    return _Rhythm(length, block, pitch, fill)


def _ends_whole(plain: Finding, pitch: int, length: int) -> bool:
    return pitch % _SECTOR_NBYTES == 0 and plain.stream.reader.nbytes % pitch % length == 0


def _resumptions(plain: Finding, sample: Stream) -> tuple[Integers, int]:
    """Where records resume after other bytes, and how long a record is."""
    found = plain.format
    if isinstance(found, TapeFormat):
        data, length = np.frombuffer(sample.reader.read(0, HEAD_NBYTES), np.uint8), found.layout.nbytes
        offsets = search(data, length, found.marker, found.judge)["offset"]
        return offsets[1:][np.diff(offsets) > length], length
    whole = sample.reader.nbytes == plain.stream.reader.nbytes
    contents = plain.contents if whole else find(sample, found).contents
    block = next(found.blocks(sample.source, contents), None) if contents and isinstance(found, FileFormat) else None
    if not contents or not block:
        return np.zeros(0, np.int64), 0
    ends = {each.offset + each.nbytes for each in contents.damage} - {each.offset for each in contents.damage}
    return np.array(sorted(ends - {contents.nbytes}), np.int64), block.records.shape[1]


def _block_nbytes(rows: Records, length: int) -> int:
    """As many whole records as fit, less those at the end that are nothing but fill in most blocks."""
    nbytes = (rows.shape[1] - 1) // length * length
    while nbytes > length and (rows[:, nbytes - length : nbytes] == rows[:, -1:]).all(axis=1).mean() > 0.5:
        nbytes -= length
    return nbytes


def _blocks_from(start: int, rhythm: _Rhythm, end: int) -> list[Blocks]:
    count, rest = divmod(max(end - start, 0), rhythm.pitch)
    last = Blocks.one(start + count * rhythm.pitch, min(rest, rhythm.block_nbytes))
    return [
        each for each in (Blocks(start, count, rhythm.block_nbytes, rhythm.pitch), last) if each.count * each.nbytes
    ]


def _read(plain: Finding, blocks: list[Blocks], rhythm: _Rhythm) -> Finding:
    title = f"blocks of {rhythm.block_nbytes} bytes, padded to {rhythm.pitch}"
    return find(plain.stream.inside(Framed(title, tuple(blocks), 0, plain.stream.reader.nbytes)), plain.format)


def _block_holding(offset: int, blocks: list[Blocks]) -> int:
    """Where in the padded file the block starts that holds this byte of the content."""
    for each in blocks:
        if offset < each.count * each.nbytes:
            return each.offset + offset // each.nbytes * each.pitch
        offset -= each.count * each.nbytes
    return blocks[-1].offset


def _shift(stream: Stream, start: int, damage: Damage, rhythm: _Rhythm) -> int | None:
    """By how much the padding has moved after the block at `start`. None if that cannot be told."""
    slip, (length, block, pitch) = (
        damage.nbytes % rhythm.record_nbytes,
        (rhythm.record_nbytes, rhythm.block_nbytes, rhythm.pitch),
    )
    if rhythm.fill is None:
        return None if slip else 0
    data = stream.reader.read(start, (_BLOCKS_COMPARED + 1) * pitch)

    def fit(shift: int) -> float:
        starts = range(block + shift, len(data) - (pitch - block) + 1, pitch)[:_BLOCKS_COMPARED]
        return float(np.mean([data.startswith(rhythm.fill or b"", each) for each in starts])) if starts else 0.5

    best = max(sorted(range(slip - block, pitch, length), key=abs), key=lambda shift: (block + shift > 0, fit(shift)))
    return best if fit(best) >= 0.5 else None if slip else 0


def _slipped(blocks: list[Blocks], start: int, shift: int, rhythm: _Rhythm, end: int) -> list[Blocks]:
    before = [replace(each, count=min(each.count, -((each.offset - start) // each.pitch))) for each in blocks]
    slipped = Blocks.one(start, min(rhythm.block_nbytes + shift, end - start))
    return [
        *(each for each in before if each.count > 0),
        slipped,
        *_blocks_from(start + rhythm.pitch + shift, rhythm, end),
    ]


def _without_last_fill(plain: Finding, result: Finding, blocks: list[Blocks], rhythm: _Rhythm) -> Finding:
    """A last block with fewer records has more padding."""
    if not result.contents or not result.contents.damage or not rhythm.fill:
        return result
    *others, last = blocks
    data = plain.stream.reader.read(last.stop - last.nbytes, last.nbytes)
    used = -(-len(data.rstrip(rhythm.fill[-1:])) // rhythm.record_nbytes) * rhythm.record_nbytes
    damage = result.contents.damage[-1]
    if not 0 < used < last.nbytes or damage.offset + damage.nbytes < result.contents.nbytes:
        return result
    shorter = [*others, replace(last, count=last.count - 1), Blocks.one(last.stop - last.nbytes, used)]
    return _read(plain, [each for each in shorter if each.count], rhythm)
