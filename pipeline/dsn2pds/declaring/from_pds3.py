"""The binary tables of a PDS3 label: COLUMN, BIT_COLUMN, ITEMS and CONTAINER, with any ^STRUCTURE files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from dsn2pds.ancillary.table_label import find_structures
from dsn2pds.containers import read_file
from dsn2pds.declaring.model import (
    FieldType,
    LabelField,
    LabelRecord,
    Remarks,
    Repetition,
    label_name,
    label_scale,
    label_unit,
    with_offset,
)
from dsn2pds.formats.pds3 import notation
from dsn2pds.formats.pds3.tables import Object, Pointer, is_table, placed_objects, read_objects

LONGEST_LABEL_NBYTES = 16 << 20
_BIG = ("MSB_", "", "MAC_", "SUN_", "IBM_")
_LITTLE = ("LSB_", "PC_", "VAX_")
_INTEGERS: dict[str, FieldType] = {"INTEGER": "signed", "UNSIGNED_INTEGER": "unsigned", "BIT_STRING": "unsigned"}
_TYPES: dict[str, FieldType] = {
    **{prefix + name: each for prefix in (*_BIG, *_LITTLE) for name, each in _INTEGERS.items()},
    **dict.fromkeys(("IEEE_REAL", "REAL", "FLOAT", "MAC_REAL", "SUN_REAL", "PC_REAL"), "float"),
    **dict.fromkeys(("CHARACTER", "DATE", "TIME", "ASCII_INTEGER", "ASCII_REAL", "ASCII_COMPLEX"), "text"),
    **dict.fromkeys(("ASCII_NUMERIC_BASE2", "ASCII_NUMERIC_BASE8", "ASCII_NUMERIC_BASE16"), "text"),
    **dict.fromkeys(("BCD", "BINARY_CODED_DECIMAL"), "bcd"),
    **dict.fromkeys(("N/A", "SPARE"), "spare"),
    "BOOLEAN": "unsigned",
}
"""PDS3's data types, with their older names. The floats of VAX and IBM are not IEEE's, and so are absent."""
_MOST_BIT_ITEMS = 4096


@dataclass(frozen=True)
class Pds3BinaryTable:
    """One or more TABLE objects that share their rows, each as the others' prefix or suffix."""

    objects: list[Object]
    pointer: Pointer | None

    @property
    def name(self) -> str:
        return self.objects[0].kind or "TABLE"

    @property
    def names(self) -> list[str]:
        """All that `--table` may call it."""
        return [name for each in self.objects for name in (each.kind, _text(each, "NAME")) if name]

    @property
    def nbytes(self) -> int:
        """The size of all its rows."""
        return _rows(self.objects[0]) * _row_nbytes(self.objects[0])

    def record(self, remarks: Remarks) -> LabelRecord:
        """Its record. Raises ValueError, which names the line."""
        pointer = self.pointer or Pointer("", 1, False, None)
        first = self.objects[0]
        fields: list[LabelField] = []
        for table in self.objects:
            prefix_nbytes = _count(table, "ROW_PREFIX_BYTES") or 0
            fields += _fields(table, 8 * prefix_nbytes, _row_nbytes(table) - prefix_nbytes, remarks)
        nbytes = _row_nbytes(first) or pointer.record_nbytes or 0
        unit_nbytes = 1 if pointer.in_bytes else pointer.record_nbytes or nbytes
        offset = (pointer.number - 1) * unit_nbytes
        return LabelRecord(nbytes, pointer.file_name, offset, fields)


def pds3_tables(label: Path, text: str) -> list[Pds3BinaryTable]:
    """The binary tables of a label, or the one that a structure file describes. Raises ValueError."""
    structures = {Path(each).name.lower(): each for each in find_structures(str(label))}

    def read_structure(name: str) -> str:
        if name not in structures:
            raise ValueError(f"its ^STRUCTURE file {name} is not beside it, nor in a LABEL folder above it")
        return notation.label_text(read_file(structures[name], LONGEST_LABEL_NBYTES))

    root = read_objects(text, read_structure)
    placed = [(root, None)] if is_table(root) else placed_objects(root)
    tables: dict[object, Pds3BinaryTable] = {}
    for table, pointer in placed:
        if is_table(table) and _text(table, "INTERCHANGE_FORMAT").upper() != "ASCII":
            rows = (pointer or len(tables), _rows(table), _row_nbytes(table))
            tables.setdefault(rows, Pds3BinaryTable([], pointer)).objects.append(table)
    return list(tables.values())


