"""How the fields of a declared record give its time tag and its number."""

import datetime as dt
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.records.layout import Columns, Field
from dsn2pds.times import DAY, NO_TIME, SECOND, Calendar, Integers
from dsn2pds.user_input.dates import parse_time

Terms = tuple[tuple[Field, Fraction], ...]
"""Fields that are added up, each times its weight."""
MINUTE, HOUR = 60 * SECOND, 3600 * SECOND
_LARGEST_SUM = 2**63 * 0.99
_LARGEST_MODULUS = 2**61
_HOURS_BEFORE_THE_START = 6
"""A time of day is taken to lie within these, or within the rest of a day after the start."""


@dataclass(frozen=True)
class Counter:
    """A record number, which goes from `last` back to `first`."""

    field: Field
    first: int
    last: int

    @property
    def modulus(self) -> int:
        return min(self.last - self.first + 1, _LARGEST_MODULUS)

    def after(self, stored: Columns, steps: Any) -> Columns:
        """The numbers of the records so many steps after these."""
        numbers = np.asarray(stored[self.field.name]).astype(np.int64)
        return {self.field.name: (numbers + steps - self.first) % self.modulus + self.first}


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
    def not_valid(self) -> dict[str, int | bytes]:
        """Values that differ from the valid ones."""
        return {name: _other_than(value) for name, value in self.valid.items()}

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

    def is_valid(self, stored: Columns) -> Any:
        return np.logical_and.reduce([stored[name] == value for name, value in self.valid.items()])

    def opens_a_tag(self, stored: Columns) -> Any:
        """Of records in file order. Where tags are so coarse that most repeat, only the first with each is in time."""
        valid = self.is_valid(stored)
        if not self.names:
            return valid
        within = _sum(self._time_of_day, stored)
        valid = np.broadcast_to(valid, within.shape)
        repeats = valid[1:] & valid[:-1] & (within[1:] == within[:-1])
        if 3 * repeats.sum() <= valid.sum():
            return valid
        opens = valid & ~np.append(True, repeats)
        return opens if opens.any() else np.arange(len(valid)) == valid.argmax()

    def instants(self, stored: Columns, calendar: Calendar) -> Integers:
        """NO_TIME where the tag is impossible. With no field for the time, every record has that of the start."""
        within = _sum(self._time_of_day, stored)
        if not self.has_day:
            return self._near_the_start(stored, within, calendar.start)
        year, day = _full_year(_sum(self.year, stored)), _sum(self.day, stored)
        if self.epoch:
            days, within = np.divmod(within, DAY)
            year, day = _year_and_day(np.datetime64(self.epoch) + days + day)
            return times.instant_in_day(calendar.years(year, day), day, within)
        month = _sum(self.month, stored)
        about = _day_of_year(times.ANY_YEAR, month, day) if self.month else day
        year = calendar.years(year, np.where(self.is_valid(stored), about, 0))
        return self._joined(stored, year, _day_of_year(year, month, day) if self.month else day, within)

    def _near_the_start(self, stored: Columns, within: Any, start_text: str | None) -> Integers:
        if start_text:
            start = times.from_datetime(parse_time(start_text))
        else:
            # Any day serves to put the records in order.
            usable = np.ravel(within)[np.ravel(self.is_valid(stored) & (within >= 0) & (within < DAY))]
            start = int(times.instant(times.ANY_YEAR, 100)) + int(usable[0] if len(usable) else 0)
        if not self.names:
            return np.full(np.shape(next(iter(stored.values()))), start)
        year, day, hour, minute, nanosecond = times.split(start - _HOURS_BEFORE_THE_START * HOUR)
        date = _date(year, day) + (within < hour * HOUR + minute * MINUTE + nanosecond)
        return self._joined(stored, *_year_and_day(date), within)

    def _joined(self, stored: Columns, year: Any, day: Any, within: Any) -> Integers:
        if self.hour and self.minute:
            hour, minute = _sum(self.hour, stored) // HOUR, _sum(self.minute, stored) // MINUTE
            return times.instant(year, day, hour, minute, within - hour * HOUR - minute * MINUTE)
        return times.instant_in_day(year, day, within)

    def stored(self, instants: Integers, like: Columns | None = None) -> Columns:
        """The fields that tag these instants. `like` is a real record's, which show how years are written."""
        year, day, hour, minute, nanosecond = times.split(instants)
        within = hour * HOUR + minute * MINUTE + nanosecond
        date = _date(year, day)
        month = date.astype("M8[M]")
        if self.epoch:
            day = (date - np.datetime64(self.epoch)).astype(np.int64)
            within = within if self.day else within + day * DAY
        elif self.month:
            day = (date - month).astype(np.int64) + 1
        if like:
            written = int(np.max(_sum(self.year, like)))
            year = year % 100 if written < 100 else year - 1900 if written < times.FIRST_YEAR else year
        elif sum(field.writable_limits[1] * weight for field, weight in self.year) < np.max(year):
            year = year % 100
        return {
            **_split(self.year, year),
            **_split(self.month, month.astype(np.int64) % 12 + 1),
            **_split(self.day, day),
            **_split(self.hour, within),
            **_split(self.minute, within % HOUR if self.hour else within),
            # In a leap second, the second's field passes 59.
            **_split(self.second, nanosecond if self.minute else within - hour * HOUR if self.hour else within),
        }


def _other_than(value: int | bytes) -> int | bytes:
    if isinstance(value, bytes):
        return (b" " if value.strip() else b"?") * len(value)
    return 0 if value else 1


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


def _date(year: Any, day: Any) -> Any:
    return (year - 1970).astype("M8[Y]").astype("M8[D]") + (day - 1)


def _year_and_day(date: Any) -> tuple[Any, Any]:
    year = date.astype("M8[Y]")
    return year.astype(np.int64) + 1970, (date - year).astype(np.int64) + 1


def _day_of_year(year: Any, month: Any, day: Any) -> Any:
    """0 for a date that is not in the calendar."""
    first = ((np.clip(year, 0, 9999) - 1970) * 12 + np.clip(month, 1, 12) - 1).astype("M8[M]")
    date = first.astype("M8[D]") + np.clip(day, 0, 32) - 1
    return np.where((date.astype("M8[M]") == first) & (month >= 1) & (month <= 12), _year_and_day(date)[1], 0)
