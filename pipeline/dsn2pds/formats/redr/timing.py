"""REDR time tags, and the slots that they stand for."""

from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.redr.fields import SAMPLES_A_CONVERTER
from dsn2pds.formats.tape_facts import TapeFacts
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Contents
from dsn2pds.times import Integers

CENTISECOND = times.SECOND // 100
TAG_FIELDS = ("year", "day", "hour", "minute", "second")


def tag_instants(stored: Columns) -> Integers:
    year = times.full_year(np.asarray(stored["year"]))
    return times.instant(year, stored["day"], stored["hour"], stored["minute"], stored["second"] * CENTISECOND)


def tag_fields(instants: Integers) -> Columns:
    year, day, hour, minute, nanosecond = times.split(instants)
    return dict(zip(TAG_FIELDS, (year % 100, day, hour, minute, nanosecond // CENTISECOND), strict=True))


def record_ns(sample_rate: Any) -> Any:
    return SAMPLES_A_CONVERTER * times.SECOND // sample_rate


def slot_instants(slots: Any, contents: Contents) -> Any:
    anchor = TapeFacts.of(contents).anchors[0]
    return int(tag_instants(anchor)) + (slots - anchor["slot"]) * record_ns(anchor["sample_rate"])
