"""TDF (also ATDF): archival tracking data files, with Doppler, phase, range and ramps in records of 288 bytes."""

from collections.abc import Iterator

from dsn2pds import times
from dsn2pds.formats.doppler import DopplerData
from dsn2pds.formats.interface import FileFormat
from dsn2pds.formats.tdf import binary, doppler, framing, kinds, points, scan, tables
from dsn2pds.formats.tdf.facts import TdfFacts
from dsn2pds.records.columns import BinaryTable, Table
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Block, Contents, Observation
from dsn2pds.records.source import Source
from dsn2pds.wording import listed, printable


class Tdf(FileFormat):
    name = "tdf"
    title = "TDF"
    content = "tracking data"
    collection = "data_tdf"
    extension = "tdf"
    own_framings = ((framing.LENGTH_WORD, framing.BLOCK_NBYTES, 0), (b"", framing.BLOCK_NBYTES, 1))
    panels = points.PANELS

    def recognises(self, head: bytes) -> bool:
        return framing.recognises(head)

    def scan(self, source: Source, nbytes: int) -> Contents:
        return scan.scan(source, nbytes)

    def blocks(self, source: Source, contents: Contents) -> Iterator[Block]:
        return TdfFacts.of(contents).framing.blocks(source, contents.runs)

    def observe(self, contents: Contents) -> Observation:
        facts = TdfFacts.of(contents)
        details = {
            "Record kinds": ", ".join(kinds.TITLES[kind] for kind in kinds.KINDS if kind in facts.rows),
            "Created": times.ordinal_text(facts.created)[:17] if facts.created is not None else "",
            "Source": printable(listed(facts.sources)),
            "Tape framing": facts.framing.description,
        }
        return Observation(
            spacecraft=facts.spacecraft,
            antennas=facts.stations,
            bands=facts.bands,
            start=facts.start,
            stop=facts.stop,
            measured_until=facts.measured_until,
            simulated=facts.simulated,
            created=facts.created,
            details={name: text for name, text in details.items() if text},
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        return [table for _, table in binary.binary_tables(contents)]

    def tables(self, contents: Contents) -> list[Table]:
        sources, rows = list(binary.binary_tables(contents)), TdfFacts.of(contents).rows
        last = contents.runs[-1]
        return [
            tables.describe(
                key, rows, last.first + last.count, (t.key for kind, t in sources if kind == tables.KEYS[key].kind)
            )
            for key in rows
        ]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        return tables.rows_of(key, block, TdfFacts.of(contents))

    def points(self, block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
        return points.points_of(block, TdfFacts.of(contents))

    def doppler(self, block: Block, contents: Contents) -> Iterator[DopplerData]:
        for key in doppler.TABLES:
            if key in TdfFacts.of(contents).rows:
                yield doppler.of_table(key, self.rows(block, contents, key))


FORMAT = Tdf()
