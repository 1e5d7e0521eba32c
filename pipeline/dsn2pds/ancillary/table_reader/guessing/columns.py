"""Each column's name, unit and type, and how its numbers or dates are spelt.

A column is of numbers or dates only if every value has one reading as such. Else it is text, and a warning says why.
"""

import itertools
import re
import unicodedata

from dsn2pds.ancillary.table_reader import dates, numbers
from dsn2pds.ancillary.table_reader.guessing import vocabulary
from dsn2pds.ancillary.table_reader.guessing.kinds import VALUES, Kind, kind_of
from dsn2pds.ancillary.table_reader.model import NUMERIC_TYPES, Grid, Notes, quoted
from dsn2pds.ancillary.table_reader.values import SuppliedColumn
from dsn2pds.tables.description import FieldDescription
from dsn2pds.wording import listed

_LONGEST_NAME = 200
_DIGITS_OF_A_DOUBLE = 15
_WITH_UNIT = re.compile(r"[-+(]?[\d.,]+[-)]|[-+]?[\d.,]++ ?(?P<unit>\D+[1-4]?)")
_DAY_FIRST = re.compile(r"\d\d?\. ?\d\d?\. ?(\d{4}|[6-9]\d|\d\d\W+\d)")
"""With points, and a year or a clock that no version number or time of day would have."""
_LIKE_A_CODE = re.compile(r"\d{4}\.(\d\.\d\d?|\d\d\.\d)|(?!19|20)\d{4}\D\d\d?\D\d\d?")
_IN_THREES = re.compile(r"1{3}([ ,.]1{3})+")
_Doubt = tuple[tuple[int, str] | None, str]
"""A value with its line's index; and its readings, with the settings that choose among them."""


def found_fields(grid: Grid) -> list[FieldDescription]:
    fields, taken = [], set()
    for number in range(len(grid.columns)):
        rest, unit = vocabulary.split_unit(grid.units[number]) if grid.units else ("", "")
        name = " ".join(f"{grid.names[number]} {rest}".split())[:_LONGEST_NAME] if grid.names else ""
        name = unicodedata.normalize("NFC", name) or f"column_{number + 1}"
        name = f"{name}_{number + 1}" if name in taken else name
        taken.add(name)
        fields.append(FieldDescription(name, "", unit=unit[:_LONGEST_NAME] or vocabulary.unit_in_name(name)))
    return fields


