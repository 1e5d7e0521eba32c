"""Simulated TDF records, packed here by bit position and not by the product's encoder."""

from support import SAMPLES, split_records

FILE_ID, TRANSPONDER, RAMP, DOPPLER = split_records((SAMPLES / "tdf01330_records1-4.tdf").read_bytes(), 288)
RANGE = (SAMPLES / "tdf01330_record325.tdf").read_bytes()
NOISE = (SAMPLES / "tdf01330_record512.tdf").read_bytes()
PADDING = bytes(9) + b"left over" * 31


def packed(fields, base=bytes(288)):
    """`fields` maps (first bit from 1, width) to a value."""
    number = int.from_bytes(base)
    for (first, bits), value in fields.items():
        shift, mask = 2304 - (first + bits - 1), (1 << bits) - 1
        number = number & ~(mask << shift) | (value & mask) << shift
    return number.to_bytes(288)


def doppler_at(second):
    return packed({(109, 8): 5 + second // 60, (117, 8): second % 60}, DOPPLER)


def older(record_format, year, more=None):
    opening = {
        (1, 36): record_format,
        (37, 36): 90,
        (73, 12): year,
        (85, 16): 200,
        (101, 8): 3,
        (109, 12): 4,
        (121, 8): 5,
    }
    return packed(opening | {(129, 28): 31, (165, 8): 43, (173, 8): 1} | (more or {}))


def file_id_1977():
    codes = [5 if letter == " " else ord(letter) - ord("A") + 6 for letter in "TRACKING DATA FILE IDR  "]
    title = {(73 + 6 * n, 6): code for n, code in enumerate(codes)}
    created = {(237, 16): 31, (253, 12): 79, (265, 16): 212, (281, 8): 1, (289, 12): 2, (301, 8): 3}
    return packed({(33, 8): 128, (41, 32): 10} | title | created)


def framed(records, before=b"", after=b""):
    data = b"".join(records) + PADDING * (-len(records) % 28)
    return b"".join(before + block + after for block in split_records(data, 8064))


def parts(first_bit, millionths):
    """The high, middle and low part of a count."""
    return {(first_bit + 24 * n, 24): millionths // 10 ** (14 - 7 * n) % 10**7 for n in range(3)}


def tag(second):
    return {(101, 8): 5 + second // 3600, (109, 8): second // 60 % 60, (117, 8): second % 60}


def counting_at(second):
    """The real Doppler record, at this second after 05:00, with counts that go on at its own rate."""
    fields = tag(second)
    for n, first_bit in enumerate([289, *range(685, 1333, 72)]):
        fields |= parts(first_bit, (1_643_981_981_475 + (10 * second + n) * 100_201_348) % (2**32 * 1000) * 1000)
    return packed(fields, DOPPLER)


def transponder(first, last):
    """For a pass between these seconds after 05:00."""
    times = {(109, 12): first // 60, (121, 8): first % 60, (209, 8): 5, (217, 12): last // 60, (229, 8): last % 60}
    return packed(times, TRANSPONDER)


def one_pass(count, first=100):
    """Header records, then a record a second: Doppler, but for a ramp in each 20 and a range in each 25."""
    records = [
        packed(tag(first + n), RANGE if n % 20 else RAMP) if n % 20 == 0 or n % 25 == 24 else counting_at(first + n)
        for n in range(count)
    ]
    return [FILE_ID, transponder(first, first + count - 1), *records]


def blocked(records, before=b"", after=b""):
    """As `framed`, but padded with zeros."""
    return framed([*records, *[bytes(288)] * (-len(records) % 28)], before, after)
