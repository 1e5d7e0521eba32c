"""The ODF as a format."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.doppler import DopplerData
from dsn2pds.formats.interface import FileFormat
from dsn2pds.formats.odf import alignment, doppler, points, scan, tables
from dsn2pds.formats.odf.facts import OdfFacts
from dsn2pds.formats.odf.fields import RECORD_NBYTES, Kind
from dsn2pds.records.columns import BinaryTable, Table
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Block, Contents, Observation, Run
from dsn2pds.records.source import Source
from dsn2pds.wording import listed

# The columns of this many records stay in the processor's cache.
_RECORDS_A_BLOCK = 16_384


class Odf(FileFormat):
    name = "odf"
    title = "ODF"
    content = "orbit data"
    collection = "data_odf"
    extension = "odf"
    panels = points.PANELS
    newer_than_configs = True

    def recognises(self, head: bytes) -> bool:
        return alignment.holds_records(np.frombuffer(head, np.uint8))

    def scan(self, source: Source, nbytes: int) -> Contents:
        return scan.scan(source, nbytes)

    def blocks(self, source: Source, contents: Contents) -> Iterator[Block]:
        for run in _adjoining_joined(contents.runs):
            for first in range(0, run.count, _RECORDS_A_BLOCK):
                numbers = run.first + np.arange(first, min(first + _RECORDS_A_BLOCK, run.count))
                records = source.records(run.offset + first * RECORD_NBYTES, len(numbers), RECORD_NBYTES)
                yield Block(records, numbers, numbers - 1)

    def observe(self, contents: Contents) -> Observation:
        facts = OdfFacts.of(contents)
        if not facts.spacecraft:
            raise InputError("no readable record of this ODF names its spacecraft. Look for a better copy.")
        if facts.spacecraft[1:]:
            raise InputError(
                f"holds tracking data of spacecraft {listed(sorted(facts.spacecraft))}. A product is of one "
                "spacecraft, and an ODF cannot be split without rewriting it. To archive it as it is, list it under "
                "ancillary_products with kind: binary and record_length: 36; dsn2pds.read() gives its tables."
            )
        details = {
            "Data types": ", ".join(map(str, facts.data_types)),
            "Order": "" if facts.in_time_order else "not by time",
            "Created": times.ordinal_text(facts.created)[:17] if facts.created is not None else "",
            "Source": facts.writer,
        }
        return Observation(
            spacecraft=facts.spacecraft[0],
            antennas=facts.stations,
            bands=facts.bands,
            start=facts.start,
            stop=facts.stop,
            simulated=facts.simulated,
            created=facts.created,
            details={name: text for name, text in details.items() if text},
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        return list(tables.binary_tables(contents))

    def tables(self, contents: Contents) -> list[Table]:
        return list(tables.ascii_tables(contents))

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        return tables.rows_of(Kind[key.upper()], block, contents)

    def points(self, block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
        yield from points.of_orbit_data(tables.rows_of(Kind.ORBIT_DATA, block, contents))
        yield from points.of_ramps(tables.rows_of(Kind.RAMPS, block, contents))

    def doppler(self, block: Block, contents: Contents) -> Iterator[DopplerData]:
        yield doppler.of_orbit_data(self.rows(block, contents, "orbit_data"))
        yield doppler.of_ramps(self.rows(block, contents, "ramps"))


def _adjoining_joined(runs: list[Run]) -> list[Run]:
    joined = runs[:1]
    for run in runs[1:]:
        if run.offset == joined[-1].offset + joined[-1].count * RECORD_NBYTES:
            joined[-1] = replace(joined[-1], count=joined[-1].count + run.count)
        else:
            joined.append(run)
    return joined
