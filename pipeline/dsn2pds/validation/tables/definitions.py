"""Rules for the description of a table, which need no data (SR 4B, 4C.2, 5C.4)."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from dsn2pds.validation.label import PDS, Attributes, Element
from dsn2pds.validation.report import Log, Severity
from dsn2pds.validation.tables.layout import (
    DECIMAL_TYPES,
    RADIX,
    Field,
    Table,
    bit_span,
    byte_span,
    is_group,
    members_of,
)

DEFINITION = "label.invalid_object_definition"


@dataclass(frozen=True)
class Format:
    flag: str
    width: int
    precision: int | None
    specifier: str


def parse_format(text: str) -> Format | None:
    match = re.fullmatch(r"%([+-]?)([0-9]{1,9})(?:\.([0-9]{1,9}))?([doxfeEs])", text)
    return Format(match[1], int(match[2]), int(match[3]) if match[3] else None, match[4]) if match else None


def check_definition(table: Table, log: Log) -> None:
    _check_members(table.record, table, log)
    for field in table.fields:
        for attribute in ("field_format", "validation_format"):
            if field.label[attribute]:
                _check_format(field, attribute, table, log)
        if field.bits and field.bits[1] > 64 and "field_location" not in field.label:
            log.error(DEFINITION, "a bit field has at most 64 bits", field=field.name, value=field.bits[1])
        end = field.offset + field.length + sum((count - 1) * stride for count, stride in field.repeats)
        if table.kind == "Character" and end > table.record_length - len(table.record_delimiter):
            log.warning(DEFINITION, "the field reaches into the record delimiter", field=field.name)


def _check_members(parent: Element, table: Table, log: Log) -> None:
    members = [Attributes(member) for member in members_of(parent)]
    groups = [member for member in members_of(parent) if is_group(member)]
    fields = [member for member in members if "repetitions" not in member]
    _check_count(Attributes(parent), "fields", len(fields), log)
    _check_count(Attributes(parent), "groups", len(groups), log)
    _check_names_and_numbers(fields, log)
    if table.kind != "Delimited":
        _check_order([(*byte_span(member), member["name"]) for member in members], "byte", log)
    for field in fields:
        packed = field.inside("Packed_Data_Fields")
        if packed.element is not None:
            bits = [Attributes(bit) for bit in packed.element.iterchildren(PDS + "Field_Bit")]
            _check_count(packed, "bit_fields", len(bits), log)
            _check_order([(*bit_span(bit), bit["name"]) for bit in bits], "bit", log)
    for group in groups:
        _check_members(group, table, log)


def _check_count(parent: Attributes, name: str, described: int, log: Log) -> None:
    if parent[name] and parent.number(name) != described:
        log.error(
            "table.fields_mismatch", str(parent.fault(f"{name} is {parent[name]}, but the label describes {described}"))
        )


def _check_names_and_numbers(fields: list[Attributes], log: Log) -> None:
    for name, count in Counter(field["name"] for field in fields).items():
        if count > 1:
            log.warning("label.duplicate_field_name", f"{count} fields have this name", field=name)
    for number, field in enumerate(fields, 1):
        if field["field_number"] and field["field_number"].lstrip("+0") != str(number):
            detail = f"'{field['name']}' is field {number}"
            log.warning(DEFINITION, "field_number is out of sequence", value=field["field_number"], detail=detail)


def _check_order(spans: list[tuple[int, int, str]], unit: str, log: Log) -> None:
    for (first, last, name), (next_first, next_last, next_name) in pairwise(spans):
        if next_first <= last:
            fault = "is described after, but lies before," if next_last < first else "overlaps"
            message = f"it starts at {unit} {next_first}, so it {fault} '{name}' ({unit}s {first} to {last})"
            log.error("table.field_value_overlap", message, field=next_name)


def _check_format(field: Field, attribute: str, table: Table, log: Log) -> None:
    def report(severity: Severity, message: str) -> None:
        log.add(severity, DEFINITION, f"{attribute} {message}", field=field.name, value=field.label[attribute])

    form = parse_format(field.label[attribute])
    if form is None:
        return report("warning", "must be %[+|-]width[.precision] and one of d o x f e E s")
    numeric = not field.is_text or field.data_type in (*DECIMAL_TYPES, *RADIX)
    if form.flag == ("-" if numeric else "+"):
        # Outside character tables the format only suggests how to print.
        severity: Severity = "error" if table.kind == "Character" else "warning"
        report(severity, f"may not have '{form.flag}' for {field.data_type}")
    if numeric == (form.specifier == "s") and field.data_type not in (*RADIX, "ASCII_Boolean"):
        report("warning", f"does not suit {field.data_type}")
    if table.kind == "Character" and form.width != field.length:
        report("warning", f"must have the width of field_length, {field.length}")
