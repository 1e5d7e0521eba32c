"""RSC-11-6: open-loop tapes of one receiver, in records of 5056 bytes that hold no year and no tuning."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pydantic
from numpy.typing import NDArray

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.kit import columns
from dsn2pds.formats.kit.finder import Marker, search
from dsn2pds.formats.kit.interface import Settings, TapeFormat
from dsn2pds.formats.kit.layout import Columns, Field, Layout, Records, Repeat, words
from dsn2pds.formats.kit.model import Band, Block, Contents, Observation
from dsn2pds.formats.kit.samples import sample_rows, sample_table
from dsn2pds.times import Integers

SAMPLES_A_RECORD = 5000
SIMULATED = int.from_bytes(b"SIMU")
_LENGTH_WORDS = 2528
_REPLACEMENT_SAMPLE = 127
_TAG_DIGITS = {"day": (100, 10, 1), "hour": (10, 1), "minute": (10, 1), "second": (10, 1)}
_DIGIT_FIELDS = [
    Field(f"bcd_{part}_{weight}", 4, f"Time tag (UTC): the decimal digit for {weight}s of {part}s.")
    for part, weights in _TAG_DIGITS.items()
    for weight in weights
]
_TAG_FIELDS = [*(digit.name for digit in _DIGIT_FIELDS), "microsecond"]
_UNUSED = "Not used, though not always 0."

LAYOUT = Layout(
    Field("time_tag_valid", 1, "1: the time tag may be used. 0: it may not."),
    Field("continuity", 1, "Record continuity flag."),
    Field("copy_error", 1, "1: an error was met in copying the source tape."),
    Field("sample_count_valid", 1, "1: sample_count may be used."),
    Field("tape_type", 4, "Code of the tape's type."),
    Field("tape_number", 8, "Number of the tape."),
    Field("tape_record", 16, "Number of the record on its tape. Gaps are found by it."),
    Field("record_length", 16, "Length of the record, in 16-bit words.", constant=_LENGTH_WORDS),
    Field("spacecraft", 8, "The DSN's number for the spacecraft."),
    Field("source_station", 8, "Station where the tape was made, which need not be the receiving antenna."),
    Field("recorder_tape_number", 16, "Number of the tape on the original recorder."),
    *_DIGIT_FIELDS,
    Field("microsecond", 20, "Time tag: microseconds of the second."),
    Field("input_selection", 3, "Code of the recorder's input."),
    *words("status", 5, 1, "Recorder status bit {}."),
    Field("unused_1", 11, _UNUSED),
    Field("reduction_rate_code", 5, "Code of the reduction rate. Sources disagree on its meaning."),
    Field("unused_2", 11, _UNUSED),
    Field("sampling_rate_code", 5, "Code of the channel's sampling rate. Sources disagree on its meaning."),
    Field("data_source", 1, "Source of the data in reduction."),
    Field("decimation_code", 3, "Code of the decimation ratio."),
    Field("pps_track", 1, "Track selected for the one-pulse-a-second signal."),
    Field("time_track", 1, "Track selected for time."),
    Field("channel", 2, "Channel selected for reduction."),
    Field("input_block_size", 24, "Size of the input block.", "signed"),
    Field("unused_3", 32, f"{_UNUSED} The text SIMU here marks a simulated record."),
    *(Field(f"unused_{n}", 32, _UNUSED) for n in (4, 5, 6)),
    *words("replacement_mark", 2, 8, "Mark {} of 2. Both are 1 in a replacement record, which holds no data."),
    Field("reduction_day", 9, "Day of year of the reduction."),
    Field("unused_7", 6, _UNUSED),
    Field("reduction_second", 17, "Second of day of the reduction.", unit="s"),
    Field("unused_8", 24, _UNUSED),
    Field("overflow", 1, "Input buffer overflow status."),
    Field("pps_sync", 1, "Synchronization status of the one-pulse-a-second signal."),
    Field("bit_slip", 1, "Bit slip status."),
    Field("spare", 2, "Spare bits."),
    Field("decimation_counter", 3, "Value of the decimation counter."),
    Field("sample_count", 32, "Sample count; see sample_count_valid."),
    Repeat("samples", SAMPLES_A_RECORD, "The samples, in time order.", (Field("sample", 8, "Sample.", unit="DN"),)),
)
_HEADER_NBYTES = LAYOUT.start_bit["samples"] // 8
_MARKS = ("replacement_mark_1", "replacement_mark_2")
_TIME = columns.time_column(
    "time",
    6,
    "The time tag (UTC), where time_tag_valid is 1. The year is not in the record; the archivist supplied it.",
    constant="missing_constant",
)
_HEADER_COLUMNS = (
    _TIME,
    columns.Column("fabricated", "integer", 1, "1: a replacement record, which holds no data. 0: a real record."),
    *map(columns.column_of, LAYOUT.fields.values()),
)


class Rsc116Settings(Settings):
    year: int | None = pydantic.Field(None, ge=1960, le=2100, description="Year in which the tape begins.")
    antenna: int | None = pydantic.Field(None, ge=1, le=255, description="Number of the receiving antenna (DSS).")
    band: Literal["s", "x"] | None = pydantic.Field(None, description="S or X.")
    polarization: Literal["r", "l"] | None = pydantic.Field(None, description="R or L: right or left circular.")
    sample_rate: int | None = pydantic.Field(None, ge=1000, le=10**8, description="Samples a second.")


def _tag_instants(stored: Columns, year: Any) -> Integers:
    day, hour, minute, second = (_tag_part(stored, part) for part in _TAG_DIGITS)
    decimal = np.all([np.asarray(stored[digit.name]) <= 9 for digit in _DIGIT_FIELDS], axis=0)
    instants = times.instant(year, day, hour, minute, second * times.SECOND + stored["microsecond"] * 1000)
    return np.where(decimal & (stored["microsecond"] < 1_000_000), instants, times.NO_TIME)


def _tag_part(stored: Columns, part: str) -> Any:
    return sum(stored[f"bcd_{part}_{weight}"] * weight for weight in _TAG_DIGITS[part])


def _dated_instants(stored: Columns, contents: Contents) -> Integers:
    """A day far below the tape's first belongs to the next year."""
    first_day = _tag_part(contents.facts["anchors"][0], "day")
    return _tag_instants(stored, (contents.settings["year"] or 0) + (_tag_part(stored, "day") < first_day - 300))


