"""ODF records that show what they are by their own words. This stands in for the marker that an ODF lacks.

A record is *certain* if it is a known header, or so typical of its kind that other bytes hardly ever pass for it.
Possible values alone would not do: on real files a wrong alignment passes that test for up to 29,860 records, and this
one for at most one. But a sound record need not be typical, so this serves only to regain step after a slip, and never
to condemn a record that is in step.
"""

import numpy as np
from numpy.typing import NDArray

from dsn2pds.formats.odf import fields
from dsn2pds.formats.odf.fields import OdfKind
from dsn2pds.records.arrays import Mask, among
from dsn2pds.records.layout import Records
from dsn2pds.records.scan_rules import Marker
from dsn2pds.times import Integers

Words = NDArray[np.uint32]
"""Nine rows, with a column a record."""

_BILLION = 10**9
# No group's key comes near this, and every time tag exceeds it: it is 194 days.
_LEAST_TIME = 1 << 24
_LONGEST_SPAN_SECONDS = 400 * 86_400
# The top ten bits of a reference frequency in the S, X, Ku or Ka band. They count in units of 2**36 mHz.
_TUNINGS = [
    n
    for n in range(1024)
    for low, high in ((1.9, 2.4), (7, 8.6), (13, 15.5), (31, 35))
    if low < n * 2**36 / 1e12 < high
]
_END_WORD = fields.END_KEY % (1 << 32)


def words_of(records: Records) -> Words:
    """Return the nine 32-bit words of some records. Comments here count them from 0, and the SIS from 1."""
    return np.ascontiguousarray(np.ascontiguousarray(records).view(">u4").T, np.uint32)


class TypicalRecord(Marker):
    """In place of constant bytes: the offsets at which a certain record could begin."""

    def may_occur_in(self, data: bytes) -> bool:
        return True

    def starts(self, data: Records, head_nbytes: int) -> Integers:
        """Return the offsets that are not ruled out by the bytes of the format id, a header's keys, or two times."""

        def byte(place: int) -> Records:
            return data[place : max(len(data) - head_nbytes + 1, 0) + place]

        header = (byte(11) == 1) | (byte(0) == 255)
        spanning = (byte(0) > 0) & (byte(28) - byte(0) <= 2)
        return np.flatnonzero((byte(16) >> 5 == fields.KNOWN_FORMAT_ID) | ((byte(16) == 0) & (header | spanning)))


def has_time(words: Words) -> Mask:
    """Return the records whose first word can be a time tag, and is no group's key."""
    return np.asarray((words[0] >= _LEAST_TIME) & (words[0] != _END_WORD))


def is_header(words: Words) -> Mask:
    """Return the records that have a group header's form: a key, a short record length, and five words of zeros."""
    opens = (words[0] > 0) & (words[0] < 1 << 16) & (words[2] > 0) & (words[2] < 256)
    return np.asarray((opens & ~words[4:].any(axis=0)) | is_end(words))


def is_opening(words: Words) -> Mask:
    """Return the headers that begin a file: of the file label, the identifier or orbit data, at record 0."""
    return np.asarray((words[3] == 0) & (words[0] < 1024) & is_header(words) & among(words[0] % 1024, (101, 107, 109)))


def is_end(words: Words) -> Mask:
    """Return the end-of-file headers. One bit may be wrong, as without one the filler would be read as records."""
    result = np.bitwise_count(~words[0]) <= 1
    others = np.delete(words[:, result], 3, axis=0)
    others[0] = ~others[0]
    others[2] = others[2] & ~np.uint32(1)
    result[result] = np.bitwise_count(others).sum(axis=0) <= 1
    return np.asarray(result)


def is_byte_swapped(first: Records) -> bool:
    """Return True if a file's first record is an opening header with its bytes swapped in words of 2 or 4.

    Such a copy could pass for a damaged file. It is recognised once the survey has put its bytes in order.
    """
    return bool(is_opening(words_of(np.stack([first.reshape(-1, size)[:, ::-1].ravel() for size in (2, 4)]))).any())


def is_text(records: Records) -> Mask:
    """Return the rows that are all printable ASCII."""
    return np.asarray(((records >= 32) & (records < 127)).all(axis=1))


def _can_be(kind: OdfKind, words: Words) -> Mask:
    """Return the records whose times, fractions and codes are all within the ranges that this kind allows."""
    fraction = np.abs(words[3].view(np.int32).astype(np.int64)) <= _BILLION
    if kind == OdfKind.ORBIT_DATA:
        return has_time(words) & fraction & (words[1] >> 22 < 1000) & (words[4] >> 29 == fields.KNOWN_FORMAT_ID)
    timed = has_time(words) & (words[1] < _BILLION) & (words[8] < _BILLION)
    if kind == OdfKind.RAMPS:
        return np.asarray(timed & fraction & (words[4] >> 10 < 100) & (words[6] <= _BILLION))
    if kind == OdfKind.CLOCK_OFFSETS:
        return np.asarray(timed & fraction & (words[4] < 1024) & (words[5] < 1024))
    return np.asarray(timed & (words[2] < 1024) & (words[4] < 8) & (words[5] < 64))


def certain_kinds(words: Words) -> NDArray[np.uint8]:
    """Return the kind of each certain record, and 0 for any other."""
    kinds = np.where(_is_typical_orbit_data(words), OdfKind.ORBIT_DATA, 0).astype(np.uint8)
    rest = np.flatnonzero(kinds == 0)
    words = words[:, rest]
    # These three kinds have a start in word 0 and an end in word 7.
    spans = words[7] - words[0] < _LONGEST_SPAN_SECONDS
    has_ramp_station = words[4] & 1023 > 0
    has_ramp_frequency = ((words[4] >> 10 > 0) | (words[5] > 10**6)) & (words[5] < _BILLION)
    typical = {
        OdfKind.RAMPS: spans & has_ramp_station & has_ramp_frequency,
        OdfKind.CLOCK_OFFSETS: spans & (words[4] >= 8) & (words[5] > 0),
        OdfKind.DATA_SUMMARY: spans & (words[2] > 0) & (words[5] > 0) & (words[6] > 0),
    }
    for kind, mask in typical.items():
        kinds[rest[mask & _can_be(kind, words)]] = kind
    known = is_header(words) & np.isin(words[0], [*fields.KIND_OF_KEY]) & (words[1] < 1024)
    kinds[rest[known | is_end(words)]] = OdfKind.GROUP_HEADERS
    return kinds


def _is_typical_orbit_data(words: Words) -> Mask:
    """Return the records whose stations fit their data type, and whose frequency lies in one of the DSN's bands."""
    receiver = words[4] >> 22 & 127
    transmitter = words[4] >> 15 & 127
    data_type = words[4] >> 7 & 63
    linked = np.where(
        among(data_type, (*fields.ONE_WAY, *fields.QUASAR_VLBI, *fields.ANGLES)),
        transmitter == 0,
        (transmitter == receiver) | ~among(data_type, fields.TWO_WAY),
    )
    named = (receiver > 0) & (receiver < 100) & (words[5] >> 15 & 1023 > 0) & among(data_type, fields.OBSERVABLE_UNITS)
    tuned = among(words[5] >> 4 & 1023, _TUNINGS) | among(data_type, fields.ANGLES)
    whole = words[2].view(np.int32)
    fraction = words[3].view(np.int32)
    one_sign = ((whole ^ fraction) >= 0) | (whole == 0) | (fraction == 0)
    return np.asarray(_can_be(OdfKind.ORBIT_DATA, words) & linked & named & tuned & one_sign)
