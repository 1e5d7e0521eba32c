"""The ODF as a format."""

from collections.abc import Iterator

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.doppler import DopplerData
from dsn2pds.formats.interface import Format, Opening
from dsn2pds.formats.odf import doppler, facts, points, signs, tables
from dsn2pds.formats.odf.facts import OdfFacts
from dsn2pds.formats.odf.fields import BANDS, END_KEY, RECORD_NBYTES, Kind
from dsn2pds.formats.odf.scan_rules import OdfScanRules
from dsn2pds.records.arrays import bytes_at, found_in
from dsn2pds.records.columns import BinaryTable, Table
from dsn2pds.records.layout import Columns
from dsn2pds.records.locating import certain_records
from dsn2pds.records.model import Block, Contents, Observation, named_in, span_of
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.wording import listed

_FEWEST_WITHOUT_HEADER = 8


class Odf(Format):
    name = "odf"
    title = "ODF"
    content = "tracking data"
    collection = "data_odf"
    extension = "odf"
    panels = points.PANELS
    skip_if_unconfigured = True

    def scan_rules(self, opening: Opening) -> ScanRules:
        return OdfScanRules(opening)

    def recognises(self, head: bytes) -> bool:
        """By two group headers, or one and some data, or a good many data records in a row."""
        data = np.frombuffer(head, np.uint8)
        if len(data) < RECORD_NBYTES or signs.is_byte_swapped(data[:RECORD_NBYTES]):
            return False
        found = certain_records(self.default_scan_rules, data)
        words = signs.words_of(bytes_at(data, found.start, RECORD_NBYTES))
        is_header, first_words = found.type == Kind.GROUP_HEADERS, words[0].astype(np.int32)
        in_a_row = found_in(found.start - RECORD_NBYTES, found.start)
        headers = len(np.unique(first_words[is_header & (first_words > END_KEY) & (words[2] == 1)]))
        moments = len(np.unique(first_words[in_a_row & ~is_header]))
        return headers >= 2 or (headers == 1 and moments > 0) or moments >= _FEWEST_WITHOUT_HEADER

    def summarise(self, scan: Scan, source: Source) -> None:
        facts.summarise(scan, source)

    def observe(self, contents: Contents) -> Observation:
        own, spacecraft = OdfFacts.of(contents), facts.spacecraft_of(contents)
        if not spacecraft:
            raise InputError("no readable record of this ODF names its spacecraft. Look for a better copy.")
        if spacecraft[1:]:
            raise InputError(
                f"holds tracking data of spacecraft {listed(spacecraft)}. A product is of one "
                "spacecraft, and an ODF cannot be split without rewriting it. To archive it as it is, list it under "
                "ancillary_products with kind: binary and record_length: 36; dsn2pds.read() gives its tables."
            )
        orbit, ramps, raw = (contents.sound_series([k.key]) for k in (Kind.ORBIT_DATA, Kind.RAMPS, Kind.RAW_WORDS))
        stations = named_in([*orbit, *(each for each in ramps if each.sound)] if orbit else contents.series, "station")
        bands = {BANDS[code - 1] for code in named_in(orbit, "band")}
        details = {
            "Data types": ", ".join(map(str, sorted({each.values["data_type"] for each in orbit}))),
            "Created": times.ordinal_text(own.created)[:17] if own.created is not None else "",
            "Source": own.writer,
        }
        return Observation(
            spacecraft[0],
            [station for station in stations if station < 256],
            [band for band in ("S", "X", "Ku", "Ka") if band in bands],
            *span_of(orbit or [each for each in raw if each.values["format_id"]] or raw or ramps),
            simulated=own.simulated,
            created=own.created,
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
