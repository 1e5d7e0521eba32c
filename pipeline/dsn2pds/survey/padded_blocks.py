"""Taking the padding out of a file whose blocks of whole records were filled out to a fixed size.

`block_pitch` finds the size. The hard part is a slip: where a copy lost or gained bytes, all later padding has moved,
and to go on cutting at the old places would cut into sound records. So each slip is followed, and if one cannot be, the
file is left as it is.
"""

import math
from dataclasses import replace

import numpy as np

from dsn2pds.containers.layers import Framed
from dsn2pds.containers.readers import Blocks
from dsn2pds.records.model import Contents, Damage
from dsn2pds.survey.block_pitch import BlockPitch, find_block_pitch, shift_after
from dsn2pds.survey.stream_contents import StreamFinding, find
from dsn2pds.times import Integers

_MOST_SLIPS = 16

_Slip = tuple[int, int]
"""Where the block starts in which bytes were lost or gained, and by how many bytes the later blocks have moved."""


class _LostStepError(Exception):
    """There is damage after which it cannot be told where the padding lies."""


def without_padding(plain: StreamFinding) -> StreamFinding | None:
    """Return the file as it reads without its padding; None if its damage does not keep the pitch of padding."""
    padding = find_block_pitch(plain)
    if not padding or not plain.format or _is_framing(plain, padding):
        return None
    try:
        return _following_slips(plain, padding)
    except _LostStepError:
        return None


def _is_framing(plain: StreamFinding, padding: BlockPitch) -> bool:
    """Return whether the extra bytes are the format's own framing, or come before each block and not after it."""
    if plain.format and (b"", padding.block_nbytes, padding.padding_nbytes) in plain.format.own_framings:
        return True
    if not plain.contents or not plain.contents.damage:
        return False
    first = plain.contents.damage[0]
    return first.offset == 0 and first.nbytes == padding.padding_nbytes and not first.count


def _following_slips(plain: StreamFinding, padding: BlockPitch) -> StreamFinding:
    """Cut out the padding, moving the cuts at each slip in turn, until the file reads with no slip left."""
    file_nbytes = plain.stream.reader.nbytes
    blocks = _blocks_from(0, padding, file_nbytes)
    resumptions = _steady_resumptions(plain, padding)
    last_slip = -1
    for _ in range(_MOST_SLIPS):
        # A record with no trailer looks whole when padding has moved into it, so its slip would leave no damage.
        slip = _first_out_of_step(resumptions[resumptions > last_slip], blocks[-1].offset, padding)
        if not slip:
            result = _read(plain, blocks, padding)
            if not result.contents:
                return result
            slip = _first_slip_by_damage(plain, result.contents, blocks, padding, last_slip)
            if not slip:
                return _without_last_fill(plain, result, blocks, padding)
        last_slip, shift = slip
        blocks = _slipped(blocks, last_slip, shift, padding, file_nbytes)
    raise _LostStepError


def _steady_resumptions(plain: StreamFinding, padding: BlockPitch) -> Integers:
    """Return where records resume in the padded file, and do so again a block later."""
    starts = np.array([run.offset for run in plain.contents.runs] if plain.contents else [], np.int64)
    return starts[np.diff(starts, append=plain.stream.reader.nbytes) == padding.pitch]


def _first_out_of_step(resumptions: Integers, in_step: int, padding: BlockPitch) -> _Slip | None:
    """Return the slip before the first resumption that is out of step with offset `in_step`, if by a little."""
    half = padding.pitch // 2
    shifts = (resumptions - in_step + half) % padding.pitch - half
    moved = np.flatnonzero(shifts)
    if not len(moved):
        return None
    shift = int(shifts[moved[0]])
    start = int(resumptions[moved[0]]) - shift - padding.pitch
    return (start, shift) if start >= 0 and abs(shift) < padding.record_nbytes / 2 else None


def _first_slip_by_damage(
    plain: StreamFinding, unpadded: Contents, blocks: list[Blocks], padding: BlockPitch, last_slip: int
) -> _Slip | None:
    """Return the first slip after `last_slip` that shows as damage in the unpadded file."""
    for damage in unpadded.damage:
        start = _block_holding(damage.offset + min(damage.nbytes, padding.record_nbytes) - 1, blocks)
        is_last_block = start + padding.pitch + padding.record_nbytes > plain.stream.reader.nbytes
        ends_the_file = is_last_block and damage.offset + damage.nbytes == unpadded.nbytes
        if start > last_slip and not ends_the_file and (shift := _shift(plain, start, damage, padding)):
            return start, shift
    return None


