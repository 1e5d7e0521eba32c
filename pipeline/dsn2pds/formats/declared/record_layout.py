"""From the rows of a field table to a layout in which every bit is declared once.

Repeated rows that are interleaved form a group, and one value of each of them is a turn. REDR's samples, for example,
are 200 turns of four converters. A label's group must fill whole bytes, so where a turn does not, several turns are
taken together: 4,000 samples of 2 bits become 1,000 repetitions of sample_1 to sample_4.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dsn2pds.formats.declared.field_table import FieldRow
from dsn2pds.records.layout import ByteOrder, Field, Layout, Repeat
from dsn2pds.user_input.problems import refusal
from dsn2pds.wording import counted

LONGEST_RECORD_NBYTES = 1 << 18
_CURE_FOR_A_FIELD = "Declare its part in each byte with a scale, and join the parts under `sums`."
_CURE_FOR_SAMPLES = "Declare its part in each byte, and give `samples` the two as {high: ..., low: ...}."
Faults = Iterator[tuple[int, str]]
"""The line and the cause of each."""


def layout_of(path: Path, rows: list[FieldRow], order: ByteOrder) -> Layout:
    """The record that the rows describe. Gaps, overlaps and names that are used twice are refused."""
    groups = _groups(sorted(rows, key=lambda row: row.start_bit))
    items = [(group[0], item) for group in groups for item in _items(group, order)]
    problems = [*_faults_of_place(groups), *_faults_of_turns(groups)]
    problems += [*_faults_of_order(groups, order), *_faults_of_name(items)]
    if problems:
        raise refusal(path, problems)
    return Layout(*(item for _, item in items), order=order)


def _groups(rows: list[FieldRow]) -> list[list[FieldRow]]:
    """The rows, with those that are interleaved put together. Any other row is a group by itself."""
    groups: list[list[FieldRow]] = []
    for row in rows:
        if groups and _are_interleaved(groups[-1][-1], row):
            groups[-1].append(row)
        else:
            groups.append([row])
    return groups


def _are_interleaved(before: FieldRow, row: FieldRow) -> bool:
    """True if both are repeated equally often, and one begins where the first value of the other ends."""
    return before.repeat == row.repeat > 1 and row.start_bit == before.start_bit + before.field.bits


def _faults_of_place(groups: list[list[FieldRow]]) -> Faults:
    """Bits that no row declares or that two do, and a record of an impossible length."""
    end = 0
    furthest = None
    for group in groups:
        row = group[0]
        if row.start_bit > end:
            cure = "declare them, as spare if they have no meaning" if furthest else "offsets count from 0"
            yield row.line, f"bits {end} to {row.start_bit - 1}, before {row.field.name}, are missing; {cure}"
        elif furthest and row.start_bit < end:
            yield row.line, _overlap(row, furthest, end)
        stop = row.start_bit + row.repeat * _turn_bits(group)
        if stop > end:
            end = stop
            furthest = group[-1]
    if furthest:
        yield from _faults_of_length(furthest, end)


def _overlap(row: FieldRow, other: FieldRow, end: int) -> str:
    """The message for a row that begins before `end`, where the other one ends."""
    cure = "; interleaved fields need the same repeat" if min(other.repeat, row.repeat) > 1 else ""
    return (
        f"{row.field.name} begins at bit {row.start_bit}, and so overlaps {other.field.name} (line {other.line}), "
        f"which ends at bit {end - 1}{cure}"
    )


def _faults_of_length(last: FieldRow, bits: int) -> Faults:
    """A record that ends within a byte, or is too long."""
    if bits % 8:
        yield last.line, f"the record ends within a byte: {counted(-bits % 8, 'bit')} missing after {last.field.name}"
    elif bits > 8 * LONGEST_RECORD_NBYTES:
        yield last.line, f"the record has {bits // 8:,} bytes, past the limit of {LONGEST_RECORD_NBYTES:,}"


def _faults_of_turns(groups: list[list[FieldRow]]) -> Faults:
    """Groups of repeated fields that begin or end within a byte."""
    for group in filter(_is_repeated, groups):
        row = group[0]
        if row.start_bit % 8 or row.repeat % _turns_together(group):
            yield row.line, f"{row.field.name} and any fields interleaved with it must together fill whole bytes"


def _faults_of_order(groups: list[list[FieldRow]], order: ByteOrder) -> Faults:
    """Little-endian fields that neither lie within a byte nor fill whole bytes."""
    for group in groups:
        if order == "big" or (len(group) == 1 and group[0].is_filler):
            continue
        cure = _CURE_FOR_SAMPLES if _is_repeated(group) else _CURE_FOR_A_FIELD
        turn_starts = [turn * _turn_bits(group) for turn in range(_turns_together(group))]
        for row in group:
            if any(crosses_bytes_unevenly(row.start_bit + start, row.field.bits) for start in turn_starts):
                yield (
                    row.line,
                    f"{row.field.name} crosses bytes without filling them, which has no one meaning in little-endian "
                    f"order. {cure}",
                )


def crosses_bytes_unevenly(start_bit: int, bits: int) -> bool:
    """True for a field that lies in several bytes, and shares one of them with another field."""
    return start_bit % 8 + bits > 8 and bool(start_bit % 8 or bits % 8)


def _faults_of_name(items: list[tuple[FieldRow, Field | Repeat]]) -> Faults:
    """Names that the label would have twice, counting those that we give to groups and to a field's digits."""
    line_of_name: dict[str, int] = {}
    for row, item in items:
        inner = item.fields if isinstance(item, Repeat) else [piece for _, piece in item.pieces]
        for name in (item.name, *(field.name for field in inner)):
            if name in line_of_name:
                yield row.line, f"the name {name} is already taken on line {line_of_name[name]}; choose another"
                break
            line_of_name[name] = row.line


