"""OLR records, packed at the offsets that 0222-Science gives, without the product's field table."""

import random
import struct


def olr_record(data, second, bits=8, *, picoseconds=0.0, c=(1234.5, -0.125, -0.0009765625), year=2019, **more):
    own = {"station": 43, "spacecraft": 31, "channel": 5, "band": 2, "agency": 3, "day": 200, "receiver": 31} | more
    header = bytearray(176)
    shape = (176 + len(data), 1, own["station"], own["spacecraft"], bits, len(data) * 4 // bits, 0, own["agency"])
    tag = (year, own["day"], second, picoseconds)
    struct.pack_into("<4sI4HI2H2d2HI6d", header, 0, b"RDEF", *shape, 8.1e9, 3e8, *tag, 77.0, 0.25, *c)
    struct.pack_into("<H6BfdB", header, 132, 9, 2, own["band"], 2, 43, own["receiver"], 1, -40.5, 12.5, own["channel"])
    struct.pack_into("<i", header, 172, -99999)
    return bytes(header) + data


def olr_records(count, nbytes=2000, first=7800, **more):
    return [olr_record(random.Random(n).randbytes(nbytes), first + n, **more) for n in range(count)]
