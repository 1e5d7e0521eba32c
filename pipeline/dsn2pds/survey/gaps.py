"""The gaps and overlaps between the recordings of one receiver, for the readme, the report and `init`."""

from collections import defaultdict
from dataclasses import dataclass

from dsn2pds import times
from dsn2pds.notices import Kind, Notice
from dsn2pds.restore.recording import Recording


@dataclass(frozen=True)
class Gap:
    """A time in which a receiver recorded nothing. Within one recording, `after` and `before` are the same."""

    start: int
    stop: int
    after: str
    """The name of the recording that the gap follows."""
    before: str

    @property
    def seconds(self) -> float:
        return (self.stop - self.start) / times.SECOND


@dataclass(frozen=True, order=True)
class _Recorded:
    """The time that one recording covers."""

    start: int
    end: int
    record_ns: int
    name: str


def find_gaps(recordings: list[Recording]) -> tuple[list[Gap], list[Notice]]:
    """Return the gaps in and between the recordings of each receiver, and a warning for each overlap.

    Tracking files are left out, as their records do not cover time continuously.
    """
    gaps = [Gap(start, stop, each.tape, each.tape) for each in recordings for start, stop in each.observation.gaps]
    warnings = []
    for previous, *later in _by_receiver(recordings):
        # Less than half a record is neither a gap nor an overlap.
        slack = previous.record_ns // 2
        for current in later:
            if current.start - previous.end > slack:
                gaps.append(Gap(previous.end, current.start, previous.name, current.name))
            elif previous.end - current.start > slack:
                seconds = (min(previous.end, current.end) - current.start) / times.SECOND
                warnings.append(
                    Notice(Kind.OVERLAP, "", f"{previous.name} and {current.name} overlap by {seconds:g} s")
                )
            if current.end > previous.end:
                previous = current
    return sorted(gaps, key=lambda gap: gap.start), warnings


def _by_receiver(recordings: list[Recording]) -> list[list[_Recorded]]:
    """Return what each receiver recorded, in the order of time."""
    receivers: dict[tuple[object, ...], list[_Recorded]] = defaultdict(list)
    for each in recordings:
        seen = each.observation
        if seen.record_ns and seen.start is not None and seen.stop is not None:
            key = (each.format_name, seen.spacecraft, *seen.antennas, *seen.bands, seen.polarization, seen.channel)
            receivers[key].append(_Recorded(seen.start, seen.stop + seen.record_ns, seen.record_ns, each.tape))
    return [sorted(recorded) for recorded in receivers.values()]
