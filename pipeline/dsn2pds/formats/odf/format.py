"""The ODF as a format."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
import pydantic

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.formats.doppler import DopplerData
from dsn2pds.formats.interface import Format, Opening, Settings
from dsn2pds.formats.odf import doppler, facts, points, signs, tables
from dsn2pds.formats.odf.eras import DECODE_ANYWAY
from dsn2pds.formats.odf.facts import OdfFacts
from dsn2pds.formats.odf.fields import BANDS, END_KEY, RECORD_NBYTES, OdfKind
from dsn2pds.formats.odf.scan_rules import OdfScanRules
from dsn2pds.records.arrays import bytes_at, found_in
from dsn2pds.records.columns import BinaryTable, Table
from dsn2pds.records.layout import Columns
from dsn2pds.records.locating import certain_records
from dsn2pds.records.model import Block, Contents, Series, named_in, span_of
from dsn2pds.records.observation import Observation
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.wording import listed

_FEWEST_WITHOUT_HEADER = 8


class OdfSettings(Settings):
    decode_before_1997: Annotated[bool | None, pydantic.Field(exclude_if=lambda value: value is None)] = pydantic.Field(
        None,
        description="Decode orbit data of format id 2 that are from before April 1997. They are otherwise kept as raw "
        "words, as such files often have the layout of 1988.",
    )


class Odf(Format):
    name = "odf"
    title = "ODF"
    content = "tracking data"
    collection = "data_odf"
    extension = "odf"
    settings = OdfSettings
    scan_settings = (DECODE_ANYWAY,)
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
        is_header, first_words = found.type == OdfKind.GROUP_HEADERS, words[0].astype(np.int32)
        in_a_row = found_in(found.start - RECORD_NBYTES, found.start)
        headers = len(np.unique(first_words[is_header & (first_words > END_KEY) & (words[2] == 1)]))
        moments = len(np.unique(first_words[in_a_row & ~is_header]))
        return headers >= 2 or (headers == 1 and moments > 0) or moments >= _FEWEST_WITHOUT_HEADER

    def summarise(self, scan: Scan, source: Source) -> None:
        facts.summarise(scan, source)

    def observe(self, contents: Contents) -> Observation:
        own = OdfFacts.of(contents)
        orbit = contents.sound_series([OdfKind.ORBIT_DATA.key])
        bands = {BANDS[code - 1] for code in named_in(orbit, "band")}
        details = {
            "Data types": ", ".join(map(str, sorted({each.values["data_type"] for each in orbit}))),
            "Created": times.ordinal_text(own.created)[:17] if own.created is not None else "",
            "Source": own.writer,
        }
        start, stop = span_of(orbit or _dating_without_orbit_data(contents))
        return Observation(
            spacecraft=_only_spacecraft(contents),
            antennas=_stations(contents),
            bands=[band for band in ("S", "X", "Ku", "Ka") if band in bands],
            start=start,
            stop=stop,
            simulated=own.simulated,
            created=own.created,
            details={name: text for name, text in details.items() if text},
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        return list(tables.binary_tables(contents))

    def tables(self, contents: Contents) -> list[Table]:
        return list(tables.ascii_tables(contents))

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        return tables.rows_of(OdfKind.of_key(key), block, contents)

    def points(self, block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
        yield from points.of_orbit_data(tables.rows_of(OdfKind.ORBIT_DATA, block, contents))
        yield from points.of_ramps(tables.rows_of(OdfKind.RAMPS, block, contents))

    def doppler(self, block: Block, contents: Contents) -> Iterator[DopplerData]:
        yield doppler.of_orbit_data(self.rows(block, contents, "orbit_data"))
        yield doppler.of_ramps(self.rows(block, contents, "ramps"))


def _only_spacecraft(contents: Contents) -> int:
    """Return the file's spacecraft. Refuse a file of none, or of several."""
    spacecraft = facts.spacecraft_of(contents)
    if not spacecraft:
        raise InputError("no readable record of this ODF names its spacecraft. Look for a better copy.")
    if len(spacecraft) > 1:
        raise InputError(
            f"holds tracking data of spacecraft {listed(spacecraft)}. A product is of one "
            "spacecraft, and an ODF cannot be split without rewriting it. To archive it as it is, list it under "
            "ancillary_products with kind: binary and record_length: 36; dsn2pds.read() gives its tables."
        )
    return spacecraft[0]


def _stations(contents: Contents) -> list[int]:
    """Return those that receive, transmit or have ramps; with no orbit data, all that any record names."""
    naming = contents.series
    if orbit := contents.sound_series([OdfKind.ORBIT_DATA.key]):
        naming = orbit + [each for each in contents.series if each.kind == OdfKind.RAMPS.key and each.sound]
    return [station for station in named_in(naming, "station") if station < 256]


def _dating_without_orbit_data(contents: Contents) -> list[Series]:
    """Return the records that date a file with no decoded orbit data: raw words that may be such, else ramps."""
    raw = contents.sound_series([OdfKind.RAW_WORDS.key])
    like_orbit_data = [each for each in raw if each.values["format_id"]]
    return like_orbit_data or raw or contents.sound_series([OdfKind.RAMPS.key])
