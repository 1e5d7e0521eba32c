"""What the fields of an RSC-11-6 record mean: its soundness, time and tables."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
import pydantic
from numpy.typing import NDArray

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.interface import Settings, TapeFormat
from dsn2pds.formats.polarization import ALSO_RCP_AND_LCP
from dsn2pds.formats.rsc116 import timing
from dsn2pds.formats.rsc116.fields import (
    HEADER_NBYTES,
    LAYOUT,
    LENGTH_WORDS,
    MARKS,
    REPLACEMENT_SAMPLE,
    SAMPLES_A_RECORD,
    SIMULATED,
    TAG_FIELDS,
)
from dsn2pds.formats.samples import sample_rows, sample_table
from dsn2pds.formats.tape_facts import LEAST_ZEROED_NBYTES, TapeFacts
from dsn2pds.records import columns
from dsn2pds.records.finder import Marker, search
from dsn2pds.records.integrity import ZEROED, holds_zeros
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Band, Block, Contents, Observation
from dsn2pds.times import Integers

_LEAP_YEAR = 2016
_ITS_START = int(times.instant(_LEAP_YEAR, 1))
_IDENTITY = ("tape_number", "spacecraft", "source_station", "channel")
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
    content = "open-loop data"
    collection = "data"
    extension = "odr"
    settings = Rsc116Settings
    layout = LAYOUT
    marker = Marker(4, (LENGTH_WORDS.to_bytes(2),))
    faults = ("wrong record length in the header", "impossible time", ZEROED)
    doubts = (
        f"bytes 43 and 44 are 1, but the samples are not all {REPLACEMENT_SAMPLE}, so the marks are doubtful",
        "all samples are equal, but there are no marks of a replacement",
    )
    constant_fields = _IDENTITY
    replacement_rule = (
        f"A replacement record has bytes 43 and 44 set to 1 and all samples {REPLACEMENT_SAMPLE}. It holds no data."
    )

    def recognises(self, head: bytes) -> bool:
        if not self.marker.occurs_in(head):
            return False
        data = np.frombuffer(head, np.uint8)
        if len(data) >= HEADER_NBYTES:
            first = self.judge(data[None, :HEADER_NBYTES])
            if first["timed"][0] and not first["fault"][0]:
                return True
        # Two bytes are too weak a sign on their own: ask for two records in sequence.
        found = search(data, LAYOUT.nbytes, self.marker, self.judge)
        keys = set(zip(*(found[name].tolist() for name in ("offset", "slot", "identity")), strict=True))
        return any((offset + LAYOUT.nbytes, slot + 1, identity) in keys for offset, slot, identity in keys)

    def judge(self, records: Records) -> Columns:
        stored = LAYOUT.decode(
            records, ("time_tag_valid", "tape_record", "record_length", "unused_3", *_IDENTITY, *TAG_FIELDS)
        )
        samples, real = LAYOUT.area(records, "samples"), ~self.fabricated(records)
        flat = _flat(samples)
        zeroed = holds_zeros(samples, LEAST_ZEROED_NBYTES) & ~flat if samples.size else flat
        timed = real & (stored["time_tag_valid"] == 1)
        # A leap year stands in for the unknown one, so that day 366 passes.
        instants = timing.tag_instants(stored, _LEAP_YEAR)
        impossible = timed & (instants == times.NO_TIME)
        return {
            "fault": np.select([stored["record_length"] != LENGTH_WORDS, impossible, zeroed], [1, 2, 3]),
            "doubt": np.select([real & _marked(records), real & flat], [1, 2]),
            "slot": stored["tape_record"],
            "trusted": real,
            "timed": timed,
            "clock": np.where(timed, instants - _ITS_START, 0),
            "identity": sum(stored[name] << 8 * place for place, name in enumerate(_IDENTITY)),
            "simulated": stored["unused_3"] == SIMULATED,
        }

    def fabricated(self, records: Records) -> NDArray[np.bool_]:
        marked = _marked(records)
        marked[marked] = (LAYOUT.area(records[marked], "samples") == REPLACEMENT_SAMPLE).all(axis=1)
        return marked

    def fabricate(self, slots: Integers, before: Block, after: Block, contents: Contents) -> Records:
        cleared = dict.fromkeys(["time_tag_valid", "sample_count_valid", "sample_count", *TAG_FIELDS], 0)
        changes = {**cleared, **dict.fromkeys(MARKS, 1), "tape_record": slots, "sample": REPLACEMENT_SAMPLE}
        return LAYOUT.encode(before.records.repeat(len(slots), axis=0), changes)

    def observe(self, contents: Contents) -> Observation:
        facts, anchors, settings = TapeFacts.of(contents), timing.dating_anchors(contents), contents.settings
        first, last = anchors[0], anchors[-1]
        observation = Observation(first["spacecraft"], [], [], None, None, facts.simulated)
        observation.details["First valid time tag"] = timing.tag_text(first)
        observation.notes = [
            f"the time tag of tape_record {anchor['slot']} ({timing.tag_text(anchor)}) is at odds with the others; "
            "it is not used to date the tape"
            for anchor in facts.anchors
            if anchor not in anchors
        ]
        if None in settings.values():
            return observation
        tags = [int(timing.dated_instants(anchor, contents)) for anchor in (first, last)]
        if times.NO_TIME in tags:
            raise InputError(f"a time tag is not possible in {settings['year']}; check formats.rsc116.year")
        record_ns = SAMPLES_A_RECORD * times.SECOND // settings["sample_rate"]
        expected = (last["slot"] - first["slot"]) * record_ns
        if abs(tags[1] - tags[0] - expected) > record_ns + expected / 1000:
            observation.notes.append(
                f"the first and last valid time tags are {(tags[1] - tags[0]) / 1e9:.3f} s apart, but the configured "
                f"{settings['sample_rate']} samples a second make it {expected / 1e9:.3f} s; one of them is wrong"
            )
        start = timing.slot_instants(contents.runs[0].slot, first, contents)
        stop = timing.slot_instants(contents.runs[-1].slot + contents.runs[-1].count - 1, last, contents)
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
            f"Receiver output, from 0 to 255. In a replacement record it is {REPLACEMENT_SAMPLE}, and is not data."
        )
        return [header, sample_table(_band(contents), contents.records, SAMPLES_A_RECORD, "sample", meaning)]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        if key != "headers":
            return sample_rows(block, self.samples(block, contents, ""))
        stored = LAYOUT.decode(block.records)
        tags = np.where(stored["time_tag_valid"], timing.dated_instants(stored, contents), times.NO_TIME)
        fabricated = self.fabricated(block.records).astype(int)
        return {"record_number": block.numbers, "time": tags, "fabricated": fabricated} | stored

    def bands(self, contents: Contents) -> list[Band]:
        return [Band(_band(contents), contents.settings["sample_rate"] or 0, 0, 255)]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        return np.ascontiguousarray(LAYOUT.area(block.records, "samples"))

    def instants(self, block: Block, contents: Contents) -> Integers:
        if None in (contents.settings["year"], contents.settings["sample_rate"]):
            raise InputError("RSC-11-6 records hold no year and no sample rate: give both to get times")
        return timing.slot_instants(block.slots, timing.dating_anchors(contents)[0], contents)


def _marked(records: Records) -> NDArray[np.bool_]:
    return np.asarray((LAYOUT.area(records, MARKS[0]) == 1) & (LAYOUT.area(records, MARKS[1]) == 1))[:, 0]


def _flat(samples: Records) -> NDArray[np.bool_]:
    """The records whose samples are all equal. The first few samples rule out nearly all of them."""
    flat = np.asarray((samples[:, :8] == samples[:, :1]).all(axis=1)) & (samples.shape[1] == SAMPLES_A_RECORD)
    flat[flat] = (samples[flat] == samples[flat, :1]).all(axis=1)
    return flat


def _band(contents: Contents) -> str:
    return (contents.settings["band"] or "u").upper()


FORMAT = Rsc116()
