"""Each column's type, and its values as that type requires them."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from dsn2pds.ancillary.table_reader import dates, numbers, vocabulary
from dsn2pds.ancillary.table_reader.kinds import VALUES, Kind, kind_of
from dsn2pds.ancillary.table_reader.model import NUMERIC_TYPES, Cells, Grid, Notes, quoted
from dsn2pds.config.ancillary import TableSettings
from dsn2pds.tables.description import FieldDescription
from dsn2pds.wording import counted, listed

_WRITE_BARE = "To archive numbers, write them bare, with any minus sign first and any unit in the heading."
_WITH_UNIT = re.compile(r"[-+(]?[\d.,]+[-)]|[-+]?[\d.,]++ ?(?P<unit>\D+[1-4]?)")


@dataclass
class Typist:
    """Checks the types that were given. Any other column takes the narrowest type that holds all its values."""

    grid: Grid
    settings: TableSettings
    notes: Notes
    rewritten: set[int] = field(default_factory=set)
    _said: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    _marks: set[str] = field(default_factory=set)
    """The decimal marks that some column can only have."""

    def settle(self, fields: list[FieldDescription]) -> None:
        shapes = [self._value_shapes(each, cells) for each, cells in zip(fields, self.grid.columns, strict=True)]
        for each, found in zip(fields, shapes, strict=True):
            if each.data_type in ("", *NUMERIC_TYPES) and len(marks := numbers.fitting_marks(found)) == 1:
                self._marks |= marks
        for number, (each, found) in enumerate(zip(fields, shapes, strict=True)):
            if each.data_type in NUMERIC_TYPES:
                self._declared_numbers(number, each, found)
            elif each.data_type.startswith("ASCII_Date"):
                self._declared_dates(number, each)
            elif not each.data_type:
                each.data_type = self._infer(number, each, found)
            elif each.data_type.startswith("ASCII"):
                self._refuse_any(number, each, lambda cell: not cell.isascii(), "Make it UTF8_String.")
        self.notes.rewrites += [f"{what} in {listed(names)}" for what, names in self._said.items()]

    def _value_shapes(self, each: FieldDescription, cells: Cells) -> set[str]:
        text = cells.text
        if any(constant in text for constant in each.constants.values()):
            text = "\n".join(set(cells.all()) - set(each.constants.values()))
        return {shape for shape in numbers.shapes(text) if not _is_absent(shape)}

    def _values(self, number: int, each: FieldDescription) -> list[str]:
        cells = dict.fromkeys(self.grid.columns[number].all())
        return [cell for cell in cells if not _is_absent(cell) and cell not in each.constants.values()]

    def _infer(self, number: int, each: FieldDescription, shapes: set[str]) -> str:
        if shapes and (mark := self._decimal_mark(number, each, shapes)) and self._all_finite(number, shapes, mark):
            spelled = [str(numbers.respell(shape, mark)) for shape in shapes]
            self._write_numbers(number, each, shapes, mark)
            self._warn_of_serials(number, each)
            has_nan = each.constants.get("missing_constant", "").lower() == "nan"
            return "ASCII_Integer" if all(map(numbers.INTEGER.fullmatch, spelled)) and not has_nan else "ASCII_Real"
        if shapes and all(map(dates.is_date, shapes)) and (data_type := self._write_dates(number, each)):
            return data_type
        text = self.grid.columns[number].text
        if shapes and all(map(dates.is_clock, shapes)) and all(map(dates.TIME_OF_DAY.fullmatch, text.split("\n"))):
            return "ASCII_Time"
        self._warn_of_text(number, each)
        return "ASCII_String" if text.isascii() else "UTF8_String"

    def _decimal_mark(self, number: int, each: FieldDescription, shapes: set[str]) -> str | None:
        """None if the column is not one of numbers."""
        marks = numbers.fitting_marks(shapes)
        if given := self.settings.decimal_mark:
            return given if given in marks else None
        if len(marks) < 2:
            # Beside decimal points, "14,43" is more likely a list.
            return (
                None if marks == {"comma"} and len(self._marks) > 1 and not each.data_type else next(iter(marks), None)
            )
        if not (unclear := {s for s in shapes if numbers.respell(s, "point") != numbers.respell(s, "comma")}):
            return "point"
        if len(self._marks) == 1:
            return next(iter(self._marks))
        if not self._marks and not any("," in shape for shape in unclear):
            return "point"
        n, cell = self._first(number, lambda cell: numbers.respell(cell, "point") != numbers.respell(cell, "comma"))
        raise self.notes.refusal(
            self.grid.indexes[n],
            f"{quoted(cell)} in column {each.name!r} is {numbers.respell(cell, 'comma')} with `decimal_mark: comma`, "
            f"and {numbers.respell(cell, 'point')} with `decimal_mark: point`. Set one of them.",
        )

    def _all_finite(self, number: int, shapes: set[str], mark: str) -> bool:
        if not any(len(shape) > 300 or re.search(r"[^\d.,]\d{3,}$", shape[1:]) for shape in shapes):
            return True
        return all(math.isfinite(float(numbers.respell(cell, mark) or 0)) for cell in self.grid.columns[number].all())

    def _write_numbers(self, number: int, each: FieldDescription, shapes: set[str], mark: str) -> None:
        if changes := numbers.what_changes(shapes, mark):
            constants = set(each.constants.values())
            self._rewrite(number, lambda cell: cell if cell in constants else numbers.respell(cell, mark) or cell)
            for change in changes:
                self._said[change].append(each.name)
        fits_a_double = all(len(shape) < 16 or not shape.lstrip("+-").isdigit() for shape in shapes)
        self._settle_gaps(number, each, each.data_type == "ASCII_Real" or (not each.data_type and fits_a_double))

    def _settle_gaps(self, number: int, each: FieldDescription, takes_nan: bool) -> None:
        """Readers stop at a word among numbers, and at a blank in a table of fixed width.

        So a gap becomes the column's numeric constant, or else NaN, declared as its constant. An empty field is the
        last resort, as pdr reads it as 0.
        """
        stated = set(each.constants.values())
        readable = {text for text in stated if each.data_type.startswith("ASCII_Date") or numbers.PLAIN.fullmatch(text)}
        if readable == stated and not any(map(_is_absent, numbers.shapes(self.grid.columns[number].text))):
            return
        gaps = {cell for cell in set(self.grid.columns[number].all()) if _is_absent(cell) or cell in stated} - readable
        gaps -= {""} if self.grid.delimiter else set()
        each.constants = {name: text for name, text in each.constants.items() if text in readable}
        if gaps and takes_nan and "missing_constant" not in each.constants:
            nan = min((gap for gap in gaps if gap.lower() == "nan"), default="NaN")
            ahead = (
                {"saturated_constant": each.constants["saturated_constant"]}
                if "saturated_constant" in each.constants
                else {}
            )
            each.constants = ahead | {"missing_constant": nan} | each.constants
        filler = each.constants.get("missing_constant", "")
        if failed := set(filter(vocabulary.FAILED.fullmatch, gaps)):
            n, cell = self._first(number, failed.__contains__)
            self.notes.warn(self.grid.indexes[n], f"{cell!r} in column {each.name!r} is archived as a missing value.")
        if gaps := gaps - {filler}:
            self._rewrite(number, lambda cell: filler if cell in gaps else cell)
            marks = listed(f'"{gap}"' if gap else "a blank" for gap in sorted(gaps))
            self._said[f"{marks} became {filler or 'an empty field'}"].append(each.name)

    def _declared_numbers(self, number: int, each: FieldDescription, shapes: set[str]) -> None:
        mark = self._decimal_mark(number, each, shapes) or self.settings.decimal_mark or "point"
        form = {"ASCII_Real": ".+", "ASCII_Integer": r"[+-]?\d+"}.get(each.data_type, r"\+?\d+")

        def is_wrong(cell: str) -> bool:
            spelled = numbers.respell(cell, mark) or ""
            return not re.fullmatch(form, spelled) or not math.isfinite(float(spelled))

        if any(map(is_wrong, shapes)) or not self._all_finite(number, shapes, mark):
            advice = "Mend it, name it as the column's `missing`, or change its `data_type` or the `decimal_mark`."
            self._refuse_any(number, each, lambda cell: not _is_absent(cell) and is_wrong(cell), advice)
        self._write_numbers(number, each, shapes, mark)

    def _declared_dates(self, number: int, each: FieldDescription) -> None:
        values = self._values(number, each)
        marks = numbers.fitting_marks(values[:100])
        mark: str = self.settings.decimal_mark or ("comma" if marks == {"comma"} else "point")
        if values and dates.from_serial(numbers.respell(values[0], mark) or "0"):
            self._rewrite(number, lambda cell: dates.from_serial(numbers.respell(cell, mark) or "0") or cell)
            self._said["spreadsheet day numbers (from 1899-12-30) became dates"].append(each.name)
        self._write_dates(number, each)
        day = r"\d{3}" if "DOY" in each.data_type else r"\d\d(-\d\d)?"
        clock = r"(T\d\d(:\d\d(:\d\d(\.\d+)?)?)?)?" if "Time" in each.data_type else ""
        form = re.compile(rf"\d{{4}}(-{day}{clock})?{'Z' if 'UTC' in each.data_type else 'Z?'}")

        def is_wrong(cell: str) -> bool:
            return bool(cell) and (not form.fullmatch(cell) or (dates.is_date(cell) and not dates.respell(cell, None)))

        self._refuse_any(number, each, is_wrong, "Mend it, or change the column's `data_type` or the `date_order`.")

    def _write_dates(self, number: int, each: FieldDescription) -> str | None:
        """The column's type; None if it is left as it is."""
        values = self._values(number, each)
        spelled = self._read_dates(number, each, values)
        data_type = dates.type_of(spelled) if spelled else None
        # Alone, 1977-084 may as well be a serial number.
        if not data_type or (data_type == "ASCII_Date_DOY" and not each.data_type):
            return None
        if spelled != values:
            new = dict(zip(values, spelled, strict=True))
            self._rewrite(number, lambda cell: new.get(cell, cell))
            old = next(cell for cell in values if new[cell] != cell)
            self._said[f'dates such as "{old}" were written as {new[old]}'].append(each.name)
            if short := next(filter(dates.has_short_year, values), None):
                self.notes.warn(None, f"years of two digits are taken as 1957 to 2056, so {short!r} is {new[short]}.")
        self._settle_gaps(number, each, takes_nan=False)
        return data_type

    def _read_dates(self, number: int, each: FieldDescription, values: list[str]) -> list[str]:
        def read(order: str | None) -> list[str]:
            spelled = []
            for cell in values:
                if not (text := dates.respell(cell, order)):
                    return []
                spelled.append(text)
            return spelled

        if (spelled := read(self.settings.date_order)) or self.settings.date_order or not values:
            return spelled
        readings = {order: spelled for order in dates.ORDERS if (spelled := read(order))}
        if "dmy" in readings and re.match(r"\d\d?\.", values[0]):
            return readings["dmy"]
        for n, choices in enumerate(zip(*readings.values(), strict=True)):
            if len(set(choices)) > 1:
                each_way = listed(
                    f"{text} with `date_order: {order}`" for order, text in zip(readings, choices, strict=True)
                )
                raise self.notes.refusal(
                    self.grid.indexes[self._first(number, values[n].__eq__)[0]],
                    f"{quoted(values[n])} in column {each.name!r} is {each_way}. Set one of them.",
                )
        return next(iter(readings.values()), [])

    def _warn_of_text(self, number: int, each: FieldDescription) -> None:
        """Of a column that is left as text, although it seems meant to hold numbers or dates."""
        values = self._values(number, each)
        some = values[:: max(len(values) // 500, 1)]
        kinds = [kind_of(cell) for cell in some]
        typed = [kind for kind in kinds if kind in VALUES]
        dressed = [found for cell in some if (found := _WITH_UNIT.fullmatch(cell))]
        if (
            dressed
            and len(dressed) + len(typed) >= len(some)
            and all(vocabulary.is_unit(f["unit"] or "m") for f in dressed)
        ):
            n, cell = self._first(number, dressed[0][0].__eq__)
            cure = _WRITE_BARE
        elif typed and 2 * len(typed) >= len(some) - kinds.count(Kind.GAP):
            usual, mark = max(VALUES, key=typed.count), self.settings.decimal_mark or "point"
            wrong = [cell for cell in values if not _is_plain(cell, usual, mark, self.settings.date_order)]
            if not wrong:
                return
            n, cell = self._first(number, next((c for c in wrong if kind_of(c) is not usual), wrong[0]).__eq__)
            cure = "If that stands for no value, name it as the column's `missing`."
            if kind_of(cell) is Kind.TEXT and _WITH_UNIT.fullmatch(cell):
                cure = _WRITE_BARE
            elif kind_of(cell) is usual and not numbers.INFINITE.fullmatch(cell):
                cure = (
                    f"Mend it, or set `{'decimal_mark' if usual is Kind.NUMBER else 'date_order'}` or its `data_type`."
                )
            elif n == 0 and kind_of(cell) is Kind.TEXT and self.settings.heading_lines is None:
                cure += " If this is no record, set `heading_lines`."
            elif n == len(self.grid.indexes) - 1 and self.settings.footer_lines is None:
                cure += " If this is no record, set `footer_lines`."
        else:
            return
        self.notes.warn(
            self.grid.indexes[n], f"column {each.name!r} is archived as text, because of {quoted(cell)}. {cure}"
        )

    def _warn_of_serials(self, number: int, each: FieldDescription) -> None:
        if each.unit or not re.fullmatch(
            r"(\w+[ _])?(date|time|date[ _]?time|timestamp|utc)", each.name, re.IGNORECASE
        ):
            return
        values = self._values(number, each)
        if values and all(dates.SERIAL_DAYS[0] <= float(cell) < dates.SERIAL_DAYS[1] for cell in values):
            self.notes.warn(
                None,
                f"column {each.name!r} is archived as numbers, but may hold a spreadsheet's dates ({values[0]} would "
                f"be {dates.from_serial(values[0])}). If so, give it `data_type: ASCII_Date_Time_YMD` under "
                "`columns`; if not, a `unit`.",
            )

    def _refuse_any(self, number: int, each: FieldDescription, is_wrong: Callable[[str], bool], advice: str) -> None:
        cells = self.grid.columns[number].all()
        if wrong := set(filter(is_wrong, set(cells) - set(each.constants.values()))):
            n, cell = self._first(number, wrong.__contains__)
            more = sum(cell in wrong for cell in cells) - 1
            others = f", nor {'is' if more == 1 else 'are'} {counted(more, 'other value')}" if more else ""
            raise self.notes.refusal(
                self.grid.indexes[n],
                f"{quoted(cell)} in column {each.name!r} is not {each.data_type}{others}. {advice}",
            )

    def _first(self, number: int, wanted: Callable[[str], bool]) -> tuple[int, str]:
        return next((n, cell) for n, cell in enumerate(self.grid.columns[number].all()) if wanted(cell))

    def _rewrite(self, number: int, change: Callable[[str], str]) -> None:
        self.grid.columns[number] = Cells(map(change, self.grid.columns[number].all()))
        self.rewritten.add(number)


def _is_absent(cell: str) -> bool:
    return not cell or cell.lower() in vocabulary.MISSING or bool(vocabulary.FAILED.fullmatch(cell))


def _is_plain(cell: str, kind: Kind, decimal_mark: str, date_order: str | None) -> bool:
    if kind is Kind.NUMBER:
        return math.isfinite(float(numbers.respell(cell, decimal_mark) or "inf"))
    return dates.is_clock(cell) or any(
        dates.respell(cell, order) for order in ([date_order] if date_order else dates.ORDERS)
    )