def _slot_instants(slots: Any, anchor: Columns, contents: Contents) -> Any:
    elapsed = (slots - anchor["slot"]) * SAMPLES_A_RECORD * times.SECOND // contents.settings["sample_rate"]
    return int(_dated_instants(anchor, contents)) + elapsed


class Rsc116(TapeFormat):
    name = "rsc116"
    title = "RSC-11-6"
    content = "open-loop data"
    collection = "data"
    extension = "odr"
    settings = Rsc116Settings
    layout = LAYOUT
    marker = Marker(4, (_LENGTH_WORDS.to_bytes(2),))
    faults = ("wrong record length in the header", "impossible time")
    replacement_rule = (
        f"A replacement record has bytes 43 and 44 set to 1 and all samples {_REPLACEMENT_SAMPLE}. It holds no data."
    )

    def recognises(self, head: bytes) -> bool:
        data = np.frombuffer(head, np.uint8)
        if len(data) >= _HEADER_NBYTES:
            first = self.judge(data[None, :_HEADER_NBYTES])
            if first["timed"][0] and not first["fault"][0]:
                return True
        # Two bytes are too weak a sign on their own: ask for two records in sequence.
        found = search(data, LAYOUT.nbytes, self.marker, self.judge)
        keys = set(zip(*(found[name].tolist() for name in ("offset", "slot", "identity")), strict=True))
        return any((offset + LAYOUT.nbytes, slot + 1, identity) in keys for offset, slot, identity in keys)

    def judge(self, records: Records) -> Columns:
        names = ("time_tag_valid", "tape_record", "tape_number", "spacecraft", "source_station")
        stored, real = LAYOUT.decode(records, (*names, *_TAG_FIELDS)), ~self.fabricated(records)
        timed = real & (stored["time_tag_valid"] == 1)
        # A leap year stands in for the unknown one, so that day 366 passes.
        impossible = timed & (_tag_instants(stored, 2016) == times.NO_TIME)
        return {
            "fault": np.select([~LAYOUT.constants_hold(records), impossible], [1, 2]),
            "slot": stored["tape_record"],
            "trusted": real,
            "timed": timed,
            "identity": stored["tape_number"] << 16 | stored["spacecraft"] << 8 | stored["source_station"],
        }

    def fabricated(self, records: Records) -> NDArray[np.bool_]:
        marked = np.all([marks == 1 for marks in LAYOUT.decode(records, _MARKS).values()], axis=0)
        marked[marked] = (LAYOUT.area(records[marked], "samples") == _REPLACEMENT_SAMPLE).all(axis=1)
        return marked

    def fabricate(self, slots: Integers, before: Block, after: Block, contents: Contents) -> Records:
        cleared = dict.fromkeys(["time_tag_valid", "sample_count_valid", "sample_count", *_TAG_FIELDS], 0)
        changes = {**cleared, **dict.fromkeys(_MARKS, 1), "tape_record": slots, "sample": _REPLACEMENT_SAMPLE}
        return LAYOUT.encode(before.records.repeat(len(slots), axis=0), changes)

    def observe(self, contents: Contents) -> Observation:
        (first, last), settings = contents.facts["anchors"], contents.settings
        observation = Observation(first["spacecraft"], [], [], None, None, first["unused_3"] == SIMULATED)
        observation.details["First valid time tag"] = "day {:03d} {:02d}:{:02d}:{:02d}".format(
            *(_tag_part(first, part) for part in _TAG_DIGITS)
        )
        if None in settings.values():
            return observation
        tags = [int(_dated_instants(anchor, contents)) for anchor in (first, last)]
        if times.NO_TIME in tags:
            raise InputError(f"a time tag is not possible in {settings['year']}; check formats.rsc116.year")
        record_ns = SAMPLES_A_RECORD * times.SECOND // settings["sample_rate"]
        expected = (last["slot"] - first["slot"]) * record_ns
        if abs(tags[1] - tags[0] - expected) > record_ns + expected / 1000:
            observation.notes.append(
                f"the first and last valid time tags are {(tags[1] - tags[0]) / 1e9:.3f} s apart, but the configured "
                f"{settings['sample_rate']} samples a second make it {expected / 1e9:.3f} s; one of them is wrong"
            )
        start = _slot_instants(contents.runs[0].slot, first, contents)
        stop = _slot_instants(contents.runs[-1].slot + contents.runs[-1].count - 1, last, contents)
        return replace(
            observation,
            antennas=[settings["antenna"]],
            bands=[_band(contents)],
            start=start,
            stop=max(start, stop),
            polarization=settings["polarization"],
            record_ns=record_ns,
        )

    def tables(self, contents: Contents) -> list[columns.Table]:
        header = columns.Table(
            "headers",
            "Record headers",
            "The header of each record. Year, antenna, band, polarization and sample rate "
            f"({contents.settings['sample_rate']} a second) are not in the records; the archivist supplied them.",
            (columns.record_number(contents.records), *_HEADER_COLUMNS),
            contents.records,
            extension="hdr",
            source="Source: records.",
        )
        meaning = (
            f"Receiver output, from 0 to 255. In a replacement record it is {_REPLACEMENT_SAMPLE}, and is not data."
        )
        return [header, sample_table(_band(contents), contents.records, SAMPLES_A_RECORD, "sample", meaning)]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        if key != "headers":
            return sample_rows(block, self.samples(block, contents, ""))
        stored = LAYOUT.decode(block.records)
        tags = np.where(stored["time_tag_valid"], _dated_instants(stored, contents), times.NO_TIME)
        fabricated = self.fabricated(block.records).astype(int)
        return {"record_number": block.numbers, "time": tags, "fabricated": fabricated} | stored

    def bands(self, contents: Contents) -> list[Band]:
        return [Band(_band(contents), contents.settings["sample_rate"] or 0, 0, 255)]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        return np.ascontiguousarray(LAYOUT.area(block.records, "samples"))

    def instants(self, block: Block, contents: Contents) -> Integers:
        if None in (contents.settings["year"], contents.settings["sample_rate"]):
            raise InputError("RSC-11-6 records hold no year and no sample rate: give both to get times")
        return _slot_instants(block.slots, contents.facts["anchors"][0], contents)


def _band(contents: Contents) -> str:
    return (contents.settings["band"] or "u").upper()


FORMAT = Rsc116()
