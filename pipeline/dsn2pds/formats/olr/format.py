"""The OLR as the scanner and the later stages see it."""

from typing import Any

import numpy as np

from dsn2pds.formats.interface import Opening
from dsn2pds.formats.iq_format import IqFormat
from dsn2pds.formats.iq_records import (
    OTHER_SHAPE,
    SAMPLE_WIDTHS,
    IqFacts,
    IqScanRules,
    Shape,
    judge_records,
    sample_records,
    shape_code,
)
from dsn2pds.formats.olr import fields
from dsn2pds.formats.olr.fields import BANDS, COEFFICIENTS, HEADER, SIMULATED, TIME_TAG
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.arrays import commonest
from dsn2pds.records.layout import Layout, Records
from dsn2pds.records.model import Block, Contents
from dsn2pds.records.scan_rules import Description, Marker, RecordType, ScanRules, Signs
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.times import Calendar, Integers

_OTHER_AGENCIES = {1: "ESA", 2: "JAXA"}
_DSN_ONLY = {"downlink_band": "downlink band", "olr_id": "receiver", "channel_number": "channel"}
_IDENTITY = {"spacecraft_id": "spacecraft", **_DSN_ONLY}
_LISTED = (*_IDENTITY, "station_id", "record_length", "sample_size", "sample_rate", "agency_flag", "empty_fields1_1")
_CHANNELS = 128
_FIRST_RECEIVER, _RECEIVERS = 31, 8


class _OlrScanRules(IqScanRules):
    marker = Marker(0, (b"RDEF",))
    head_nbytes = HEADER.nbytes

    def examine(self, heads: Records) -> Signs:
        nbytes, bits, rate = HEADER.decode(heads, ("record_length", "sample_size", "sample_rate")).values()
        is_certain = HEADER.constants_hold(heads) & np.isin(bits, SAMPLE_WIDTHS) & (rate > 0)
        is_certain &= (4 * (nbytes - HEADER.nbytes) == rate * bits) & (nbytes % 4 == 0)
        return Signs(is_certain, nbytes, family=shape_code(nbytes, bits))

    def describe(self, record_type: RecordType, heads: Records) -> Description:
        if record_type.name == OTHER_SHAPE:
            return Description()
        listed = HEADER.decode(heads, (*_LISTED, COEFFICIENTS[1]))
        is_dsn = ~np.isin(listed["agency_flag"], list(_OTHER_AGENCIES))
        listed |= {name: np.where(is_dsn, listed[name], 0) for name in _DSN_ONLY}
        return Description(FORMAT.tags(heads, self._calendar), {"station": listed["station_id"]}, listed)


class Olr(IqFormat):
    name = "olr"
    title = "OLR"
    collection = "data_olr"
    extension = "olr"
    header = HEADER
    skip_if_unconfigured = True

    def scan_rules(self, opening: Opening) -> ScanRules:
        return _OlrScanRules(opening)

    def summarise(self, scan: Scan, source: Source) -> None:
        contents = scan.contents
        records = sample_records(scan, source)
        sizes = (int(records.fields[name][0]) for name in ("record_length", "sample_size", "sample_rate"))
        shape = Shape(HEADER.nbytes, *sizes)
        stream_times, sound_records = judge_records(source, contents, records, shape, _IDENTITY)
        sound = sound_records.fields
        receiver = commonest(sound["olr_id"])
        channel = commonest(sound["channel_number"])
        # The 8 receivers' 128 channels fit in two digits of base 36.
        code = (receiver - _FIRST_RECEIVER) % _RECEIVERS * _CHANNELS + channel % _CHANNELS
        agency = _OTHER_AGENCIES.get(commonest(sound["agency_flag"]))
        contents.facts = IqFacts(
            shape,
            stream_times,
            spacecraft=commonest(sound["spacecraft_id"]),
            antennas=np.unique(sound["station_id"]).tolist(),
            band=BANDS.get(commonest(sound["downlink_band"]), "U"),
            channel="" if agency else f"_{np.base_repr(code, 36).lower():0>2}",
            receiver=f"of {agency}" if agency else f"{receiver}, channel {channel}",
            simulated=bool((records.fields["empty_fields1_1"] == SIMULATED).any()),
        )
        if agency:
            text = f"the records are {agency}'s, so bytes 133 to 172 do not mean what their names say"
            contents.notes.append(Notice(Kind.RECORDING, "", f"{text}, and station_id may be no DSN antenna"))
        if np.isnan(sound[COEFFICIENTS[1]]).any():
            text = "it is in millisecond-predict mode, so the file does not give the sky frequency"
            contents.notes.append(Notice(Kind.RECORDING, "", text))

    def record_layout(self, bits: int, word_count: int) -> Layout:
        return fields.record_layout(bits, word_count)

    def unpack(self, data: Records, bits: int) -> Any:
        return fields.unpack_samples(data, bits)

    def tags(self, records: Records, calendar: Calendar) -> Integers:
        return fields.tag_instants(HEADER.decode(records, TIME_TAG), calendar)

    def tuning_words(self, contents: Contents) -> str:
        return (
            "The sky frequency that was recorded as 0 Hz is rf_to_if_downconv + if_to_channel_downconv + c1 + 2 c2 t + "
            "3 c3 t**2, for t since time_tag_second_of_day."
        )

    def sky_frequency(self, block: Block, contents: Contents, band: str, seconds_after: float = 0.0) -> Any:
        return fields.sky_frequency(block.records, seconds_after)


FORMAT = Olr()
