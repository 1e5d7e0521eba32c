"""The RSR format as the later stages see it."""

from typing import Any

from dsn2pds.formats.companions import CompanionCandidate, CompanionPairing, TakesCompanions
from dsn2pds.formats.interface import Opening
from dsn2pds.formats.iq_format import IqFormat
from dsn2pds.formats.rsr import scan_rules, tables, tuning
from dsn2pds.formats.rsr.dlf import read_dlf
from dsn2pds.formats.rsr.facts import RsrFacts
from dsn2pds.formats.rsr.fields import HEADER, TIME_TAG, record_layout, tag_instants, unpack_samples
from dsn2pds.formats.rsr.tuning import Dlf
from dsn2pds.records.columns import Table
from dsn2pds.records.layout import Columns, Layout, Records
from dsn2pds.records.model import Block, Contents
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.times import Calendar, Integers


class Rsr(IqFormat, TakesCompanions[Dlf]):
    name = "rsr"
    title = "RSR"
    collection = "data_rsr"
    extension = "rsr"
    header = HEADER
    facts = RsrFacts
    companion_extension = "dlf"

    def scan_rules(self, opening: Opening) -> ScanRules:
        return scan_rules.RsrScanRules(opening)

    def summarise(self, scan: Scan, source: Source) -> None:
        scan_rules.summarise(scan, source, self.default_scan_rules)

    def record_layout(self, bits: int, word_count: int) -> Layout:
        return record_layout(bits, word_count)

    def unpack(self, data: Records, bits: int) -> Any:
        return unpack_samples(data, bits)

    def tags(self, records: Records, calendar: Calendar) -> Integers:
        return tag_instants(HEADER.decode(records, TIME_TAG), calendar)

    def tuning_words(self, contents: Contents) -> str:
        return tables.tuning_words(RsrFacts.of(contents))

    def tables(self, contents: Contents) -> list[Table]:
        made = super().tables(contents)
        return [*made, tables.prediction_table(contents)] if RsrFacts.of(contents).curves else made

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        return tables.prediction_rows(block, contents) if key == "predictions" else super().rows(block, contents, key)

    def sky_frequency(self, block: Block, contents: Contents, band: str, seconds_after: float = 0.0) -> Any:
        return tuning.sky_frequency(block.records, contents.calendar, RsrFacts.of(contents).curves, seconds_after)

    def lacks(self, contents: Contents) -> str | None:
        unknown = "it is in MRO mode, so without its DLF the sky frequency is known only at whole seconds"
        return unknown if RsrFacts.of(contents).mode == "MRO" else None

    def read_companion(self, data: bytes) -> Dlf | None:
        return read_dlf(data) or None

    def pair(self, contents: Contents, candidates: list[CompanionCandidate[Dlf]]) -> CompanionPairing[Dlf]:
        return tuning.pair(contents, candidates)

    def describe_companion(self, contents: Contents, name: str) -> str:
        return tables.describe_dlf(RsrFacts.of(contents), name)


FORMAT = Rsr()
