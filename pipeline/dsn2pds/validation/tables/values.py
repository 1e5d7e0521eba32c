"""Rules for the values of a field: type, format, length and range (SR 4B.1.2, 5A)."""

import re
from collections.abc import Callable, Iterator
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from typing import NamedTuple

import numpy as np
from lxml import etree

from dsn2pds.validation.numbers import bit_pattern, is_ordinary, parse_number, stored_number
from dsn2pds.validation.report import Log, Severity
from dsn2pds.validation.tables.blocks import FixedBlock
from dsn2pds.validation.tables.cells import BLANKS, NUMBER, Cells
from dsn2pds.validation.tables.columns import KnownIntegers, TextColumn, equal_to_constant
from dsn2pds.validation.tables.datatypes import conforms, is_blank
from dsn2pds.validation.tables.decimals import Array, Mask
from dsn2pds.validation.tables.definitions import Format, parse_format
from dsn2pds.validation.tables.layout import DECIMAL_TYPES, RADIX, Field, Table
from dsn2pds.validation.tables.times import TIME_SHAPES, parse_times
from dsn2pds.validation.tables.vocabulary import vocabulary_of

LINE_FEED = "table.line_feed_in_record"
_NAN_OR_INFINITY = re.compile(rb"\s*+[+-]?(?:nan|inf|infinity)\s*+", re.IGNORECASE)
_NOT_OCTAL = re.compile(rb"\+0(?![0-7]*$)\d[^.]*")
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,9})?", re.ASCII)
_EXACTLY = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)
_IS_CONTROL = np.array([byte < 32 and byte not in BLANKS for byte in range(256)])
_SPECIFIER_SHAPES = {
    "d": rb"[+-]?9+",
    "o": rb"9+",
    "x": rb"[9A-Fa-f]+",
    "f": rb"[+-]?(?:9++\.?9*+|\.9++)",
    "e": rb"[+-]?(?:9++\.?9*+|\.9++)[eE][+-]?9++",
    "s": rb"(?s).*",
}


class Fault(NamedTuple):
    where: Mask
    severity: Severity
    code: str
    message: str


class Bound(NamedTuple):
    attribute: str
    text: str
    limit: int | float

    @property
    def is_upper(self) -> bool:
        return self.attribute.endswith("maximum")

    def fault(self, where: Mask) -> Fault:
        message = f"{'above' if self.is_upper else 'below'} the label's {self.attribute}, {self.text}"
        # Statistics describe the data, so they must hold. Data may well fall outside their valid range.
        if self.attribute.startswith("valid_"):
            return Fault(where, "warning", "table.field_value_out_of_special_constant_min_max_range", message)
        return Fault(where, "error", "table.field_value_out_of_min_max_range", message)


