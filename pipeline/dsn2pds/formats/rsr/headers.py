"""Judging RSR records one by one, by their headers alone."""

import numpy as np

from dsn2pds import times
from dsn2pds.formats.rsr import tuning
from dsn2pds.formats.rsr.facts import Shape
from dsn2pds.formats.rsr.fields import HEADER, SAMPLE_WIDTHS, SIMULATED, TEXT_CONSTANTS, TIME_TAG, tag_instants
from dsn2pds.records.finder import Marker, search
from dsn2pds.records.layout import Columns, Records

MARKER = Marker(0, (b"NJPL2I",))
_KEPT = ("spacecraft", "antenna", "receiver_id", "subchannel", "sequence_number", "data_error_count", "minor_class")
_OTHERS = ("downlink_band", "bits_per_sample", "sample_rate", "sfdu_length", "data_length", "reserved_1")
_LABEL_NBYTES = 20


def judge(records: Records) -> Columns:
    """`shape` holds a record's length, sample width and rate in one number."""
    stored = HEADER.decode(records, (*_KEPT, *_OTHERS, *TEXT_CONSTANTS, *TIME_TAG, *tuning.TUNING_FIELDS))
    instants, data_nbytes = tag_instants(stored), stored["sfdu_length"] + _LABEL_NBYTES - HEADER.nbytes
    sound = HEADER.constants_hold(records) & (instants != times.NO_TIME) & (stored["sample_rate"] > 0)
    sound &= np.all([stored[name] == text for name, text in TEXT_CONSTANTS.items()], axis=0)
    sound &= np.isin(stored["bits_per_sample"], SAMPLE_WIDTHS) & (data_nbytes > 0) & (data_nbytes % 4 == 0)
    sound &= stored["data_length"] == data_nbytes % 65_536
    return {
        **{name: stored[name].astype(np.int32) for name in _KEPT},
        **tuning.stated_tuning(stored, instants),
        "band": stored["downlink_band"].view(np.uint8).astype(np.int32),
        "fault": ~sound,
        "instant": instants,
        "shape": stored["sfdu_length"] << 24 | stored["bits_per_sample"] << 16 | stored["sample_rate"],
        "mro": tuning.in_mro_mode(stored),
        "simulated": stored["reserved_1"] == SIMULATED,
    }


def shape_of(number: int) -> Shape:
    return Shape((number >> 24) + _LABEL_NBYTES, number >> 16 & 0xFF, (number & 0xFFFF) * 1000)


def headers_in(data: bytes) -> Columns:
    return search(np.frombuffer(data, np.uint8), HEADER.nbytes, MARKER, judge)
