"""The geometry of the review report's charts. The template draws them as SVG."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any

from dsn2pds.formats.calibration.contents import COMPLEXES, site_of
from dsn2pds.quality.coverage import MEDIA

LEFT, WIDTH, PLOT_HEIGHT = 145, 835, 150
# Each is also of the class `gap`, so that a user's template that knows no other does not draw it like data.
_SILENCE, _UNCOVERED = "gap silence", "gap uncovered"
_MOST_PERIODS = 6
_DAY = 86_400
_COLOURS = ("#1f3b73", "#e0701a", "#1b9e77", "#b0359b", "#2a8fbd", "#8a7100", "#c1121f")
_DOT_SIZES, _DOT_SIZES_OF_FEW, _FEW = (7.0, 4.0), (12.0, 5.0), 80
_TIME_STEPS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 43_200, _DAY)


@dataclass(frozen=True, order=True)
class TimelineRow:
    antennas: tuple[int, ...]
    band: str
    polarization: str
    channel: str

    @property
    def name(self) -> str:
        parts = (
            f"DSS-{'/'.join(map(str, self.antennas))}" if self.antennas else "",
            f"{self.band} band" if self.band != "U" else "",
            {"r": "RCP", "l": "LCP"}.get(self.polarization, ""),
            f"channel {self.channel.strip('_')}" if self.channel else "",
        )
        return " ".join(filter(None, parts)) or "unknown receiver"


@dataclass(frozen=True)
class Trace:
    """One receiver's dots."""

    receiver: TimelineRow
    path: str
    colour: str
    size: float
    square: bool


@dataclass
class Chart:
    title: str
    ticks: list[tuple[float, str]]
    time_ticks: list[tuple[float, str]]
    """Its own: samples that fill little of their period are spread over the chart."""
    traces: list[Trace]
    series: dict[str, str]
    """An SVG path of dots for each band, on the period's time axis, which users' own templates may draw."""


@dataclass
class Period:
    """A stretch of time with its own charts, so that passes years apart do not squeeze each other flat."""

    start: float
    stop: float
    products: list[dict[str, Any]]
    ticks: list[tuple[float, str]] = field(default_factory=list)
    lanes: dict[str, list[dict[str, Any]]] = field(default_factory=lambda: defaultdict(list))
    charts: list[Chart] = field(default_factory=list)

    @property
    def title(self) -> str:
        return f"{_moment(self.start):%Y-%m-%d (day %j) %H:%M:%S} to {_moment(self.stop):%Y-%m-%d %H:%M:%S} UTC"

    def x(self, seconds: float) -> float:
        return round(LEFT + WIDTH * (seconds - self.start) / max(self.stop - self.start, 1e-3), 1)

    def mark(self, lane: str, kind: str, start: float, stop: float, text: str) -> None:
        if start <= self.stop and stop >= self.start:
            left = self.x(max(start, self.start))
            width = max(self.x(min(stop, self.stop)) - left, 2)
            self.lanes[lane].append({"kind": kind, "x": left, "width": round(width, 1), "text": text})

    def mark_spans(self, lane: str, kind: str, spans: Iterable[Sequence[str]], text: str) -> None:
        for start, stop in spans:
            self.mark(lane, kind, _seconds(start), _seconds(stop), f"{text}, {start[:19]} to {stop[:19]}")


def periods(report: dict[str, Any]) -> list[Period]:
    """Return the timeline and the signal charts of each stretch of time in which the bundle has recordings."""
    recordings = [each for each in report["products"] if "tape" in each and each["start"]]
    groups = _grouped(sorted(recordings, key=lambda each: each["start"]))
    result = [Period(_seconds(group[0]["start"]), max(map(_end, group)), group) for group in groups]
    for period in result:
        period.ticks = _time_ticks(period)
        _mark_sites(period, report.get("calibrated", []))
        _mark_supplied_calibrations(period, report["products"])
        _mark_gaps_and_repairs(period, report)
        charts = (
            _chart(period, "power_db", "Mean power (dB above 1 DN²)"),
            _chart(period, "frequency_hz", "Recorded frequency of the strongest line (Hz)"),
        )
        period.charts = [chart for chart in charts if chart]
    return result


