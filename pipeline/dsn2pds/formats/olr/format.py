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
from dsn2pds.notices import Kind, Notice, about_records
from dsn2pds.records.arrays import commonest
from dsn2pds.records.layout import Layout, Records
from dsn2pds.records.locating import require_bearable_length
from dsn2pds.records.model import Block, Contents, ListedRecords
from dsn2pds.records.scan_rules import Description, Marker, RecordType, ScanRules, Signs
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.times import Calendar, Integers
from dsn2pds.wording import listed

_OTHER_AGENCIES = {1: "ESA", 2: "JAXA"}
_DSN_ONLY = {"downlink_band": "downlink band", "olr_id": "receiver", "channel_number": "channel"}
_IDENTITY = {"spacecraft_id": "spacecraft", **_DSN_ONLY}
_LISTED = (
    *_IDENTITY,
    "station_id",
    "record_length",
    "sample_size",
    "sample_rate",
    "validity_flag",
    "agency_flag",
    "empty_fields1_1",
)
_MOST_CODES_SHOWN = 5
_CHANNELS = 128
_FIRST_RECEIVER = 31
_RECEIVERS = 8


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
        stored = HEADER.decode(heads, (*_LISTED, COEFFICIENTS[1]))
        is_dsn = ~np.isin(stored["agency_flag"], list(_OTHER_AGENCIES))
        stored |= {name: np.where(is_dsn, stored[name], 0) for name in _DSN_ONLY}
        return Description(FORMAT.tags(heads, self._calendar), {"station": stored["station_id"]}, stored)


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
        require_bearable_length(self.default_scan_rules, source, int(records.offset[0]), shape.record_nbytes)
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
        contents.notes += _flagged_records(records)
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


def _flagged_records(records: ListedRecords) -> list[Notice]:
    """Return a note that names the records which the receiver flagged, if there are any. Only 0 means no error."""
    flags = records.fields["validity_flag"]
    is_flagged = flags != 0
    if not is_flagged.any():
        return []
    codes = [str(code) for code in np.unique(flags[is_flagged]).tolist()]
    shown = listed(codes) if len(codes) <= _MOST_CODES_SHOWN else f"{len(codes)} codes from {codes[0]} to {codes[-1]}"
    text = f"the receiver's validity_flag is not 0 (no error) but {shown}; samples may be corrupt"
    return [about_records(Kind.RECORDING, records.number[is_flagged].tolist(), text)]


FORMAT = Olr()
