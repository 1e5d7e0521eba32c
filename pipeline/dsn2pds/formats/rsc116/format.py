"""What the fields of an RSC-11-6 record mean: its soundness, time and tables."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Annotated, Any, Literal

import numpy as np
import pydantic

from dsn2pds import times
from dsn2pds.formats.interface import Settings
from dsn2pds.formats.polarization import ALSO_RCP_AND_LCP
from dsn2pds.formats.rsc116.fields import (
    DIGIT_FIELDS,
    HEADER_NBYTES,
    LAYOUT,
    LENGTH_WORDS,
    MARKS,
    REPLACEMENT_SAMPLE,
    SAMPLES_A_RECORD,
    SIMULATED,
    TAG_DIGITS,
    TAG_FIELDS,
)
from dsn2pds.formats.samples import sample_rows, sample_table
from dsn2pds.formats.tape import TapeFacts, TapeFormat
from dsn2pds.records import columns
from dsn2pds.records.arrays import Mask
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Block, Contents
from dsn2pds.records.observation import Band, Observation
from dsn2pds.times import NO_TIME, SECOND, Calendar, Integers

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
    polarization: Annotated[Literal["r", "l"] | None, ALSO_RCP_AND_LCP] = pydantic.Field(
        None, description="R or L (also RCP or LCP): right or left circular."
    )
    sample_rate: int | None = pydantic.Field(None, ge=1000, le=10**8, description="Samples a second.")


class Rsc116(TapeFormat):
    name = "rsc116"
    title = "RSC-11-6"
    collection = "data"
    extension = "odr"
    settings = Rsc116Settings
    layout = LAYOUT
    scan_settings = ("year", "sample_rate")
    faults = ("wrong record length in the header",)
    identity = {name: name for name in ("tape_number", "spacecraft", "source_station", "channel")}  # noqa: RUF012
    survey_fields = ("time_tag_valid", "tape_record", *identity, *TAG_FIELDS)
    number_field = "tape_record"
    holds_year = False
    has_weak_marker = True
    replacement_rule = (
        f"A replacement record has bytes 43 and 44 set to 1 and all samples {REPLACEMENT_SAMPLE}. It holds no data."
    )

    def recognises(self, head: bytes) -> bool:
        """Return whether a file begins as this format does. A first header with a valid time tag is enough."""
        header = np.frombuffer(head[:HEADER_NBYTES], np.uint8)[None]
        marks = {"time_tag_valid": 1, "record_length": LENGTH_WORDS}
        is_tagged = len(head) >= HEADER_NBYTES and LAYOUT.holds(header, marks)[0]
        if is_tagged and self.tags(LAYOUT.decode(header), Calendar(times.ANY_YEAR))[0] != NO_TIME:
            return True
        return super().recognises(head)

    def tags(self, stored: Columns, calendar: Calendar) -> Integers:
        day, hour, minute, second = _tag_parts(stored)
        decimal = np.all([np.asarray(stored[digit.name]) <= 9 for digit in DIGIT_FIELDS], axis=0)
        possible = decimal & (stored["microsecond"] < 1_000_000)
        year = calendar.years(0, np.where(possible & (stored["time_tag_valid"] == 1), day, 0))
        instants = times.instant(year, day, hour, minute, second * SECOND + stored["microsecond"] * 1000)
        return np.where(possible, instants, NO_TIME)

    def record_ns(self, stored: Mapping[str, Any], settings: Mapping[str, Any]) -> Fraction | None:
        return Fraction(SAMPLES_A_RECORD * SECOND, settings["sample_rate"]) if settings.get("sample_rate") else None

    def has_tag(self, stored: Columns) -> Any:
        return stored["time_tag_valid"] == 1

    def is_simulated(self, records: Records) -> Any:
        return LAYOUT.holds(records, {"unused_3": SIMULATED})

    def doubts(self, records: Records) -> dict[str, Mask]:
        reason = f"bytes 43 and 44 are 1, but the samples are not all {REPLACEMENT_SAMPLE}"
        return {reason: _marked(records) & ~self.fabricated(records)}

    def fabricated(self, records: Records) -> Mask:
        marked = _marked(records)
        marked[marked] = (LAYOUT.area(records[marked], "samples") == REPLACEMENT_SAMPLE).all(axis=1)
        return marked

    def fabricate(self, slots: Integers, before: Block, after: Block, contents: Contents) -> Records:
        """A replacement is a copy of the record before, with its own number, no tag, the mark and level samples."""
        cleared = dict.fromkeys(["time_tag_valid", "sample_count_valid", "sample_count", *TAG_FIELDS], 0)
        numbers = slots % self.number_modulus
        changes = {**cleared, **dict.fromkeys(MARKS, 1), "tape_record": numbers, "sample": REPLACEMENT_SAMPLE}
        return LAYOUT.encode(before.records.repeat(len(slots), axis=0), changes)

    def observe(self, contents: Contents) -> Observation:
        settings = contents.settings
        first = self.first_dating_record(contents)
        observation = Observation(first["spacecraft"], [], [], None, None, TapeFacts.of(contents).simulated)
        observation.details["First valid time tag"] = "day {:03d} {:02d}:{:02d}:{:02d}".format(*_tag_parts(first))
        if None in settings.values():
            return observation
        start, stop = self.span(contents)
        return replace(
            observation,
            antennas=[settings["antenna"]],
            bands=[_band(contents)],
            start=start,
            stop=stop,
            polarization=settings["polarization"],
            record_ns=int(self.record_ns(first, settings) or 0),
            gaps=self.gaps(contents),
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
            f"Receiver output, from 0 to 255. In a replacement record it is {REPLACEMENT_SAMPLE}, and is not data."
        )
        return [header, sample_table(_band(contents), contents.records, SAMPLES_A_RECORD, "sample", meaning)]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        if key != "headers":
            return sample_rows(block, self.samples(block, contents, ""))
        stored = LAYOUT.decode(block.records)
        tags = np.where(stored["time_tag_valid"], self.tags(stored, contents.calendar), NO_TIME)
        fabricated = self.fabricated(block.records).astype(int)
        return {"record_number": block.numbers, "time": tags, "fabricated": fabricated} | stored

    def bands(self, contents: Contents) -> list[Band]:
        return [Band(_band(contents), contents.settings["sample_rate"] or 0, 0, 255)]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        return np.ascontiguousarray(LAYOUT.area(block.records, "samples"))


def _marked(records: Records) -> Mask:
    """Return the records that have both bytes of a replacement's mark."""
    return np.asarray((LAYOUT.area(records, MARKS[0]) == 1) & (LAYOUT.area(records, MARKS[1]) == 1))[:, 0]


def _tag_parts(stored: Mapping[str, Any]) -> list[Any]:
    """Return the day, hour, minute and second of each tag, from their decimal digits."""
    return [sum(stored[f"bcd_{part}_{weight}"] * weight for weight in weights) for part, weights in TAG_DIGITS.items()]


def _band(contents: Contents) -> str:
    return (contents.settings["band"] or "u").upper()


FORMAT = Rsc116()
