"""The ASCII tables of a declared tape: its headers, and each receiver's samples."""

from collections.abc import Iterator

from dsn2pds.formats.declared.marks import value_text
from dsn2pds.formats.declared.meaning import Meaning
from dsn2pds.formats.interface import with_corrected_year
from dsn2pds.formats.samples import sample_table
from dsn2pds.records import columns
from dsn2pds.records.columns import Column, Table
from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Field
from dsn2pds.records.model import Contents, Receiver
from dsn2pds.wording import listed

HEADERS = "headers"
_FABRICATED = Column("fabricated", "integer", 1, "1: a replacement record, which holds no data. 0: a real record.")


def tabulated(meaning: Meaning) -> list[Field | Joined]:
    return columns.with_parts_joined(meaning.shown, meaning.sums)


def header_table(meaning: Meaning, contents: Contents) -> Table:
    supplied = [f"{name} {value}" for name, value in contents.settings.items() if value is not None]
    about = ["The fields of each record other than its samples and spare bits.", meaning.description]
    if supplied:
        about.append(f"The archivist supplied what the records do not tell: {listed(supplied)}.")
    time = with_corrected_year(_time(meaning), contents) if meaning.clock.names else _time(meaning)
    return Table(
        HEADERS,
        "Record headers",
        " ".join(filter(None, about)),
        (columns.record_number(contents.records), time, _FABRICATED, *map(columns.column_of, tabulated(meaning))),
        contents.records,
        extension="hdr",
        source="Source: records.",
    )


def sample_tables(meaning: Meaning, records: int, named: dict[str, Receiver]) -> Iterator[Table]:
    for (name, seen), receiver in zip(named.items(), meaning.receivers, strict=True):
        lowest, highest = receiver.limits
        about = f"Receiver output, from {lowest} to {highest}. "
        about += f"In a replacement record it is {meaning.fill}, and is not data."
        title = f"{name}-band" if name == seen.band else f"DSS-{seen.antenna} {seen.band}-band ({name})"
        fields = ", ".join(field.name for field in receiver.fields)
        yield sample_table(name, records, receiver.samples_a_record, fields, about, title)


def _time(meaning: Meaning) -> Column:
    clock = meaning.clock
    if not clock.names:
        about = "When the record begins (UTC), by its number and the start that the archivist supplied."
        return columns.time_column("time", 6, about, constant="missing_constant")
    about = f"The time tag (UTC), from {listed(clock.names)}."
    if clock.valid:
        about += f" Given only where {listed(f'{name} is {value_text(v)}' for name, v in clock.valid.items())}."
    decimals = next((count for count in (3, 6) if clock.step_ns % 10 ** (9 - count) == 0), 9)
    return columns.time_column("time", decimals, about, constant="missing_constant")
