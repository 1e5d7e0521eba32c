"""The .tab table of one receiver's samples, which all the open-loop tape formats share.

A row has the record's number, the place of the row's first sample in that record, and twenty samples.
"""

from typing import Any

import numpy as np

from dsn2pds.records.columns import Column, Table, record_number
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Block

SAMPLES_A_ROW = 20


def _samples_a_row(samples_a_record: int) -> int:
    """How many samples a row has: 20, or the largest smaller number that divides a record's.

    A record of 250 samples gives rows of 10. Padding in its last row would pass for samples.
    """
    return next(count for count in range(SAMPLES_A_ROW, 0, -1) if samples_a_record % count == 0)


def sample_table(
    band: str,
    records: int,
    samples_a_record: int,
    fields: str,
    description: str,
    title: str = "",
    low_part: tuple[str, int] | None = None,
) -> Table:
    """Describe the table of one receiver's samples.

    `fields` names the binary's fields that hold the samples, in time order and parted by commas. `description` is that
    of one sample. `title` names the receiver, where its band does not. For samples in two parts, `fields` hold the
    high bits, and `low_part` gives the fields with the low bits and their width.
    """
    title = title or f"{band}-band"
    a_row = _samples_a_row(samples_a_record)
    place = "Place of the row's first sample among the record's samples of this band, from 0."
    formula = f"sequence({fields})"
    if low_part:
        low_fields, low_bits = low_part
        formula = f"{1 << low_bits} * {formula} + sequence({low_fields})"
    columns = (
        record_number(records, least_width=8),
        Column("first_sample", "integer", 8, place, formula=f"{a_row} * row"),
        Column("sample", "integer", 7, description, "DN", repeat=a_row, formula=formula),
    )
    return Table(
        f"{band.lower()}_samples",
        f"{title} samples",
        f"The {title} receiver samples in time order, {a_row} a row and {samples_a_record} a record.",
        columns,
        rows=records * samples_a_record // a_row,
        band=band,
        separator="",
        holds_samples=True,
        source="Source: records.",
    )


def sample_rows(block: Block, samples: Any) -> Columns:
    """The values of the table's columns for a block, whose `samples` have a row for each record."""
    a_row = _samples_a_row(samples.shape[1])
    rows_a_record = samples.shape[1] // a_row
    return {
        "record_number": np.repeat(block.numbers, rows_a_record),
        "first_sample": np.tile(np.arange(rows_a_record) * a_row, len(samples)),
        "sample": samples.reshape(-1, a_row),
    }
