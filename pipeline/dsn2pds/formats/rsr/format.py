"""The RSR format as the later stages see it."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
import pydantic

from dsn2pds.formats.companions import Candidate, Pairing, TakesCompanions
from dsn2pds.formats.interface import FileFormat, Settings
from dsn2pds.formats.polarization import ALSO_RCP_AND_LCP
from dsn2pds.formats.rsr import scan, tables, tuning
from dsn2pds.formats.rsr.dlf import read_dlf
from dsn2pds.formats.rsr.facts import RsrFacts
from dsn2pds.formats.rsr.fields import HEADER, TIME_TAG, tag_instants, unpack_samples
from dsn2pds.formats.rsr.headers import headers_in
from dsn2pds.formats.rsr.tuning import Dlf
from dsn2pds.records.columns import BinaryTable, Table
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import Band, Block, Contents, Observation
from dsn2pds.records.source import Source
from dsn2pds.times import Integers
from dsn2pds.wording import counted

_SAMPLES_A_BLOCK = 1 << 19


class RsrSettings(Settings):
    iq_table: bool = pydantic.Field(True, description="Whether to write the samples as ASCII too, which is large.")
    polarization: Annotated[Literal["r", "l", "u"], ALSO_RCP_AND_LCP] = pydantic.Field(
        "u", description="Right or left circular (also RCP or LCP), or unknown. The records do not tell."
    )


class Rsr(FileFormat, TakesCompanions[Dlf]):
    name = "rsr"
    title = "RSR"
    content = "open-loop data"
    collection = "data_rsr"
    extension = "rsr"
    settings = RsrSettings
    companion_extension = "dlf"

    def recognises(self, head: bytes) -> bool:
        return len(headers_in(head)["offset"]) > 0

    def scan(self, source: Source, nbytes: int) -> Contents:
        return scan.scan(source, nbytes)

    def blocks(self, source: Source, contents: Contents) -> Iterator[Block]:
        facts = RsrFacts.of(contents)
        for run in contents.runs:
            length = facts.record_nbytes(run)
            step = max(min(_SAMPLES_A_BLOCK // facts.samples_a_record(run), 2048), 1)
            for first in range(0, run.count, step):
                numbers = run.first + np.arange(first, min(first + step, run.count))
                yield Block(source.records(run.offset + first * length, len(numbers), length), numbers, numbers)

    def observe(self, contents: Contents) -> Observation:
        facts = RsrFacts.of(contents)
        channel = (np.base_repr(facts.receiver_id, 36) + np.base_repr(facts.subchannel, 36)).lower()
        return Observation(
            spacecraft=facts.spacecraft,
            antennas=facts.antennas,
            bands=[facts.band],
            start=facts.start,
            stop=facts.stop,
            measured_until=facts.end,
            simulated=facts.simulated,
            polarization=contents.settings["polarization"],
            channel=f"_{channel}"[-3:],
            record_ns=facts.shape.record_ns,
            gaps=facts.gaps,
            details={
                "Receiver": f"{facts.receiver_id}, sub-channel {facts.subchannel}, {facts.mode} mode",
                "Sample width": counted(facts.shape.bits, "bit"),
            },
            notes=["every sample is stored as zero, so the file holds no signal"] * facts.blank,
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
        return tag_instants(HEADER.decode(block.records, TIME_TAG))

    def sky_frequency(self, block: Block, band: str, seconds_after: float = 0.0) -> Any:
        return tuning.sky_frequency(block.records, [], seconds_after)

    def completed_sky_frequency(self, block: Block, contents: Contents, seconds_after: float) -> Any:
        return tuning.sky_frequency(block.records, RsrFacts.of(contents).curves, seconds_after)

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
