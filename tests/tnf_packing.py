"""TNF records, packed at the offsets that TRK-2-34 gives, without the product's field table."""

import struct

WRAPPER = (
    b"CCSD3ZF0000100000001NJPL3KS0PDSX$T-2-34$PDS_VERSION_ID = PDS3\r\nDATA_SET_ID = TRK234\n"
    b"CCSD$$MARKER$T-2-34$NJPL3IF0T23400000001"
)
END = b"00000001"
X_HZ = 8_420_000_000
LENGTHS = [182, 378, 214, 324, 296, 408, 220, 350, 198, 144, 224, 202, 184, 180, 368, 214, 220, 236]
# The secondary header's type, where the data and the time tag begin, and the places of the station and band.
_SECONDARY = {
    (0, 2, 4, 9): (132, 102, 48, 66, 67),
    (1, 3, 5): (133, 146, 48, 66, 67),
    (6, 7, 8, 11, 14, 15, 16, 17): (134, 160, 44, 82, 115),
    (10,): (135, 124, 44, 63, 65),
    (12, 13): (136, 134, 44, 62, 63),
}


def tnf_record(data_type, second, values=(), *, station=25, band=2, day=(2012, 21), spacecraft=31, nbytes=None):
    """`values` are triples of an offset, a struct code and a value."""
    secondary, data, tag, at_station, at_band = next(each for types, each in _SECONDARY.items() if data_type in types)
    record = bytearray(nbytes or LENGTHS[data_type])
    label = b"NJPL2I00C%d" % (secondary - 9)
    struct.pack_into(">12sQ4H4B", record, 0, label, len(record) - 20, 1, data - 24, 2, 4, 6, 14, 24, data_type)
    struct.pack_into(">2H3xB", record, 32, secondary, data - 36, spacecraft)
    struct.pack_into(">2Hd", record, tag, *day, second)
    struct.pack_into(">2H", record, data, 10, len(record) - data - 4)
    record[at_station], record[at_band] = station, band
    for offset, code, value in values:
        struct.pack_into(f">{code}", record, offset, value)
    return bytes(record)


def _observing(count, count_time):
    return [(97, "B", 4), (112, "B", 25), (113, "B", 2), (188, "H", count), (190, "f", count_time)]


def carrier(second, hertz=(X_HZ,), count_time=1.0, **more):
    values = [(194 + 18 * n, "d", -each) for n, each in enumerate(hertz)]
    return tnf_record(16, second, _observing(len(hertz), count_time) + values, nbytes=202 + 18 * len(hertz), **more)


def phase_parts(offset, cycles):
    """`cycles` may be a Fraction."""
    scaled = int(cycles * 2**32)
    return [(offset + 4 * n, "I", scaled >> 32 * (2 - n) & 0xFFFFFFFF) for n in range(3)]


def total_phase(second, cycles, start=0.0, count_time=1.0, **more):
    values = [(194, "H", 2012), (196, "H", 21), (198, "d", start), *_observing(len(cycles), count_time)]
    values += [part for n, each in enumerate(cycles) for part in phase_parts(206 + 22 * n, each)]
    return tnf_record(17, second, values, nbytes=214 + 22 * len(cycles), **more)


def ramp(second, hertz=7.1e9, rate=0.5, cycles=0, **more):
    return tnf_record(9, second, [*phase_parts(106, cycles), (118, "d", hertz), (126, "d", rate)], **more)


def sequential_range(second, units=1234.5, **more):
    scalar = [(254, "I", 221), (258, "I", 23968), (282, "d", 7.1e9)]
    return tnf_record(7, second, [(180, "d", units + 9), (188, "d", units), (338, "B", 1), *scalar], **more)


def tnf_pass(seconds, first=100):
    """A list of records in time order: ramps, range and both kinds of Doppler."""
    records = []
    for second in range(first, first + seconds):
        if second % 10 == 0:
            records += [ramp(second, 7.1e9 + second / 2), sequential_range(second, 1000.0 + second)]
        records += [carrier(second, [X_HZ + second]), total_phase(second, [X_HZ * second + second**2])]
    return records


def regrouped(records):
    return b"".join(sorted(records, key=lambda record: (record[31], len(record))))