def _mark_supplied_calibrations(period: Period, products: list[dict[str, Any]]) -> None:
    """Mark each calibration whose text was not read. What it covers is unknown, so its label's span is shown."""
    for each in products:
        if each["collection"].startswith("calib") and each["start"] and each["stop"] and not each.get("medium"):
            period.mark_spans(each["collection"], "calibration", [(each["start"], each["stop"])], each["id"])


def _mark_gaps_and_repairs(period: Period, report: dict[str, Any]) -> None:
    for gap in report["gaps"]:
        start = _seconds(gap["start"])
        if period.start <= start < period.stop - 1e-3:
            where = "with no Doppler in" if gap.get("kind") == "doppler" else "after"
            period.mark("Gaps", "gap", start, _seconds(gap["stop"]), f"{gap['seconds']:g} s {where} {gap['after']}")
    for lane, key in (("Repairs", "replacements"), ("Duplicates", "duplicates")):
        for each in report[key]:
            if each["start"]:
                period.mark(lane, key, _seconds(each["start"]), _seconds(each["start"]), each["tape"])


def _mark_sites(period: Period, calibrated: list[dict[str, Any]]) -> None:
    """Give each complex a lane for each of its stations, and then one for each medium."""
    stations = set()
    for product in period.products:
        if product.get("passes"):
            stations |= {each["station"] for each in product["passes"]}
        else:
            stations |= set(product["antennas"])
            if len(product["antennas"]) != 1:
                _mark_whole(period, product, product["kind"])
    for site, its_stations in groupby(sorted(stations, key=lambda station: (site_of(station), station)), site_of):
        for station in its_stations:
            _mark_station(period, station)
        for medium in MEDIA.values():
            _mark_medium(period, site, medium, calibrated)


def _passes(period: Period) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """Return each pass of the period, after the product that holds it."""
    return [(product, each) for product in period.products for each in product.get("passes", [])]


def _mark_station(period: Period, station: int) -> None:
    for product in period.products:
        if not product.get("passes") and product["antennas"] == [station]:
            _mark_whole(period, product, f"{product['kind']} DSS-{station}")
    for product, each in _passes(period):
        if each["station"] == station:
            lane = f"{product['kind']} DSS-{station}"
            silences = [(earlier[1], later[0]) for earlier, later in pairwise(each["doppler"])]
            period.mark_spans(lane, _SILENCE, silences, "No Doppler")
            period.mark_spans(lane, "data", each["doppler"], f"{product['tape']}: {product['id']}")


def _mark_medium(period: Period, site: int, medium: str, calibrated: list[dict[str, Any]]) -> None:
    lane = f"{COMPLEXES.get(site, f'DSS-{site}')} {medium}"
    for each in calibrated:
        if (each["site"], each["medium"]) == (site, medium):
            period.mark_spans(lane, "calibration", each["spans"], "Covered")
    for _, each in _passes(period):
        if each["site"] == site:
            period.mark_spans(lane, _UNCOVERED, each["uncovered"][medium], f"DSS-{each['station']}: not covered")


def _mark_whole(period: Period, product: dict[str, Any], lane: str) -> None:
    period.mark(lane, "data", _seconds(product["start"]), _end(product), f"{product['tape']}: {product['id']}")


def _seconds(text: str) -> float:
    # By parts, as datetime has no second 60.
    return dt.datetime.fromisoformat(text[:16] + "Z").timestamp() + float(text[17:-1])


def _moment(seconds: float) -> dt.datetime:
    return dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(seconds=seconds)


def _end(product: dict[str, Any]) -> float:
    return _seconds(product["stop"]) + product["record_seconds"]


