"""TDF (also ATDF): archival tracking data files, with Doppler, range and ramps in records of 288 bytes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.kit.columns import BinaryTable, Table
from dsn2pds.formats.kit.exact import Exact
from dsn2pds.formats.kit.finder import select
from dsn2pds.formats.kit.interface import FileFormat
from dsn2pds.formats.kit.layout import Columns
from dsn2pds.formats.kit.model import Block, Contents, Observation, Panel
from dsn2pds.formats.kit.source import Source
from dsn2pds.formats.tdf import binary, framing, kinds, scan, tables
from dsn2pds.formats.tdf.quantities import COUNTER_WRAP
from dsn2pds.wording import listed, printable


class Tdf(FileFormat):
    name = "tdf"
    title = "TDF"
    content = "tracking data"
    collection = "data_tdf"
    extension = "tdf"
    own_framings = ((b"\x1f\x80", 8064, 0), (b"", 8064, 1))
    panels = (
        Panel("doppler", "Doppler, from successive counts", "Count rate less bias (Hz)"),
        Panel("residual", "Doppler residuals", "Residual (Hz)"),
        Panel("signal", "Signal strength", "Received power (dBm)"),
        Panel("ramps", "Uplink ramps", "Ramp rate (Hz/s)"),
    )

    def recognises(self, head: bytes) -> bool:
        return framing.detect(head, len(head))[1] > 0

    def scan(self, source: Source, nbytes: int) -> Contents:
        return scan.scan(source, nbytes)

    def blocks(self, source: Source, contents: Contents) -> Iterator[Block]:
        return framing.blocks(source, contents)

    def observe(self, contents: Contents) -> Observation:
        facts = contents.facts
        before, after = facts["framing"]
        details = {
            "Record kinds": ", ".join(kinds.TITLES[kind] for kind in kinds.KINDS if kind in facts["rows"]),
            "Created": times.ordinal_text(facts["created"])[:17] if facts["created"] is not None else "",
            "Source": printable(listed(facts["sources"])),
            "Tape framing": "2 bytes before each 8064" if before else "1 byte after each 8064" if after else "",
        }
        return Observation(
            spacecraft=facts["spacecraft"],
            antennas=facts["stations"],
            bands=facts["bands"],
            start=facts["start"],
            stop=facts["stop"],
            simulated=scan.SIMULATED_SOURCE in facts["sources"],
            created=facts["created"],
            details={name: text for name, text in details.items() if text},
        )

    def binary_tables(self, contents: Contents) -> list[BinaryTable]:
        return [table for _, table in binary.binary_tables(contents)]

    def tables(self, contents: Contents) -> list[Table]:
        sources, rows, last = list(binary.binary_tables(contents)), contents.facts["rows"], contents.runs[-1]
        return [
            tables.describe(
                key, rows, last.first + last.count, (t.key for kind, t in sources if kind == tables.split_key(key)[0])
            )
            for key in rows
        ]

    def rows(self, block: Block, contents: Contents, key: str) -> Columns:
        return tables.rows_of(key, block, contents.facts["early_file"])

    def points(self, block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
        for key in contents.facts["rows"]:
            topic = tables.split_key(key)[1]
            if topic == "ramps":
                ramps = self.rows(block, contents, key)
                yield "ramps", _points(ramps, ramps["rate"])
            elif topic == "doppler":
                counts = self.rows(block, contents, key)
                counts = select(counts, counts["doppler_bad"] == 0)
                records = select(counts, counts["count_number"] == 1)
                yield "doppler", _count_rates(counts)
                yield "residual", _points(records, records["doppler_residual"])
                if "signal_strength" in records:
                    measured = select(records, records["signal_strength"].whole != 0)
                    yield "signal", _points(measured, measured["signal_strength"])


def _points(rows: Columns, values: Any) -> Columns:
    floats = values.floats() if isinstance(values, Exact) else values
    return {"time": rows["time"], "value": floats, "station": rows["station"], "band": rows.get("downlink_band", 0)}


def _count_rates(counts: Columns) -> Columns:
    link = (
        (counts["station"] << 24) + (counts["downlink_band"] << 16) + (counts["channel"] << 8) + counts["ground_mode"]
    )
    order = np.lexsort((counts["time"], link))
    counts, link = select(counts, order), link[order]
    seconds = np.diff(counts["time"]) / times.SECOND
    # Counts further apart than the sample interval may have a restart of the counter between them.
    adjacent = (np.diff(link) == 0) & (seconds > 0) & (seconds <= np.maximum(counts["sample_interval"].floats()[1:], 1))
    later = select(counts, np.flatnonzero(adjacent) + 1)
    cycles = np.diff(counts["count"].floats())[adjacent] % COUNTER_WRAP
    return _points(later, cycles / seconds[adjacent] - np.abs(later["doppler_bias"]))


FORMAT = Tdf()
