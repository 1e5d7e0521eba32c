"""Downlink Frequency (DLF) files: rows of a time, a frequency and four Everett coefficients (RSR SIS, section 2.6).

The SIS gives the columns but no syntax. So any line of that shape is a row, and every other line is passed over.
"""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.times import DAY, SECOND, Integers

_LONGEST_ROW = 300
_LOWEST_HZ = 1e8
_HIGHEST_HZ = 1e11
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([ED][-+]?\d+)?")
_CLOCK = re.compile(r"(?:([\dA-Z][-\dA-Z/:. ]*)[-T /:_])?(\d\d?):(\d\d):(\d\d(?:\.\d*)?) ?(?:Z|UTC)?")
_DATE_FORMS = ("%Y %j", "%y %j", "%Y %m %d", "%d %b %Y", "%Y %b %d")
_DATE_LIKE = re.compile(r"[-\d/:. ]+")


@dataclass(frozen=True)
class DlfRow:
    line: int
    day: dt.date | None
    nanosecond_of_day: int
    numbers: list[float]
    """Frequency, D2N, D2N+1, D4N and D4N+1."""


@dataclass(frozen=True)
class Curve:
    """Rows at rising instants. A row's coefficients hold from its time to the next row's."""

    instants: list[int]
    numbers: list[list[float]]
    lines: list[int]

    def at(self, instants: Integers) -> Any:
        """The predicted frequency in Hz; NaN outside the rows' span."""
        knots = np.array(self.instants)
        row = np.clip(np.searchsorted(knots, instants, "right") - 1, 0, len(knots) - 2)
        numbers = np.array(self.numbers)
        f0, d20, d21, d40, d41 = np.moveaxis(numbers[row], -1, 0)
        with np.errstate(all="ignore"):
            p = (instants - knots[row]) / np.maximum(knots[row + 1] - knots[row], 1)
            change = p * (numbers[row + 1, 0] - f0) + _everett(1 - p, d20, d40) + _everett(p, d21, d41)
        return np.where((instants >= knots[0]) & (instants <= knots[-1]), f0 + change, np.nan)

    def part(self, start: int, stop: int) -> "Curve":
        """The rows needed from `start` to `stop`."""
        first, last = np.searchsorted(self.instants, (start, stop)).tolist()
        rows = slice(min(max(first - 1, 0), len(self.instants) - 2), max(last + 1, 2))
        return Curve(self.instants[rows], self.numbers[rows], self.lines[rows])


def _everett(x: Any, second_difference: Any, fourth_difference: Any) -> Any:
    return x * (x * x - 1) * (second_difference / 6 + (x * x - 4) * fourth_difference / 120)


@dataclass(frozen=True)
class RowBlock:
    """Rows that follow one another in time. A file may have several over one span, as for each tracking mode."""

    rows: list[DlfRow]
    days: list[int]
    """For each row, the days since the first."""

    def curves(self, start: int, stop: int) -> Iterator[Curve]:
        """The rows between two instants: on their own date or, if they state none, on each date that could be meant."""
        first_days = [self.rows[0].day]
        if first_days[0] is None:
            earliest = times.to_datetime64(np.array([start]))[0].astype("datetime64[D]").item()
            tried = range(-self.days[-1], min((stop - start) // DAY, 7) + 2)
            first_days = [earliest + dt.timedelta(days) for days in tried]
        for day in filter(None, first_days):
            midnights = [
                times.from_datetime(dt.datetime.combine(day + dt.timedelta(days), dt.time()))
                for days in range(self.days[-1] + 1)
            ]
            if midnights[0] + self.rows[0].nanosecond_of_day > stop:
                continue
            if midnights[-1] + self.rows[-1].nanosecond_of_day >= start:
                instants = [midnights[n] + row.nanosecond_of_day for n, row in zip(self.days, self.rows, strict=True)]
                whole = Curve(instants, [row.numbers for row in self.rows], [row.line for row in self.rows])
                yield whole.part(start, stop)


def read_dlf(data: bytes) -> list[RowBlock]:
    """Empty if no two rows follow one another."""
    lines = data.removeprefix(b"\xef\xbb\xbf").upper().splitlines()
    blocks: list[RowBlock] = []
    for row in filter(None, (_row(number, line.decode("latin-1")) for number, line in enumerate(lines, 1))):
        days = _days_between(blocks[-1].rows[-1], row) if blocks else None
        if days is None:
            blocks.append(RowBlock([row], [0]))
        else:
            blocks[-1].rows.append(row)
            blocks[-1].days.append(blocks[-1].days[-1] + days)
    return [block for block in blocks if block.rows[1:]]


def _days_between(before: DlfRow, row: DlfRow) -> int | None:
    """None where the row begins another block. With no dates, a step back of over half a day is midnight."""
    step = row.nanosecond_of_day - before.nanosecond_of_day
    days = (row.day - before.day).days if row.day and before.day else int(step < 0)
    return days if 0 <= step + days * DAY < DAY // 2 and days >= 0 else None


def _row(number: int, line: str) -> DlfRow | None:
    words = line.replace(",", " ").split() if len(line) <= _LONGEST_ROW else []
    if len(words) < 6 or not all(map(_NUMBER.fullmatch, words[-5:])):
        return None
    numbers = [float(word.replace("D", "E")) for word in words[-5:]]
    when = " ".join(words[:-5])
    if not _LOWEST_HZ < numbers[0] < _HIGHEST_HZ or max(map(abs, numbers)) > _HIGHEST_HZ:
        return None
    date = None
    day = None
    if clock := _CLOCK.fullmatch(when):
        date = clock[1]
        seconds = int(clock[2]) * 3600 + int(clock[3]) * 60 + float(clock[4])
    elif re.fullmatch(r"\d+\.?\d*", when):
        seconds = float(when)
    else:
        return None
    # Digits that make no whole date, such as a day of the year alone, leave the date open.
    if seconds > 86_401 or (date and not (day := _date(date)) and not _DATE_LIKE.fullmatch(date)):
        return None
    return DlfRow(number, day, round(seconds * SECOND), numbers)


def _date(text: str) -> dt.date | None:
    for form in _DATE_FORMS:
        try:
            day = dt.datetime.strptime(re.sub("[-/:. ]+", " ", text).strip(), form).date()
        except ValueError:
            continue
        if times.FIRST_YEAR <= day.year < times.LAST_YEAR:
            return day
    return None
