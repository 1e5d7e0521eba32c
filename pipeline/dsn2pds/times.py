"""UTC as whole numbers. An instant is the count of nanoseconds since 1970, leap seconds included."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Integers = NDArray[np.int64]

SECOND = 1_000_000_000
DAY = 86_400 * SECOND
NO_TIME = np.iinfo(np.int64).min
FIRST_YEAR, LAST_YEAR = 1950, 2200
ANY_YEAR = 2016
"""Stands in for a year that is not known: it has a day 366, and ends in a leap second."""
_TEN_MONTHS_DAYS = 305

# The months that began just after a leap second (IERS Bulletin C).
_AFTER_LEAP = (
    "1972-07 1973-01 1974-01 1975-01 1976-01 1977-01 1978-01 1979-01 1980-01 1981-07 1982-07 1983-07 1985-07 1988-01 "
    "1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01"
)
_DAYS_AFTER_LEAP = np.array(_AFTER_LEAP.split(), "datetime64[M]").astype("datetime64[D]").astype(np.int64)
LEAP_SECONDS: Integers = _DAYS_AFTER_LEAP * DAY + np.arange(len(_DAYS_AFTER_LEAP)) * SECOND
"""The instant at which each leap second begins."""


def _new_years_day(year: Any) -> Integers:
    before = np.asarray(year, np.int64) - 1
    return before * 365 + before // 4 - before // 100 + before // 400 - 719_162


def full_year(two_digits: Integers) -> Integers:
    """1950 to 2049; anything over 99 gives an impossible year."""
    return np.where(two_digits > 99, 0, two_digits + np.where(two_digits < 50, 2000, 1900))


def instant(year: Any, day: Any, hour: Any = 0, minute: Any = 0, nanosecond: Any = 0) -> Integers:
    """Join the parts of a time; NO_TIME where they make no possible time."""
    year, day, hour, minute, nanosecond = (np.asarray(part, np.int64) for part in (year, day, hour, minute, nanosecond))
    days = _new_years_day(year) + day - 1
    leaps = np.searchsorted(_DAYS_AFTER_LEAP, days, "right")
    long_minute = (np.searchsorted(_DAYS_AFTER_LEAP, days + 1, "right") > leaps) & (hour == 23) & (minute == 59)
    possible = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (day >= 1) & (days < _new_years_day(year + 1))
    possible = possible & (hour >= 0) & (hour < 24) & (minute >= 0) & (minute < 60)
    possible = possible & (nanosecond >= 0) & (nanosecond < (60 + long_minute) * SECOND)
    seconds = np.where(possible, days * 86_400 + leaps + hour * 3600 + minute * 60, 0)
    return np.where(possible, seconds * SECOND + nanosecond, NO_TIME)


@dataclass
class Calendar:
    """Gives records their year: their own, unless the archivist gave the year in which the recording begins."""

    year: int | None = None
    first_day: int | None = None
    """Set by the first records that it is asked about."""
    start: str | None = None
    """When the recording begins, as the archivist gave it for records that hold no date."""

    def years(self, stored_years: Any, days: Any) -> Any:
        if self.year is None:
            return stored_years
        days = np.asarray(days)
        if self.first_day is None and len(possible := days[(days >= 1) & (days <= 366)]):
            self.first_day = int(possible[0])
        # No recording lasts ten months, so days that far apart lie on both sides of New Year.
        elapsed = days - (self.first_day or 0)
        return self.year + (elapsed < -_TEN_MONTHS_DAYS) - (elapsed > _TEN_MONTHS_DAYS).astype(np.int64)


def instant_in_day(year: Any, day: Any, nanosecond_of_day: Any) -> Integers:
    minutes = np.minimum(np.asarray(nanosecond_of_day) // (60 * SECOND), 1439)
    return instant(year, day, minutes // 60, minutes % 60, nanosecond_of_day - minutes * 60 * SECOND)


def split(instants: ArrayLike) -> tuple[Integers, Integers, Integers, Integers, Integers]:
    """Year, day of year, hour, minute and nanosecond of the minute."""
    instants = np.asarray(instants, np.int64)
    begun = np.searchsorted(LEAP_SECONDS, instants, "right")
    ended = np.searchsorted(LEAP_SECONDS + SECOND, instants, "right")
    days, within = np.divmod(instants - begun * SECOND, DAY)
    minutes, nanosecond = np.divmod(within, 60 * SECOND)
    year = days.astype("datetime64[D]").astype("datetime64[Y]").astype(np.int64) + 1970
    return year, days - _new_years_day(year) + 1, minutes // 60, minutes % 60, nanosecond + (begun - ended) * SECOND


def to_datetime64(instants: Integers) -> NDArray[np.datetime64]:
    """numpy has no leap seconds: one reads as the first second of the next day."""
    return (instants - np.searchsorted(LEAP_SECONDS + SECOND, instants, "right") * SECOND).view("datetime64[ns]")


def from_datetime(moment: dt.datetime) -> int:
    """`fold` marks a leap second, as 23:59:59 over again."""
    is_leap_second = moment.fold and (moment.hour, moment.minute, moment.second) == (23, 59, 59)
    nanosecond = (moment.second + bool(is_leap_second)) * SECOND + moment.microsecond * 1000
    return int(instant(moment.year, moment.timetuple().tm_yday, moment.hour, moment.minute, nanosecond))


def _date_and_clock(moment: int) -> tuple[dt.date, str]:
    year, day, hour, minute, nanosecond = (int(part) for part in split(moment))
    fraction = f"{nanosecond % SECOND // 1000:06d}".removesuffix("000")
    clock = f"{hour:02d}:{minute:02d}:{nanosecond // SECOND:02d}.{fraction}"
    return dt.date(year, 1, 1) + dt.timedelta(day - 1), clock


def calendar_text(moment: int) -> str:
    """1979-03-05T16:03:00.000Z, the form of label times."""
    date, clock = _date_and_clock(moment)
    return f"{date.isoformat()}T{clock}Z"


def ordinal_text(moment: int) -> str:
    """1979-064T16:03:00.000, the form that the DSN uses."""
    date, clock = _date_and_clock(moment)
    return f"{date:%Y-%j}T{clock}"


def id_text(moment: int) -> str:
    """1979064t160300, the form in product ids."""
    return ordinal_text(moment)[:17].replace("-", "").replace(":", "").lower()
