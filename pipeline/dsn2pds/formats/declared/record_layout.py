"""From the rows of a field table to a layout in which every bit is declared once.

Repeated rows that are interleaved form a group, and one value of each of them is a turn. REDR's samples, for example,
are 200 turns of four converters.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dsn2pds.formats.declared.field_table import FieldRow
from dsn2pds.records.layout import ByteOrder, Field, Layout, Repeat
from dsn2pds.user_input.problems import refusal
from dsn2pds.wording import counted

LONGEST_RECORD_NBYTES = 1 << 18
Faults = Iterator[tuple[int, str]]
"""The line and the cause of each."""


def layout_of(path: Path, rows: list[FieldRow], order: ByteOrder) -> Layout:
    """The record that the rows describe. Gaps, overlaps and names that are used twice are refused."""
    groups = _groups(sorted(rows, key=lambda row: row.start_bit))
    items = [(group[0], item) for group in groups for item in _items(group, order)]
    problems = [*_faults_of_place(groups), *_faults_of_order(rows, order), *_faults_of_name(items)]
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
        stop = row.start_bit + row.repeat * sum(each.field.bits for each in group)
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


def _faults_of_order(rows: list[FieldRow], order: ByteOrder) -> Faults:
    """Little-endian fields that neither lie within a byte nor fill whole bytes."""
    for row in rows:
        if order == "little" and not row.is_filler and crosses_bytes_unevenly(row.start_bit, row.field.bits):
            yield (
                row.line,
                f"{row.field.name} crosses bytes without filling them, which has no one meaning in little-endian "
                "order. Declare its part in each byte with a scale, and join the parts under `sums`.",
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
    if row.is_filler and len(group) == 1:
        yield from _filler(row)
    elif row.repeat > 1:
        fields = tuple(each.field for each in group)
        yield Repeat(f"{row.field.name}_group", row.repeat, "These fields in turn, in time order.", fields)
    else:
        yield replace(row.field, order=order)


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
