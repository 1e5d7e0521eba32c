"""ODF time tags count seconds from a reference time, with 86,400 in every day."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.records.exact import Exact
from dsn2pds.records.layout import Columns
from dsn2pds.times import SECOND, Integers

USUAL_DATE = 19500101
_UNIX_EPOCH = dt.datetime(1970, 1, 1)
_MIDNIGHTS_AFTER_LEAPS = times.LEAP_SECONDS - np.arange(len(times.LEAP_SECONDS)) * SECOND


@dataclass(frozen=True)
class OdfClock:
    date: int = USUAL_DATE
    """YYYYMMDD."""
    time: int = 0
    """HHMMSS."""

    @property
    def is_possible(self) -> bool:
        return _moment(self.date, self.time) is not None and USUAL_DATE <= self.date < 20500101

    @property
    def origin(self) -> dt.datetime:
        return dt.datetime.strptime(f"{self.date}{self.time:06d}", "%Y%m%d%H%M%S")

    def instants(self, tags: Exact) -> Integers:
        plain = tags.whole * SECOND + tags.fraction * 10 ** (9 - tags.decimals) + self._origin_ns
        ends = np.searchsorted(_MIDNIGHTS_AFTER_LEAPS, [plain.min(), plain.max()] if len(plain) else [0, 0], "right")
        leaps = ends[0] if ends[0] == ends[1] else np.searchsorted(_MIDNIGHTS_AFTER_LEAPS, plain, "right")
        return np.asarray(plain + leaps * SECOND)

    def nanoseconds(self, instants: Any) -> Integers:
        """The time tags of these instants."""
        return times.to_datetime64(np.asarray(instants, np.int64)).view(np.int64) - self._origin_ns

    @property
    def _origin_ns(self) -> int:
        return int((self.origin - _UNIX_EPOCH).total_seconds()) * SECOND


def stated_clock(labels: Columns) -> OdfClock:
    """That of the first file label."""
    if not len(labels["reference_date"]):
        return OdfClock()
    return OdfClock(int(labels["reference_date"][0]) or USUAL_DATE, int(labels["reference_time"][0]))


def clock_of_label(labels: Columns) -> OdfClock:
    """Another epoch is followed; another moment of 1950 is no epoch, and would only misdate every record."""
    stated = stated_clock(labels)
    return stated if stated.is_possible and stated.origin.year != OdfClock().origin.year else OdfClock()


def creation_instant(date: int, time: int) -> int | None:
    """The year has two digits, or counts from 1900, or is given in full."""
    year = date // 10_000
    century = 2000 if year < 50 else 1900 if year < 200 else 0
    moment = _moment(date + century * 10_000, time)
    return times.from_datetime(moment) if date and moment and 1950 <= moment.year < times.LAST_YEAR else None


def _moment(date: int, time: int) -> dt.datetime | None:
    try:
        return dt.datetime(date // 10_000, date // 100 % 100, date % 100, time // 10_000, time // 100 % 100, time % 100)
    except ValueError:
        return None
