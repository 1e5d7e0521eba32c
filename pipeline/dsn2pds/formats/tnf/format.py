"""The TNF as the later stages see it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Annotated

import numpy as np
import pydantic

from dsn2pds.errors import InputError
from dsn2pds.formats.doppler import DopplerData
from dsn2pds.formats.interface import CorrectedYear, Format, Opening, Settings, with_corrected_year
from dsn2pds.formats.tnf import frequencies, points, ramps, tables, wrapper
from dsn2pds.formats.tnf.facts import TnfFacts
from dsn2pds.formats.tnf.fields import BANDS, BY_KEY, DATA_TYPES, SIMULATED_MARK, DataType
from dsn2pds.formats.tnf.scan_rules import RECORD_OPENING, UNDECODED, TnfScanRules
from dsn2pds.formats.tnf.tables import MEASUREMENTS
from dsn2pds.notices import Kind, Notice
from dsn2pds.records import columns
from dsn2pds.records.columns import BinaryTable, Table
from dsn2pds.records.layout import Columns, Field, Layout, Repeat
from dsn2pds.records.model import Block, Contents, Run, named_in, span_of
from dsn2pds.records.observation import Observation
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.wording import counted, listed


class TnfSettings(Settings):
    ascii_types: list[Annotated[int, pydantic.Field(ge=0, lt=len(DATA_TYPES))]] = pydantic.Field(
        [], description="Data types to archive as ASCII tables too, beside Doppler, ramps and range."
    )
    year: CorrectedYear = None


class Tnf(Format):
    name = "tnf"
    title = "TNF"
    content = "tracking and navigation data"
    collection = "data_tnf"
    extension = "tnf"
    settings = TnfSettings
    panels = points.PANELS
    skip_if_unconfigured = is_regrouped = label_span_may_exceed_data = True

    def scan_rules(self, opening: Opening) -> ScanRules:
        return TnfScanRules(opening.calendar)

    def recognises(self, head: bytes) -> bool:
        return RECORD_OPENING.search(head) is not None

    def summarise(self, scan: Scan, source: Source) -> None:
        contents, mark = scan.contents, SIMULATED_MARK
        ends = (each.offset + each.values["nbytes"] for each in contents.series)
        simulated = any(source.read(end - len(mark), len(mark)) == mark for end in ends)
        contents.facts = TnfFacts(simulated, wrapper.keywords_in(source, contents))
        if undecoded := [each for each in contents.series if each.kind == UNDECODED]:
            text = (
                f"{counted(sum(each.records for each in undecoded), 'record')} of a label, data type or length that "
                f"revision N of TRK-2-34 does not have, the first at byte {min(each.offset for each in undecoded):,} "
                "of the raw file: kept as bytes, with no rows"
            )
            contents.notes.append(Notice(Kind.UNDECODED, "", text))

    def observe(self, contents: Contents) -> Observation:
        series = contents.sound_series(BY_KEY)
        spacecraft, as_it_is = named_in(series, "spacecraft"), "list it under ancillary_products with kind: binary"
        if not spacecraft:
            raise InputError(f"no decoded record of this TNF names its spacecraft. To archive it as it is, {as_it_is}.")
        if len(spacecraft) > 1:
            raise InputError(
                f"holds tracking data of spacecraft {listed(spacecraft)}, and a product is of one. To archive it as "
                f"it is, {as_it_is}; dsn2pds.read() gives its tables."
            )
        received = [each for each in series if BY_KEY[each.kind].secondary.band != "ul_band"]
        start, stop = span_of(series)
        return Observation(
            spacecraft=spacecraft[0],
            antennas=named_in(series, "station"),
            bands=[BANDS[code].decode() for code in named_in(received or series, "band")],
            start=start,
            stop=stop,
            simulated=TnfFacts.of(contents).simulated,
            details={"Data types": ", ".join(str(each.number) for each in DATA_TYPES if _rows(contents, [each]))},
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        return [_binary_table(run) for run in contents.runs]

    def tables(self, contents: Contents) -> list[Table]:
        wanted = {*MEASUREMENTS, *(DATA_TYPES[number].key for number in contents.settings["ascii_types"])}
        return [table for table in self.all_tables(contents) if table.key in wanted]

    def all_tables(self, contents: Contents) -> list[Table]:
        number = columns.record_number(contents.runs[-1].last, formula=None)

        def described(own: Iterable[columns.Column]) -> tuple[columns.Column, ...]:
            return (number, *(with_corrected_year(each, contents) if each.kind == "time" else each for each in own))

        made = [
            Table(
                key,
                f"TNF {each.title}",
                each.description,
                described(tables.measurement_columns(key)),
                rows,
                suffix=each.suffix,
                source=f"Source by record_number: {_sources(contents, each.data_types)}.",
            )
            for key, each in MEASUREMENTS.items()
            if (rows := _rows(contents, each.data_types))
        ]
        return made + [
            Table(
                each.key,
                f"TNF data type {each.number}: {each.title}",
                f"Every field, in a row for each {'observation' if each.has_observations else 'record'}.",
                described(tables.type_columns(each)),
                rows,
                suffix=f"_{each.number:02d}",
                source=f"Source: {_sources(contents, [each])}.",
            )
            for each in DATA_TYPES
            if (rows := _rows(contents, [each]))
        ]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        """A value that depends on records outside the block is missing."""
        return next(self.table_rows(lambda: [block], contents, key), {"record_number": block.numbers[:0]})

    def table_rows(self, blocks: Callable[[], Iterable[Block]], contents: Contents, key: str) -> Iterator[Columns]:
        if key in MEASUREMENTS:
            made = _measurement_rows(blocks, contents, key)
        else:
            made = ((each, tables.type_rows(each.records, contents.calendar)) for each in blocks() if each.kind == key)
        for block, rows in made:
            observations = BY_KEY[block.kind].observations_in(block.records.shape[1])
            yield rows | {"record_number": np.repeat(block.numbers, observations)}

    def points(self, block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
        if sound := _sound(block, contents):
            yield from points.points_of(sound, contents)

    def doppler(self, block: Block, contents: Contents) -> Iterator[DopplerData]:
        if sound := _sound(block, contents):
            yield from points.doppler_of(sound.records, contents.calendar, sound.numbers)


def _measurement_rows(
    blocks: Callable[[], Iterable[Block]], contents: Contents, key: str
) -> Iterator[tuple[Block, Columns]]:
    """Yield each block that gives rows to the Doppler, ramps or range table, with those rows."""
    data_types = MEASUREMENTS[key].data_types

    def blocks_of(data_type: DataType) -> Iterator[Block]:
        if data_type in data_types and _rows(contents, [data_type]):
            yield from (block for block in blocks() if block.kind == data_type.key)

    # A phase's frequency and a ramp's end depend on other records, which a first reading gathers.
    readings = frequencies.last_readings(blocks_of(frequencies.TOTAL_PHASE), contents)
    changes = ramps.changes_in(blocks_of(ramps.RAMPS), contents)
    for block in blocks():
        data_type = BY_KEY.get(block.kind)
        if data_type not in data_types:
            continue
        rows = tables.copied_rows(block.records, contents.calendar, key)
        if data_type == frequencies.CARRIER:
            rows |= frequencies.of_carrier(block.records, contents.calendar)
        elif data_type == frequencies.TOTAL_PHASE:
            rows |= frequencies.of_total_phase(block, contents, readings)
        elif data_type == ramps.RAMPS:
            rows["end_time"] = ramps.end_times(block, contents, changes)
        else:
            rows |= tables.range_units(rows)
        yield block, rows


def _sound(block: Block, contents: Contents) -> Block | None:
    is_sound = ~contents.is_doubtful(block.numbers)
    if block.kind == UNDECODED or not is_sound.any():
        return None
    return block if is_sound.all() else block.select(is_sound)


def _rows(contents: Contents, data_types: Iterable[DataType]) -> int:
    return sum(
        each.records * data_type.observations_in(each.values["nbytes"])
        for data_type in data_types
        for each in contents.series
        if each.kind == data_type.key
    )


def _sources(contents: Contents, data_types: Iterable[DataType]) -> str:
    kinds = {each.key for each in data_types}
    return ", ".join(_binary_table(run).key for run in contents.runs if run.kind in kinds)


def _binary_table(run: Run) -> BinaryTable:
    if run.kind == UNDECODED:
        key, title = f"undecoded_{run.record_nbytes}", f"Undecoded records of {run.record_nbytes} bytes"
        about = "Whole records whose layout is not known."
        layout = Layout(Repeat("bytes", run.record_nbytes, about, (Field("byte", 8, "A byte, not interpreted."),)))
    else:
        data_type = BY_KEY[run.kind]
        count = data_type.observations_in(run.record_nbytes)
        key, title = f"records_{data_type.key}", f"Data type {data_type.number}: {data_type.title}"
        if count > 1:
            key, title = f"{key}_{count}", f"{title}, with {count} observations a record"
        about, layout = "TRK-2-34 records, unchanged and in the order of the raw file.", data_type.layout(count)
    return BinaryTable(key, title, f"{about} First record: {run.first}.", layout, run.offset, run.count)


FORMAT = Tnf()
