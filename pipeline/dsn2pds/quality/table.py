"""The table of passes: a row for each link of each pass."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from dsn2pds import times
from dsn2pds.quality import noise, wild_points
from dsn2pds.quality.links import DopplerLink
from dsn2pds.quality.passes import MOST_OUTLIERS_NAMED, LinkQuality, Pass

_LIGHT_MM_S = 299_792_458_000
# A reference frequency may be given at the level of another band, so it cannot serve.
_NOMINAL_HZ = {"S": 2.295e9, "X": 8.42e9, "Ka": 32e9}
_DTYPES: dict[str, Any] = {"text": str, "integer": np.int64, "real": float, "time": np.int64}

_PASSES = (
    "A pass is one station's valid Doppler in one product, split at silences of over 2 hours. A link is the part of a "
    "pass with one data type, transmitter, pair of bands, channel and count time. A measurement that a file gives "
    "both as a frequency and as a phase counts once. A run is a series of points one count time apart, with one "
    "reference frequency."
)
_NOISE = (
    "The noise needs no orbit model. It is 1.4826 times the median size of the k-th differences within runs, divided "
    "by the square root of the binomial coefficient C(2k, k), where k is the first order from 3 that the next lowers "
    "by under 10%. This assumes white frequency noise. White phase noise comes out about 30% too high, and slow "
    "drifts are not seen."
)
_OUTLIERS = (
    "An outlier is a point that fails either of two tests. The fine test fails a point if the scaled third "
    f"differences that end and begin at it both exceed {noise.OUTLIER_FACTOR} times the noise, in the same sense. It "
    "cannot judge the first and last three points of a run, nor a link with no noise figure. The rough test carries "
    f"a point's {wild_points.NEIGHBOURS} nearest neighbours in its link to its time, along their median slope. One "
    f"hits if it comes within {wild_points.LEAST_HZ} Hz, plus {wild_points.SCATTER_FACTOR} times the slope's scatter "
    f"over the time between them. Else it misses, unless a drift of {wild_points.DRIFT_HZ_A_SECOND} Hz/s plus twice "
    "the slope, during any gaps among those points, could explain that. The point fails if "
    f"{wild_points.FEWEST_MISSES} or more miss, and fewer hit. This test needs {wild_points.FEWEST_POINTS} successive "
    "points with one reference frequency. A change of the uplink's ramp can make an outlier of a sound point. "
    "Outliers are only flagged: every record stays in the data."
)
METHOD_PARAGRAPHS = (_PASSES, _NOISE, _OUTLIERS)
METHOD = " ".join(METHOD_PARAGRAPHS)


@dataclass(frozen=True)
class PassColumn:
    name: str
    kind: Literal["text", "integer", "real", "time"]
    description: str
    unit: str | None = None


_SHARE = "The share of the pass, 0 to 1, that the bundle's {}."
_FIGURES = (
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
        "The noise at the count time, if it is white frequency noise. Empty if the runs give fewer than "
        f"{noise.FEWEST_DIFFERENCES} differences.",
        "Hz",
    ),
    PassColumn("noise_mm_s", "real", "The noise as range rate, at the downlink band's nominal frequency.", "mm/s"),
    PassColumn(
        "noise_is",
        "text",
        "'estimate'; or 'upper limit' if the differences do not settle, or if most of them span a change of ramp.",
    ),
    PassColumn(
        "outliers", "integer", "How many points are outliers. Empty if the noise is, and the rough test found none."
    ),
    PassColumn(
        "outlier_records", "text", f"The records of the {MOST_OUTLIERS_NAMED} largest outliers, the largest first."
    ),
    PassColumn("gap_s", "real", "Time between start and stop with no data: steps of over 1.5 count times.", "s"),
)
_JUDGED = (
    PassColumn("roughly_judged", "integer", "How many points could be put to the rough test for outliers alone."),
    PassColumn("unjudged", "integer", "How many points could be put to neither test for outliers."),
)
LINK_COLUMNS = (*_FIGURES, *_JUDGED)
"""Those that follow from one file alone."""
# A new column goes last, as users' programs may count them.
COLUMNS = (
    PassColumn("product", "text", "The id of the data product."),
    *_FIGURES,
    PassColumn("ionosphere", "real", _SHARE.format("ionosphere calibrations cover for this station and spacecraft")),
    PassColumn(
        "troposphere",
        "real",
        _SHARE.format("wet or dry troposphere calibrations cover for this station")
        + " Corrections count, even where the bundle lacks the seasonal model that they must be added to.",
    ),
    PassColumn("weather", "real", _SHARE.format("weather readings, at most an hour apart, cover for this complex")),
    *_JUDGED,
)


def link_rows(number: int, tracked: Pass) -> Iterator[dict[str, Any]]:
    """The values of LINK_COLUMNS, in time order. Times are instants, and None is an empty cell."""
    for each in sorted(tracked.links, key=lambda each: each.start):
        link = each.link
        hertz = each.noise.hertz if each.noise else None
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
            "noise_is": _kind_of_figure(each),
            "outliers": each.outliers if each.noise or each.outliers else None,
            "outlier_records": " ".join(str(record) for _, record in each.wildest),
            "gap_s": round(each.gap_ns / times.SECOND, 3),
            "roughly_judged": each.roughly_judged,
            "unjudged": each.unjudged,
        }


def _kind_of_figure(quality: LinkQuality) -> str:
    if not quality.noise:
        return ""
    return "upper limit" if quality.is_upper_limit else "estimate"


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
