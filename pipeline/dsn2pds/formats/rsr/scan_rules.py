"""What the scanner is told of an RSR file, and what is made of its findings."""

from typing import Literal

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats.iq_records import (
    OTHER_SHAPE,
    SAMPLE_WIDTHS,
    IqScanRules,
    Shape,
    judge_records,
    sample_records,
    shape_code,
)
from dsn2pds.formats.rsr import tuning
from dsn2pds.formats.rsr.facts import BANDS, RsrFacts
from dsn2pds.formats.rsr.fields import HEADER, SIMULATED, TEXT_CONSTANTS, TIME_TAG, tag_instants
from dsn2pds.notices import Kind, Notice, about_records
from dsn2pds.records.arrays import commonest
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.scan_rules import Description, Marker, RecordType, Signs
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.wording import counted

MAX_RECORD_NBYTES = 1 << 20
_LABEL_NBYTES = 20
_WVSR_CLASS = 5
_COUNTER_WRAP = 1 << 16
_STREAM = {"spacecraft": "spacecraft", "band": "downlink band", "receiver_id": "receiver", "subchannel": "sub-channel"}
_STREAM |= {"sample_rate": "sample rate"}
_LISTED = (
    *("spacecraft", "antenna", "receiver_id", "subchannel", "sample_rate", "bits_per_sample", "sequence_number"),
    *("data_error_count", "minor_class", "reserved_1", "sfdu_length"),
)


class RsrScanRules(IqScanRules):
    marker = Marker(0, (b"NJPL2I",))
    head_nbytes = HEADER.nbytes

    def examine(self, heads: Records) -> Signs:
        stored = HEADER.decode(heads, ("bits_per_sample", "sample_rate", "sfdu_length", "data_length", *TEXT_CONSTANTS))
        nbytes = stored["sfdu_length"] + _LABEL_NBYTES
        data_nbytes = nbytes - HEADER.nbytes
        evident = HEADER.constants_hold(heads) & np.isin(stored["bits_per_sample"], SAMPLE_WIDTHS)
        evident &= np.all([stored[name] == text for name, text in TEXT_CONSTANTS.items()], axis=0)
        evident &= (data_nbytes > 0) & (data_nbytes % 4 == 0) & (stored["data_length"] == data_nbytes % 65_536)
        evident &= stored["sample_rate"] > 0
        return Signs(evident, nbytes, family=shape_code(nbytes, stored["bits_per_sample"]))

    def describe(self, record_type: RecordType, heads: Records) -> Description:
        if record_type.name == OTHER_SHAPE:
            return Description()
        stored = HEADER.decode(heads, (*_LISTED, "downlink_band", *TIME_TAG, *tuning.TUNING_FIELDS))
        instants = tag_instants(stored, self._calendar)
        listed = {name: stored[name] for name in _LISTED} | tuning.stated_tuning(stored, instants)
        listed |= {
            "band": stored["downlink_band"].view(np.uint8).astype(np.uint32).view("U1"),
            "mro": tuning.in_mro_mode(stored),
        }
        return Description(instants, {"station": stored["antenna"]}, listed)


def summarise(scan: Scan, source: Source) -> None:
    contents, records = scan.contents, sample_records(scan, source)
    whole_nbytes, bits = int(records["sfdu_length"][0]) + _LABEL_NBYTES, int(records["bits_per_sample"][0])
    if whole_nbytes > MAX_RECORD_NBYTES:
        raise InputError(f"{source.path}: its records claim {whole_nbytes:,} bytes; the limit is {MAX_RECORD_NBYTES:,}")
    shape = Shape(HEADER.nbytes, whole_nbytes, bits, 1000 * commonest(records["sample_rate"]))
    records["counted"] = np.diff(records["sequence_number"], prepend=0) % _COUNTER_WRAP
    span, sound = judge_records(source, contents, records, shape, _STREAM)
    receiver, subchannel = commonest(sound["receiver_id"]), commonest(sound["subchannel"])
    mode = _mode(sound)
    contents.facts = RsrFacts(
        shape,
        span,
        spacecraft=commonest(sound["spacecraft"]),
        antennas=np.unique(sound["antenna"]).tolist(),
        band=BANDS.get(commonest(sound["band"]), "U"),
        channel=f"_{np.base_repr(receiver, 36)}{np.base_repr(subchannel, 36)}".lower()[-3:],
        receiver=f"{receiver}, sub-channel {subchannel}, {mode} mode",
        mode=mode,
        simulated=bool((records["reserved_1"] == SIMULATED).any()),
        whole_seconds=tuning.whole_seconds(sound),
    )
    contents.notes += _data_errors(records)


def _mode(records: Columns) -> Literal["nominal", "WVSR", "MRO"]:
    if records["mro"].any():
        return "MRO"
    return "WVSR" if commonest(records["minor_class"]) == _WVSR_CLASS else "nominal"


def _data_errors(records: Columns) -> list[Notice]:
    if not (errors := records["data_error_count"] > 0).any():
        return []
    count = counted(int(records["data_error_count"].sum()), "data error")
    text = f"the receiver counted {count}; samples may be corrupt"
    return [about_records(Kind.RECORDING, records["number"][errors].tolist(), text)]
