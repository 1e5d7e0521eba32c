"""How the scanner tells an RSR file's records, and what is made of its findings."""

from typing import Literal

import numpy as np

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
from dsn2pds.records.locating import require_bearable_length
from dsn2pds.records.model import ListedRecords
from dsn2pds.records.scan_rules import Description, Marker, RecordType, ScanRules, Signs
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.wording import counted

_LABEL_NBYTES = 20
_WVSR_CLASS = 5
_COUNTER_WRAP = 1 << 16
_IDENTITY = {
    "spacecraft": "spacecraft",
    "band": "downlink band",
    "receiver_id": "receiver",
    "subchannel": "sub-channel",
    "sample_rate": "sample rate",
}
"""The fields that stay the same all through a recording, with what messages call them."""
_LISTED = (
    *("spacecraft", "antenna", "receiver_id", "subchannel", "sample_rate", "bits_per_sample", "sequence_number"),
    *("data_error_count", "minor_class", "reserved_1", "sfdu_length"),
)


class RsrScanRules(IqScanRules):
    marker = Marker(0, (b"NJPL2I",))
    head_nbytes = HEADER.nbytes
    longest_nbytes = 1 << 20

    def examine(self, heads: Records) -> Signs:
        stored = HEADER.decode(heads, ("bits_per_sample", "sample_rate", "sfdu_length", "data_length", *TEXT_CONSTANTS))
        nbytes = stored["sfdu_length"] + _LABEL_NBYTES
        data_nbytes = nbytes - HEADER.nbytes
        is_certain = HEADER.constants_hold(heads) & np.isin(stored["bits_per_sample"], SAMPLE_WIDTHS)
        is_certain &= np.all([stored[name] == text for name, text in TEXT_CONSTANTS.items()], axis=0)
        is_certain &= (data_nbytes > 0) & (data_nbytes % 4 == 0) & (stored["data_length"] == data_nbytes % 65_536)
        is_certain &= stored["sample_rate"] > 0
        return Signs(is_certain, nbytes, family=shape_code(nbytes, stored["bits_per_sample"]))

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


def summarise(scan: Scan, source: Source, rules: ScanRules) -> None:
    """Judge the records' times and receivers, and add the file's facts and notes to `scan.contents`."""
    contents = scan.contents
    records = sample_records(scan, source)
    stored = records.fields
    whole_nbytes = int(stored["sfdu_length"][0]) + _LABEL_NBYTES
    require_bearable_length(rules, source, int(records.offset[0]), whole_nbytes)
    bits = int(stored["bits_per_sample"][0])
    shape = Shape(HEADER.nbytes, whole_nbytes, bits, rate=1000 * commonest(stored["sample_rate"]))
    counter_steps = np.diff(stored["sequence_number"], prepend=0) % _COUNTER_WRAP
    stream_times, sound_records = judge_records(source, contents, records, shape, _IDENTITY, counter_steps)
    sound = sound_records.fields
    receiver = commonest(sound["receiver_id"])
    subchannel = commonest(sound["subchannel"])
    mode = _mode(sound)
    contents.facts = RsrFacts(
        shape,
        stream_times,
        spacecraft=commonest(sound["spacecraft"]),
        antennas=np.unique(sound["antenna"]).tolist(),
        band=BANDS.get(commonest(sound["band"]), "U"),
        channel=f"_{np.base_repr(receiver, 36)}{np.base_repr(subchannel, 36)}".lower()[-3:],
        receiver=f"{receiver}, sub-channel {subchannel}, {mode} mode",
        mode=mode,
        simulated=bool((stored["reserved_1"] == SIMULATED).any()),
        whole_seconds=tuning.whole_seconds(sound),
    )
    contents.notes += _data_errors(records)


def _mode(records: Columns) -> Literal["nominal", "WVSR", "MRO"]:
    if records["mro"].any():
        return "MRO"
    return "WVSR" if commonest(records["minor_class"]) == _WVSR_CLASS else "nominal"


def _data_errors(records: ListedRecords) -> list[Notice]:
    """Return a note that names the records in which the receiver counted errors, if there are any."""
    if not (errors := records.fields["data_error_count"] > 0).any():
        return []
    count = counted(int(records.fields["data_error_count"].sum()), "data error")
    text = f"the receiver counted {count}; samples may be corrupt"
    return [about_records(Kind.RECORDING, records.number[errors].tolist(), text)]
