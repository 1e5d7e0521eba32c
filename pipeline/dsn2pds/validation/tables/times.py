"""Dates and times in table cells (SR 5A.2)."""

import re
from dataclasses import dataclass

import numpy as np

from dsn2pds.validation.tables.cells import Cells, digits_at
from dsn2pds.validation.tables.decimals import Array, Decimals, Mask

_CLOCK = r"(?P<hour>99)(?::(?P<minute>99)(?::(?P<second>99)(?:\.(?P<fraction>9{1,99}))?)?)?"
_ORDINAL, _CALENDAR = r"-(?P<doy>999)", r"-(?P<month>99)(?:-(?P<day>99)|(?!T))"
_EITHER = f"(?:{_ORDINAL}|{_CALENDAR})"


def _date(form: str, clock: bool, zone: str = "Z?") -> re.Pattern[bytes]:
    rest = f"(?:T{_CLOCK})?" if clock else ""
    return re.compile(rf"\s*+(?P<era>-)?(?P<year>9999)(?:{form}{rest})?{zone}\s*+".encode())


TIME_SHAPES = {
    "ASCII_Date": _date(_EITHER, False),
    "ASCII_Date_DOY": _date(_ORDINAL, False),
    "ASCII_Date_YMD": _date(_CALENDAR, False),
    "ASCII_Date_Time": _date(_EITHER, True),
    "ASCII_Date_Time_DOY": _date(_ORDINAL, True),
    "ASCII_Date_Time_YMD": _date(_CALENDAR, True),
    "ASCII_Date_Time_UTC": _date(_EITHER, True, "Z"),
    "ASCII_Date_Time_DOY_UTC": _date(_ORDINAL, True, "Z"),
    "ASCII_Date_Time_YMD_UTC": _date(_CALENDAR, True, "Z"),
    "ASCII_Time": re.compile(rf"\s*+{_CLOCK}Z?\s*+".encode()),
}
# The years whose June or December ended with a leap second, as in NASA's schema for these types.
LEAP_JUNES = (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
LEAP_DECEMBERS = (*range(1971, 1980), 1987, 1989, 1990, 1995, 1998, 2005, 2008, 2016)
_DAYS_BEFORE_MONTH = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True)
class Times:
    year: Array
    day: Array
    hour: Array
    minute: Array
    second: Decimals
    valid: Mask

    def order(self) -> Array:
        """Numbers that rise with time."""
        return (
            (((self.year - 2000) * 367 + self.day) * 24 + self.hour) * 60 + self.minute
        ) * 61 + self.second.doubles()


def _is_leap_year(year: Array) -> Mask:
    return (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))


def is_possible(year: Array, day: Array, hour: Array, minute: Array, second: Array) -> Mask:
    """Whether whole numbers name an instant. `day` is the day of the year."""
    leap = _is_leap_year(year)
    seconds_in_minute: Array | int = 60
    if (second == 60).any():
        leap_day = (np.isin(year, LEAP_JUNES) & (day == 181 + leap)) | (
            np.isin(year, LEAP_DECEMBERS) & (day == 365 + leap)
        )
        seconds_in_minute = 60 + (leap_day & (hour == 23) & (minute == 59))
    date = (year >= 0) & (year <= 9999) & (day >= 1) & (day <= 365 + leap)
    return (
        date & (hour >= 0) & (hour < 24) & (minute >= 0) & (minute < 60) & (second >= 0) & (second < seconds_in_minute)
    )


def parse_times(cells: Cells, data_type: str) -> Times:
    """Parts that a cell leaves out are the start of their period."""
    found = list(cells.matching(TIME_SHAPES[data_type]))
    places = max((_places(match) for match, _ in found), default=0)
    year, day, hour, minute = np.zeros((4, len(cells)), np.int64)
    seconds, valid = np.zeros(len(cells), np.int64 if places < 17 else object), np.zeros(len(cells), bool)
    for match, rows in found:
        matrix = cells.matrix.take(rows, axis=0)
        parts = {
            name: digits_at(matrix, range(*match.span(name)))
            for name, text in match.groupdict().items()
            if text and name != "era"
        }
        zeros = np.zeros(len(rows), np.int64)
        # A time of day alone may be a leap second, so it is judged on a day that had one.
        year[rows], day[rows] = (parts["year"], _day_of_year(parts)) if "year" in parts else (1972, 366)
        hour[rows], minute[rows], whole = (parts.get(name, zeros) for name in ("hour", "minute", "second"))
        valid[rows] = is_possible(year[rows], day[rows], hour[rows], minute[rows], whole)
        year[rows] *= -1 if match.groupdict().get("era") else 1
        fraction = Decimals(parts.get("fraction", zeros), _places(match))
        seconds[rows] = (Decimals(whole) + fraction).at_places(places)
    return Times(year, day, hour, minute, Decimals(seconds, places), valid)


def _places(match: re.Match[bytes]) -> int:
    return len(match.groupdict().get("fraction") or b"")


def _day_of_year(parts: dict[str, Array]) -> Array | int:
    """0 for a calendar date that does not exist."""
    if "month" not in parts:
        return parts.get("doy", 1)
    month, leap = parts["month"].clip(1, 12), _is_leap_year(parts["year"])
    before = _DAYS_BEFORE_MONTH[month - 1] + (leap & (month > 2))
    through = _DAYS_BEFORE_MONTH[month] + (leap & (month > 1))
    day = before + parts.get("day", 1)
    return np.where((month == parts["month"]) & (day > before) & (day <= through), day, 0)
