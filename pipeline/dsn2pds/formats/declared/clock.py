"""How the fields of a declared record give its time tag and its number, and the reverse.

The reverse serves the records that we make: replacements, and simulated ones.
"""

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
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
_LARGEST_SUM = 2**63 * 0.99
_LARGEST_MODULUS = 2**61
_HOURS_BEFORE_THE_START = 6
"""A time of day with no date is taken to lie within so many hours before the tape's start, or 18 after it."""


@dataclass(frozen=True)
class RecordCounter:
    """The field that numbers the records. After `last` it goes back to `first`."""

    field: Field
    first: int
    last: int

    @property
    def modulus(self) -> int:
        """After how many records the same number comes again."""
        return min(self.last - self.first + 1, _LARGEST_MODULUS)

    def after(self, stored: Columns, steps: Any) -> Columns:
        """The numbers of the records that come so many steps after these."""
        numbers = np.asarray(stored[self.field.name]).astype(np.int64)
        return {self.field.name: (numbers + steps - self.first) % self.modulus + self.first}


@dataclass(frozen=True)
class RecordClock:
    """The fields of a record's time tag. A part that the record lacks has no terms.

    Weights are in years, months and days for the date, and in nanoseconds for the rest.
    """

    year: Terms
    month: Terms
    day: Terms
    hour: Terms
    minute: Terms
    second: Terms
    """With any fields for fractions of a second."""
    epoch: dt.date | None
    """If given, the day and the time are counted from its midnight, with 86,400 seconds a day."""
    valid: dict[str, int | bytes]
    """The values by which a record says that its tag is valid. With none, every tag is."""

    @property
    def names(self) -> list[str]:
        """The names of the tag's fields; empty if the records hold no time."""
        return [field.name for field, _ in (*self.year, *self.month, *self.day, *self._time_of_day)]

    @property
    def not_valid(self) -> dict[str, int | bytes]:
        """Values by which a record says that its tag is not valid."""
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
        """Which records say that their tag is valid."""
        return np.logical_and.reduce([stored[name] == value for name, value in self.valid.items()])

    def has_own_tag(self, stored: Columns) -> Any:
        """Which of some records, in file order, have a valid tag that gives their own time.

        Where more than a third of the tags repeat the one before, tags are coarser than records, and only the first
        record with each tag is on time. Of 10 10 11 11 11 12, those are the third and the last. The file's very first
        record may lie anywhere within its tag, so it counts only if no other does.
        """
        valid = self.is_valid(stored)
        if not self.names:
            return valid
        time_of_day = _sum(self._time_of_day, stored)
        valid = np.broadcast_to(valid, time_of_day.shape)
        repeats = valid[1:] & valid[:-1] & (time_of_day[1:] == time_of_day[:-1])
        if 3 * repeats.sum() <= valid.sum():
            return valid
        is_first_with_tag = valid & ~np.append(True, repeats)
        if is_first_with_tag.any():
            return is_first_with_tag
        return np.arange(len(valid)) == valid.argmax()

    def instants(self, stored: Columns, calendar: Calendar) -> Integers:
        """The instant of each record's tag, or NO_TIME where that is impossible.

        If the records have no field for the time, each gets that of the tape's start.
        """
        time_of_day = _sum(self._time_of_day, stored)
        if not self.has_day:
            return self._near_the_start(stored, time_of_day, calendar.start)
        day = _sum(self.day, stored)
        if self.epoch:
            whole_days, time_of_day = np.divmod(time_of_day, DAY)
            year, day = _year_and_day(np.datetime64(self.epoch) + whole_days + day)
            return times.instant_in_day(calendar.years(year, day), day, time_of_day)
        month = _sum(self.month, stored)
        # The calendar needs the day of year to see New Year pass, and the exact day needs the year.
        rough_day = _day_of_year(times.ANY_YEAR, month, day) if self.month else day
        recorded_year = _full_year(_sum(self.year, stored))
        year = calendar.years(recorded_year, np.where(self.is_valid(stored), rough_day, 0))
        if self.month:
            day = _day_of_year(year, month, day)
        return self._on_day(stored, year, day, time_of_day)

    def _near_the_start(self, stored: Columns, time_of_day: Any, start_text: str | None) -> Integers:
        """The instants of tags that have no date, on the day that puts each near the start that the config gives."""
        if start_text:
            start = times.from_datetime(parse_time(start_text))
        else:
            # Any day serves to put the records in order.
            is_usable = self.is_valid(stored) & (time_of_day >= 0) & (time_of_day < DAY)
            usable = np.ravel(time_of_day)[np.ravel(is_usable)]
            start = int(times.instant(times.ANY_YEAR, 100)) + int(usable[0] if len(usable) else 0)
        if not self.names:
            any_column = next(iter(stored.values()))
            return np.full(np.shape(any_column), start)
        year, day, hour, minute, nanosecond = times.split(start - _HOURS_BEFORE_THE_START * HOUR)
        is_next_day = time_of_day < hour * HOUR + minute * MINUTE + nanosecond
        year, day = _year_and_day(_date(year, day) + is_next_day)
        return self._on_day(stored, year, day, time_of_day)

    def _on_day(self, stored: Columns, year: Any, day: Any, time_of_day: Any) -> Integers:
        """The instants of these times. An hour and a minute are checked apart, so that minute 75 is impossible."""
        if not (self.hour and self.minute):
            return times.instant_in_day(year, day, time_of_day)
        hour = _sum(self.hour, stored) // HOUR
        minute = _sum(self.minute, stored) // MINUTE
        return times.instant(year, day, hour, minute, time_of_day - hour * HOUR - minute * MINUTE)

    def stored(self, instants: Integers, example: Columns | None = None) -> Columns:
        """The values of the fields that tag these instants.

        `example` holds a real record's fields, which show how this tape writes its years.
        """
        year, day, hour, minute, nanosecond = times.split(instants)
        time_of_day = hour * HOUR + minute * MINUTE + nanosecond
        date = _date(year, day)
        month = date.astype("M8[M]")
        if self.epoch:
            day = (date - np.datetime64(self.epoch)).astype(np.int64)
            if not self.day:
                time_of_day = time_of_day + day * DAY
        elif self.month:
            day = (date - month).astype(np.int64) + 1
        # The seconds are not found by a remainder, as in a leap second they pass 59.
        if self.minute:
            seconds = nanosecond
        elif self.hour:
            seconds = time_of_day - hour * HOUR
        else:
            seconds = time_of_day
        return {
            **_split(self.year, self._year_as_written(year, example)),
            **_split(self.month, month.astype(np.int64) % 12 + 1),
            **_split(self.day, day),
            **_split(self.hour, time_of_day),
            **_split(self.minute, time_of_day % HOUR if self.hour else time_of_day),
            **_split(self.second, seconds),
        }

    def _year_as_written(self, year: Any, example: Columns | None) -> Any:
        """2001 as 1, 101 or 2001: as the example has its year, or else in full if the fields have room."""
        if not example:
            room = sum(field.writable_limits[1] * weight for field, weight in self.year)
            return year % 100 if room < np.max(year) else year
        written = int(np.max(_sum(self.year, example)))
        if written < 100:
            return year % 100
        if written < times.FIRST_YEAR:
            return year - 1900
        return year


