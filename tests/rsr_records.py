"""Simulated RSR records on a real header, packed here by byte offset and not by the product's encoder."""

import random
import struct

from support import SAMPLES


def rsr_record(data, second=7800.0, bits=16, ksps=2, errors=0, name="5336021a", number=None):
    header = bytearray((SAMPLES / f"{name}_first704.rsr").read_bytes()[:260])
    struct.pack_into(">Q", header, 12, len(data) + 240)
    struct.pack_into(">BBH", header, 68, bits, errors, ksps)
    struct.pack_into(">d", header, 80, second)
    struct.pack_into(">4s", header, 244, b"SIMU")
    struct.pack_into(">H", header, 258, len(data))
    if number is not None:
        struct.pack_into(">H", header, 40, number % 65_536)
    return bytes(header) + data


def rsr_records(count, nbytes=2000, first=0, first_number=59):
    """A sound stream of noise, at 1 ksps."""
    return [
        rsr_record(
            random.Random(n).randbytes(nbytes - 1) + b"U", 7800 + n * nbytes / 4000, ksps=1, number=first_number + n
        )
        for n in range(first, first + count)
    ]


def packed_words(pairs, bits):
    """Q in the high half, and the earliest sample in the least significant bits of each half."""
    count, words = 16 // bits, []
    for first in range(0, len(pairs), count):
        i, q = (
            sum(pair[part] % 2**bits << bits * n for n, pair in enumerate(pairs[first : first + count]))
            for part in (0, 1)
        )
        words.append(struct.pack(">HH", q, i))
    return b"".join(words)
