"""The product of a recording whose records are a header and complex (I/Q) samples: an RSR or an OLR file.

`IqFormat` gives both formats their tables, samples and times. Each adds its own header, packing of samples and tuning.
How their records are scanned is in `iq_records`.
"""

from abc import abstractmethod
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pydantic

from dsn2pds.formats.interface import CorrectedYear, Format, Settings, with_corrected_year
from dsn2pds.formats.iq_records import SAMPLES, IqFacts, Shape, sample_runs
from dsn2pds.formats.polarization import Polarization
from dsn2pds.formats.sample_stream import steady_instants
from dsn2pds.records import columns
from dsn2pds.records.columns import BinaryTable, Column, Table
from dsn2pds.records.layout import Columns, Field, Layout, Records
from dsn2pds.records.model import Block, Contents, Run
from dsn2pds.records.observation import Band, Observation
from dsn2pds.records.source import Source
from dsn2pds.times import Calendar, Integers
from dsn2pds.wording import counted, span

_SAMPLES_A_BLOCK = 1 << 19
_WORD_NBYTES = 4
_TIME = columns.time_column("time", 6, "Time of the record's first sample (UTC), cut to the microsecond.")
_CUT_SHORT = "The file ends within this record, which is described as far as it goes."


class IqSettings(Settings):
    iq_table: bool = pydantic.Field(True, description="Whether to write the samples as ASCII too, which is large.")
    polarization: Polarization = "u"
    year: CorrectedYear = None


def sample_field(part: str, number: int, bits: int) -> Field:
    """Return the field of one sample in a 32-bit word. `part` is I or Q, and `number` counts from 1 in time order."""
    about = f"{part} of the word's sample {number} of {16 // bits}, as k in two's complement. The value is 2k + 1."
    return Field(f"{part.lower()}_{number}", bits, about, "signed")