def _other_than(value: int | bytes) -> int | bytes:
    """A different value that the same field can hold."""
    if isinstance(value, bytes):
        return (b" " if value.strip() else b"?") * len(value)
    return 0 if value else 1


def _sum(terms: Terms, stored: Columns) -> Any:
    """The weighted sum of some fields, as integers.

    Where a float is no number or the sum would overflow, it is far below zero, and so no possible part of a time.
    """
    total: Any = np.int64(0)
    magnitude: Any = 0.0
    with np.errstate(all="ignore"):
        for field, weight in terms:
            values = np.asarray(stored[field.name])
            magnitude = magnitude + np.abs(values * float(weight))
            if field.is_integer and weight.denominator == 1:
                total = total + values.astype(np.int64) * weight.numerator
            else:
                # Whole seconds are kept apart, as a double cannot hold the nanoseconds since an epoch.
                fraction, whole = np.modf(values * float(weight / SECOND))
                total = total + whole.astype(np.int64) * SECOND + np.rint(fraction * SECOND).astype(np.int64)
    return np.where(magnitude < _LARGEST_SUM, total, NO_TIME // 2)


def _split(terms: Terms, total: Any) -> Columns:
    """The values of the fields whose weighted sum is `total`. The weightiest takes as much as it can, and so on."""
    stored = {}
    rest = total
    for field, weight in sorted(terms, key=lambda term: -term[1]):
        if field.is_integer and weight.denominator == 1:
            stored[field.name], rest = np.divmod(rest, weight.numerator)
        else:
            values = rest / float(weight)
            stored[field.name] = np.floor(values) if field.is_integer else values
            rest = np.zeros_like(rest)
    return stored


def _full_year(year: Any) -> Any:
    """The year in full. Two digits stand for 1950 to 2049, and 100 to 199 count from 1900."""
    return np.select([year < 0, year < 100, year < 200], [0, times.full_year(year), year + 1900], year)


def _date(year: Any, day: Any) -> Any:
    """A year and its day of year, as a numpy date."""
    return (year - 1970).astype("M8[Y]").astype("M8[D]") + (day - 1)


def _year_and_day(date: Any) -> tuple[Any, Any]:
    """The year and the day of year of a numpy date."""
    year = date.astype("M8[Y]")
    return year.astype(np.int64) + 1970, (date - year).astype(np.int64) + 1


def _day_of_year(year: Any, month: Any, day: Any) -> Any:
    """The day of year of a date, or 0 for one that is not in the calendar, such as 30 February."""
    months_since_1970 = (np.clip(year, 0, 9999) - 1970) * 12 + np.clip(month, 1, 12) - 1
    first_of_month = months_since_1970.astype("M8[M]")
    date = first_of_month.astype("M8[D]") + np.clip(day, 0, 32) - 1
    exists = (date.astype("M8[M]") == first_of_month) & (month >= 1) & (month <= 12)
    return np.where(exists, _year_and_day(date)[1], 0)
