"""What the fields of a REDR record mean: its soundness, time, tuning and tables."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.interface import CorrectedYear, Settings, with_corrected_year
from dsn2pds.formats.polarization import Polarization
from dsn2pds.formats.redr import fields, replacement, timing
from dsn2pds.formats.redr.fields import LAYOUT
from dsn2pds.formats.samples import sample_rows, sample_table
from dsn2pds.formats.tape import TapeFacts, TapeFormat
from dsn2pds.records import columns
from dsn2pds.records.arrays import Mask
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Block, Contents
from dsn2pds.records.observation import Band, Observation
from dsn2pds.records.scan_rules import Marker
from dsn2pds.times import Calendar, Integers

# The rates at which a record lasts a whole number of centiseconds, the unit of its time tag.
_RATES = (1000, 2000, 2500, 4000, 5000, 10_000, 20_000)
_CONVERTERS = {"S": ("s_sample",), "X": ("x_sample_1", "x_sample_2", "x_sample_3")}
_WIRING = {"ad1_receiver": 0, "ad2_receiver": 1, "ad3_receiver": 1, "ad4_receiver": 1}
_WIRING |= {"receiver1_band": 1, "receiver2_band": 2}
_CONSTANTS = {name: field.constant for name, field in LAYOUT.fields.items() if field.constant is not None}
_UNUSED_SAMPLE_BYTES = 0xFF00FF00FF00FF00
"""In a little-endian word of four samples, each of which is followed by an unused byte."""

_FLAG = LAYOUT.fields["validity_flag"]
_TABULATED = columns.with_parts_joined(
    [_FLAG, *(field for field in LAYOUT.fields.values() if field != _FLAG and not field.name.startswith("unused"))],
    fields.JOINED,
)
_TIME = columns.time_column(
    "time",
    3,
    "The record's time tag (UTC, Earth receive time), as recorded. The first sample was taken later, by 1 s + "
    "1 / sample_rate + time_offset.",
    "time(full_year(year), day, hour, minute, 0.01 * second)",
)
_HEADER_COLUMNS = (replace(columns.column_of(_FLAG), width=1), *map(columns.column_of, _TABULATED[1:]))


class RedrSettings(Settings):
    polarization: Polarization = "u"
    year: CorrectedYear = None


class Redr(TapeFormat):
    name = "redr"
    title = "REDR"
    collection = "data"
    extension = "odr"
    settings = RedrSettings
    layout = LAYOUT
    marker = Marker(8, tuple(rate.to_bytes(4) for rate in _RATES))
    faults = ("wrong constants in the header or trailer", "unused sample bytes are not zero")
    identity = {name: name for name in ("spacecraft", "antenna", "sample_rate", *_WIRING)}  # noqa: RUF012
    survey_fields = (*timing.TAG_FIELDS, *identity, "validity_flag")
    replacement_rule = (
        "A replacement record has validity_flag 2, all samples 0, the time tag of its slot, and POCA values "
        "interpolated from its neighbours. It holds no data."
    )
    first_sample_rule = (
        "These are the times as tagged. Buffering makes the true time of every sample later, by 1 s + 1 / sample_rate "
        "+ time_offset (in ns), with the values of its record's header."
    )

    def fault(self, records: Records) -> Any:
        """The trailer's constants bind only at flag 0, as a flagged record's status may be nonsense."""
        stored = LAYOUT.decode(records, ("validity_flag", "sample_rate", *_CONSTANTS))
        flag = stored["validity_flag"]
        has_wrong_header = (flag > fields.FABRICATED) | ~np.isin(stored["sample_rate"], _RATES)
        has_odd_constant = np.logical_or.reduce([stored[name] != value for name, value in _CONSTANTS.items()])
        has_wrong_trailer = has_odd_constant & (flag == fields.GOOD)
        bits_ever_set = np.bitwise_or.reduce(LAYOUT.area(records, "samples").view("<u8"), axis=1)
        uses_unused_bytes = bits_ever_set & _UNUSED_SAMPLE_BYTES != 0
        return np.select([has_wrong_header | has_wrong_trailer, uses_unused_bytes], [1, 2])

    def tags(self, stored: Columns, calendar: Calendar) -> Integers:
        return timing.tag_instants(stored, calendar)

    def record_ns(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Fraction:
        return Fraction(timing.record_ns(stored["sample_rate"]))

    def is_flagged_bad(self, stored: Columns) -> Any:
        return stored["validity_flag"] != fields.GOOD

    def is_simulated(self, records: Records) -> Any:
        return LAYOUT.holds(records, {"predict_set": fields.SIMULATED})

    def doubts(self, records: Records) -> dict[str, Mask]:
        marked = LAYOUT.area(records, "validity_flag")[:, 0] == fields.FABRICATED
        return {"validity_flag is 2, but the samples are not all 0": marked & ~self.fabricated(records)}

    def fabricate(self, slots: Integers, before: Block, after: Block, contents: Contents) -> Records:
        neighbour_instants = self.slot_instants(np.concatenate([before.slots, after.slots]), contents)
        neighbours = np.concatenate([before.records, after.records])
        return replacement.fabricate(self.slot_instants(slots, contents), neighbours, neighbour_instants)

    def fabricated(self, records: Records) -> Mask:
        flagged: Mask = LAYOUT.area(records, "validity_flag")[:, 0] == fields.FABRICATED
        flagged[flagged] = ~LAYOUT.area(records[flagged], "samples").any(axis=1)
        return flagged

    def observe(self, contents: Contents) -> Observation:
        first = self.first_dating_record(contents)
        if wiring := [f"{name} is {first[name]}" for name, usual in _WIRING.items() if first[name] != usual]:
            raise InputError(
                f"{', '.join(wiring)}; only tapes with converter 1 on S band and converters 2 to 4 on X band are known"
            )
        start, stop = self.span(contents)
        return Observation(
            spacecraft=first["spacecraft"],
            antennas=[first["antenna"]],
            bands=list(_CONVERTERS),
            start=start,
            stop=stop,
            simulated=TapeFacts.of(contents).simulated,
            polarization=contents.settings["polarization"],
            record_ns=int(self.record_ns(first, contents.settings)),
            gaps=self.gaps(contents),
            details={"Predict set": first["predict_set"]},
        )

    def tables(self, contents: Contents) -> list[columns.Table]:
        header = columns.Table(
            "headers",
            "Record headers and trailers",
            "The header and trailer of each record, with multi-part numbers joined.",
            (columns.record_number(contents.records), with_corrected_year(_TIME, contents), *_HEADER_COLUMNS),
            contents.records,
            extension="hdr",
            source="Source: records.",
        )
        description = "Receiver output, from -128 to 127. In a replacement record it is 0, and is not data."
        samples = [
            sample_table(band, contents.records, fields.SAMPLES_A_CONVERTER * len(names), ", ".join(names), description)
            for band, names in _CONVERTERS.items()
        ]
        return [header, *samples]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        if key != "headers":
            return sample_rows(block, self.samples(block, contents, key[0].upper()))
        stored = LAYOUT.decode(block.records)
        tags = self.tags(stored, contents.calendar)
        return {"record_number": block.numbers, "time": tags} | columns.values_of(_TABULATED, stored)

    def bands(self, contents: Contents) -> list[Band]:
        rate = self.first_dating_record(contents)["sample_rate"]
        return [Band(band, rate * len(names), -128, 127) for band, names in _CONVERTERS.items()]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        converters = [LAYOUT.repeated(block.records, name) for name in _CONVERTERS[band]]
        return np.stack(converters, axis=2).reshape(len(block.records), -1)

    def sample_delay_ns(self, block: Block, contents: Contents) -> Any:
        stored = LAYOUT.decode(block.records, ("sample_rate", "time_offset"))
        return times.SECOND + times.SECOND // stored["sample_rate"] + stored["time_offset"]

    def sky_frequency(self, block: Block, contents: Contents, band: str, seconds_after: float = 0.0) -> Any:
        parts = [part.name for part in fields.COMMANDED_FREQUENCY.parts]
        stored = LAYOUT.decode(block.records, ["validity_flag", "second", "sweep_rate", *parts])
        # The POCA is read on the second, and is swept on from there ("REDR Formats", paragraphs 8 and 18).
        elapsed = stored["second"] % 100 / 100 + seconds_after
        swept = stored["sweep_rate"] * float(LAYOUT.fields["sweep_rate"].factor) * elapsed
        multiplier, offset = fields.RECEIVER[band]
        frequency = multiplier * (fields.COMMANDED_FREQUENCY.join(stored).floats() + swept) + offset
        return np.where(stored["validity_flag"] == fields.GOOD, frequency, np.nan)


FORMAT = Redr()