class TypeFinder:
    """Fills in what the columns lack: `data_type`, `decimal_mark` and `date_order`."""

    def __init__(self, columns: list[SuppliedColumn], notes: Notes) -> None:
        self._notes, self._columns = notes, [each for each in columns if not each.field.data_type.endswith("String")]
        self._shapes = {each.number: each.shapes() for each in self._columns}
        self._marks: set[str] = set()
        """The decimal marks that some column shows."""
        self._shows_thousands = False
        for column in self._columns:
            shapes = self._shapes[column.number]
            if column.field.data_type in ("", *NUMERIC_TYPES) and len(marks := numbers.fitting_marks(shapes)) == 1:
                parts = [m for shape in shapes if (m := numbers.parts(shape, *marks)) and m["fraction"]]
                self._shows_thousands |= any(each["group"] for each in parts)
                may_be_lists = column.grid.delimiter == "," and all(re.fullmatch(r"(1+),\1", each[0]) for each in parts)
                may_be_ranges = any((each["exponent"] or "E")[0] in "+-" for each in parts)
                if not may_be_ranges and (marks == {"point"} or (parts and not may_be_lists)):
                    self._marks |= marks

    def find(self) -> dict[str, str | None]:
        """Gives the settings that hold for every column, unless they would settle a doubt."""
        for column in self._columns:
            each, shapes, doubt = column.field, self._shapes[column.number], None
            if each.data_type.startswith("ASCII_Date"):
                column.decimal_mark = column.decimal_mark or max(numbers.fitting_marks(shapes), default=None)
                doubt = self._find_order(column, column.days())
            elif each.data_type in ("", *NUMERIC_TYPES) and shapes and numbers.fitting_marks(shapes):
                doubt = self._find_mark(column, shapes) or self._find_number_type(column, shapes)
            elif not each.data_type and shapes and all(map(dates.is_date, shapes)):
                doubt = self._find_date_type(column, shapes)
            if doubt and doubt[0] and each.data_type:
                raise self._notes.refusal(doubt[0][0], f"{quoted(doubt[0][1])} in column {each.name!r} {doubt[1]}")
            if not each.data_type:
                self._leave_as_text(column, doubt)
        found = {name: {getattr(c, name) for c in self._columns} - {None} for name in ("decimal_mark", "date_order")}
        return {name: values.pop() for name, values in found.items() if len(values) == 1 and not self._notes.in_doubt}

    def _find_mark(self, column: SuppliedColumn, shapes: set[str]) -> _Doubt | None:
        if column.decimal_mark:
            return None
        marks = numbers.fitting_marks(shapes)
        unclear = [shape for shape in shapes if numbers.respell(shape, "point") != numbers.respell(shape, "comma")]
        # That another column has decimal commas is no proof that 1.234, a number as it stands, is 1234.
        is_shown = "point" in self._marks or self._shows_thousands or column.field.data_type.endswith("Integer")
        if len(marks) > 1 and unclear and len(self._marks) == 1 and is_shown:
            marks = self._marks
        elif len(marks) > 1 and unclear and (self._marks or "," in "".join(unclear)):
            found = column.first(lambda cell: numbers.respell(cell, "point") != numbers.respell(cell, "comma"))
            ways = (f"{numbers.respell(found[1], m)} with `decimal_mark: {m}`" for m in sorted(marks) if found)
            return found, f"is {listed(ways)}. Set one of them."
        column.decimal_mark = mark = max(marks)
        # Such as 14,43 beside decimal points, 192.168.100.200, 100,200,300, or 80 317, a year and a day.
        grouped = [shape for shape in shapes if (m := numbers.parts(shape, mark)) and m["group"]]
        may_be_several = all(_IN_THREES.fullmatch(shape) or " " in shape for shape in grouped)
        is_unproven = grouped and may_be_several and not self._shows_thousands
        if not column.field.data_type and (is_unproven or (mark == "comma" and self._marks != {"comma"})):
            found = column.first(lambda cell: numbers.respell(cell, mark) != cell)
            return found, f"may be a list or a code. If it is one number, set `decimal_mark: {mark}`."
        return None

    def _find_number_type(self, column: SuppliedColumn, shapes: set[str]) -> _Doubt | None:
        if column.field.data_type or column.first_misfit("ASCII_Real"):
            return None
        # Fortran drops the letter from an exponent of three digits, but then writes other values with it.
        lettered = {re.sub(r"[A-Za-z].*", "", shape).lstrip("+-01") for shape in shapes if re.search("[A-Za-z]", shape)}
        bare = (m[1] for shape in shapes if (m := re.fullmatch(r"[+-]?\d*([.,]\d*)[-+\u2013\u2212]\d+", shape)))
        if set(bare) - lettered:
            found = column.first(re.compile(r"[\d.][-+\u2013\u2212]\d").search)
            return found, "may be a range. If it has a Fortran exponent, give the column `data_type: ASCII_Real`."
        spelled = [numbers.respell(shape, column.decimal_mark or "point") or "" for shape in shapes]
        is_short = all(len(shape) <= _DIGITS_OF_A_DOUBLE for shape in shapes)
        has_filler = column.field.constants.get("missing_constant") in column.readable_constants()
        is_whole = all(map(numbers.INTEGER.fullmatch, spelled)) and not (is_short and not has_filler and column.gaps())
        column.field.data_type = "ASCII_Integer" if is_whole else "ASCII_Real"
        self._warn_of_serials(column)
        return None

    def _find_date_type(self, column: SuppliedColumn, shapes: set[str]) -> _Doubt | None:
        cure = "If it is one time, give the column a `data_type` such as ASCII_Date_Time_YMD."
        if any("-" in shape.partition(":")[2] for shape in shapes) and dates.may_be_windows(column.values()):
            return column.first(lambda cell: "-" in cell.partition(":")[2]), f"may be a window of time. {cure}"
        if not column.date_order and (code := column.first(_LIKE_A_CODE.fullmatch)):
            return code, f"may be a version or a code. {cure}"
        if doubt := self._find_order(column, days := column.days()):
            return doubt
        # Alone, 1977-084 may as well be a serial number.
        if (data_type := dates.type_of(days, column.date_order)) != "ASCII_Date_DOY":
            column.field.data_type, column.is_guessed = data_type or "", True
        return None

    def _find_order(self, column: SuppliedColumn, days: set[str]) -> _Doubt | None:
        if column.date_order or all(dates.respell(cell, None) for cell in days):
            return None
        orders = [order for order in dates.ORDERS if all(dates.respell(cell, order) for cell in days)]
        if "dmy" in orders and any(map(_DAY_FIRST.match, days)):
            orders = ["dmy"]
        if orders[1:] and (found := column.first(lambda cell: len({dates.respell(cell, o) for o in orders}) > 1)):
            ways = (f"{dates.respell(found[1], order)} with `date_order: {order}`" for order in orders)
            return found, f"is {listed(ways)}. Set one of them."
        column.date_order = next(iter(orders), None)
        return None

    def _leave_as_text(self, column: SuppliedColumn, doubt: _Doubt | None) -> None:
        column.field.data_type = "ASCII_String" if column.cells.text.isascii() else "UTF8_String"
        if all(map(dates.TIME_OF_DAY.fullmatch, column.cells)):
            column.field.data_type = "ASCII_Time"
        elif (doubt := doubt or _first_odd_value(column)) and doubt[0]:
            about = f"column {column.field.name!r} is archived as text, because of {quoted(doubt[0][1])}"
            self._notes.warn(doubt[0][0], f"{about}, which {doubt[1]} For text, give it `data_type: UTF8_String`.")
            self._notes.in_doubt.add(column.number)

    def _warn_of_serials(self, column: SuppliedColumn) -> None:
        is_named = re.fullmatch(r"(\w+[ _])?(date|time|date[ _]?time|timestamp|utc)", column.field.name, re.IGNORECASE)
        spelled = (numbers.respell(cell, column.decimal_mark or "point") for cell in column.cells)
        if is_named and not column.field.unit and all(map(dates.is_serial, filter(None, spelled))):
            self._notes.in_doubt.add(column.number)
            cause = f"column {column.field.name!r} is archived as numbers, but may hold a spreadsheet's day numbers"
            self._notes.warn(None, f"{cause}. If so, give it `data_type: ASCII_Date_Time_YMD`; if not, a `unit`.")


