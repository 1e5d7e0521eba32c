"""Fabricating REDR records for slots whose own were lost."""

from typing import Any

import numpy as np

from dsn2pds.formats.redr import fields
from dsn2pds.formats.redr.fields import COMMANDED_FREQUENCY, LAYOUT, SYNTHESIZER_COUNT
from dsn2pds.formats.redr.timing import tag_fields
from dsn2pds.records.layout import Records
from dsn2pds.times import SECOND, Integers

_MILLION = 1_000_000


def fabricate(instants: Integers, neighbours: Records, neighbour_instants: Integers) -> Records:
    """`neighbours` are the good record before and the good record after."""
    (before, after), seconds = neighbour_instants.tolist(), instants // SECOND
    # POCA values change once a second, so a neighbour in the same second is copied.
    if before // SECOND == after // SECOND:
        done, whole = instants - before, after - before
    else:
        done, whole = seconds - before // SECOND, after // SECOND - before // SECOND

    def between(first: int, change: int) -> Any:
        # Python integers, as the product can pass 64 bits.
        return ((2 * change * done.astype(object) + whole) // (2 * whole) + first).astype(np.int64)

    stored = LAYOUT.decode(neighbours)
    frequency = COMMANDED_FREQUENCY.join(stored).scaled().tolist()
    count = SYNTHESIZER_COUNT.join(stored).scaled().tolist()
    rate = stored["sweep_rate"].tolist()
    rollover = fields.COUNT_ROLLOVER * _MILLION
    # The frequency tells how often the counter rolled over on the way.
    expected = (frequency[0] - fields.COUNTER_OFFSET_HZ * _MILLION) * (after // SECOND - before // SECOND)
    counted = count[1] - count[0] + rollover * round((expected - (count[1] - count[0])) / rollover)

    records = neighbours[(done == whole).astype(int)]
    LAYOUT.area(records, "samples")[:] = 0
    return LAYOUT.encode(
        records,
        {
            **tag_fields(instants),
            **COMMANDED_FREQUENCY.split(between(frequency[0], frequency[1] - frequency[0])),
            **SYNTHESIZER_COUNT.split(between(count[0], counted) % rollover),
            "sweep_rate": between(rate[0], rate[1] - rate[0]),
            "validity_flag": fields.FABRICATED,
        },
    )