def _items(group: list[FieldRow], order: ByteOrder) -> Iterator[Field | Repeat]:
    """What a group of rows becomes in the layout."""
    row = group[0]
    if _is_repeated(group):
        turns = _turns_together(group)
        fields = tuple(
            replace(each.field, name=name_in_turn(each.field.name, turn, turns))
            for turn in range(turns)
            for each in group
        )
        yield Repeat(f"{row.field.name}_group", row.repeat // turns, "These fields in turn, in time order.", fields)
    elif row.is_filler:
        yield from _filler(row)
    else:
        yield replace(row.field, order=order)


def _is_repeated(group: list[FieldRow]) -> bool:
    """True for a group of samples. A repeated spare that stands alone is only so many spare bits."""
    return group[0].repeat > 1 and (len(group) > 1 or not group[0].is_filler)


def _turn_bits(group: list[FieldRow]) -> int:
    """The length of one turn."""
    return sum(row.field.bits for row in group)


def _turns_together(group: list[FieldRow]) -> int:
    """The fewest turns that fill whole bytes: 4 turns of 2 bits, 2 of 12, or 1 of 48."""
    return 8 // math.gcd(_turn_bits(group), 8) if _is_repeated(group) else 1


def name_in_turn(name: str, turn: int, turns: int) -> str:
    """A repeated field's name in one of so many turns that are taken together. `turn` counts from 0."""
    return f"{name}_{turn + 1}" if turns > 1 else name


def group_of(layout: Layout, row: FieldRow) -> Repeat:
    """The item of the layout in which a repeated row lies."""
    groups = (item for item in layout.items if isinstance(item, Repeat))
    return next(each for each in groups if 0 <= row.start_bit - layout.start_bit[each.name] < each.bits)


def _filler(row: FieldRow) -> Iterator[Field | Repeat]:
    """Spare bits of any number, as a label can declare them: those up to a byte's end, whole bytes, and the rest."""
    field = row.field
    bits = field.bits * row.repeat
    if bits == 8 and row.start_bit % 8 == 0:
        yield field
        return
    leading_bits = min(-row.start_bit % 8, bits)
    nbytes, trailing_bits = divmod(bits - leading_bits, 8)
    if leading_bits:
        yield replace(field, bits=leading_bits)
    if nbytes:
        byte = replace(field, name=f"{field.name}_byte", bits=8)
        yield Repeat(f"{field.name}_bytes", nbytes, field.description, (byte,))
    if trailing_bits:
        name = f"{field.name}_end" if leading_bits or nbytes else field.name
        yield replace(field, name=name, bits=trailing_bits)
