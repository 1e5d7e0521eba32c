"""Small simulated ODFs, put together by the bit positions of the PDS3 labels and without the product's encoder."""

import datetime as dt
import struct

EPOCH = dt.datetime(1950, 1, 1)
START = int((dt.datetime(2007, 6, 4, 10, 0, 40) - EPOCH).total_seconds())
IDENTIFIER = b"TIMETAG OBSRVBL FREQ,ANCILLARY-DATA "
FIRST_DATA = 5 * 36
"""Where the orbit data of `odf` begin."""


def header(key, place, station=0):
    return struct.pack(">iIII20x", key, station, key != -1, place)


def file_label(spacecraft=31, date=1070606, reference=19500101):
    return b"SIMULATEtests   " + struct.pack(">5I", spacecraft, date, 230913, reference, 0)


def orbit(seconds, observable=None, *, ms=0, station=63, sender=None, data_type=12, band=2, spacecraft=31, **more):
    """`seconds` count from START; `observable` is its whole part and its billionths."""
    sender = (station if data_type in (12, 22, 36, 37) else 0) if sender is None else sender
    items = [
        *((32, START + seconds), (10, ms), (22, more.get("delay", 0))),
        *((32, part) for part in observable or (-382_738 + seconds, -((seconds * 7919 + 663_803_100) % 10**9))),
        *((3, more.get("format_id", 2)), (7, station), (7, sender), (2, 0), (6, data_type), (2, band)),
        *((2, 2 * bool(sender)), (2, 2), (1, more.get("invalid", 0)), (7, more.get("item_15", 1)), (10, spacecraft)),
        *((1, 1), (46, 7_177_004_669_452), (20, more.get("item_20", 0)), (22, more.get("item_21", 6000))),
        (22, more.get("item_22", 1200)),
    ]
    return int("".join(f"{value % (1 << bits):0{bits}b}" for bits, value in items), 2).to_bytes(36)


def ramp(seconds, station=63, rate=(0, 423_410_000), lasts=600):
    frequency = (7 << 10 | station, 177_027_232 + seconds % 100_000, 643_103_600)
    return struct.pack(">IIiiIIIII", START + seconds, 0, *rate, *frequency, START + seconds + lasts, 0)


def doppler(count, **items):
    return [orbit(60 * n, **items) for n in range(count)]


def ramps(count, station=63):
    return (2030, station, [ramp(600 * n, station) for n in range(count)])


def odf(orbit_data, *groups, label=None, opening=True, end=True, filler=True):
    """Each further group is its key, its secondary key and its records."""
    opening_groups = [(101, 0, [label or file_label()]), (107, 0, [IDENTIFIER])] if opening else []
    records = []
    for key, station, members in [*opening_groups, (109, 0, orbit_data), *groups]:
        records += [header(key, len(records), station), *members]
    data = b"".join(records) + header(-1, len(records)) * end
    return data + bytes(-len(data) % 8064 * (end and filler))
