"""Each column's values, as its type requires them."""

import datetime as dt
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from dsn2pds.ancillary.table_reader import dates, numbers
from dsn2pds.ancillary.table_reader.model import NUMERIC_TYPES, Cells, Grid, Notes, quoted
from dsn2pds.tables.description import FieldDescription
from dsn2pds.wording import listed

_CLOCK = re.compile(r"(?<=[T ])([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6}(?!\d))?")
_NOT_OCTAL = re.compile(r"\+0(?![0-7]*$)\d[^.]*")
_NUMBER_FORMS = {"ASCII_Real": ".+", "ASCII_Integer": r"[+-]?\d+", "ASCII_NonNegative_Integer": r"\+?\d+"}


@dataclass
class SuppliedColumn:
    """One of a grid's columns, and how its values are spelt."""

    grid: Grid
    number: int
    field: FieldDescription
    decimal_mark: str | None = None
    date_order: str | None = None
    is_guessed: bool = False
    """Whether its values gave it a date type. Only a type that was stated keeps words as constants."""

    @property
    def cells(self) -> Cells:
        return self.grid.columns[self.number]

    def _is_absent(self, cell: str) -> bool:
        """UNK is PDS3's word, and is a missing value where the column is known to hold numbers."""
        return numbers.is_absent(cell) or (cell.upper() == "UNK" and self.field.data_type in NUMERIC_TYPES)

    def shapes(self) -> set[str]:
        """Of its values, less the gaps."""
        cells, constants = self.cells, set(self.field.constants.values())
        if any(constant in cells.text for constant in constants):
            cells = Cells("" if cell in constants else cell for cell in cells)
        return {shape for shape in numbers.shapes(cells) if not self._is_absent(shape)}

    def values(self) -> Iterator[str]:
        gaps = self.gaps() | {"", *self.field.constants.values()}
        return (cell for cell in self.cells if cell not in gaps)

    def days(self) -> set[str]:
        """Its distinct values once each ordinary time of day is noon. They are few, and as valid as the values."""
        return {_CLOCK.sub("12:00:00", cell) for cell in self.values()}

    def gaps(self) -> set[str]:
        """The cells that stand for no value, but that a reader would stop at: words, and blanks at fixed width."""
        found = set(filter(self._is_absent, numbers.shapes(self.cells)))
        found |= {cell for cell in self.field.constants.values() if f"\n{cell}\n" in f"\n{self.cells.text}\n"}
        return found - self.readable_constants() - ({""} if self.grid.delimiter else set())

    def readable_constants(self) -> set[str]:
        is_date = self.field.data_type.startswith("ASCII_Date") and not self.is_guessed
        return {text for text in self.field.constants.values() if is_date or numbers.PLAIN.fullmatch(text)}

    def first(self, wanted: Callable[[str], object]) -> tuple[int, str] | None:
        """The index of the line, and the value, where it first holds such a value."""
        pairs, constants = zip(self.grid.indexes, self.cells, strict=True), self.field.constants.values()
        return next(((n, c) for n, c in pairs if wanted(c) and c not in constants and not self._is_absent(c)), None)

    def first_misfit(self, data_type: str) -> tuple[int, str] | None:
        """The first value that is no number of that type."""

        def is_wrong(cell: str) -> bool:
            spelled = numbers.respell(cell, self.decimal_mark or "point") or ""
            return not re.fullmatch(_NUMBER_FORMS[data_type], spelled) or not math.isfinite(float(spelled))

        may_overflow = re.compile(r".{300}|.+[^\d.,]\d{3,}$")
        return self.first(is_wrong) if any(is_wrong(s) or may_overflow.match(s) for s in self.shapes()) else None


