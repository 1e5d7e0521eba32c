"""RSR: recordings of the Radio Science Receiver, with complex samples of 1 to 16 bits."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np
import pydantic

from dsn2pds.formats.kit import columns
from dsn2pds.formats.kit.columns import BinaryTable, Column, Table
from dsn2pds.formats.kit.interface import FileFormat, Settings
from dsn2pds.formats.kit.layout import Columns
from dsn2pds.formats.kit.model import Band, Block, Contents, Observation, Run
from dsn2pds.formats.kit.source import Source
from dsn2pds.formats.rsr import scan
from dsn2pds.formats.rsr.fields import HEADER, record_layout, unpack_samples
from dsn2pds.times import Integers
from dsn2pds.wording import span

_SAMPLES_A_BLOCK = 1 << 19
_BANDS = {ord("S"): "S", ord("X"): "X", ord("K"): "Ka"}
_HEADER_COLUMNS = (
    columns.time_column("time", 6, "Time of the record's first sample (UTC), cut to the microsecond.", constant=None),
    *map(columns.column_of, HEADER.fields.values()),
)
_COEFFICIENTS = [f"frequency_coefficient_{n}" for n in (1, 2, 3)]


class RsrSettings(Settings):
    iq_table: bool = pydantic.Field(True, description="Whether to write the samples as ASCII too, which is large.")
    polarization: Literal["r", "l", "u"] = pydantic.Field(
        "u", description="Right or left circular, or unknown. The records do not tell."
    )


def _length(run: Run, contents: Contents) -> int:
    return contents.facts["length" if run.kind == scan.WHOLE else "last_length"]


def _samples_a_record(run: Run, contents: Contents) -> int:
    return (_length(run, contents) - HEADER.nbytes) * 4 // contents.facts["bits"]


def _band(contents: Contents) -> str:
    return _BANDS.get(contents.facts["downlink_band"], "U")


class Rsr(FileFormat):
    name = "rsr"
    title = "RSR"
    content = "open-loop data"
    collection = "data_rsr"
    extension = "rsr"
    settings = RsrSettings
    companion_extension = "dlf"

    def recognises(self, head: bytes) -> bool:
        return len(scan.headers_in(head)["offset"]) > 0

    def scan(self, source: Source, nbytes: int) -> Contents:
        return scan.scan(source, nbytes)

    def takes_companion(self, contents: Contents) -> bool:
        return contents.facts["mode"] == "MRO"

    def blocks(self, source: Source, contents: Contents) -> Iterator[Block]:
        for run in contents.runs:
            length = _length(run, contents)
            step = max(min(_SAMPLES_A_BLOCK // _samples_a_record(run, contents), 2048), 1)
            for first in range(0, run.count, step):
                numbers = run.first + np.arange(first, min(first + step, run.count))
                yield Block(source.records(run.offset + first * length, len(numbers), length), numbers, numbers)

    def observe(self, contents: Contents) -> Observation:
        facts = contents.facts
        channel = (np.base_repr(facts["receiver_id"], 36) + np.base_repr(facts["subchannel"], 36)).lower()
        return Observation(
            spacecraft=facts["spacecraft"],
            antennas=facts["antennas"],
            bands=[_band(contents)],
            start=facts["start"],
            stop=facts["stop"],
            simulated=facts["simulated"],
            polarization=contents.settings["polarization"],
            channel=f"_{channel}"[-3:],
            record_ns=facts["record_ns"],
            gaps=[(start, stop) for start, stop in facts["gaps"]],
            details={
                "Receiver": f"{facts['receiver_id']}, sub-channel {facts['subchannel']}, {facts['mode']} mode",
                "Sample width": f"{facts['bits']} bits",
            },
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        return [
            BinaryTable(
                f"records_{run.first}",
                f"RSR binary record {span(run.first, run.count)}",
                "Each record is a header and complex samples. The predicted sky frequency is "
                "(rf_to_if_lo + ddc_lo) MHz "
                "less the sub-channel's frequency polynomial."
                + " The file ends within this record, which is described as far as it goes."
                * (run.kind != scan.WHOLE),
                record_layout(contents.facts["bits"], (_length(run, contents) - HEADER.nbytes) // 4),
                run.offset,
                run.count,
            )
            for run in contents.runs
        ]

    def tables(self, contents: Contents) -> list[Table]:
        source = f"Source: {', '.join(f'records_{run.first}' for run in contents.runs)}."
        last, bits = contents.runs[-1], contents.facts["bits"]
        # Damaged records keep their numbers, so these are then not a plain count of the readable ones.
        unbroken = last.first + last.count - 1 == contents.records
        number = columns.record_number(last.first + last.count, formula="record" if unbroken else None)
        header_columns = (number, *_HEADER_COLUMNS)
        about = "The header of each readable record."
        tables = [Table("headers", "Record headers", about, header_columns, contents.records, "hdr", source=source)]
        if contents.settings["iq_table"]:
            place_width = len(str(_samples_a_record(contents.runs[0], contents)))
            place = Column(
                "sample", "integer", place_width, "Place of the sample in its record, from 0.", formula="row"
            )
            parts = [
                Column(
                    part,
                    "integer",
                    len(str(1 - 2**bits)),
                    f"{what} value: 2k + 1 for the stored k.",
                    "DN",
                    formula=f"2 * sequence({', '.join(f'{part}_{n + 1}' for n in range(16 // bits))}) + 1",
                )
                for part, what in (("i", "In-phase"), ("q", "Quadrature"))
            ]
            rows = sum(run.count * _samples_a_record(run, contents) for run in contents.runs)
            about = "The complex samples in time order, one a row."
            sample_columns = (number, place, *parts)
            tables.append(
                Table("samples", "I/Q samples", about, sample_columns, rows, holds_samples=True, source=source)
            )
        return tables

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        if key == "headers":
            stored = HEADER.decode(block.records)
            values = columns.values_of(HEADER.fields.values(), stored)
            return {"record_number": block.numbers, "time": scan.tag_instants(stored)} | values
        samples = self.samples(block, contents, "")
        return {
            "record_number": np.repeat(block.numbers, samples.shape[1]),
            "sample": np.tile(np.arange(samples.shape[1]), len(samples)),
            "i": samples.real.astype(np.int32).ravel(),
            "q": samples.imag.astype(np.int32).ravel(),
        }

    def bands(self, contents: Contents) -> list[Band]:
        highest = 2 ** contents.facts["bits"] - 1
        return [Band(_band(contents), contents.facts["rate"], -highest, highest, step=2, is_complex=True)]

    def samples(self, block: Block, contents: Contents, band: str) -> Any:
        return unpack_samples(block.records[:, HEADER.nbytes :], contents.facts["bits"])

    def instants(self, block: Block, contents: Contents) -> Integers:
        return scan.tag_instants(HEADER.decode(block.records, ("year", "day", "second_of_day")))

    def sky_frequency(self, block: Block, band: str, seconds_after: float = 0.0) -> Any:
        stored = HEADER.decode(block.records, ("second_of_day", "rf_to_if_lo", "ddc_lo", *_COEFFICIENTS))
        u = stored["second_of_day"] % 1 + seconds_after
        constant, linear, quadratic = (stored[name] for name in _COEFFICIENTS)
        # In MRO mode only the constant term is a number, and so only the integer second is known.
        with np.errstate(all="ignore"):
            change = np.where(u == 0, 0, u * (linear + u * quadratic))
            return (stored["rf_to_if_lo"] + stored["ddc_lo"]) * 1e6 - (constant + change)


FORMAT = Rsr()
