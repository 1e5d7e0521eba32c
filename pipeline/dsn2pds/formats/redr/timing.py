"""REDR time tags."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.redr.fields import SAMPLES_A_CONVERTER
from dsn2pds.records.layout import Columns
from dsn2pds.times import Calendar, Integers

CENTISECOND = times.SECOND // 100
TAG_FIELDS = ("year", "day", "hour", "minute", "second")


def tag_instants(stored: Columns, calendar: Calendar) -> Integers:
    """Return the instant of each record's tag, or NO_TIME where it is impossible."""
    year = calendar.years(times.full_year(np.asarray(stored["year"])), stored["day"])
    return times.instant(year, stored["day"], stored["hour"], stored["minute"], stored["second"] * CENTISECOND)


def record_ns(sample_rate: int) -> int:
    """Return how long a record lasts, at so many samples a second from each converter."""
    return SAMPLES_A_CONVERTER * times.SECOND // sample_rate


def tag_fields(instants: Integers) -> Columns:
    """Return the stored values of the tags of these instants."""
    year, day, hour, minute, nanosecond = times.split(instants)
    return dict(zip(TAG_FIELDS, (year % 100, day, hour, minute, nanosecond // CENTISECOND), strict=True))
