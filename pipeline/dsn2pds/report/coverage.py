"""For the report: when each station tracked, what the calibrations cover of that, and warnings where they miss."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from dsn2pds import times
from dsn2pds.formats.calibration.contents import Calibration, Medium, site_of
from dsn2pds.formats.time_spans import TimeSpan, between, clipped, merged
from dsn2pds.notices import Kind, Notice
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.passes import calibrations_of, passes_of
from dsn2pds.plan.model import BundlePlan, RecordingProduct
from dsn2pds.quality.coverage import MEDIA, CalibrationCoverage
from dsn2pds.quality.passes import LONG_GAP, Pass
from dsn2pds.wording import listed

_ENOUGH = 0.99
"""A pass of which this share is covered gets no warning."""
_MOST_PASSES_NAMED = 3


@dataclass(frozen=True)
class _Observed:
    """A stretch in which a station took data."""

    station: int
    spacecraft: int
    span: TimeSpan


class BundleCoverage:
    def __init__(self, plan: BundlePlan, facts: Mapping[str, FileFacts]) -> None:
        self._facts = facts
        self._products = [(product, passes_of(product, facts)) for product in plan.recordings]
        self._calibrations = calibrations_of(plan)
        self._coverage = CalibrationCoverage(calibration for _, calibration in self._calibrations)
        self._whole_products = [each for product in plan.recordings for each in _observed(product, [])]
        self._by_pass = [each for product, passes in self._products for each in _observed(product, passes)]
        self._data_span = _overall(each.span for each in self._whole_products)

    def passes(self, product: RecordingProduct) -> list[dict[str, Any]]:
        spacecraft = product.recording.observation.spacecraft
        return [
            {
                "station": each.station,
                "site": site_of(each.station),
                "doppler": _as_text(each.stretches),
                "uncovered": {
                    name: _as_text(self._coverage.uncovered(medium, each, spacecraft)) for medium, name in MEDIA.items()
                },
            }
            for each in passes_of(product, self._facts)
        ]

    def gaps(self) -> Iterator[tuple[str, TimeSpan]]:
        """The stretches in which no station of a tracking file has Doppler, each with the file's name."""
        for product, passes in self._products:
            tracked = merged((span for each in passes for span in each.stretches), LONG_GAP - 1)
            yield from ((product.recording.tape, gap) for gap in between(tracked))

    def calibrated(self) -> list[dict[str, Any]]:
        """What each medium's calibrations cover at each site that took data, between the first data and the last."""
        by_site: dict[tuple[int, Medium], list[TimeSpan]] = {}
        for station, spacecraft in {(each.station, each.spacecraft) for each in self._by_pass}:
            for medium in MEDIA:
                spans = clipped(self._coverage.spans(medium, station, spacecraft), *self._data_span)
                by_site.setdefault((site_of(station), medium), []).extend(spans)
        return [
            {"site": site, "medium": MEDIA[medium], "spans": _as_text(merged(spans))}
            for (site, medium), spans in sorted(by_site.items())
        ]

    def warnings(self) -> list[Notice]:
        texts = [*self._uncovered_passes(), *(self._unused_calibrations() if self._whole_products else ())]
        return [Notice(Kind.COVERAGE, "", text) for text in texts]

    def _uncovered_passes(self) -> Iterator[str]:
        passes = [(each, product.recording.observation.spacecraft) for product, own in self._products for each in own]
        present = {scope.medium for _, calibration in self._calibrations for scope, _ in calibration.covers}
        total = f"{len(passes):,} {'pass' if len(passes) == 1 else 'passes'}"
        if passes and (absent := [name for medium, name in MEDIA.items() if medium not in present]):
            yield f"The bundle has no {listed(absent).replace(' and ', ' or ')} calibration for its {total}."
        for medium in MEDIA:
            if medium in present and (short := self._short_of(medium, passes)):
                named = short[:_MOST_PASSES_NAMED]
                if more := len(short) - len(named):
                    named.append(f"{more:,} more in passes.csv")
                yield f"The {MEDIA[medium]} calibrations fall short for {len(short):,} of {total}: {listed(named)}."

    def _short_of(self, medium: Medium, passes: list[tuple[Pass, int]]) -> list[str]:
        """Name the passes that a medium's calibrations do not cover. Each comes with its spacecraft."""
        shares = [(each, self._coverage.share(medium, each, spacecraft)) for each, spacecraft in passes]
        return [
            f"DSS-{each.station} from {times.ordinal_text(each.start)[:14]} ({share:.0%} covered)"
            for each, share in shares
            if share < _ENOUGH
        ]

    def _unused_calibrations(self) -> Iterator[str]:
        first, last = self._data_span
        for product, calibration in self._calibrations:
            if self._covers_something(calibration):
                continue
            text = f"The {MEDIA[calibration.medium]} calibration {product} covers none of the data"
            stretched = []
            if calibration.start is not None and calibration.start < first:
                stretched.append(f"back to {_day(calibration.start)}")
            if calibration.stop is not None and calibration.stop > last:
                stretched.append(f"on to {_day(calibration.stop)}")
            if stretched:
                text += f" ({_day(first)} to {_day(last)}), and stretches the bundle's time span {listed(stretched)}"
            yield f"{text}. If it is here by mistake, take its file out, or list it under `ignore`."

    def _covers_something(self, calibration: Calibration) -> bool:
        # Only Doppler is sorted into passes, so a calibration of other data is held against whole products.
        return any(
            scope.includes(each.station, each.spacecraft) and clipped(spans, *each.span)
            for scope, spans in calibration.covers
            for each in (self._by_pass if scope.doppler else self._whole_products)
        )


def _observed(product: RecordingProduct, passes: list[Pass]) -> list[_Observed]:
    """Its passes; or, with none, its whole span at each antenna."""
    seen = product.recording.observation
    if passes or seen.start is None or seen.end is None:
        return [_Observed(each.station, seen.spacecraft, (each.start, each.stop)) for each in passes]
    return [_Observed(station, seen.spacecraft, (seen.start, seen.end + seen.record_ns)) for station in seen.antennas]


def _overall(spans: Iterable[TimeSpan]) -> TimeSpan:
    ends = [end for span in spans for end in span]
    return min(ends, default=0), max(ends, default=0)


def _as_text(spans: list[TimeSpan]) -> list[list[str]]:
    return [[times.calendar_text(end) for end in span] for span in spans]


def _day(moment: int) -> str:
    return times.calendar_text(moment)[:10]
