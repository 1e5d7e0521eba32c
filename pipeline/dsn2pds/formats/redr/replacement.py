"""Fabricating REDR records for slots whose own were lost, as the REDR archive's SIS describes them.

A replacement has validity flag 2, all samples 0 and its slot's time tag. Its POCA values are worked out from the good
records on both sides of the gap, and all else is copied from one of those.
"""

from typing import Any

import numpy as np

from dsn2pds.formats.redr import fields
from dsn2pds.formats.redr.fields import COMMANDED_FREQUENCY, LAYOUT, SYNTHESIZER_COUNT
from dsn2pds.formats.redr.timing import tag_fields
from dsn2pds.records.layout import Records
from dsn2pds.times import SECOND, Integers

_MILLION = 1_000_000
"""Frequencies and counts are worked with as whole millionths."""
_ROLLOVER = fields.COUNT_ROLLOVER * _MILLION


def fabricate(instants: Integers, neighbours: Records, neighbour_instants: Integers) -> Records:
    """Return a replacement for each of these instants. `neighbours` are the good record before and the one after.

    POCA values change once a second. If both neighbours lie in one second, the values are interpolated by time.
    Otherwise they are interpolated by whole seconds, so that a replacement in a neighbour's second has its values.
    """
    before, after = neighbour_instants.tolist()
    seconds_between = after // SECOND - before // SECOND
    if seconds_between:
        elapsed = instants // SECOND - before // SECOND
        interval = seconds_between
    else:
        elapsed = instants - before
        interval = after - before

    def interpolated(first: int, change: int) -> Any:
        # Rounded to the nearest, in Python's integers, as the product can pass 64 bits.
        return ((2 * change * elapsed.astype(object) + interval) // (2 * interval) + first).astype(np.int64)

    stored = LAYOUT.decode(neighbours)
    frequencies = COMMANDED_FREQUENCY.join(stored).scaled().tolist()
    counts = SYNTHESIZER_COUNT.join(stored).scaled().tolist()
    sweep_rates = stored["sweep_rate"].tolist()
    cycles = _cycles_counted(counts[1] - counts[0], frequencies[0], seconds_between)

    is_in_the_later_second = elapsed == interval
    records = neighbours[is_in_the_later_second.astype(int)]
    LAYOUT.area(records, "samples")[:] = 0
    return LAYOUT.encode(
        records,
        {
            **tag_fields(instants),
            **COMMANDED_FREQUENCY.split(interpolated(frequencies[0], frequencies[1] - frequencies[0])),
            **SYNTHESIZER_COUNT.split(interpolated(counts[0], cycles) % _ROLLOVER),
            "sweep_rate": interpolated(sweep_rates[0], sweep_rates[1] - sweep_rates[0]),
            "validity_flag": fields.FABRICATED,
        },
    )


def _cycles_counted(difference: int, frequency: int, seconds: int) -> int:
    """Return how far the synthesizer's count went in so many seconds. The frequency tells how often it rolled over."""
    expected = (frequency - fields.COUNTER_OFFSET_HZ * _MILLION) * seconds
    return difference + _ROLLOVER * round((expected - difference) / _ROLLOVER)