def _first_odd_value(column: SuppliedColumn) -> _Doubt | None:
    """In a column that seems meant to hold numbers or dates."""
    some = list(itertools.islice(column.values(), 0, None, max(len(column.grid.indexes) // 500, 1)))
    kinds = [kind_of(cell) for cell in some]
    typed = [kind for kind in kinds if kind in VALUES]
    dressed = [match for cell in some if (match := _WITH_UNIT.fullmatch(cell)) and kind_of(cell) is Kind.TEXT]
    if dressed and len(dressed + typed) == len(some) and all(vocabulary.is_unit(f["unit"] or "m") for f in dressed):
        return column.first(dressed[0][0].__eq__), "is no bare number. Put a minus first, and a unit in the heading."
    if not typed or 2 * len(typed) < len(some) - kinds.count(Kind.GAP):
        return None
    usual = max(VALUES, key=typed.count)
    if found := column.first(lambda cell: kind_of(cell) is not usual):
        cure = "name it as the column's `missing`; if the line is no record, set `heading_lines` or `footer_lines`."
        return found, f"is unlike the other values. If it stands for none, {cure}"
    if usual is Kind.NUMBER:
        return column.first_misfit("ASCII_Real"), "is no number as the others are. Mend it, or set `decimal_mark`."
    orders = [column.date_order] if column.date_order else dates.ORDERS
    found = column.first(lambda cell: dates.is_date(cell) and not any(dates.respell(cell, order) for order in orders))
    return found, "is no time that exists. Mend it, or set `date_order`."
