"""How the fields of a declared record give its time tag and its number."""

import datetime as dt
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.records.layout import Columns, Field
from dsn2pds.times import DAY, NO_TIME, SECOND, Integers

Terms = tuple[tuple[Field, Fraction], ...]
"""Fields that are added up, each times its weight."""
MINUTE, HOUR = 60 * SECOND, 3600 * SECOND
_LARGEST_SUM = 2**63 * 0.99


@dataclass(frozen=True)
class Counter:
    """A record number, which goes from `last` back to `first`."""

    field: Field
    first: int
    last: int

    @property
    def modulus(self) -> int:
        return self.last - self.first + 1

    def stored(self, positions: Any) -> Columns:
        return {self.field.name: (positions - self.first) % min(self.modulus, 2**62) + self.first}


@dataclass(frozen=True)
class Clock:
    """Weights are in years, months and days for the date, and in nanoseconds for the rest."""

    year: Terms
    month: Terms
    day: Terms
    hour: Terms
    minute: Terms
    second: Terms
    epoch: dt.date | None
    """If given, the day and the time are counted from its midnight, with 86,400 seconds a day."""
    valid: dict[str, int | bytes]

    @property
    def names(self) -> list[str]:
        return [field.name for field, _ in (*self.year, *self.month, *self.day, *self._time_of_day)]

    @property
    def has_year(self) -> bool:
        return bool(self.year or self.epoch)

    @property
    def has_day(self) -> bool:
        return bool(self.day or self.epoch)

    @property
    def step_ns(self) -> Fraction:
        """The finest difference that a tag can show."""
        steps = (weight if field.is_integer else Fraction(1) for field, weight in self._time_of_day)
        return min(steps, default=Fraction(DAY))

    @property
    def _time_of_day(self) -> Terms:
        return (*self.hour, *self.minute, *self.second)

    def instants(self, stored: Columns, year: Any = 0, day: Any = 0) -> Integers:
        """`year` and `day` stand in for what the record lacks. NO_TIME where the tag is impossible."""
        within = _sum(self._time_of_day, stored)
        if self.epoch:
            days, within = np.divmod(within, DAY)
            return times.instant_in_day(
                *_year_and_day(np.datetime64(self.epoch) + days + _sum(self.day, stored)), within
            )
        year = _full_year(_sum(self.year, stored)) if self.year else year
        day = _sum(self.day, stored) if self.day else day
        if self.month:
            day = _day_of_year(year, _sum(self.month, stored), day)
        if self.hour and self.minute:
            hour, minute = _sum(self.hour, stored) // HOUR, _sum(self.minute, stored) // MINUTE
            return times.instant(year, day, hour, minute, within - hour * HOUR - minute * MINUTE)
        return times.instant_in_day(year, day, within)

    def stored(self, instants: Integers, like: Columns | None = None) -> Columns:
        """The fields that tag these instants. `like` is a real record's, which show how years are written."""
        year, day, hour, minute, nanosecond = times.split(instants)
        within = hour * HOUR + minute * MINUTE + nanosecond
        date = (year - 1970).astype("M8[Y]").astype("M8[D]") + (day - 1)
        month = date.astype("M8[M]")
        if self.epoch:
            day = (date - np.datetime64(self.epoch)).astype(np.int64)
            within = within if self.day else within + day * DAY
        elif self.month:
            day = (date - month).astype(np.int64) + 1
        largest = sum(field.writable_limits[1] * weight for field, weight in self.year)
        shown = int(np.max(_sum(self.year, like))) if like else largest
        year = year if shown >= times.FIRST_YEAR else year - 1900 if shown > 99 and like else year % 100
        return {
            **_split(self.year, year),
            **_split(self.month, month.astype(np.int64) % 12 + 1),
            **_split(self.day, day),
            **_split(self.hour, within),
            **_split(self.minute, within % HOUR if self.hour else within),
            # In a leap second, the second's field passes 59.
            **_split(self.second, nanosecond if self.minute else within - hour * HOUR if self.hour else within),
        }


def _sum(terms: Terms, stored: Columns) -> Any:
    """Negative, and so no possible part of a time, where a float is no number or the sum would overflow."""
    total: Any = np.int64(0)
    size: Any = 0.0
    with np.errstate(all="ignore"):
        for field, weight in terms:
            values = np.asarray(stored[field.name])
            size = size + np.abs(values * float(weight))
            if field.is_integer and weight.denominator == 1:
                total = total + values.astype(np.int64) * weight.numerator
            else:
                fraction, whole = np.modf(values * float(weight / SECOND))
                total = total + whole.astype(np.int64) * SECOND + np.rint(fraction * SECOND).astype(np.int64)
    return np.where(size < _LARGEST_SUM, total, NO_TIME // 2)


def _split(terms: Terms, total: Any) -> Columns:
    stored = {}
    for field, weight in sorted(terms, key=lambda term: -term[1]):
        if field.is_integer and weight.denominator == 1:
            stored[field.name], total = np.divmod(total, weight.numerator)
        else:
            values = total / float(weight)
            stored[field.name], total = np.floor(values) if field.is_integer else values, np.zeros_like(total)
    return stored


def _full_year(year: Any) -> Any:
    """Two digits stand for 1950 to 2049, and 100 to 199 count from 1900."""
    return np.select([year < 0, year < 100, year < 200], [0, times.full_year(year), year + 1900], year)


def _year_and_day(date: Any) -> tuple[Any, Any]:
    year = date.astype("M8[Y]")
    return year.astype(np.int64) + 1970, (date - year).astype(np.int64) + 1


def _day_of_year(year: Any, month: Any, day: Any) -> Any:
    """0 for a date that is not in the calendar."""
    first = ((np.clip(year, 0, 9999) - 1970) * 12 + np.clip(month, 1, 12) - 1).astype("M8[M]")
    date = first.astype("M8[D]") + np.clip(day, 0, 32) - 1
    return np.where((date.astype("M8[M]") == first) & (month >= 1) & (month <= 12), _year_and_day(date)[1], 0)
