"""Blocks of whole records that a copy filled out to a fixed size."""

from dataclasses import replace

import numpy as np

from dsn2pds.containers.layers import Framed
from dsn2pds.containers.readers import Blocks
from dsn2pds.records.model import Damage
from dsn2pds.survey.block_pitch import BlockPitch, find_block_pitch, shift_after
from dsn2pds.survey.stream_contents import Finding, find
from dsn2pds.times import Integers

_MOST_SLIPS = 16


def without_padding(plain: Finding) -> Finding | None:
    """None if the damage that the format has found does not keep the pitch of padding."""
    padding = find_block_pitch(plain)
    if not padding or not plain.format:
        return None
    if (b"", padding.block_nbytes, padding.pitch - padding.block_nbytes) in plain.format.own_framings:
        return None
    first = plain.contents.damage[0] if plain.contents and plain.contents.damage else None
    if first and not first.offset and first.nbytes == padding.pitch - padding.block_nbytes and not first.count:
        return None  # the extra bytes come before each block: a prefix, and no padding
    blocks = _blocks_from(0, padding, plain.stream.reader.nbytes)
    followed, steady = -1, _steady_resumptions(plain, padding)
    for _ in range(_MOST_SLIPS):
        # A record with no trailer looks whole when padding has moved into it, so its slip would leave no damage.
        if slip := _first_out_of_step(steady[steady > followed], blocks[-1].offset, padding):
            blocks, followed = _slipped(blocks, *slip, padding, plain.stream.reader.nbytes), slip[0]
            continue
        result = _read(plain, blocks, padding)
        if not result.contents:
            return result
        for damage in result.contents.damage:
            start = _block_holding(damage.offset + min(damage.nbytes, padding.record_nbytes) - 1, blocks)
            in_the_last = start + padding.pitch + padding.record_nbytes > plain.stream.reader.nbytes
            if start <= followed or (in_the_last and damage.offset + damage.nbytes == result.contents.nbytes):
                continue
            if (shift := _shift(plain, start, damage, padding)) is None:
                return None
            if shift:
                blocks, followed = _slipped(blocks, start, shift, padding, plain.stream.reader.nbytes), start
                break
        else:
            return _without_last_fill(plain, result, blocks, padding)
    return None


def _steady_resumptions(plain: Finding, padding: BlockPitch) -> Integers:
    """Where records resume in the padded file, and do so again a block later."""
    starts = np.array([run.offset for run in plain.contents.runs] if plain.contents else [], np.int64)
    return starts[np.diff(starts, append=plain.stream.reader.nbytes) == padding.pitch]


def _first_out_of_step(resumptions: Integers, in_step: int, padding: BlockPitch) -> tuple[int, int] | None:
    """The start of the block before the first resumption that has moved a little, and by how much."""
    shifts = (resumptions - in_step + padding.pitch // 2) % padding.pitch - padding.pitch // 2
    for index in np.flatnonzero(shifts)[:1].tolist():
        start, shift = int(resumptions[index] - shifts[index]) - padding.pitch, int(shifts[index])
        if start >= 0 and abs(shift) < padding.record_nbytes / 2:
            return start, shift
    return None


def _blocks_from(start: int, padding: BlockPitch, end: int) -> list[Blocks]:
    count, rest = divmod(max(end - start, 0), padding.pitch)
    last = Blocks.one(start + count * padding.pitch, min(rest, padding.block_nbytes))
    return [
        each for each in (Blocks(start, count, padding.block_nbytes, padding.pitch), last) if each.count * each.nbytes
    ]


def _read(plain: Finding, blocks: list[Blocks], padding: BlockPitch) -> Finding:
    title = f"blocks of {padding.block_nbytes} bytes, padded to {padding.pitch}"
    return find(plain.stream.inside(Framed(title, tuple(blocks), 0, plain.stream.reader.nbytes)))


def _block_holding(offset: int, blocks: list[Blocks]) -> int:
    """Where in the padded file the block starts that holds this byte of the content."""
    for each in blocks:
        if offset < each.count * each.nbytes:
            return each.offset + offset // each.nbytes * each.pitch
        offset -= each.count * each.nbytes
    return blocks[-1].offset


def _shift(plain: Finding, start: int, damage: Damage, padding: BlockPitch) -> int | None:
    """By how much the padding has moved after the block at `start`. None if that cannot be told."""
    if (shift := shift_after(plain, start, padding)) is not None:
        return shift
    length, block, pitch = padding.record_nbytes, padding.block_nbytes, padding.pitch
    data = plain.stream.reader.read(start, 3 * pitch)
    slip, fill = damage.nbytes % length, padding.fill
    if fill is None:
        return None if slip else 0

    def fit(shift: int) -> float:
        starts = range(block + shift, len(data) - len(fill) + 1, pitch)
        return sum(data.startswith(fill, each) for each in starts) / len(starts) if starts else 0.5

    # The damage tells the shift but for whole records, and near the end the file's size may tell it.
    shifts = list(range(slip - block, pitch, length))
    if len(data) % pitch > 0:
        shifts += [len(data) % pitch - pitch, len(data) % pitch]
    best = max(sorted((each for each in shifts if block + each > 0), key=abs), key=fit)
    return best if fit(best) >= 0.5 else None if slip else 0


def _slipped(blocks: list[Blocks], start: int, shift: int, padding: BlockPitch, end: int) -> list[Blocks]:
    before = [replace(each, count=min(each.count, -((each.offset - start) // each.pitch))) for each in blocks]
    slipped = Blocks.one(start, min(padding.block_nbytes + shift, end - start))
    return [
        *(each for each in before if each.count > 0),
        slipped,
        *_blocks_from(start + padding.pitch + shift, padding, end),
    ]


def _without_last_fill(plain: Finding, result: Finding, blocks: list[Blocks], padding: BlockPitch) -> Finding:
    """A last block with fewer records has more padding."""
    if not result.contents or not result.contents.damage or not padding.fill:
        return result
    *others, last = blocks
    data = plain.stream.reader.read(last.stop - last.nbytes, last.nbytes)
    used = -(-len(data.rstrip(padding.fill[-1:])) // padding.record_nbytes) * padding.record_nbytes
    damage = result.contents.damage[-1]
    if not 0 < used < last.nbytes or damage.offset + damage.nbytes < result.contents.nbytes:
        return result
    shorter = [*others, replace(last, count=last.count - 1), Blocks.one(last.stop - last.nbytes, used)]
    return _read(plain, [each for each in shorter if each.count], padding)
