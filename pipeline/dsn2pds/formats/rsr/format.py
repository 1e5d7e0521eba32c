"""The RSR format as the later stages see it."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pydantic

from dsn2pds.formats.companions import Candidate, Pairing, TakesCompanions
from dsn2pds.formats.interface import CorrectedYear, Format, Opening, Settings
from dsn2pds.formats.polarization import Polarization
from dsn2pds.formats.rsr import declaration, tables, tuning
from dsn2pds.formats.rsr.dlf import read_dlf
from dsn2pds.formats.rsr.facts import SAMPLES, RsrFacts
from dsn2pds.formats.rsr.fields import HEADER, TIME_TAG, tag_instants, unpack_samples
from dsn2pds.formats.rsr.tuning import Dlf
from dsn2pds.formats.sample_stream import steady_instants
from dsn2pds.records.columns import BinaryTable, Table
from dsn2pds.records.declaration import Declaration
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Band, Block, Contents, Observation
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.times import Calendar, Integers
from dsn2pds.wording import counted

_SAMPLES_A_BLOCK = 1 << 19


class RsrSettings(Settings):
    iq_table: bool = pydantic.Field(True, description="Whether to write the samples as ASCII too, which is large.")
    polarization: Polarization = "u"
    year: CorrectedYear = None


class Rsr(Format, TakesCompanions[Dlf]):
    name = "rsr"
    title = "RSR"
    content = "open-loop data"
    collection = "data_rsr"
    extension = "rsr"
    settings = RsrSettings
    companion_extension = "dlf"

    def declare(self, opening: Opening) -> Declaration:
        return declaration.RsrDeclaration(opening)

    def summarise(self, scan: Scan, source: Source) -> None:
        declaration.summarise(scan, source)

    def blocks(self, source: Source, contents: Contents, kinds: Collection[str] | None = None) -> Iterator[Block]:
        return super().blocks(source, contents, [SAMPLES])

    def block_nbytes(self, contents: Contents) -> int:
        return _SAMPLES_A_BLOCK * RsrFacts.of(contents).shape.bits // 4

    def observe(self, contents: Contents) -> Observation:
        facts = RsrFacts.of(contents)
        channel = (np.base_repr(facts.receiver_id, 36) + np.base_repr(facts.subchannel, 36)).lower()
        return Observation(
            spacecraft=facts.spacecraft,
            antennas=facts.antennas,
            bands=[facts.band],
            start=facts.span.start,
            stop=facts.span.stop,
            measured_until=facts.span.end,
            simulated=facts.simulated,
            polarization=contents.settings["polarization"],
            channel=f"_{channel}"[-3:],
            record_ns=facts.shape.record_ns,
            gaps=facts.span.gaps,
            details={
                "Receiver": f"{facts.receiver_id}, sub-channel {facts.subchannel}, {facts.mode} mode",
                "Sample width": counted(facts.shape.bits, "bit"),
            },
            notes=facts.span.notes,
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        return tables.binary_tables(contents)

    def tables(self, contents: Contents) -> list[Table]:
        return tables.tables(contents)

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        return tables.rows(block, contents, key)

    def bands(self, contents: Contents) -> list[Band]:
        facts = RsrFacts.of(contents)
        highest = 2**facts.shape.bits - 1
        return [Band(facts.band, facts.shape.rate, -highest, highest, step=2, is_complex=True)]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        return unpack_samples(block.records[:, HEADER.nbytes :], RsrFacts.of(contents).shape.bits)

    def instants(self, block: Block, contents: Contents) -> Integers:
        tags, facts = tag_instants(HEADER.decode(block.records, TIME_TAG), contents.calendar), RsrFacts.of(contents)
        return steady_instants(tags, block, contents, facts.span, facts.shape.record_ns)

    def sky_frequency(self, block: Block, band: str, seconds_after: float = 0.0) -> Any:
        return tuning.sky_frequency(block.records, Calendar(), [], seconds_after)

    def completed_sky_frequency(self, block: Block, contents: Contents, seconds_after: float) -> Any:
        return tuning.sky_frequency(block.records, contents.calendar, RsrFacts.of(contents).curves, seconds_after)

    def lacks(self, contents: Contents) -> str | None:
        unknown = "it is in MRO mode, so without its DLF the sky frequency is known only at whole seconds"
        return unknown if RsrFacts.of(contents).mode == "MRO" else None

    def read_companion(self, data: bytes) -> Dlf | None:
        return read_dlf(data) or None

    def pair(self, contents: Contents, candidates: list[Candidate[Dlf]]) -> Pairing[Dlf]:
        return tuning.pair(contents, candidates)

    def describe_companion(self, contents: Contents, name: str) -> str:
        return tables.describe_dlf(RsrFacts.of(contents), name)


FORMAT = Rsr()