@dataclass
class Converter:
    notes: Notes
    epoch: dt.datetime = dates.EPOCH
    rewritten: set[int] = field(default_factory=set)
    _said: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def convert(self, columns: list[SuppliedColumn]) -> None:
        for column in columns:
            if column.field.data_type in NUMERIC_TYPES:
                self._numbers(column)
            elif column.field.data_type.startswith("ASCII_Date"):
                self._dates(column)
            elif column.field.data_type.startswith("ASCII") and not column.cells.text.isascii():
                self._refuse(column, column.first(lambda cell: not cell.isascii()), "Make it UTF8_String.")
        self.notes.rewrites += [f"{what} in {listed(names)}" for what, names in self._said.items()]

    def _numbers(self, column: SuppliedColumn) -> None:
        advice = "Mend it, name it as the column's `missing`, or change its `data_type` or the `decimal_mark`."
        self._refuse(column, column.first_misfit(column.field.data_type), advice)
        mark = column.decimal_mark or "point"
        if changes := numbers.what_changes(column.shapes(), mark):
            self._rewrite(column, lambda cell: numbers.respell(cell, mark) or cell, changes)
        self._drop_plus_before_zero(column)
        self._fill_gaps(column)

    def _drop_plus_before_zero(self, column: SuppliedColumn) -> None:
        """Write +09 as 09 in a column with a valid range, where NASA's validate would take it for octal."""
        has_range = any(name.startswith("valid_") for name in column.field.constants)
        if has_range and "+0" in column.cells.text and column.first(_NOT_OCTAL.fullmatch):
            said = (
                "the plus sign of numbers such as +09, which NASA's validate cannot hold against a range, was removed"
            )
            self._rewrite(column, lambda cell: cell[1:] if _NOT_OCTAL.fullmatch(cell) else cell, [said])

    def _dates(self, column: SuppliedColumn) -> None:
        data_type, order, mark = column.field.data_type, column.date_order, column.decimal_mark or "point"

        def from_serial(cell: str) -> str:
            number = numbers.respell(cell, mark) or "0"
            return dates.from_serial(number, self.epoch) if dates.is_serial(number, self.epoch) else cell

        if from_serial(first := next(column.values(), "")) != first:
            said = f"spreadsheet day numbers (from {self.epoch.date()}) became dates"
            self._rewrite(column, from_serial, [said])
        if any(dates.respell(cell, order) not in (cell, None) for cell in column.days()):
            old = next(cell for cell in column.values() if dates.respell(cell, order) not in (cell, None))
            if not all(re.search(r"\d{4}", shape.partition(":")[0]) for shape in column.shapes()):
                self.notes.warn(None, f"two-digit years in column {column.field.name!r} are taken as 1957 to 2056.")
            said = f'dates such as "{old}" were written as {dates.respell(old, order)}'
            self._rewrite(column, lambda cell: dates.respell(cell, order) or cell, [said])
        self._fill_gaps(column)
        day = r"\d{3}" if "DOY" in data_type else r"\d\d(-\d\d)?"
        clock = r"(T\d\d(:\d\d(:\d\d(\.\d+)?)?)?)?" if "Time" in data_type else ""
        form = re.compile(rf"\d{{4}}(-{day}{clock})?{'Z' if 'UTC' in data_type else 'Z?'}")

        def is_wrong(cell: str) -> bool:
            return not form.fullmatch(cell) or (not dates.respell(cell, None) and dates.is_date(cell))

        wrong = column.first(is_wrong) if any(map(is_wrong, column.days())) else None
        self._refuse(column, wrong, "Mend it, or change the column's `data_type` or the `date_order`.")

    def _fill_gaps(self, column: SuppliedColumn) -> None:
        """A gap becomes the column's constant; else NaN, declared as such; else empty, which pdr reads as 0."""
        each, gaps, readable = column.field, column.gaps(), column.readable_constants()
        each.constants = {name: text for name, text in each.constants.items() if text in readable}
        if gaps and each.data_type == "ASCII_Real":
            each.constants.setdefault("missing_constant", min((g for g in gaps if g.lower() == "nan"), default="NaN"))
        filler = each.constants.get("missing_constant", "")
        if failed := set(filter(numbers.FAILED.fullmatch, gaps)):
            n, cell = next((n, cell) for n, cell in enumerate(column.cells) if cell in failed)
            self.notes.warn(column.grid.indexes[n], f"{cell!r} in column {each.name!r} is archived as a missing value.")
        if gaps := gaps - {filler}:
            marks = listed(f'"{gap}"' if gap else "a blank" for gap in sorted(gaps))
            said = f"{marks} became {filler or 'an empty field'}"
            self._rewrite(column, lambda cell: filler if cell in gaps else cell, [said])

    def _rewrite(self, column: SuppliedColumn, change: Callable[[str], str], said: list[str]) -> None:
        kept = set(column.field.constants.values())
        column.grid.columns[column.number] = Cells(cell if cell in kept else change(cell) for cell in column.cells)
        self.rewritten.add(column.number)
        for text in said:
            self._said[text].append(column.field.name)

    def _refuse(self, column: SuppliedColumn, found: tuple[int, str] | None, advice: str) -> None:
        if found:
            cause = f"{quoted(found[1])} in column {column.field.name!r} is not {column.field.data_type}"
            raise self.notes.refusal(found[0], f"{cause}. {advice}")
