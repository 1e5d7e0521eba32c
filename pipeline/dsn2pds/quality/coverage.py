"""What a bundle's calibrations cover of its passes."""

from collections.abc import Iterable

from dsn2pds.formats.calibration.contents import LONGEST_BREAK, Calibration, Medium
from dsn2pds.formats.time_spans import TimeSpan, between, clipped, merged
from dsn2pds.quality.passes import Pass

MEDIA: dict[Medium, str] = {"ion": "ionosphere", "tro": "troposphere", "wea": "weather"}


class CalibrationCoverage:
    def __init__(self, calibrations: Iterable[Calibration]) -> None:
        self._covers = [cover for calibration in calibrations for cover in calibration.covers]
        self._known: dict[tuple[Medium, int, int], list[TimeSpan]] = {}

    def spans(self, medium: Medium, station: int, spacecraft: int) -> list[TimeSpan]:
        """When this station's Doppler of this spacecraft is calibrated."""
        if (key := (medium, station, spacecraft)) not in self._known:
            applying = (
                span
                for scope, spans in self._covers
                if scope.medium == medium and scope.doppler and scope.includes(station, spacecraft)
                for span in spans
            )
            self._known[key] = merged(applying, LONGEST_BREAK[medium])
        return self._known[key]

    def uncovered(self, medium: Medium, tracked: Pass, spacecraft: int) -> list[TimeSpan]:
        start, stop = _extent(tracked)
        covered = clipped(self.spans(medium, tracked.station, spacecraft), start, stop)
        return between([(start, start), *covered, (stop, stop)])

    def share(self, medium: Medium, tracked: Pass, spacecraft: int) -> float:
        start, stop = _extent(tracked)
        return 1 - sum(last - first for first, last in self.uncovered(medium, tracked, spacecraft)) / (stop - start)


def _extent(tracked: Pass) -> TimeSpan:
    """Even a pass of one point has a length."""
    return tracked.start, max(tracked.stop, tracked.start + 1)
