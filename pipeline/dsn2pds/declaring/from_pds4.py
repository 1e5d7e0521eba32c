"""The binary tables of a PDS4 label, with their groups and bit fields, as the validator's reader gives them."""

from dataclasses import dataclass
from pathlib import Path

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
from dsn2pds.validation.label import PDS, Attributes, Element, read_label
from dsn2pds.validation.tables import layout

_TYPE_OF_PREFIX: dict[str, FieldType] = {
    "Unsigned": "unsigned",
    "Signed": "signed",
    "IEEE754": "float",
    "ASCII_": "text",
    "UTF8_": "text",
}


@dataclass(frozen=True)
class Pds4BinaryTable:
    """A Table_Binary, and the name of its file."""

    element: Element
    file_name: str

    @property
    def names(self) -> list[str]:
        """All that `--table` may call it."""
        table = Attributes(self.element)
        return [name for name in (table["local_identifier"], table["name"]) if name]

    @property
    def name(self) -> str:
        return next(iter(self.names), "Table_Binary")

    @property
    def nbytes(self) -> int:
        """The size of all its records."""
        table = Attributes(self.element)
        return table.number("records") * table.inside("Record_Binary").number("record_length")

    def record(self, remarks: Remarks) -> LabelRecord:
        """Its record. Raises LabelError, which names the line."""
        table = layout.read_table(self.element)
        assert table, "only tables that have a Record_Binary are offered"
        fields = [_field(each, remarks) for each in table.fields]
        return LabelRecord(table.record_length, self.file_name, table.offset, fields)


def pds4_tables(label: Path) -> list[Pds4BinaryTable]:
    """The binary tables of a label. Raises LabelError."""
    return [
        Pds4BinaryTable(element, area.name)
        for area in read_label(label).file_areas
        for element in area.objects
        if element.find(f"{PDS}Record_Binary") is not None
    ]


def _field(found: layout.Field, remarks: Remarks) -> LabelField:
    """A Field_Binary or a Field_Bit. One of a type that a field table lacks is spare."""
    label = found.label
    assert label.element is not None
    name = label_name(found.name)
    where = _where(label, "name")
    description = label["description"]
    field_type = next((each for prefix, each in _TYPE_OF_PREFIX.items() if found.data_type.startswith(prefix)), None)
    if field_type is None:
        fault = f"the type {found.data_type}, which cannot be read"
        remarks.add(_where(label, "data_type"), f"{name} has {fault}; it is drafted as spare")
        description = f"{description} In the source label its type is {found.data_type}.".strip()
    first_bit, bits = found.bits or (0, 8 * found.length)
    holders = [
        Attributes(each) for each in label.element.iterancestors(f"{PDS}Field_Binary", f"{PDS}Group_Field_Binary")
    ]
    # A group that holds one packed field is the better name for what its bit fields make up together.
    named_holders = [each for each in holders if each["name"]]
    return LabelField(
        name,
        where,
        8 * found.offset + first_bit,
        bits,
        field_type or "spare",
        little_endian_word=(0, bits) if "LSB" in found.data_type and field_type else None,
        repetitions=tuple(Repetition(count, 8 * stride) for count, stride in found.repeats if count > 1),
        scale=label_scale(label["scaling_factor"], name, _where(label, "scaling_factor"), remarks),
        unit=label_unit(label["unit"]),
        description=with_offset(description, label["value_offset"], name, _where(label, "value_offset"), remarks),
        parent=label_name(named_holders[-1]["name"]) if named_holders else "",
        parent_description=" ".join(each["description"] for each in reversed(holders)),
    )


def _where(label: Attributes, attribute: str) -> str:
    """The line of an attribute, or else that of its field."""
    assert label.element is not None
    child = label.element.find(PDS + attribute)
    return f"line {(label.element if child is None else child).sourceline}"
