"""Simulated recordings in MRO mode and their DLF files, from a true frequency that is known at every instant.

The truth is a polynomial of the fifth degree between the DLF's rows, which Everett's formula gives exactly.
"""

import datetime as dt
import random
import struct
from fractions import Fraction
from itertools import pairwise

from rsr_records import rsr_record

START = 62821
"""The real record's second of day, on 2018-070."""
REAL_HZ = Fraction("8420871805.533936")
LO_HZ = 8_421_000_000
BREAK = Fraction("12.345")
"""An uplink ramp's change arrives here, between two seconds."""
ROWS = [Fraction("-40.5"), BREAK, Fraction("61.007"), Fraction(200)]


def _smooth(t, ramp):
    return REAL_HZ - 14 * t + t**2 / 200 - t**3 / 9000 + t**4 / 10**6 - t**5 / 10**8 + ramp * (t - BREAK)


def true_hz(t):
    """At t seconds from the start."""
    t = Fraction(t)
    return float(_smooth(t, 30 if t > BREAK else 0))


def dlf_rows(when=lambda moment: f"{moment:%H:%M:%S.%f}"[:-3], start=START, error=lambda t: 0, rows=ROWS):
    """The coefficients are central differences, at each interval's own spacing."""
    lines = []
    for t0, t1 in pairwise([*rows, rows[-1] + 1]):
        f = [_smooth(t0 + n * (t1 - t0), 30 if t0 >= BREAK else 0) for n in range(-2, 4)]
        second = [f[n - 1] - 2 * f[n] + f[n + 1] for n in (2, 3)]
        fourth = [f[n - 2] - 4 * f[n - 1] + 6 * f[n] - 4 * f[n + 1] + f[n + 2] for n in (2, 3)]
        moment = dt.datetime(2018, 3, 11) + dt.timedelta(seconds=float(start + t0))
        numbers = " ".join(f"{float(each):.9E}" for each in second + fourth)
        lines.append(f"{when(moment)} {float(f[2] + error(t0)):.4f} {numbers}\r\n")
    return "".join(lines)


def dlf(**options):
    return "* SIMULATED\r\nTIME FREQUENCY (HZ) D2N D2N+1 D4N D4N+1\r\n" + dlf_rows(**options) + "*= END =*\r\n"


def mro_recording(seconds=30, a_second=1, start=START, error=lambda t: 0, offset=0.0, rate=0.0, shift=0.0):
    records = []
    for number in range(seconds * a_second):
        day, second = divmod(start + number / a_second, 86_400)
        samples, t = random.Random(number).randbytes(4000 // a_second), number // a_second
        record = bytearray(rsr_record(samples, second, ksps=1, name="i070174a", number=number))
        tuned = true_hz(t) + error(t) + offset + rate * t
        struct.pack_into(">H", record, 78, 70 + int(day))
        struct.pack_into(">dddd", record, 88, shift, 0, rate, offset + rate * t)
        for place, value in ((128, tuned), (152, LO_HZ - tuned), (176, LO_HZ - tuned)):
            struct.pack_into(">d", record, place, value)
        records.append(bytes(record))
    return b"".join(records)
