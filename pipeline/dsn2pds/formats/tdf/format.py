"""TDF (also ATDF): archival tracking data files, with Doppler, phase, range and ramps in records of 288 bytes."""

from collections.abc import Iterator

import numpy as np

from dsn2pds import times
from dsn2pds.formats.doppler import DopplerData
from dsn2pds.formats.interface import CorrectedYear, Format, Opening, Settings
from dsn2pds.formats.tdf import binary, doppler, facts, framing, kinds, points, scan_rules, tables, topics
from dsn2pds.formats.tdf.facts import TdfFacts
from dsn2pds.records.arrays import rows_where
from dsn2pds.records.columns import BinaryTable, Table
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Block, Contents, Series, named_in, span_of
from dsn2pds.records.observation import Observation
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.wording import listed, printable


class TdfSettings(Settings):
    year: CorrectedYear = None


class Tdf(Format):
    name = "tdf"
    title = "TDF"
    content = "tracking data"
    collection = "data_tdf"
    extension = "tdf"
    settings = TdfSettings
    own_framings = ((framing.LENGTH_WORD, framing.BLOCK_NBYTES, 0), (b"", framing.BLOCK_NBYTES, 1))
    panels = points.PANELS

    def scan_rules(self, opening: Opening) -> ScanRules:
        return scan_rules.TdfScanRules(opening)

    def recognises(self, head: bytes) -> bool:
        return scan_rules.recognises(head)

    def summarise(self, scan: Scan, source: Source) -> None:
        facts.summarise(scan)

    def observe(self, contents: Contents) -> Observation:
        own, tracking = TdfFacts.of(contents), contents.sound_series(kinds.TRACKING)
        held = {run.kind for run in contents.runs} - {"padding"}
        details = {
            "Record kinds": ", ".join(kinds.TITLES[kind] for kind in kinds.KINDS if kind in held),
            "Created": times.ordinal_text(own.created)[:17] if own.created is not None else "",
            "Source": printable(listed(own.sources)),
            "Tape framing": framing.DESCRIPTIONS[contents.blocking],
        }
        bands = {kinds.band_names(np.array(each.values["band"]), each.kind).decode() for each in tracking}
        start, stop = span_of(tracking) if tracking else _announced_span(contents)
        return Observation(
            spacecraft=own.spacecraft,
            antennas=named_in(tracking, "station"),
            bands=[band for band in ("S", "X", "Ka") if band in bands],
            start=start,
            stop=stop,
            measured_until=_last_measurement(tracking) if tracking else stop,
            simulated=own.simulated,
            created=own.created,
            details={name: text for name, text in details.items() if text},
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        return [table for _, table in binary.binary_tables(contents)]

    def tables(self, contents: Contents) -> list[Table]:
        sources, rows = list(binary.binary_tables(contents)), tables.count_rows(contents)
        return [
            tables.describe(key, rows, contents, (each.key for kind, each in sources if kind == tables.KEYS[key].kind))
            for key in rows
        ]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        return tables.rows_of(key, block, contents)

    def points(self, block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
        return points.points_of(block, contents)

    def doppler(self, block: Block, contents: Contents) -> Iterator[DopplerData]:
        block, held = block.select(rows_where(~contents.is_doubtful(block.numbers))), tables.count_rows(contents)
        for key in doppler.TABLES:
            if key in held and tables.KEYS[key].kind == block.kind:
                yield doppler.of_table(key, self.rows(block, contents, key))


def _last_measurement(tracking: list[Series]) -> int | None:
    """Return the time of the last count. In a high-rate record it is 0.9 s after the time tag."""
    ends = (
        each.stop + max(each.values.get("counts", 0) - 1, 0) * topics.COUNT_NS
        for each in tracking
        if each.stop is not None
    )
    return max(ends, default=None)


def _announced_span(contents: Contents) -> tuple[int | None, int | None]:
    """Return the span that the transponder records give. It dates a file that has no tracking record."""
    transponders = contents.sound_series(["transponder"])
    limits = (each.values[name] for each in transponders for name in ("announced_start", "announced_stop"))
    known = [moment for moment in limits if moment != times.NO_TIME]
    return min(known, default=None), max(known, default=None)


FORMAT = Tdf()
