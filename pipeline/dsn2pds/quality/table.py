"""The table of passes: a row for each link of each pass."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from dsn2pds import times
from dsn2pds.quality import noise
from dsn2pds.quality.links import DopplerLink
from dsn2pds.quality.passes import MOST_OUTLIERS_NAMED, Pass

_LIGHT_MM_S = 299_792_458_000
# A reference frequency may be given at the level of another band, so it cannot serve.
_NOMINAL_HZ = {"S": 2.295e9, "X": 8.42e9, "Ka": 32e9}
_DTYPES: dict[str, Any] = {"text": str, "integer": np.int64, "real": float, "time": np.int64}

METHOD = (
    "A pass is one station's valid Doppler in one product, split at silences of over 2 hours. A link is the part of a "
    "pass with one data type, transmitter, pair of bands, channel and count time. No orbit model is used. Differences "
    "are taken within runs: points one count time apart, with one reference frequency. The noise is 1.4826 times the "
    "median size of the k-th differences, divided by the square root of C(2k, k), where k is the first order from 3 "
    "that the next lowers by under 10%. An outlier is a point for which the scaled third differences that end and "
    f"begin at it both exceed {noise.OUTLIER_FACTOR} times the noise, in the same sense; the first and last three "
    "points of a run cannot be judged. A change of the uplink's ramp can make an outlier of a sound point. Outliers "
    "are only flagged: every record stays in the data."
)


@dataclass(frozen=True)
class PassColumn:
    name: str
    kind: Literal["text", "integer", "real", "time"]
    description: str
    unit: str | None = None


_SHARE = "The share of the pass, 0 to 1, that the bundle's {}."
LINK_COLUMNS = (
    PassColumn("pass", "integer", "The number of the pass in its product, from 1."),
    PassColumn("station", "integer", "DSN number of the receiving antenna."),
    PassColumn("way", "integer", "1, 2 or 3 for one-, two- or three-way Doppler; 0 if the records do not tell."),
    PassColumn("transmitter", "integer", "DSN number of the transmitting antenna; 0 if none, or not known."),
    PassColumn("uplink_band", "text", "Empty if there is no uplink, or its band is not known."),
    PassColumn("downlink_band", "text", "Empty if not known."),
    PassColumn("data_type", "integer", "The data type, as the product's format numbers it."),
    PassColumn("channel", "integer", "The receiver channel."),
    PassColumn("count_s", "real", "The count time.", "s"),
    PassColumn("start", "time", "The middle of the link's first count (UTC)."),
    PassColumn("stop", "time", "The middle of the link's last count (UTC)."),
    PassColumn("points", "integer", "Valid Doppler points. A time that is repeated counts once."),
    PassColumn(
        "noise_hz",
        "real",
        f"The noise at the count time. Empty if the runs give fewer than {noise.FEWEST_DIFFERENCES} differences.",
        "Hz",
    ),
    PassColumn("noise_mm_s", "real", "The noise as range rate, at the downlink band's nominal frequency.", "mm/s"),
    PassColumn(
        "noise_is",
        "text",
        "'estimate'; or 'upper limit' if the differences do not settle, or if most of them span a change of ramp.",
    ),
    PassColumn("outliers", "integer", "How many points are outliers. Empty if the noise is."),
    PassColumn(
        "outlier_records", "text", f"The records of the {MOST_OUTLIERS_NAMED} largest outliers, the largest first."
    ),
    PassColumn("gap_s", "real", "Time between start and stop with no data: steps of over 1.5 count times.", "s"),
)
COLUMNS = (
    PassColumn("product", "text", "The id of the data product."),
    *LINK_COLUMNS,
    PassColumn("ionosphere", "real", _SHARE.format("ionosphere calibrations cover for this station and spacecraft")),
    PassColumn(
        "troposphere",
        "real",
        _SHARE.format("wet or dry troposphere calibrations cover for this station")
        + " Those that are power series only correct a seasonal model, which the DSN delivers apart.",
    ),
    PassColumn("weather", "real", _SHARE.format("weather readings, at most an hour apart, cover for this complex")),
)


def link_rows(number: int, tracked: Pass) -> Iterator[dict[str, Any]]:
    """The values of LINK_COLUMNS, in time order. Times are instants, and None is an empty cell."""
    for each in sorted(tracked.links, key=lambda each: each.start):
        link, hertz = each.link, each.noise.hertz if each.noise else None
        yield {
            "pass": number,
            "station": link.station,
            "way": link.way,
            "transmitter": link.transmitter,
            "uplink_band": link.uplink_band,
            "downlink_band": link.downlink_band,
            "data_type": link.data_type,
            "channel": link.channel,
            "count_s": link.count_ns / times.SECOND,
            "start": each.start,
            "stop": each.stop,
            "points": each.points,
            "noise_hz": _rounded(hertz),
            "noise_mm_s": _rounded(_range_rate(link, hertz)),
            "noise_is": "upper limit" if each.is_upper_limit else "estimate" if each.noise else "",
            "outliers": each.outliers if each.noise else None,
            "outlier_records": " ".join(str(record) for _, record in each.wildest),
            "gap_s": round(each.gap_ns / times.SECOND, 3),
        }


def link_arrays(passes: list[Pass]) -> dict[str, Any]:
    """An array for each of LINK_COLUMNS. An empty cell is NaN, so `outliers` holds floats."""
    rows = [row for number, tracked in enumerate(passes, 1) for row in link_rows(number, tracked)]
    arrays = {}
    for column in LINK_COLUMNS:
        dtype = float if column.name == "outliers" else _DTYPES[column.kind]
        values = np.array([row[column.name] for row in rows], dtype)
        arrays[column.name] = times.to_datetime64(values) if column.kind == "time" else values
    return arrays


def _range_rate(link: DopplerLink, hertz: float | None) -> float | None:
    if hertz is None or not link.way or link.downlink_band not in _NOMINAL_HZ:
        return None
    legs = 1 if link.way == 1 else 2
    return hertz / _NOMINAL_HZ[link.downlink_band] * _LIGHT_MM_S / legs


def _rounded(value: float | None) -> float | None:
    """So that the last bits of another machine's arithmetic do not change the table."""
    return None if value is None else float(f"{value:.3g}")