class FieldRules:
    def __init__(self, table: Table, field: Field, log: Log) -> None:
        self.table, self.field, self.log = table, field, log
        self.bounds = list(self._read_bounds())
        self.known = None
        if KnownIntegers.suits(table, field) and field.label.element is not None:
            vocabulary = vocabulary_of(etree.tostring(field.label.element, with_tail=False))
            self.known = KnownIntegers(field, self._is_faultless, vocabulary)

    def check_text(self, column: TextColumn) -> None:
        if column.integers is None:
            cells = column.cells
            for fault in self._text_faults(cells):
                if fault.where.any():
                    self._report(fault._replace(where=fault.where[cells.index]), column.block.first, cells.text)

    def check_binary(self, block: FixedBlock) -> None:
        """Every bit pattern is a value of its binary type, so only a range can be broken."""
        if not self.bounds:
            return
        values = block.stored(self.field).ravel()
        ordinary = is_ordinary(values, self.field.constants)
        for bound in self.bounds:
            limit = stored_number(bound.text, values.dtype)
            outside = ordinary & (values > limit if bound.is_upper else values < limit)
            if outside.any():
                self._report(bound.fault(outside), block.first, lambda cell: str(values[cell]))

    def _read_bounds(self) -> Iterator[Bound]:
        statistics = self.field.label.inside("Field_Statistics")
        for source, prefix in ((statistics, ""), (self.field.special, "valid_")):
            for attribute in (prefix + "minimum", prefix + "maximum"):
                if not source[attribute]:
                    continue
                if (limit := _limit(source[attribute], self.field.data_type)) is not None:
                    yield Bound(attribute, source[attribute], limit)
                else:
                    reason = f"the {attribute} of '{self.field.name}' cannot be compared with a {self.field.data_type}"
                    self.log.cannot_check("field range", reason)

    def _report(self, fault: Fault, records_before: int, text: Callable[[int], str]) -> None:
        cell = int(fault.where.argmax())
        row, repetition = divmod(cell, self.field.count)
        self.log.add(
            fault.severity,
            fault.code,
            fault.message,
            record=records_before + row + 1,
            field=self.field.name,
            value=text(cell),
            detail=f"repetition {repetition + 1}" if self.field.repeats else "",
            count=int(np.count_nonzero(fault.where)),
        )

    def _is_faultless(self, cells: Cells) -> bool:
        return not any(fault.where.any() for fault in self._text_faults(cells))

    def _text_faults(self, cells: Cells) -> Iterator[Fault]:
        field = self.field
        longest = field.label.optional_number("maximum_field_length")
        if longest is not None and cells.matrix.shape[1] > longest:
            message = f"longer than maximum_field_length, {longest}"
            yield Fault(np.strings.str_len(cells.strings) > longest, "error", "table.field_value_too_long", message)
        if self.table.kind == "Character" and b"\n" in cells.matrix.tobytes():
            yield Fault((cells.matrix == ord("\n")).max(axis=1), "warning", LINE_FEED, "holds a line feed")
        good = conforms(cells, field.data_type)
        ordinary = ~self._is_special(cells) if field.constants else np.ones(len(cells), bool)
        if not good.all():
            wrong = ordinary & ~good & ~is_blank(cells)
            yield Fault(wrong, "error", "table.field_value_data_type_mismatch", f"not a valid {field.data_type}")
        good &= ordinary
        if field.data_type.endswith("_String") and self.table.kind != "Binary":
            control = _IS_CONTROL[cells.matrix].max(axis=1)
            yield Fault(control, "warning", "validation.invalid_field_value", "holds a control character")
        yield from self._nasa_faults(cells, good, ordinary)
        if self.table.kind != "Binary":
            yield from (fault._replace(where=fault.where & good) for fault in self._format_faults(cells))
        if self.bounds:
            yield from self._range_faults(cells, good)

    def _nasa_faults(self, cells: Cells, good: Mask, ordinary: Mask) -> Iterator[Fault]:
        """Warn of values that PDS4 allows, but that NASA's validate 4.2.0 fails or warns of."""
        field = self.field
        is_fixed = self.table.kind != "Delimited"
        if field.data_type == "UTF8_String":
            message = "NASA's validate allows NaN and INF in no string type but ASCII_String"
            yield Fault(good & cells.where_shape(_NAN_OR_INFINITY.fullmatch), "warning", "table.nan_in_text", message)
        if field.data_type == "UTF8_String" and is_fixed:
            message = "NASA's validate takes \\s in a UTF8_String for white space, and fails it"
            yield Fault(cells.where_shape(lambda shape: b"\\s" in shape), "warning", "table.backslash_s", message)
        if is_fixed and field.length == 1:
            message = "NASA's validate cannot read a field that is one double quote; make the field wider"
            yield Fault(cells.matrix[:, 0] == ord('"'), "warning", "table.lone_quote", message)
        if self.bounds and field.data_type in DECIMAL_TYPES:
            message = "NASA's validate reads +0 as the start of an octal number where there is a range, and fails this"
            if b"+0" in cells.matrix.tobytes():
                yield Fault(cells.where_text(_NOT_OCTAL.fullmatch), "warning", "table.plus_zero_in_range", message)
            yield from self._unrecognised_constants(cells, ordinary)

    def _unrecognised_constants(self, cells: Cells, ordinary: Mask) -> Iterator[Fault]:
        """NASA's validate drops a value's trailing zeros, and then compares it with the constants as text."""
        limits = [each for each in self.bounds if each.attribute.startswith("valid_")]
        for constant in self.field.constants:
            number = parse_number(constant)
            if number is None or not _DECIMAL.fullmatch(constant):
                continue
            shortest = str(Decimal(constant).normalize(_EXACTLY))
            is_outside = any(number > each.limit if each.is_upper else number < each.limit for each in limits)
            if is_outside and shortest not in self.field.constants:
                message = f"NASA's validate holds the constant {constant} against the range, unless it is declared as"
                found = ~ordinary & equal_to_constant(cells, constant)
                yield Fault(found, "warning", "table.constant_beside_range", f"{message} {shortest}")

    def _is_special(self, cells: Cells) -> Mask:
        if self.field.data_type in DECIMAL_TYPES:
            return np.any([equal_to_constant(cells, constant) for constant in self.field.constants], axis=0)
        return np.isin(cells.strings, [constant.encode() for constant in self.field.constants])

    def _format_faults(self, cells: Cells) -> Iterator[Fault]:
        exact = parse_format(self.field.label["validation_format"]) if self.table.kind == "Character" else None
        form = exact or parse_format(self.field.label["field_format"])
        if form is None:
            return
        severity: Severity = "error" if exact else "warning"
        attribute = "validation_format" if exact else "field_format"
        for code, problem, test in _format_tests(form, bool(exact), cells.matrix.shape[1]):
            message = f"{problem} {attribute} {self.field.label[attribute]}"
            yield Fault(cells.where_shape(test), severity, f"table.field_value_{code}", message)

    def _range_faults(self, cells: Cells, good: Mask) -> Iterator[Fault]:
        values: Array
        if self.field.data_type in RADIX:
            texts = np.where(good, cells.strings, b"0").tolist()
            values = np.array([int(text, RADIX[self.field.data_type]) for text in texts], object)
        elif self.field.data_type.endswith("Integer"):
            values = cells.decimals[0].floor()
        elif self.field.data_type in TIME_SHAPES:
            values = parse_times(cells, self.field.data_type).order()
        else:
            values = cells.doubles
        for bound in self.bounds:
            yield bound.fault(good & (values > bound.limit if bound.is_upper else values < bound.limit))


