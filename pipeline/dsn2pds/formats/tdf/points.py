"""What the browse page of a TDF file plots."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.tdf import kinds, tables
from dsn2pds.formats.tdf.quantities import COUNTER_WRAP
from dsn2pds.records.arrays import rows_where, select
from dsn2pds.records.exact import Exact
from dsn2pds.records.layout import Columns
from dsn2pds.records.model import MISTIMED, Block, Contents
from dsn2pds.records.observation import Panel

PANELS = (
    Panel("doppler", "Doppler, from successive counts", "Count rate less bias (Hz)"),
    Panel("downlink_phase", "Downlink phase", "Phase (cycles)"),
    Panel("residual", "Doppler or phase residuals", "Residual (Hz)"),
    Panel("signal", "Signal strength", "Received power (dBm)"),
    Panel("range", "Range", "Range (RU)"),
    Panel("range_ns", "Range, where given as a time", "Range (ns)"),
    Panel("drvid", "DRVID", "DRVID (RU)"),
    Panel("ramps", "Uplink ramps", "Ramp rate (Hz/s)"),
    Panel("uplink_phase", "Uplink phase", "Phase (cycles)"),
    Panel("smoothed_noise", "Smoothed noise", "Noise over 1 s"),
    Panel("allan_deviation", "Allan deviation", "Deviation over 1 s"),
    Panel("records", "Records flagged bad or of unknown meaning", "Record number"),
)
_PLOTTED = {
    "downlink_phase": "phase",
    "drvid": "drvid",
    "ramps": "rate",
    "uplink_phase": "uplink_phase",
    "smoothed_noise": "noise_1s",
    "allan_deviation": "deviation_1s",
    "range": "range",
    "doppler": "count",
}
_QUALITY = {"doppler": "doppler_bad", "downlink_phase": "doppler_bad", "range": "range_bad"}


def points_of(block: Block, contents: Contents) -> Iterator[tuple[str, Columns]]:
    if block.kind not in kinds.TRACKING:
        return
    block, shown = block.select(rows_where(~contents.is_doubtful(block.numbers, MISTIMED))), [block.numbers[:0]]
    for key in tables.count_rows(contents):
        kind, topic = tables.KEYS[key]
        if topic in _PLOTTED and kind == block.kind:
            rows = tables.rows_of(key, block, contents)
            if topic in _QUALITY:
                rows = select(rows, rows[_QUALITY[topic]] == 0)
            uplink = topic in ("ramps", "uplink_phase")
            rows["band"] = kinds.band_names(rows["uplink_band" if uplink else "downlink_band"], kind, uplink)
            shown.append(rows["record_number"])
            yield from _panels(kind, topic, rows)
    rest = block.select(~np.isin(block.numbers, np.concatenate(shown)))
    stored = kinds.LAYOUTS[block.kind].decode(rest.records, (*kinds.TAG_FIELDS, "station"))
    instants = kinds.tag_instants(stored, contents.calendar)
    yield "records", {"time": instants, "value": rest.numbers, "station": stored["station"]}


def _panels(kind: str, topic: str, rows: Columns) -> Iterator[tuple[str, Columns]]:
    if topic == "doppler":
        yield topic, _count_rates(rows)
    elif topic == "range":
        in_ns = (rows["range_type"] == 1) & (kind == "format8")
        yield "range", _points(select(rows, ~in_ns), "range")
        yield "range_ns", _points(select(rows, in_ns), "range")
    else:
        yield topic, _points(rows, _PLOTTED[topic])
    if "count_number" in rows:
        records = select(rows, rows["count_number"] == 1)
        yield "residual", _points(records, "doppler_residual")
        if "signal_strength" in records:
            yield "signal", _points(select(records, records["signal_strength"].whole != 0), "signal_strength")


def _points(rows: Columns, name: str) -> Columns:
    values: Any = rows[name].floats() if isinstance(rows[name], Exact) else rows[name]
    return {"time": rows["time"], "value": values, "station": rows["station"], "band": rows["band"]}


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
    middles = later["time"] - np.diff(counts["time"])[adjacent] // 2
    rates = cycles / seconds[adjacent] - np.abs(later["doppler_bias"])
    return _points(later | {"time": middles, "rate": rates}, "rate")
