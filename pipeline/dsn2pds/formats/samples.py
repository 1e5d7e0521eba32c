"""The table of real samples that the open-loop tape formats share: twenty samples a row."""

from typing import Any

import numpy as np

from dsn2pds.records.columns import Column, Table, record_number
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Block

SAMPLES_A_ROW = 20


def sample_table(band: str, records: int, samples_a_record: int, fields: str, description: str) -> Table:
    """`fields` names the binary's fields that hold the samples, in time order."""
    place = "Place of the row's first sample among the record's samples of this band, from 0."
    columns = (
        record_number(records, least_width=8),
        Column("first_sample", "integer", 8, place, formula=f"{SAMPLES_A_ROW} * row"),
        Column("sample", "integer", 7, description, "DN", repeat=SAMPLES_A_ROW, formula=f"sequence({fields})"),
    )
    return Table(
        f"{band.lower()}_samples",
        f"{band}-band samples",
        f"The {band}-band receiver samples in time order, {SAMPLES_A_ROW} a row and {samples_a_record} a record.",
        columns,
        rows=records * samples_a_record // SAMPLES_A_ROW,
        band=band,
        separator="",
        holds_samples=True,
        source="Source: records.",
    )


def sample_rows(block: Block, samples: Any) -> Columns:
    rows_a_record = samples.shape[1] // SAMPLES_A_ROW
    return {
        "record_number": np.repeat(block.numbers, rows_a_record),
        "first_sample": np.tile(np.arange(rows_a_record) * SAMPLES_A_ROW, len(samples)),
        "sample": samples.reshape(-1, SAMPLES_A_ROW),
    }
