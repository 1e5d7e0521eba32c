"""What the text of a media calibration (TRK-2-23) or weather file (TRK-2-24) says of itself."""

import datetime as dt
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Literal

from dsn2pds import times
from dsn2pds.formats.calibration import clock, commands, weather
from dsn2pds.formats.time_spans import Span, merged
from dsn2pds.wording import counted, listed

Medium = Literal["ion", "tro", "wea"]
COMPLEXES = {10: "Goldstone", 40: "Canberra", 60: "Madrid"}
_ELSEWHERE = (47, 48, 49)  # Narrabri, Usuda and Parkes have numbers among Canberra's.

LONGEST_BREAK: dict[Medium, int] = {"ion": times.SECOND, "tro": times.SECOND, "wea": 3600 * times.SECOND}
"""That still counts as covered. Commands begin 1 ms after the last ends, and weather is usually read every 30 min."""


@dataclass(frozen=True)
class Scope:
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
    covers: list[tuple[Scope, list[Span]]] = field(default_factory=list)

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
    media = Counter[Medium]()
    limits: dict[Scope, list[dt.datetime]] = defaultdict(list)
    for command in commands.commands_in(compact):
        medium: Medium = "ion" if command.model == commands.IONOSPHERE else "tro"
        media[medium] += 1
        scope = Scope(medium, command.places, command.spacecraft, command.adjusts_doppler)
        limits[scope] += [command.start, command.stop]
    if not media:
        return None
    notes = []
    begun = max(compact.count("ADJUST("), compact.count("MODEL(")) + (not compact.endswith(".") and _ends_early(text))
    if unread := begun - media.total():
        notes.append(f"{counted(unread, 'command')} could not be read, and did not count toward the time span")
    if len(media) > 1:
        notes.append(f"it mixes ionosphere ({media['ion']:,}) and troposphere ({media['tro']:,}) calibrations")
    covers = []
    for scope, moments in limits.items():
        ends = clock.instants(moments).tolist()
        covers.append((scope, merged(zip(ends[::2], ends[1::2], strict=True), LONGEST_BREAK[scope.medium])))
    given = [moment for moments in limits.values() for moment in moments if clock.EARLIEST < moment < clock.LATEST]
    start, stop = clock.instants([min(given), max(given)]).tolist() if given else (None, None)
    sites = sorted({site_of(place) for scope in limits for place in scope.places})
    spacecraft = sorted({number for scope in limits for number in scope.spacecraft})
    medium = media.most_common(1)[0][0]
    return Calibration(medium, start, stop, sites, spacecraft, media.total(), _lines(text), notes, covers)


def _ends_early(text: str) -> bool:
    """Whether the file is cut short within the very word that begins a command."""
    last = text.rstrip().rpartition("\n")[2].strip()
    return bool(last) and "ADJUST".startswith(last)


def _read_weather(text: str) -> Calibration | None:
    if (lines := weather.lines_besides_headings(text)) is None:
        return None
    readings, by_site = 0, defaultdict[int, list[Span]](list)
    for day in weather.days_in(text):
        readings += len(day.moments)
        instants = clock.instants(day.moments).tolist()
        by_site[site_of(day.station)] += merged(zip(instants, instants, strict=True), LONGEST_BREAK["wea"])
    if not readings:
        return None
    notes = []
    if (unread := lines - readings) > 0:
        notes.append(f"{counted(unread, 'line')} could not be read or dated, and did not count toward the time span")
    covers = [(Scope("wea", (site,)), merged(spans, LONGEST_BREAK["wea"])) for site, spans in by_site.items()]
    start, stop = min(spans[0][0] for _, spans in covers), max(spans[-1][1] for _, spans in covers)
    return Calibration("wea", start, stop, sorted(by_site), [], readings, _lines(text), notes, covers)


def _lines(text: str) -> int:
    return text.count("\n") + (not text.rstrip("\0\x1a").endswith("\n"))
