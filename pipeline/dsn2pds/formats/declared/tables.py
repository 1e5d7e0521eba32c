"""The ASCII tables of a declared tape: one of its records' headers, and one of each receiver's samples."""

from collections.abc import Iterator
from dataclasses import replace

from dsn2pds.formats.declared import digits
from dsn2pds.formats.declared.cells import value_text
from dsn2pds.formats.declared.clock import RecordClock
from dsn2pds.formats.declared.first_sample import FirstSampleOffset
from dsn2pds.formats.declared.meaning import Meaning
from dsn2pds.formats.interface import with_corrected_year
from dsn2pds.formats.samples import sample_table
from dsn2pds.records import columns
from dsn2pds.records.columns import Column, Table
from dsn2pds.records.exact import Joined
from dsn2pds.records.layout import Columns, Field, Records
from dsn2pds.records.model import Contents
from dsn2pds.records.observation import Receiver
from dsn2pds.wording import listed

HEADERS = "headers"
"""The key of the table of headers."""
_FABRICATED = Column("fabricated", "integer", 1, "1: a replacement record, which holds no data. 0: a real record.")


def tabulated(meaning: Meaning) -> list[Field | Joined]:
    """The fields that have a column in the table of headers, with each sum in place of its parts."""
    return columns.with_parts_joined(meaning.shown, meaning.sums)


def header_table(meaning: Meaning, contents: Contents) -> Table:
    """The .hdr table, with a row for each record."""
    sentences = ["The fields of each record other than its samples and spare bits.", meaning.description]
    if supplied := [
        f"{name} {_setting_text(name, value)}" for name, value in contents.settings.items() if value is not None
    ]:
        sentences.append(f"The archivist supplied what the records do not tell: {listed(supplied)}.")
    if meaning.first_sample != FirstSampleOffset():
        sentences.append(meaning.first_sample.rule)
    own_columns = (columns.record_number(contents.records), _time_column(meaning.clock, contents), _FABRICATED)
    return Table(
        HEADERS,
        "Record headers",
        " ".join(filter(None, sentences)),
        (*own_columns, *map(digits.column_of, tabulated(meaning))),
        contents.records,
        extension="hdr",
        source="Source: records.",
    )


def header_values(meaning: Meaning, records: Records, stored: Columns) -> Columns:
    """The values of the fields' columns in the .hdr, for records whose fields are `stored`."""
    items = tabulated(meaning)
    values = columns.values_of(items, stored)
    for item in items:
        bcd_names = [part.name for part in digits.bcd_parts(item)]
        if bcd_names and (is_missing := ~meaning.layout.digits_hold(records, bcd_names)).any():
            values[item.name] = digits.with_missing_constant(item, values[item.name], is_missing)
    return values


def sample_tables(meaning: Meaning, records: int, named: dict[str, Receiver]) -> Iterator[Table]:
    """A .tab table for each receiver. `named` is the result of `named_receivers`."""
    for (name, seen), receiver in zip(named.items(), meaning.receivers, strict=True):
        lowest, highest = receiver.limits
        description = f"Receiver output, from {lowest} to {highest}."
        if meaning.replacement:
            description += f" In a replacement record it is {meaning.replacement.fill}, and is not data."
        title = f"{name}-band" if name == seen.band else f"DSS-{seen.antenna} {seen.band}-band ({name})"
        low_part = (receiver.low.names, receiver.low.bits) if receiver.low else None
        table = sample_table(
            name, records, receiver.samples_a_record, receiver.high.names, description, title, low_part
        )
        if receiver.tuning:
            tuning = (
                f"A signal at the frequency f in these samples had the sky frequency {receiver.tuning.formula}, with "
                "the values of that record in the table of headers."
            )
            table = replace(table, description=f"{table.description} {tuning}")
        yield table


def _setting_text(name: str, value: object) -> str:
    """A setting's value as a label writes it: X for the band x, and RCP for the polarization r."""
    if name.startswith("polarization"):
        return {"r": "RCP", "l": "LCP"}.get(str(value), "unknown")
    return str(value).title() if name.startswith("band") else str(value)


def _time_column(clock: RecordClock, contents: Contents) -> Column:
    """The column `time`, with as many decimals as the tags need."""
    if not clock.names:
        description = "When the record begins (UTC), by its number and the start that the archivist supplied."
        return columns.time_column("time", 6, description, constant="missing_constant")
    description = f"The time tag (UTC), from {listed(clock.names)}."
    if clock.valid:
        conditions = (f"{name} is {value_text(value)}" for name, value in clock.valid.items())
        description += f" Given only where {listed(conditions)}."
    decimals = next((count for count in (3, 6) if clock.step_ns % 10 ** (9 - count) == 0), 9)
    column = columns.time_column("time", decimals, description, constant="missing_constant")
    return with_corrected_year(column, contents)