def _where(member: Object, keyword: str = "OBJECT") -> str:
    """The line of a keyword, or else that of its object."""
    return member.lines.get(keyword) or member.lines.get("OBJECT", "line 1")


def _text(member: Object, keyword: str) -> str:
    """A keyword's value; as it is written, if it is not in PDS3's notation."""
    try:
        return member.text(keyword)
    except ValueError:
        return " ".join(dict(member.statements)[keyword].strip("\"' ").split())


def _count(member: Object, keyword: str) -> int | None:
    """A keyword's whole number; None if it is absent or unknown."""
    text = _text(member, keyword)
    if not label_unit(text):
        return None
    if not re.fullmatch(r"\+?[0-9]{1,12}", text):
        raise ValueError(f"{_where(member, keyword)}: {keyword} is {text[:60]!r}, which is no whole number")
    return int(text)


def _needed_count(member: Object, *keywords: str) -> int:
    """The value of the first of these keywords that has one above 0."""
    for keyword in keywords:
        if count := _count(member, keyword):
            return count
    raise ValueError(f"{_where(member)}: the {member.kind} {_text(member, 'NAME')} needs {keywords[0]}, from 1")


def _rows(table: Object) -> int:
    return _count(table, "ROWS") or 0


def _row_nbytes(table: Object) -> int:
    """The length of a row with its prefix and suffix; 0 if the label does not give it."""
    nbytes = _count(table, "ROW_BYTES")
    return nbytes + (_count(table, "ROW_PREFIX_BYTES") or 0) + (_count(table, "ROW_SUFFIX_BYTES") or 0) if nbytes else 0


def _fields(parent: Object, base_bit: int, room_nbytes: int, remarks: Remarks) -> Iterator[LabelField]:
    """The fields of a table or a container that begins at `base_bit`. `room_nbytes` is its length, if known."""
    for member in parent.members:
        if member.kind == "CONTAINER":
            yield from _container(member, base_bit, room_nbytes, remarks)
        elif member.kind == "COLUMN":
            yield from _column(member, base_bit, remarks)
        elif member.kind != "ALIAS":
            remarks.add(_where(member), f"an object {member.kind} is not read, so its bytes are drafted as spare")


def _container(container: Object, base_bit: int, room_nbytes: int, remarks: Remarks) -> Iterator[LabelField]:
    """The fields of a container, each with its repetitions."""
    start = _needed_count(container, "START_BYTE") - 1
    nbytes = _needed_count(container, "BYTES")
    count = _count(container, "REPETITIONS") or 1
    if 0 < room_nbytes < start + count * nbytes and start + nbytes <= room_nbytes and nbytes % count == 0:
        nbytes //= count
        remarks.add(_where(container, "BYTES"), f"BYTES fits only as the whole container's, so one turn has {nbytes}")
    repetition = (Repetition(count, 8 * nbytes),) if count > 1 else ()
    for field in _fields(container, base_bit + 8 * start, nbytes, remarks):
        yield replace(
            field,
            repetitions=repetition + field.repetitions,
            parent=field.parent or label_name(_text(container, "NAME")),
            parent_description=f"{_text(container, 'DESCRIPTION')} {field.parent_description}",
        )


def _column(column: Object, base_bit: int, remarks: Remarks) -> Iterator[LabelField]:
    """A column as one field; or, if it has bit columns, those."""
    start_bit = base_bit + 8 * (_needed_count(column, "START_BYTE") - 1)
    bits, repetitions = _items(column, "BYTES", 8)
    type_keyword = "DATA_TYPE" if _text(column, "DATA_TYPE") else "ITEM_TYPE"
    is_little_endian = _type_name(column, type_keyword).startswith(_LITTLE) and bits > 8
    bit_columns = [each for each in column.members if each.kind == "BIT_COLUMN"]
    if not bit_columns:
        field = _field(column, type_keyword, start_bit, bits, remarks)
        word = (0, bits) if is_little_endian else None
        yield _masked(replace(field, repetitions=repetitions, little_endian_word=word), column, remarks)
    for bit_column in bit_columns:
        for field in _bit_column(bit_column, bits, is_little_endian, remarks):
            yield replace(
                field,
                start_bit=start_bit + field.start_bit,
                little_endian_word=(field.start_bit, bits) if is_little_endian else None,
                repetitions=repetitions + field.repetitions,
                parent=label_name(_text(column, "NAME")),
                parent_description=_text(column, "DESCRIPTION"),
            )


