"""Times as TRK-2-23 and TRK-2-24 write them."""

import datetime as dt
from collections.abc import Sequence

import numpy as np

from dsn2pds import times
from dsn2pds.times import Integers

EARLIEST, LATEST = dt.datetime(times.FIRST_YEAR, 1, 1), dt.datetime(times.LAST_YEAR, 1, 1)
"""They stand for a time limit that a command does not give."""


def moment(year: str, month: str, day: str, hour: str = "", minute: str = "", second: str = "") -> dt.datetime:
    """Both specifications begin their century in 1969."""
    hours, minutes, seconds = (int(part or 0) for part in (hour, minute, second))
    date = dt.datetime(int(year) + (1900 if int(year) >= 69 else 2000), int(month), int(day))
    if minutes > 59 or seconds > 60 or (hours, minutes, seconds) > (24, 0, 0):
        raise ValueError("no such time of day")
    return date + dt.timedelta(hours=hours, minutes=minutes, seconds=seconds)


def instants(moments: Sequence[dt.datetime]) -> Integers:
    exact = np.array(moments, "datetime64[us]").astype("datetime64[ns]")
    days, years = exact.astype("datetime64[D]"), exact.astype("datetime64[Y]")
    day_of_year = (days - years).astype(np.int64) + 1
    return times.instant_in_day(years.astype(np.int64) + 1970, day_of_year, (exact - days).astype(np.int64))