class IqFormat(Format):
    """A format whose product has a table of headers and, unless the config says otherwise, one of samples."""

    content = "open-loop data"
    settings = IqSettings
    header: Layout
    facts: type[IqFacts] = IqFacts

    @abstractmethod
    def record_layout(self, bits: int, word_count: int) -> Layout:
        """Return the layout of a whole record: its header, and so many 32-bit words of samples of this width."""

    @abstractmethod
    def unpack(self, data: Records, bits: int) -> Any:
        """Return complex samples, with a row for each row of sample bytes."""

    @abstractmethod
    def tags(self, records: Records, calendar: Calendar) -> Integers:
        """Return when each record says that its first sample was taken; NO_TIME where that is impossible."""

    @abstractmethod
    def tuning_words(self, contents: Contents) -> str:
        """Return the sentences that tell a label's reader how to find the sky frequency."""

    def blocks(self, source: Source, contents: Contents, kinds: Collection[str] | None = None) -> Iterator[Block]:
        """Yield the records of the file's own shape, whatever `kinds` says, as no others can be decoded."""
        return super().blocks(source, contents, [SAMPLES])

    def block_nbytes(self, contents: Contents) -> int:
        """Return the bytes of a fixed number of samples, since narrow samples grow most when they are unpacked."""
        return _SAMPLES_A_BLOCK * 2 * self.facts.of(contents).shape.bits // 8

    def observe(self, contents: Contents) -> Observation:
        facts = self.facts.of(contents)
        return Observation(
            spacecraft=facts.spacecraft,
            antennas=facts.antennas,
            bands=[facts.band],
            start=facts.times.start,
            stop=facts.times.stop,
            measured_until=facts.times.end,
            simulated=facts.simulated,
            polarization=contents.settings["polarization"],
            channel=facts.channel,
            record_ns=facts.shape.record_ns,
            gaps=facts.times.gaps,
            details={"Receiver": facts.receiver, "Sample width": counted(facts.shape.bits, "bit")},
            notes=facts.times.notes,
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        """Return a table for each run, as damage may lie between them and the last record may be shorter."""
        shape = self.facts.of(contents).shape
        about = f"Each record is a header and complex samples. {self.tuning_words(contents)}"
        return [
            BinaryTable(
                key=_binary_table_key(run),
                title=f"{self.title} binary record {span(run.first, run.count)}",
                description=about if run.record_nbytes == shape.record_nbytes else f"{about} {_CUT_SHORT}",
                layout=self.record_layout(shape.bits, (run.record_nbytes - shape.header_nbytes) // _WORD_NBYTES),
                offset=run.offset,
                records=run.count,
            )
            for run in sample_runs(contents)
        ]

    def tables(self, contents: Contents) -> list[Table]:
        runs = sample_runs(contents)
        count = sum(run.count for run in runs)
        source = f"Source: {', '.join(map(_binary_table_key, runs))}."
        # Unreadable records take up numbers too, and the numbers are then no plain count of the readable ones.
        is_plain_count = runs[-1].last == count
        number = columns.record_number(runs[-1].last + 1, formula="record" if is_plain_count else None)
        headers = Table(
            "headers",
            "Record headers",
            "The header of each readable record.",
            (number, with_corrected_year(_TIME, contents), *map(columns.column_of, self.header.fields.values())),
            rows=count,
            extension="hdr",
            source=source,
        )
        if not contents.settings["iq_table"]:
            return [headers]
        return [headers, _sample_table(self.facts.of(contents).shape, runs, number, source)]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        if key == "headers":
            values = columns.values_of(self.header.fields.values(), self.header.decode(block.records))
            return {"record_number": block.numbers, "time": self.tags(block.records, contents.calendar)} | values
        samples = self.samples(block, contents, band="")
        record_count, samples_a_record = samples.shape
        return {
            "record_number": np.repeat(block.numbers, samples_a_record),
            "sample": np.tile(np.arange(samples_a_record), record_count),
            "i": samples.real.astype(np.int32).ravel(),
            "q": samples.imag.astype(np.int32).ravel(),
        }

    def bands(self, contents: Contents) -> list[Band]:
        """Return the one stream. A stored k stands for 2k + 1, so its values are odd."""
        facts = self.facts.of(contents)
        highest = 2**facts.shape.bits - 1
        return [Band(facts.band, facts.shape.rate, -highest, highest, step=2, is_complex=True)]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        return self.unpack(block.records[:, self.header.nbytes :], self.facts.of(contents).shape.bits)

    def instants(self, block: Block, contents: Contents) -> Integers:
        facts = self.facts.of(contents)
        tags = self.tags(block.records, contents.calendar)
        return steady_instants(tags, block, contents, facts.times, facts.shape.record_ns)


def _binary_table_key(run: Run) -> str:
    """Return the name by which the label knows the binary table of one run."""
    return f"records_{run.first}"


def _sample_table(shape: Shape, runs: list[Run], number: Column, source: str) -> Table:
    """Return the table that has a row for each complex sample of these runs."""
    place_width = len(str(shape.samples_in(runs[0].record_nbytes)))
    place = Column("sample", "integer", place_width, "Place of the sample in its record, from 0.", formula="row")
    return Table(
        "samples",
        "I/Q samples",
        "The complex samples in time order, one a row.",
        (number, place, _part_column("i", "In-phase", shape.bits), _part_column("q", "Quadrature", shape.bits)),
        rows=sum(run.count * shape.samples_in(run.record_nbytes) for run in runs),
        holds_samples=True,
        source=source,
    )


def _part_column(name: str, meaning: str, bits: int) -> Column:
    """Return the column of the samples' I or Q."""
    lowest = 1 - 2**bits
    fields_in_a_word = ", ".join(f"{name}_{number}" for number in range(1, 16 // bits + 1))
    return Column(
        name,
        "integer",
        width=len(str(lowest)),
        description=f"{meaning} value: 2k + 1 for the stored k.",
        unit="DN",
        formula=f"2 * sequence({fields_in_a_word}) + 1",
    )