def _bit_column(member: Object, column_bits: int, is_little_endian: bool, remarks: Remarks) -> Iterator[LabelField]:
    """A bit column, with its start counted within its column.

    PDS3 counts bits from the most significant of the column's value, whatever the order of its bytes. So the items of
    a little-endian column do not lie evenly in the record, and are given one by one.
    """
    bits, repetitions = _items(member, "BITS", 1)
    field = _field(member, "BIT_DATA_TYPE", _needed_count(member, "START_BIT") - 1, bits, remarks)
    items = repetitions[0] if repetitions else Repetition(1, 0)
    if field.stop_bit + (items.count - 1) * items.stride_bits > column_bits:
        remarks.add(field.where, f"{field.name} ends beyond its column of {column_bits} bits, and is left out")
    elif repetitions and is_little_endian and items.count <= _MOST_BIT_ITEMS:
        for item in range(items.count):
            yield replace(field, name=f"{field.name}_{item + 1}", start_bit=field.start_bit + item * items.stride_bits)
    else:
        yield replace(field, repetitions=repetitions)


def _items(member: Object, size_keyword: str, unit_bits: int) -> tuple[int, tuple[Repetition, ...]]:
    """The bits of a column or of one of its ITEMS, and how those repeat. `size_keyword` is BYTES or BITS."""
    count = _count(member, "ITEMS") or 1
    size = _needed_count(member, size_keyword, f"ITEM_{size_keyword}")
    step = _count(member, "ITEM_OFFSET")
    if item_size := _count(member, f"ITEM_{size_keyword}"):
        bits = unit_bits * item_size
    elif count > 1 and (item_bits := _count(member, "ITEM_BITS")):
        bits = item_bits
    elif step and size > (count - 1) * step:
        bits = unit_bits * (size - (count - 1) * step)
    elif size % count == 0:
        bits = unit_bits * size // count
    else:
        # Early labels give the size of one item, and not that of them all.
        bits = unit_bits * size
    return bits, (Repetition(count, unit_bits * step if step else bits),) if count > 1 else ()


def _type_name(member: Object, keyword: str) -> str:
    """A data type in capitals with underscores, however the label spells it."""
    return re.sub("[ -]+", "_", _text(member, keyword).upper())


def _field(member: Object, type_keyword: str, start_bit: int, bits: int, remarks: Remarks) -> LabelField:
    """The field of a column or a bit column, without its repetitions. One of an unknown type is spare."""
    name = label_name(_text(member, "NAME"))
    type_name = _type_name(member, type_keyword)
    if not type_name and member.kind == "BIT_COLUMN":
        type_name = _type_name(member, "DATA_TYPE") or "UNSIGNED_INTEGER"
    description = _text(member, "DESCRIPTION")
    if type_name not in _TYPES:
        fault = f"the type {type_name}, which cannot be read" if type_name else "no type"
        remarks.add(_where(member, type_keyword), f"{name} has {fault}; it is drafted as spare")
        description = f"{description} In the source label its type is {type_name or 'not given'}.".strip()
    return LabelField(
        name,
        _where(member),
        start_bit,
        bits,
        _TYPES.get(type_name, "spare"),
        scale=label_scale(_text(member, "SCALING_FACTOR"), name, _where(member, "SCALING_FACTOR"), remarks),
        unit=label_unit(_text(member, "UNIT") or _text(member, "UNITS")),
        description=with_offset(description, _text(member, "OFFSET"), name, _where(member, "OFFSET"), remarks),
    )


def _masked(field: LabelField, column: Object, remarks: Remarks) -> LabelField:
    """A column, cut down to the bits of any BIT_MASK, as for 12-bit samples in 16-bit words."""
    written = re.match(r"[\"']?(2|8|16)#([0-9A-F]{1,64})#", dict(column.statements).get("BIT_MASK", "").upper())
    if not written or not field.is_integer:
        return field
    try:
        mask = int(written[2], int(written[1]))
    except ValueError:
        mask = 0
    bits = mask.bit_length()
    if not 0 < bits <= field.bits or mask != (1 << bits) - 1:
        remarks.add(_where(column, "BIT_MASK"), f"the BIT_MASK of {field.name} is not applied")
        return field
    unused = field.bits - bits
    word = (unused, field.bits) if field.little_endian_word else None
    return replace(field, start_bit=field.start_bit + unused, bits=bits, little_endian_word=word)
