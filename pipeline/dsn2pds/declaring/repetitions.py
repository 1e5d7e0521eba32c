"""Which of a label's repeated fields stay repeated, and which are written out.

A field table repeats only samples and spare bits, and has one level of repetition. A label may repeat anything, at any
depth. So four attenuator settings become four rows, and 625 containers of four ITEMS become four rows that repeat.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsn2pds.declaring.model import LabelField, Remarks, Repetition
from dsn2pds.formats.declared.model import MOST_RECEIVERS
from dsn2pds.formats.declared.sample_bits import MOST_SAMPLE_BITS

_FEWEST_SAMPLES = 16
_MOST_WRITTEN_OUT = 400
_SMALLEST_SHARE = 1 / 8
"""A group that is smaller than this share of the largest is a list of settings, and not another receiver's samples."""


@dataclass(frozen=True)
class TurnGroup:
    """Fields that are interleaved: one value of each makes a turn, and the turn is repeated."""

    repetition: Repetition
    fields: list[LabelField]
    """Those of the first turn, in time order."""

    @property
    def bits(self) -> int:
        return self.repetition.count * self.repetition.stride_bits

    @property
    def value_count(self) -> int:
        return self.repetition.count * len(self.fields)


def sort_out(fields: list[LabelField], remarks: Remarks) -> tuple[list[LabelField], list[TurnGroup]]:
    """The fields that have one value in a record, and the groups that stay repeated: samples, or spare bits."""
    singles = [field for field in fields if not field.repetitions]
    groups = _groups([each for field in fields if field.repetitions for each in _with_one_level(field, remarks)])
    largest_bits = max((group.bits for group in groups if _may_hold_samples(group)), default=0)
    repeated = []
    for group in groups:
        is_unused = all(field.is_unused for field in group.fields) and group.value_count >= _FEWEST_SAMPLES
        if _may_hold_samples(group) and group.bits >= _SMALLEST_SHARE * largest_bits:
            repeated.append(group)
        elif is_unused or group.value_count > _MOST_WRITTEN_OUT:
            repeated.append(replace(group, fields=[as_spare(field, remarks) for field in group.fields]))
        else:
            singles += [each for field in group.fields for each in _written_out(field, group.repetition)]
    return singles, repeated


def may_be_a_sample(field: LabelField) -> bool:
    """True if a field is a binary integer that is short enough, and is not said to be unused."""
    return field.type in ("signed", "unsigned") and field.bits <= MOST_SAMPLE_BITS and not field.is_unused


def as_spare(field: LabelField, remarks: Remarks) -> LabelField:
    """A repeated field that is no sample. It stays in the binary, but can be in no table."""
    if not field.is_unused:
        cause = f"is repeated, but was not taken for samples (integers of up to {MOST_SAMPLE_BITS} bits)"
        remarks.add(field.where, f"{field.name} {cause}; it is drafted as spare")
    return replace(field, type="spare")


def _may_hold_samples(group: TurnGroup) -> bool:
    return group.value_count >= _FEWEST_SAMPLES and any(map(may_be_a_sample, group.fields))


def _with_one_level(field: LabelField, remarks: Remarks) -> list[LabelField]:
    """A repeated field with only its longest level of repetition. The other levels are written out."""
    levels = _with_blocks_merged(field.repetitions)
    longest = max(levels, key=lambda level: level.count)
    levels.remove(longest)
    if math.prod(level.count for level in levels) > _MOST_WRITTEN_OUT:
        remarks.add(field.where, f"{field.name} is repeated at too many levels, so its bits are drafted as spare")
        return []
    copies = [replace(field, repetitions=(longest,))]
    for level in levels:
        copies = [each for copy in copies for each in _written_out(copy, level)]
    return copies


def _with_blocks_merged(repetitions: tuple[Repetition, ...]) -> list[Repetition]:
    """The levels, with blocks that lie end to end as one run of values, if they are too many to be receivers.

    10 blocks of 400 samples are 4,000 samples. 2 blocks of 2,000 may be two receivers', and so may the 4 items of
    1,000 turns; those are left as they are.
    """
    levels = [repetitions[0]]
    for inner in repetitions[1:]:
        outer = levels[-1]
        lie_end_to_end = outer.stride_bits == inner.count * inner.stride_bits
        are_blocks = inner.count > min(outer.count, _FEWEST_SAMPLES)
        if lie_end_to_end and are_blocks and outer.count > MOST_RECEIVERS:
            levels[-1] = Repetition(outer.count * inner.count, inner.stride_bits)
        else:
            levels.append(inner)
    return levels


def _written_out(field: LabelField, level: Repetition) -> Iterator[LabelField]:
    """A numbered copy of a field for each repetition of one level."""
    for index in range(level.count):
        yield replace(
            field,
            name=f"{field.name}_{index + 1}",
            start_bit=field.start_bit + index * level.stride_bits,
            repetitions=tuple(each for each in field.repetitions if each is not level),
        )


def _groups(fields: list[LabelField]) -> list[TurnGroup]:
    """Fields of one level of repetition, gathered by the turn in which they lie."""
    groups: list[TurnGroup] = []
    for field in sorted(fields, key=lambda each: each.start_bit):
        repetition = field.repetitions[0]
        last = groups[-1] if groups else None
        if (
            last
            and last.repetition == repetition
            and field.start_bit < last.fields[0].start_bit + repetition.stride_bits
        ):
            last.fields.append(replace(field, repetitions=()))
        else:
            groups.append(TurnGroup(repetition, [replace(field, repetitions=())]))
    return groups
