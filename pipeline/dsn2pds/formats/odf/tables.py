"""The tables of an ODF product: one in the label for each group, and one in ASCII for each kind of group."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from dsn2pds.formats.odf import fields
from dsn2pds.formats.odf.clock import OdfClock
from dsn2pds.formats.odf.facts import OdfFacts
from dsn2pds.formats.odf.fields import END_KEY, GROUPS, KIND_OF_KEY, RECORD_NBYTES, OdfKind
from dsn2pds.records import columns
from dsn2pds.records.arrays import among
from dsn2pds.records.columns import BinaryTable, Column, Table
from dsn2pds.records.exact import Exact, Joined
from dsn2pds.records.layout import Columns, Field
from dsn2pds.records.model import Block, Contents, Run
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
    OdfKind.ORBIT_DATA: _Transcript(
        "_od",
        "The measurements, one a record and in file order. Several items change their meaning with data_type.",
        (_Time("time", fields.TIME_TAG, "Time tag (UTC); for Doppler, the middle of the compression time."),),
        (fields.OBSERVABLE, fields.REFERENCE_FREQUENCY),
    ),
    OdfKind.RAMPS: _Transcript(
        "_rp",
        "The ramps of every station, in file order. During one, the frequency is start_frequency plus rate times the "
        "seconds since start_time.",
        _SPAN,
        (fields.RATE, fields.START_FREQUENCY),
    ),
    OdfKind.CLOCK_OFFSETS: _Transcript(
        "_ck",
        "Offsets between the clocks of two stations. A file that gives no end holds 0 in end_seconds.",
        _SPAN,
        (fields.OFFSET,),
    ),
    OdfKind.DATA_SUMMARY: _Transcript(
        "_sm",
        "The writer's own summary of the orbit data, by station, band and data type.",
        (
            _Time("first_time", fields.FIRST, "Time of the first sample (UTC)."),
            _Time("last_time", fields.LAST, "Time of the last sample (UTC)."),
        ),
    ),
    OdfKind.FILE_LABEL: _Transcript("_fl", "What wrote the file, when, and for which spacecraft."),
    OdfKind.IDENTIFIER: _Transcript("_id", "The writer's captions for the orbit data."),
    OdfKind.GROUP_HEADERS: _Transcript("_gh", "The record that opens each group, and the one that ends the file."),
    OdfKind.RAW_WORDS: _Transcript("_rw", "Records whose layout is not known, as nine 32-bit words each."),
}
_JUDGED = (OdfKind.ORBIT_DATA, OdfKind.RAMPS)
_DOUBTFUL = Column(
    "doubtful",
    "integer",
    1,
    "1 if the record is doubtful, else 0: its time is impossible or out of order, say, or no other record has its "
    "station, band or spacecraft. This is the archiving software's finding, and not in the binary.",
)
_BY_DATA_TYPE = (
    Column("observable_unit", "text", 5, "The unit of the observable, by data_type. RU is range units; ? not known."),
    Column("compression_time", "decimal", 8, "Item 21 of Doppler, phase and narrowband VLBI; else 0.", "s", 2),
)
_UNITS = np.array([fields.OBSERVABLE_UNITS.get(data_type, "?").ljust(5) for data_type in range(64)], "S5")


def binary_tables(contents: Contents) -> Iterator[BinaryTable]:
    for run, title in _groups(contents):
        name = f"{numbered('Record', span(run.first, run.count))}: {title}"
        description = f"ODF {title}. First record: {run.first}."
        layout = GROUPS[OdfKind.of_key(run.kind)].layout
        if layout is fields.IDENTIFIER and OdfFacts.of(contents).odd_identifier:
            layout = fields.ODD_IDENTIFIER
        yield BinaryTable(f"records_{run.first}", name, description, layout, run.offset, run.count)
    for each in contents.structure:
        if each.offset and each.offset + each.nbytes == contents.nbytes:
            about = "Bytes after the end of file that make no whole record."
            yield BinaryTable("last_bytes", "Last bytes", about, fields.FILLER_BYTE, each.offset, each.nbytes)


def _groups(contents: Contents) -> Iterator[tuple[Run, str]]:
    """Each run with its title; a header is a run by itself."""
    keys = {number: (primary, secondary) for number, primary, secondary in OdfFacts.of(contents).headers}
    primary = station = 0
    for run in contents.runs:
        kind = OdfKind.of_key(run.kind)
        for number in range(run.first, run.last + 1) if kind == OdfKind.GROUP_HEADERS else ():
            (primary, station), offset = keys[number], run.offset + (number - run.first) * RECORD_NBYTES
            name = GROUPS[KIND_OF_KEY[primary]].title if primary in KIND_OF_KEY else f"group {primary}"
            title = "end-of-file header" if primary <= END_KEY else f"header of {name}"
            yield replace(run, offset=offset, count=1, first=number), title
        if kind != OdfKind.GROUP_HEADERS:
            is_headed = kind == OdfKind.RAMPS == KIND_OF_KEY.get(primary)
            yield run, f"ramps of DSS-{station}" if is_headed else GROUPS[kind].title


def ascii_tables(contents: Contents) -> Iterator[Table]:
    number = columns.record_number(contents.runs[-1].first + contents.runs[-1].count, formula=None)
    groups = [run for run, _ in _groups(contents)]
    for kind, transcript in _TRANSCRIPTS.items():
        if runs := [run for run in groups if run.kind == kind.key]:
            yield Table(
                kind.key,
                "ODF group headers" if kind == OdfKind.GROUP_HEADERS else f"ODF {GROUPS[kind].title}",
                transcript.description,
                (number, *_columns(kind, OdfFacts.of(contents).clock)),
                sum(run.count for run in runs),
                suffix=transcript.suffix,
                # The usual identifier holds a comma.
                separator=" " if kind == OdfKind.IDENTIFIER else ",",
                source=f"Source by record_number: {', '.join(f'records_{run.first}' for run in runs)}.",
            )


def rows_of(kind: OdfKind, block: Block, contents: Contents) -> Columns:
    block, facts = block if block.kind == kind.key else block.select(slice(0)), OdfFacts.of(contents)
    stored = GROUPS[kind].layout.decode(block.records)
    values = columns.values_of(_items(kind), stored)
    values["record_number"] = block.numbers
    values |= {time.name: facts.clock.instants(values[time.tag.name]) for time in _TRANSCRIPTS[kind].times}
    if kind in _JUDGED:
        values["doubtful"] = contents.is_doubtful(block.numbers).astype(np.int64)
    if kind == OdfKind.ORBIT_DATA:
        compressed = among(stored["data_type"], (*fields.DOPPLER, *fields.PHASE, *fields.NARROWBAND_VLBI))
        hundredths = stored["compression_or_component"] * compressed
        seconds = hundredths // 100
        values["compression_time"] = Exact(seconds, hundredths - 100 * seconds, 2)
        values["observable_unit"] = _UNITS.take(stored["data_type"])
    return values


@functools.cache
def _items(kind: OdfKind) -> list[Field | Joined]:
    transcript = _TRANSCRIPTS[kind]
    joined = (*transcript.numbers, *(time.tag for time in transcript.times))
    stored = [field for field in GROUPS[kind].layout.fields.values() if not field.name.startswith("spare")]
    return columns.with_parts_joined(stored, joined)


@functools.lru_cache(64)
def _columns(kind: OdfKind, clock: OdfClock) -> list[Column]:
    origin = clock.origin
    into_day = origin.hour * 3600 + origin.minute * 60 + origin.second
    formula = f"time_after({origin.year}, {origin.timetuple().tm_yday}, {f'{into_day} + ' if into_day else ''}{{}})"
    return [
        *(
            columns.time_column(time.name, time.tag.decimals, time.description, formula.format(time.tag.formula), None)
            for time in _TRANSCRIPTS[kind].times
        ),
        *map(columns.column_of, _items(kind)),
        *(_BY_DATA_TYPE if kind == OdfKind.ORBIT_DATA else ()),
        *([_DOUBTFUL] if kind in _JUDGED else []),
    ]
