"""What the fields of a REDR record mean: its soundness, time, tuning and tables."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
import pydantic
from numpy.typing import NDArray

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.interface import Settings, TapeFormat
from dsn2pds.formats.polarization import ALSO_RCP_AND_LCP
from dsn2pds.formats.redr import fields, replacement, timing
from dsn2pds.formats.redr.fields import LAYOUT
from dsn2pds.formats.samples import sample_rows, sample_table
from dsn2pds.formats.tape_facts import LEAST_ZEROED_NBYTES, TapeFacts
from dsn2pds.records import columns
from dsn2pds.records.finder import Marker, search
from dsn2pds.records.integrity import ZEROED, holds_zeros
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Band, Block, Contents, Observation
from dsn2pds.times import Integers

# The rates at which a record lasts a whole number of centiseconds, the unit of its time tag.
_RATES = (1000, 2000, 2500, 4000, 5000, 10_000, 20_000)
_CONVERTERS = {"S": ("s_sample",), "X": ("x_sample_1", "x_sample_2", "x_sample_3")}
_WIRING = {"ad1_receiver": 0, "ad2_receiver": 1, "ad3_receiver": 1, "ad4_receiver": 1}
_WIRING |= {"receiver1_band": 1, "receiver2_band": 2}
_CONSTANTS = {name: field.constant for name, field in LAYOUT.fields.items() if field.constant is not None}
_TAIL_NBYTES = 24
_TAIL = [name for name in LAYOUT.fields if LAYOUT.start_bit[name] >= 8 * (LAYOUT.nbytes - _TAIL_NBYTES)]

_FLAG = LAYOUT.fields["validity_flag"]
_TABULATED = columns.with_parts_joined(
    [_FLAG, *(field for field in LAYOUT.fields.values() if field != _FLAG and not field.name.startswith("unused"))],
    fields.JOINED,
)
_TIME = columns.time_column(
    "time",
    3,
    "The record's time tag (UTC, Earth receive time), as recorded. The first sample was taken later, by 1 s plus one "
    "sample interval plus time_offset.",
    "time(full_year(year), day, hour, minute, 0.01 * second)",
)
_HEADER_COLUMNS = (_TIME, replace(columns.column_of(_FLAG), width=1), *map(columns.column_of, _TABULATED[1:]))


class RedrSettings(Settings):
    polarization: Annotated[Literal["r", "l", "u"], ALSO_RCP_AND_LCP] = pydantic.Field(
        "u", description="Right or left circular (also RCP or LCP), or unknown. The records do not tell."
    )


class Redr(TapeFormat):
    name = "redr"
    title = "REDR"
    content = "open-loop data"
    collection = "data"
    extension = "odr"
    settings = RedrSettings
    layout = LAYOUT
    marker = Marker(8, tuple(rate.to_bytes(4) for rate in _RATES))
    faults = ("wrong constants in the header or trailer", "unused sample bytes are not zero", "impossible time", ZEROED)
    doubts = (
        "validity_flag is 2, but the samples are not all 0, so the flag is doubtful",
        "all samples are 0, but validity_flag is not 2",
    )
    constant_fields = ("sample_rate", *_WIRING, *_TAIL)
    replacement_rule = (
        "A replacement record has validity_flag 2, all samples 0, the time tag of its slot, and POCA values "
        "interpolated from its neighbours. It holds no data."
    )

    def recognises(self, head: bytes) -> bool:
        if not self.marker.occurs_in(head):
            return False
        return len(search(np.frombuffer(head, np.uint8), LAYOUT.nbytes, self.marker, self.judge)["offset"]) > 0

    def judge(self, records: Records) -> Columns:
        names = (*timing.TAG_FIELDS, *_WIRING, "validity_flag", "sample_rate", "spacecraft", "antenna", "predict_set")
        stored = LAYOUT.decode(records, (*names, *_CONSTANTS))
        odd_constant = np.logical_or.reduce([stored[name] != value for name, value in _CONSTANTS.items()])
        flag, instants = stored["validity_flag"], timing.tag_instants(stored)
        good, known_rate, timed = flag == fields.GOOD, np.isin(stored["sample_rate"], _RATES), instants != times.NO_TIME
        wrong = (flag > fields.FABRICATED) | ~known_rate | (good & odd_constant)
        samples = LAYOUT.area(records, "samples")
        bits = np.bitwise_or.reduce(samples.view("<u8"), axis=1)
        blank, second_bytes = bits == 0, bits & 0xFF00FF00FF00FF00
        zeroed = ~blank & holds_zeros(samples, LEAST_ZEROED_NBYTES)
        record_ns = timing.record_ns(np.where(known_rate, stored["sample_rate"], _RATES[0]))
        slot, phase = np.divmod(instants, record_ns)
        identity = stored["sample_rate"] * 100 + phase // timing.CENTISECOND
        for name in ("spacecraft", "antenna", *_WIRING):
            identity = identity << LAYOUT.fields[name].bits | stored[name]
        return {
            "fault": np.select([wrong, second_bytes != 0, good & ~timed, zeroed], [1, 2, 3, 4]),
            "doubt": np.select([(flag == fields.FABRICATED) & ~blank, (flag != fields.FABRICATED) & blank], [1, 2]),
            "slot": np.where(timed, slot, times.NO_TIME),
            "plain_slot": times.to_datetime64(instants).view(np.int64) // record_ns,
            "trusted": good,
            "timed": good,
            "identity": identity,
            "origin": stored["spacecraft"] << 8 | stored["antenna"],
            "simulated": stored["predict_set"] == fields.SIMULATED,
            "tail": records[:, -_TAIL_NBYTES:].view("<i8") @ np.array([1, 1_000_003, 998_244_353]),
        }

    def missing_slots(self, first: int, stop: int, contents: Contents) -> list[range]:
        # A leap second in which no record is tagged was not on the station's clock, and is no gap.
        start, end = timing.slot_instants(first, contents), timing.slot_instants(stop, contents)
        step = timing.record_ns(TapeFacts.of(contents).anchors[0]["sample_rate"])
        for leap in times.LEAP_SECONDS.tolist():
            if start - step < leap <= end - times.SECOND:
                skipped = first - (start - leap) // step
                return [range(first, skipped), range(skipped + times.SECOND // step, stop)]
        return [range(first, stop)]

    def fabricate(self, slots: Integers, before: Block, after: Block, contents: Contents) -> Records:
        neighbour_instants = timing.slot_instants(np.concatenate([before.slots, after.slots]), contents)
        neighbours = np.concatenate([before.records, after.records])
        return replacement.fabricate(timing.slot_instants(slots, contents), neighbours, neighbour_instants)

    def fabricated(self, records: Records) -> NDArray[np.bool_]:
        flagged: NDArray[np.bool_] = LAYOUT.area(records, "validity_flag")[:, 0] == fields.FABRICATED
        flagged[flagged] = ~LAYOUT.area(records[flagged], "samples").any(axis=1)
        return flagged

    def observe(self, contents: Contents) -> Observation:
        anchor, last = TapeFacts.of(contents).anchors[0], contents.runs[-1]
        if wiring := [f"{name} is {anchor[name]}" for name, usual in _WIRING.items() if anchor[name] != usual]:
            raise InputError(
                f"{', '.join(wiring)}; only tapes with converter 1 on S band and converters 2 to 4 on X band are known"
            )
        rate = anchor["sample_rate"]
        return Observation(
            spacecraft=anchor["spacecraft"],
            antennas=[anchor["antenna"]],
            bands=list(_CONVERTERS),
            start=timing.slot_instants(contents.runs[0].slot, contents),
            stop=timing.slot_instants(last.slot + last.count - 1, contents),
            simulated=TapeFacts.of(contents).simulated,
            polarization=contents.settings["polarization"],
            record_ns=timing.record_ns(rate),
            details={"Predict set": anchor["predict_set"]},
        )

    def tables(self, contents: Contents) -> list[columns.Table]:
        header = columns.Table(
            "headers",
            "Record headers and trailers",
            "The header and trailer of each record, with multi-part numbers joined.",
            (columns.record_number(contents.records), *_HEADER_COLUMNS),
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
        return {"record_number": block.numbers, "time": timing.tag_instants(stored)} | columns.values_of(
            _TABULATED, stored
        )

    def bands(self, contents: Contents) -> list[Band]:
        rate = TapeFacts.of(contents).anchors[0]["sample_rate"]
        return [Band(band, rate * len(names), -128, 127) for band, names in _CONVERTERS.items()]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        converters = [LAYOUT.repeated(block.records, name) for name in _CONVERTERS[band]]
        return np.stack(converters, axis=2).reshape(len(block.records), -1)

    def instants(self, block: Block, contents: Contents) -> Integers:
        return timing.slot_instants(block.slots, contents)

    def sample_delay_ns(self, block: Block) -> Any:
        stored = LAYOUT.decode(block.records, ("sample_rate", "time_offset"))
        return times.SECOND + times.SECOND // stored["sample_rate"] + stored["time_offset"]

    def sky_frequency(self, block: Block, band: str, seconds_after: float = 0.0) -> Any:
        parts = [part.name for part in fields.COMMANDED_FREQUENCY.parts]
        stored = LAYOUT.decode(block.records, ["validity_flag", "second", "sweep_rate", *parts])
        # The POCA is read on the second, and is swept on from there ("REDR Formats", paragraphs 8 and 18).
        elapsed = stored["second"] % 100 / 100 + seconds_after
        swept = stored["sweep_rate"] * float(LAYOUT.fields["sweep_rate"].factor) * elapsed
        multiplier, offset = fields.RECEIVER[band]
        frequency = multiplier * (fields.COMMANDED_FREQUENCY.join(stored).floats() + swept) + offset
        return np.where(stored["validity_flag"] == fields.GOOD, frequency, np.nan)


FORMAT = Redr()
