"""From the rows of a field table to a layout in which every bit is declared once."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dsn2pds.formats.declared.field_table import Row
from dsn2pds.records.layout import ByteOrder, Field, Layout, Repeat
from dsn2pds.user_input.problems import refusal
from dsn2pds.wording import counted

_LONGEST_RECORD_NBYTES = 1 << 18


def layout_of(path: Path, rows: list[Row], order: ByteOrder) -> Layout:
    groups = _groups(sorted(rows, key=lambda row: row.start_bit))
    items = [(group[0], item) for group in groups for item in _items(group, order)]
    problems = [*_faults_of_place(groups), *_faults_of_order(rows, order), *_faults_of_name(items)]
    if problems:
        raise refusal(path, problems)
    return Layout(*(item for _, item in items), order=order)


def _groups(rows: list[Row]) -> list[list[Row]]:
    """Repeated rows are interleaved if one begins where the first value of another ends."""
    groups: list[list[Row]] = []
    for row in rows:
        before = groups[-1][-1] if groups else None
        if before and before.repeat == row.repeat > 1 and row.start_bit == before.start_bit + before.field.bits:
            groups[-1].append(row)
        else:
            groups.append([row])
    return groups


def _faults_of_place(groups: list[list[Row]]) -> Iterator[tuple[int, str]]:
    end, last = 0, None
    for group in groups:
        row, name = group[0], group[0].field.name
        if row.start_bit > end:
            cure = "declare them, as spare if they have no meaning" if last else "offsets count from 0"
            yield row.line, f"bits {end} to {row.start_bit - 1}, before {name}, are missing; {cure}"
        elif last and row.start_bit < end:
            cure = "; interleaved fields need the same repeat" if min(last.repeat, row.repeat) > 1 else ""
            other = f"{last.field.name} (line {last.line}), which ends at bit {end - 1}"
            yield row.line, f"{name} begins at bit {row.start_bit}, and so overlaps {other}{cure}"
        if (stop := row.start_bit + row.repeat * sum(each.field.bits for each in group)) > end:
            end, last = stop, group[-1]
    if last and end % 8:
        yield last.line, f"the record ends within a byte: {counted(-end % 8, 'bit')} missing after {last.field.name}"
    elif last and end > 8 * _LONGEST_RECORD_NBYTES:
        yield last.line, f"the record has {end // 8:,} bytes, past the limit of {_LONGEST_RECORD_NBYTES:,}"


def _faults_of_order(rows: list[Row], order: ByteOrder) -> Iterator[tuple[int, str]]:
    for row in rows:
        lead, bits = row.start_bit % 8, row.field.bits
        if order == "little" and not _is_filler(row) and lead + bits > 8 and (lead or bits % 8):
            yield (
                row.line,
                f"{row.field.name} crosses bytes without filling them, which has no one meaning in little-endian "
                "order. Declare its part in each byte with a scale, and join the parts under `sums`.",
            )


def _faults_of_name(items: list[tuple[Row, Field | Repeat]]) -> Iterator[tuple[int, str]]:
    lines: dict[str, int] = {}
    for row, item in items:
        fields = item.fields if isinstance(item, Repeat) else [piece for _, piece in item.pieces]
        for name in (item.name, *(field.name for field in fields)):
            if name in lines:
                yield row.line, f"the name {name} is already taken on line {lines[name]}; choose another"
                break
            lines[name] = row.line


def _is_filler(row: Row) -> bool:
    return row.is_spare and row.field.constant is None


def _items(group: list[Row], order: ByteOrder) -> Iterator[Field | Repeat]:
    row = group[0]
    if _is_filler(row) and not group[1:]:
        yield from _filler(row)
    elif row.repeat > 1:
        fields = tuple(replace(each.field, kind="unsigned") if each.is_spare else each.field for each in group)
        yield Repeat(f"{row.field.name}_group", row.repeat, "These fields in turn, in time order.", fields)
    else:
        yield replace(row.field, order=order)


def _filler(row: Row) -> Iterator[Field | Repeat]:
    """Spare bits of any number: those up to a byte boundary, whole bytes, and the rest."""
    field, bits = row.field, row.field.bits * row.repeat
    if bits == 8 and not row.start_bit % 8:
        yield field
        return
    head = min(-row.start_bit % 8, bits)
    nbytes, tail = divmod(bits - head, 8)
    if head:
        yield replace(field, bits=head)
    if nbytes:
        byte = replace(field, name=f"{field.name}_byte", bits=8)
        yield Repeat(f"{field.name}_bytes", nbytes, field.description, (byte,))
    if tail:
        yield replace(field, name=f"{field.name}_end" if head or nbytes else field.name, bits=tail)
