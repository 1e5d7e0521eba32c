"""Simulated RSC-11-6 records, put together by byte number and not by the product's encoder."""

import random
import struct

SETTINGS = {"year": 1980, "antenna": 63, "band": "x", "polarization": "r", "sample_rate": 50_000}


def rsc116_record(slot, minute=45):
    """Ten records a second, of which the first has a valid time tag."""
    valid = slot % 10 == 0
    tag = bytes.fromhex(f"31804{minute:02d}{slot // 10:02d}00000") if valid else b"\xee" * 7
    opening = struct.pack(">BBHHBBH", 0x50 | valid << 7, 1, slot + 1, 2528, 31, 21, 28)
    return (opening + tag).ljust(26, b"\0") + b"SIMU".ljust(30, b"\0") + random.Random(slot).randbytes(5000)


def rsc116_tape(slots, minute=45):
    return b"".join(rsc116_record(slot, minute) for slot in slots)
