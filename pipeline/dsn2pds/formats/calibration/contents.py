"""What the text of a media calibration (TRK-2-23) or weather file (TRK-2-24) says of itself."""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Literal

from dsn2pds import times
from dsn2pds.formats.calibration import clock, commands, weather
from dsn2pds.formats.calibration.commands import Command
from dsn2pds.formats.time_spans import Span, merged
from dsn2pds.wording import counted, listed

Medium = Literal["ion", "tro", "wea"]
COMPLEXES = {10: "Goldstone", 40: "Canberra", 60: "Madrid"}
_ELSEWHERE = (47, 48, 49)  # Narrabri, Usuda and Parkes have numbers among Canberra's.

LONGEST_BREAK: dict[Medium, int] = {"ion": times.SECOND, "tro": times.SECOND, "wea": 3600 * times.SECOND}
"""That still counts as covered. Commands begin 1 ms after the last ends, and weather is usually read every 30 min."""


@dataclass(frozen=True)
class CalibrationScope:
    """What a calibration applies to."""

    medium: Medium
    places: tuple[int, ...]
    """Complexes, as 10, 40 and 60, and single stations; none for all."""
    spacecraft: tuple[int, ...] = ()
    """None for all."""
    doppler: bool = True
    """False if it is for other data alone, such as range or a quasar's VLBI."""

    def includes(self, station: int, spacecraft: int) -> bool:
        here = not self.places or station in self.places or site_of(station) in self.places
        return here and (not self.spacecraft or spacecraft in self.spacecraft)


@dataclass(frozen=True)
class Calibration:
    medium: Medium
    start: int | None
    stop: int | None
    """The earliest and latest time in the text; None if it has none."""
    sites: list[int]
    """Complexes, as 10, 40 and 60, and any stations outside them."""
    spacecraft: list[int]
    entries: int
    """Commands, or weather readings."""
    lines: int
    notes: list[str] = field(default_factory=list)
    covers: list[tuple[CalibrationScope, list[Span]]] = field(default_factory=list)

    @property
    def site_names(self) -> str:
        return listed(f"{COMPLEXES[n]} (DSCC {n})" if n in COMPLEXES else f"DSS-{n}" for n in self.sites)

    @property
    def entries_text(self) -> str:
        return counted(self.entries, "reading" if self.medium == "wea" else "calibration")

    def facts(self) -> dict[str, str]:
        ends = [times.ordinal_text(end) for end in (self.start, self.stop) if end is not None]
        facts = {
            "Holds": self.entries_text,
            "Time span": " to ".join(ends) or "no limits",
            "Sites": self.site_names,
            "Spacecraft": listed(self.spacecraft),
            "Notes": "; ".join(self.notes),
        }
        return {name: value for name, value in facts.items() if value}


def site_of(station: int) -> int:
    """A station's complex; one that is at none stands for itself."""
    return (10, 40, 60)[(station - 10) // 20] if 10 <= station < 70 and station not in _ELSEWHERE else station


def read_calibration(text: str) -> Calibration | None:
    """None unless most of the text is in the format: the specifications, which volumes carry, quote examples of it.

    Its lines end in LF.
    """
    return _read_weather(text) or _read_commands(text)


def _read_commands(text: str) -> Calibration | None:
    compact = commands.compacted(text)
    if not commands.is_mostly_commands(compact):
        return None
    found = list(commands.commands_in(compact))
    if not found:
        return None
    media = Counter(_medium_of(command) for command in found)
    start, stop = _span_of(found)
    return Calibration(
        medium=media.most_common(1)[0][0],
        start=start,
        stop=stop,
        sites=sorted({site_of(place) for command in found for place in command.places}),
        spacecraft=sorted({number for command in found for number in command.spacecraft}),
        entries=len(found),
        lines=_lines(text),
        notes=_notes_on_commands(text, compact, media),
        covers=_covered_by(found),
    )


def _medium_of(command: Command) -> Medium:
    return "ion" if command.model == commands.IONOSPHERE else "tro"


def _span_of(found: list[Command]) -> tuple[int | None, int | None]:
    """Return the earliest and the latest time that the commands give."""
    limits = (moment for command in found for moment in (command.start, command.stop))
    given = [moment for moment in limits if clock.EARLIEST < moment < clock.LATEST]
    if not given:
        return None, None
    start, stop = clock.instants([min(given), max(given)]).tolist()
    return start, stop


def _covered_by(found: list[Command]) -> list[tuple[CalibrationScope, list[Span]]]:
    """Return when the commands apply, for each medium, place and source that they name."""
    limits: dict[CalibrationScope, list[dt.datetime]] = defaultdict(list)
    for command in found:
        scope = CalibrationScope(_medium_of(command), command.places, command.spacecraft, command.adjusts_doppler)
        limits[scope] += [command.start, command.stop]
    covers = []
    for scope, moments in limits.items():
        ends = clock.instants(moments).tolist()
        covers.append((scope, merged(zip(ends[::2], ends[1::2], strict=True), LONGEST_BREAK[scope.medium])))
    return covers


def _notes_on_commands(text: str, compact: str, media: Counter[Medium]) -> list[str]:
    """Return what is odd about a file. `media` counts the commands that could be read."""
    begun = max(compact.count("ADJUST("), compact.count("MODEL("))
    if not compact.endswith(".") and _ends_early(text):
        begun += 1
    notes = []
    if unread := begun - media.total():
        notes.append(f"{counted(unread, 'command')} could not be read, and did not count toward the time span")
    if len(media) > 1:
        notes.append(f"it mixes ionosphere ({media['ion']:,}) and troposphere ({media['tro']:,}) calibrations")
    return notes


def _ends_early(text: str) -> bool:
    """Whether the file is cut short within the very word that begins a command."""
    last = text.rstrip().rpartition("\n")[2].strip()
    return bool(last) and "ADJUST".startswith(last)


def _read_weather(text: str) -> Calibration | None:
    if (lines := weather.lines_besides_headings(text)) is None:
        return None
    readings = 0
    by_site: dict[int, list[Span]] = defaultdict(list)
    for day in weather.days_in(text):
        readings += len(day.moments)
        instants = clock.instants(day.moments).tolist()
        by_site[site_of(day.station)] += merged(zip(instants, instants, strict=True), LONGEST_BREAK["wea"])
    if not readings:
        return None
    notes = []
    if (unread := lines - readings) > 0:
        notes.append(f"{counted(unread, 'line')} could not be read or dated, and did not count toward the time span")
    covers = [
        (CalibrationScope("wea", (site,)), merged(spans, LONGEST_BREAK["wea"])) for site, spans in by_site.items()
    ]
    start = min(spans[0][0] for _, spans in covers)
    stop = max(spans[-1][1] for _, spans in covers)
    return Calibration("wea", start, stop, sorted(by_site), [], readings, _lines(text), notes, covers)


def _lines(text: str) -> int:
    return text.count("\n") + (not text.rstrip("\0\x1a").endswith("\n"))