def _grouped(products: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    """Split at the longest breaks, if they are over half a day."""
    breaks, end = [], -math.inf
    for number, product in enumerate(products):
        breaks.append((_seconds(product["start"]) - end, number))
        end = max(end, _end(product))
    starts = sorted(number for length, number in sorted(breaks)[-_MOST_PERIODS:] if length > _DAY / 2)
    return [products[first:stop] for first, stop in zip(starts, [*starts[1:], None], strict=False)]


def round_step(least: float) -> float:
    """Return the smallest step of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def multiples(step: float, low: float, high: float) -> list[float]:
    """Return the multiples of `step` from `low` to `high`."""
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _time_ticks(period: Period) -> list[tuple[float, str]]:
    least = max(period.stop - period.start, 1) / 9
    step = next((step for step in _TIME_STEPS if step >= least), 0) or _DAY * round_step(least / _DAY)
    form = "%Y-%j" if step >= _DAY else "%j %H:%M" if step > 7200 else "%H:%M" if step >= 60 else "%H:%M:%S"
    return [(period.x(tick), f"{_moment(tick):{form}}") for tick in multiples(step, period.start, period.stop)]


def _points(period: Period, quantity: str) -> dict[TimelineRow, list[tuple[float, float]]]:
    """Return the times and values of one quantity of the signal, by receiver."""
    points: dict[TimelineRow, list[tuple[float, float]]] = defaultdict(list)
    for product in period.products:
        start, channel = _seconds(product["start"]), product.get("channel", "")
        for band, signal in product["signal"].items():
            receiver = TimelineRow(tuple(product["antennas"]), band, product.get("polarization", "u"), channel)
            if own := product.get("receivers", {}).get(band):
                receiver = TimelineRow((own["antenna"],), own["band"], own["polarization"], own["channel"])
            pairs = zip(signal["seconds"], signal[quantity], strict=True)
            points[receiver] += [(start + seconds, value) for seconds, value in pairs if value is not None]
    return points


def _chart(period: Period, quantity: str, title: str) -> Chart | None:
    """Return the chart of one quantity of the signal, or None if no product has it."""
    points = _points(period, quantity)
    values = [value for series in points.values() for _, value in series]
    if not values:
        return None
    margin = (max(values) - min(values)) * 0.08 or 1
    low, high = min(values) - margin, max(values) + margin

    def y(value: float) -> int:
        return round(PLOT_HEIGHT * (high - value) / (high - low))

    def path(axis: Period, chosen: Iterable[tuple[float, float]]) -> str:
        # Points on one pixel are drawn once, which bounds the page's size.
        return "".join(f"M{x} {y}h0" for x, y in sorted({(round(axis.x(when)), y(value)) for when, value in chosen}))

    axis, traces, series = _signal_axis(period), [], defaultdict[str, str](str)
    receivers = sorted(receiver for receiver in points if points[receiver])
    largest, smallest = _DOT_SIZES_OF_FEW if len(values) < _FEW * len(receivers) else _DOT_SIZES
    for place, receiver in enumerate(receivers):
        # Each is smaller than the one beneath it, so that receivers with equal values all show.
        size = round(largest - (largest - smallest) * place / max(len(receivers) - 1, 1), 1)
        turn, colour = divmod(place, len(_COLOURS))
        traces.append(Trace(receiver, path(axis, points[receiver]), _COLOURS[colour], size, square=turn % 2 == 1))
        series[receiver.band] += traces[-1].path if axis is period else path(period, points[receiver])
    ticks = [(float(y(tick)), f"{tick:.8g}") for tick in multiples(round_step((high - low) / 5), low, high)]
    return Chart(title, ticks, _time_ticks(axis), traces, dict(sorted(series.items())))


def _signal_axis(period: Period) -> Period:
    sampled = [each for each in period.products if each["signal"]]
    own = Period(_seconds(sampled[0]["start"]), max(map(_end, sampled)), sampled)
    return own if 4 * (own.stop - own.start) < period.stop - period.start else period
