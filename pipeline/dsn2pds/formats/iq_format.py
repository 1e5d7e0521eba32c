"""The products of a recording whose records are a header and complex samples: an RSR or an OLR file."""

from abc import abstractmethod
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pydantic

from dsn2pds.formats.interface import CorrectedYear, Format, Settings, with_corrected_year
from dsn2pds.formats.iq_records import SAMPLES, IqFacts, sample_runs
from dsn2pds.formats.polarization import Polarization
from dsn2pds.formats.sample_stream import steady_instants
from dsn2pds.records import columns
from dsn2pds.records.columns import BinaryTable, Column, Table
from dsn2pds.records.layout import Columns, Field, Layout, Records
from dsn2pds.records.model import Band, Block, Contents, Observation
from dsn2pds.records.source import Source
from dsn2pds.times import Calendar, Integers
from dsn2pds.wording import counted, span

_SAMPLES_A_BLOCK = 1 << 19
_TIME = columns.time_column("time", 6, "Time of the record's first sample (UTC), cut to the microsecond.")
_CUT_SHORT = "The file ends within this record, which is described as far as it goes."


class IqSettings(Settings):
    iq_table: bool = pydantic.Field(True, description="Whether to write the samples as ASCII too, which is large.")
    polarization: Polarization = "u"
    year: CorrectedYear = None


def sample_field(part: str, number: int, bits: int) -> Field:
    """The I or the Q of a 32-bit word's sample, counted from 1."""
    about = f"{part} of the word's sample {number} of {16 // bits}, as k in two's complement. The value is 2k + 1."
    return Field(f"{part.lower()}_{number}", bits, about, "signed")


class IqFormat(Format):
    content = "open-loop data"
    settings = IqSettings
    header: Layout
    facts: type[IqFacts] = IqFacts

    @abstractmethod
    def record_layout(self, bits: int, word_count: int) -> Layout: ...

    @abstractmethod
    def unpack(self, data: Records, bits: int) -> Any:
        """Complex samples, with a row for each row of sample bytes."""

    @abstractmethod
    def tags(self, records: Records, calendar: Calendar) -> Integers:
        """When each record says that its first sample was taken."""

    @abstractmethod
    def tuning_words(self, contents: Contents) -> str:
        """Tells a label's reader how to find the sky frequency."""

    def blocks(self, source: Source, contents: Contents, kinds: Collection[str] | None = None) -> Iterator[Block]:
        return super().blocks(source, contents, [SAMPLES])

    def block_nbytes(self, contents: Contents) -> int:
        return _SAMPLES_A_BLOCK * self.facts.of(contents).shape.bits // 4

    def observe(self, contents: Contents) -> Observation:
        facts = self.facts.of(contents)
        return Observation(
            spacecraft=facts.spacecraft,
            antennas=facts.antennas,
            bands=[facts.band],
            start=facts.span.start,
            stop=facts.span.stop,
            measured_until=facts.span.end,
            simulated=facts.simulated,
            polarization=contents.settings["polarization"],
            channel=facts.channel,
            record_ns=facts.shape.record_ns,
            gaps=facts.span.gaps,
            details={"Receiver": facts.receiver, "Sample width": counted(facts.shape.bits, "bit")},
            notes=facts.span.notes,
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        shape = self.facts.of(contents).shape
        about = f"Each record is a header and complex samples. {self.tuning_words(contents)}"
        return [
            BinaryTable(
                f"records_{run.first}",
                f"{self.title} binary record {span(run.first, run.count)}",
                about if run.record_nbytes == shape.record_nbytes else f"{about} {_CUT_SHORT}",
                self.record_layout(shape.bits, (run.record_nbytes - shape.header_nbytes) // 4),
                run.offset,
                run.count,
            )
            for run in sample_runs(contents)
        ]

    def tables(self, contents: Contents) -> list[Table]:
        runs = sample_runs(contents)
        records, source = (
            sum(run.count for run in runs),
            f"Source: {', '.join(f'records_{run.first}' for run in runs)}.",
        )
        # Damaged records keep their numbers, so these are then not a plain count of the readable ones.
        number = columns.record_number(runs[-1].last + 1, formula="record" if runs[-1].last == records else None)
        header = (number, with_corrected_year(_TIME, contents), *map(columns.column_of, self.header.fields.values()))
        about = "The header of each readable record."
        made = [Table("headers", "Record headers", about, header, records, "hdr", source=source)]
        if contents.settings["iq_table"]:
            made.append(self._sample_table(contents, number, source))
        return made

    def _sample_table(self, contents: Contents, number: Column, source: str) -> Table:
        shape, runs = self.facts.of(contents).shape, sample_runs(contents)
        place_width = len(str(shape.samples_in(runs[0].record_nbytes)))
        place = Column("sample", "integer", place_width, "Place of the sample in its record, from 0.", formula="row")
        parts = [
            Column(
                part,
                "integer",
                len(str(1 - 2**shape.bits)),
                f"{what} value: 2k + 1 for the stored k.",
                "DN",
                formula=f"2 * sequence({', '.join(f'{part}_{n + 1}' for n in range(16 // shape.bits))}) + 1",
            )
            for part, what in (("i", "In-phase"), ("q", "Quadrature"))
        ]
        rows = sum(run.count * shape.samples_in(run.record_nbytes) for run in runs)
        about = "The complex samples in time order, one a row."
        return Table("samples", "I/Q samples", about, (number, place, *parts), rows, holds_samples=True, source=source)

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        if key == "headers":
            values = columns.values_of(self.header.fields.values(), self.header.decode(block.records))
            return {"record_number": block.numbers, "time": self.tags(block.records, contents.calendar)} | values
        samples = self.samples(block, contents, "")
        return {
            "record_number": np.repeat(block.numbers, samples.shape[1]),
            "sample": np.tile(np.arange(samples.shape[1]), len(samples)),
            "i": samples.real.astype(np.int32).ravel(),
            "q": samples.imag.astype(np.int32).ravel(),
        }

    def bands(self, contents: Contents) -> list[Band]:
        facts = self.facts.of(contents)
        highest = 2**facts.shape.bits - 1
        return [Band(facts.band, facts.shape.rate, -highest, highest, step=2, is_complex=True)]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        return self.unpack(block.records[:, self.header.nbytes :], self.facts.of(contents).shape.bits)

    def instants(self, block: Block, contents: Contents) -> Integers:
        tags, facts = self.tags(block.records, contents.calendar), self.facts.of(contents)
        return steady_instants(tags, block, contents, facts.span, facts.shape.record_ns)
