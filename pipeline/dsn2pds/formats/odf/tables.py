"""The tables of an ODF product: one in the label for each group, and one in ASCII for each kind of group."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsn2pds.formats.odf import fields
from dsn2pds.formats.odf.clock import Clock
from dsn2pds.formats.odf.facts import OdfFacts
from dsn2pds.formats.odf.fields import GROUPS, RECORD_NBYTES, Kind
from dsn2pds.formats.odf.shapes import among, rows_where
from dsn2pds.records import columns
from dsn2pds.records.columns import BinaryTable, Column, Table
from dsn2pds.records.exact import Exact, Joined
from dsn2pds.records.layout import Columns, Field
from dsn2pds.records.model import Block, Contents
from dsn2pds.wording import numbered, span


@dataclass(frozen=True)
class _Time:
    name: str
    tag: Joined
    description: str


@dataclass(frozen=True)
class _Transcript:
    suffix: str
    description: str
    times: tuple[_Time, ...] = ()
    numbers: tuple[Joined, ...] = ()


_SPAN = (_Time("start_time", fields.START, "Start (UTC)."), _Time("end_time", fields.END, "End (UTC)."))
_TRANSCRIPTS = {
    Kind.ORBIT_DATA: _Transcript(
        "_od",
        "The measurements, one a record and in file order. Several items change their meaning with data_type.",
        (_Time("time", fields.TIME_TAG, "Time tag (UTC); for Doppler, the middle of the compression time."),),
        (fields.OBSERVABLE, fields.REFERENCE_FREQUENCY),
    ),
    Kind.RAMPS: _Transcript(
        "_rp",
        "The ramps of every station, in file order. During one, the frequency is start_frequency plus rate times the "
        "seconds since start_time.",
        _SPAN,
        (fields.RATE, fields.START_FREQUENCY),
    ),
    Kind.CLOCK_OFFSETS: _Transcript(
        "_ck",
        "Offsets between the clocks of two stations. A file that gives no end holds 0 in end_seconds.",
        _SPAN,
        (fields.OFFSET,),
    ),
    Kind.DATA_SUMMARY: _Transcript(
        "_sm",
        "The writer's own summary of the orbit data, by station, band and data type.",
        (
            _Time("first_time", fields.FIRST, "Time of the first sample (UTC)."),
            _Time("last_time", fields.LAST, "Time of the last sample (UTC)."),
        ),
    ),
    Kind.FILE_LABEL: _Transcript("_fl", "What wrote the file, when, and for which spacecraft."),
    Kind.IDENTIFIER: _Transcript("_id", "The writer's captions for the orbit data."),
    Kind.GROUP_HEADERS: _Transcript("_gh", "The record that opens each group, and the one that ends the file."),
    Kind.RAW_WORDS: _Transcript("_rw", "Records whose layout is not known, as nine 32-bit words each."),
}
_JUDGED = (Kind.ORBIT_DATA, Kind.RAMPS)
_DOUBTFUL = Column(
    "doubtful",
    "integer",
    1,
    "1 if the rest of the file contradicts the record's time, station, band, data type or spacecraft, else 0. This is "
    "the archiving software's finding, and not in the binary.",
)
_BY_DATA_TYPE = (
    Column("observable_unit", "text", 5, "The unit of the observable, by data_type. RU is range units; ? not known."),
    Column("compression_time", "decimal", 8, "Item 21 of Doppler, phase and narrowband VLBI; else 0.", "s", 2),
)
_UNITS = np.array([fields.OBSERVABLE_UNITS.get(data_type, "?").ljust(5) for data_type in range(64)], "S5")


def binary_tables(contents: Contents) -> Iterator[BinaryTable]:
    facts = OdfFacts.of(contents)
    for run, title in zip(contents.runs, facts.group_titles, strict=True):
        name = f"{numbered('Record', span(run.first, run.count))}: {title}"
        description = f"ODF {title}. First record: {run.first}."
        layout = GROUPS[Kind[run.kind.upper()]].layout
        if layout is fields.IDENTIFIER and facts.odd_identifier:
            layout = fields.ODD_IDENTIFIER
        yield BinaryTable(f"records_{run.first}", name, description, layout, run.offset, run.count)
    end = contents.runs[-1].offset + contents.runs[-1].count * RECORD_NBYTES
    if end < contents.nbytes and not any(each.offset == end for each in contents.damage):
        about = "Bytes after the end of file that make no whole record."
        yield BinaryTable("last_bytes", "Last bytes", about, fields.FILLER_BYTE, end, contents.nbytes - end)


def ascii_tables(contents: Contents) -> Iterator[Table]:
    number = columns.record_number(contents.runs[-1].first + contents.runs[-1].count, formula=None)
    for kind, transcript in _TRANSCRIPTS.items():
        if runs := [run for run in contents.runs if run.kind == kind.key]:
            yield Table(
                kind.key,
                f"ODF {GROUPS[kind].title}" + "s" * (kind == Kind.GROUP_HEADERS),
                transcript.description,
                (number, *_columns(kind, OdfFacts.of(contents).clock)),
                sum(run.count for run in runs),
                suffix=transcript.suffix,
                # The usual identifier holds a comma.
                separator=" " if kind == Kind.IDENTIFIER else ",",
                source=f"Source by record_number: {', '.join(f'records_{run.first}' for run in runs)}.",
            )


def rows_of(kind: Kind, block: Block, contents: Contents) -> Columns:
    runs, facts = contents.runs, OdfFacts.of(contents)
    edges = np.searchsorted(block.numbers, [run.first for run in runs])
    chosen = np.repeat([run.kind == kind.key for run in runs], np.diff(edges, append=len(block.numbers)))
    rows = rows_where(chosen)
    stored = GROUPS[kind].layout.decode(block.records[rows])
    values = columns.values_of(_items(kind), stored)
    values["record_number"] = block.numbers[rows]
    values |= {time.name: facts.clock.instants(values[time.tag.name]) for time in _TRANSCRIPTS[kind].times}
    if kind in _JUDGED:
        values["doubtful"] = np.isin(values["record_number"], np.array(facts.doubtful, np.int64)).astype(np.int64)
    if kind == Kind.ORBIT_DATA:
        compressed = among(stored["data_type"], (*fields.DOPPLER, *fields.PHASE, *fields.NARROWBAND_VLBI))
        hundredths = stored["compression_or_component"] * compressed
        seconds = hundredths // 100
        values["compression_time"] = Exact(seconds, hundredths - 100 * seconds, 2)
        values["observable_unit"] = _UNITS.take(stored["data_type"])
    return values


@functools.cache
def _items(kind: Kind) -> list[Field | Joined]:
    transcript = _TRANSCRIPTS[kind]
    joined = (*transcript.numbers, *(time.tag for time in transcript.times))
    stored = [field for field in GROUPS[kind].layout.fields.values() if not field.name.startswith("spare")]
    return columns.with_parts_joined(stored, joined)


@functools.lru_cache(64)
def _columns(kind: Kind, clock: Clock) -> list[Column]:
    origin = clock.origin
    into_day = origin.hour * 3600 + origin.minute * 60 + origin.second
    formula = f"time_after({origin.year}, {origin.timetuple().tm_yday}, {f'{into_day} + ' * bool(into_day)}{{}})"
    return [
        *(
            columns.time_column(time.name, time.tag.decimals, time.description, formula.format(time.tag.formula), None)
            for time in _TRANSCRIPTS[kind].times
        ),
        *map(columns.column_of, _items(kind)),
        *(_BY_DATA_TYPE if kind == Kind.ORBIT_DATA else ()),
        *([_DOUBTFUL] if kind in _JUDGED else []),
    ]