def _blocks_from(start: int, padding: BlockPitch, end: int) -> list[Blocks]:
    """Return the blocks between two offsets, if none of them has slipped. The last may be short."""
    count, rest = divmod(max(end - start, 0), padding.pitch)
    whole = Blocks(start, count, padding.block_nbytes, padding.pitch)
    last = Blocks.one(start + count * padding.pitch, min(rest, padding.block_nbytes))
    return [each for each in (whole, last) if each.count and each.nbytes]


def _read(plain: StreamFinding, blocks: list[Blocks], padding: BlockPitch) -> StreamFinding:
    title = f"blocks of {padding.block_nbytes} bytes, padded to {padding.pitch}"
    return find(plain.stream.inside(Framed(title, tuple(blocks), 0, plain.stream.reader.nbytes)))


def _block_holding(offset: int, blocks: list[Blocks]) -> int:
    """Return where in the padded file the block starts that holds this byte of the content."""
    for each in blocks:
        if offset < each.count * each.nbytes:
            return each.offset + offset // each.nbytes * each.pitch
        offset -= each.count * each.nbytes
    return blocks[-1].offset


def _shift(plain: StreamFinding, start: int, damage: Damage, padding: BlockPitch) -> int:
    """Return by how much the padding has moved after the damaged block at `start`.

    The records that follow tell best, and then the fill. Failing both, damage of whole records has moved nothing.
    """
    shift = shift_after(plain, start, padding)
    odd_nbytes = damage.nbytes % padding.record_nbytes
    if shift is None and padding.fill is not None:
        shift = _shift_by_fill(plain.stream.reader.read(start, 3 * padding.pitch), odd_nbytes, padding, padding.fill)
    if shift is None and odd_nbytes:
        raise _LostStepError
    return shift or 0


def _shift_by_fill(data: bytes, odd_nbytes: int, padding: BlockPitch, fill: bytes) -> int | None:
    """Return the smallest shift that puts the fill where it is in `data`, which begins with the damaged block."""

    def share_that_fits(shift: int) -> float:
        starts = range(padding.block_nbytes + shift, len(data) - len(fill) + 1, padding.pitch)
        return sum(data.startswith(fill, each) for each in starts) / len(starts) if starts else 0.5

    # The damage tells the shift but for whole records, and near the end the file's size may tell it.
    shifts = list(range(odd_nbytes - padding.block_nbytes, padding.pitch, padding.record_nbytes))
    if rest := len(data) % padding.pitch:
        shifts += [rest - padding.pitch, rest]
    possible = sorted((each for each in shifts if padding.block_nbytes + each > 0), key=abs)
    best = max(possible, key=share_that_fits)
    return best if share_that_fits(best) >= 0.5 else None


def _slipped(blocks: list[Blocks], start: int, shift: int, padding: BlockPitch, end: int) -> list[Blocks]:
    """Return the blocks with the one at `start` longer by `shift`, and all later ones moved by as much."""
    before = []
    for each in blocks:
        count = min(each.count, len(range(each.offset, start, each.pitch)))
        if count > 0:
            before.append(replace(each, count=count))
    slipped = Blocks.one(start, min(padding.block_nbytes + shift, end - start))
    return [*before, slipped, *_blocks_from(start + padding.pitch + shift, padding, end)]


def _without_last_fill(
    plain: StreamFinding, result: StreamFinding, blocks: list[Blocks], padding: BlockPitch
) -> StreamFinding:
    """Return the result without the further padding of a last block that has fewer records than the others."""
    if not result.contents or not result.contents.damage or not padding.fill:
        return result
    *others, last = blocks
    start = last.stop - last.nbytes
    unfilled = plain.stream.reader.read(start, last.nbytes).rstrip(padding.fill[-1:])
    used_nbytes = math.ceil(len(unfilled) / padding.record_nbytes) * padding.record_nbytes
    damage = result.contents.damage[-1]
    if not 0 < used_nbytes < last.nbytes or damage.offset + damage.nbytes < result.contents.nbytes:
        return result
    shorter = [*others, replace(last, count=last.count - 1), Blocks.one(start, used_nbytes)]
    return _read(plain, [each for each in shorter if each.count], padding)
