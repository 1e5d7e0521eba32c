"""A made-up layout after RSC-11-11, and simulated tapes for it that are packed without the program's own encoder."""

import struct

import numpy as np

# A turn has the four low nibbles, and then the four high bytes. A record has 25 turns, and lasts 0.1 s.
TWELVE_FIELDS = """\
name,bit_offset,bits,type,repeat,scale,unit,constant
mode,0,8
mark,8,8
count,16,16
words,32,16,,,,,87
antenna,48,8
spacecraft,56,8
year,64,7
day,71,9
ms,80,32,,,,ms
rate,112,16,,,,Hz
poca,128,48,bcd,,0.0001,Hz
delay,176,16,,,,ns
low_1,192,4,,25
low_2,196,4,,25
low_3,200,4,,25
low_4,204,4,,25
high_1,208,8,,25
high_2,216,8,,25
high_3,224,8,,25
high_4,232,8,,25
"""
TWELVE_NBYTES = 174
CONVERTERS = [{"high": f"high_{number}", "low": f"low_{number}"} for number in (1, 2, 3, 4)]


def twelve(receiver=None, time=None, **changes):
    """The settings for one receiver on all four converters."""
    usual = {"samples": CONVERTERS, "antenna": "antenna", "band": "x", "polarization": "r", "sample_rate": "4 * rate"}
    return {
        "title": "Twelve bits",
        "record_bytes": TWELVE_NBYTES,
        "spacecraft": "spacecraft",
        "number": "count",
        "time": {"year": "year", "day": "day", "millisecond": "ms"} | (time or {}),
        "receivers": [usual | (receiver or {})],
    } | changes


def twelve_samples(slot):
    return np.random.default_rng(slot).integers(0, 4096, 100).tolist()


def twelve_record(slot, mode=0, poca=None, samples=None):
    """From 10:00 on day 243 of 1979. The POCA is at 41,500,000 Hz, and rises by 0.5 Hz a record."""
    poca = poca or bytes.fromhex(str(415_000_000_000 + 5000 * slot))
    date, ms = 79 << 9 | 243, 36_000_000 + 100 * slot
    record = struct.pack(">BBHHBBHIH6sH", mode, 0, slot + 1, 87, 43, 31, date, ms, 250, poca, 460)
    samples = samples or twelve_samples(slot)
    for a, b, c, d in zip(*[iter(samples)] * 4, strict=True):
        record += bytes([a % 16 * 16 + b % 16, c % 16 * 16 + d % 16, a // 16, b // 16, c // 16, d // 16])
    return record


def twelve_tape(slots, **changes):
    return b"".join(twelve_record(slot, **changes) for slot in slots)