def _format_tests(form: Format, exact: bool, width: int) -> Iterator[tuple[str, str, Callable[[bytes], object]]]:
    """A field_format states the most that a value needs; a validation_format, just how it is written."""
    if width > form.width:
        yield "too_long", "wider than", lambda shape: len(shape.strip(BLANKS)) > form.width
    if form.precision is not None and form.specifier in "feE":
        differs = form.precision.__ne__ if exact else form.precision.__lt__
        yield (
            "format_precision_mismatch",
            "has another number of decimals than" if exact else "has more decimals than",
            lambda shape: (match := NUMBER.fullmatch(shape)) and differs(len(match[3])),
        )
    if exact:
        pattern = re.compile(_SPECIFIER_SHAPES[form.specifier.lower()])
        yield "format_specifier_mismatch", "not written as", lambda shape: not pattern.fullmatch(shape.strip(BLANKS))
        if form.flag == "-":
            yield "not_left_justified", "not left-justified as in", lambda shape: shape.strip() and shape[:1] == b" "
        elif form.flag == "+":
            yield "not_right_justified", "not right-justified as in", lambda shape: shape.endswith(b" ")


def _limit(text: str, data_type: str) -> int | float | None:
    if data_type in TIME_SHAPES:
        time = parse_times(Cells.of(text), data_type)
        return float(time.order()[0]) if time.valid[0] else None
    if data_type in RADIX and (number := bit_pattern(f"{RADIX[data_type]}#{text}#")) is not None:
        return number
    return None if data_type.startswith("Complex") else parse_number(text)
