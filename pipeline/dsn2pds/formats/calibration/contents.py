"""What the text of a media calibration (TRK-2-23) or weather file (TRK-2-24) says of itself."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from dsn2pds import times
from dsn2pds.formats.calibration import clock, commands, weather
from dsn2pds.formats.calibration.commands import Command
from dsn2pds.formats.time_spans import TimeSpan, merged
from dsn2pds.wording import counted, listed

Medium = Literal["ion", "tro", "wea"]
COMPLEXES = {10: "Goldstone", 40: "Canberra", 60: "Madrid"}
_ELSEWHERE = (47, 48, 49)  # Narrabri, Usuda and Parkes have numbers among Canberra's.

SEASONAL_MODEL_LID = "urn:nasa:pds:jpl.dsn.mmm:tro"
"""The collection in which PDS keeps the DSN's seasonal model of the troposphere."""
_LEAST_WHOLE_DRY_DELAY = 1.0
"""In metres. The dry air delays a signal by about 2 m, and a correction to the model is of centimetres."""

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
    covers: list[tuple[CalibrationScope, list[TimeSpan]]] = field(default_factory=list)
    has_open_start: bool = False
    has_open_stop: bool = False
    """Whether some command lacks that time limit, and so applies beyond `start` or `stop`."""
    series: list[str] = field(default_factory=list)
    """The forms that its commands take: CONST, NRMPOW or TRIG."""
    seasonal_sites: list[int] = field(default_factory=list)
    """The sites for which it has the seasonal model of the troposphere. That is a TRIG command."""
    whole_delay_sites: list[int] = field(default_factory=list)
    """The sites for which another kind of command gives the whole dry delay, and so is no correction to a model."""

    @property
    def media(self) -> list[Medium]:
        """All that it has calibrations of. `medium` is the one of which it has most."""
        return sorted({scope.medium for scope, _ in self.covers})

    @property
    def troposphere_sites(self) -> list[int]:
        scopes = (scope for scope, _ in self.covers if scope.medium == "tro")
        return sorted({site_of(place) for scope in scopes for place in scope.places or COMPLEXES})

    @property
    def site_names(self) -> str:
        return names_of_sites(self.sites)

    @property
    def time_text(self) -> str:
        """When it applies, as words to end a title: " from A to B", or " from A onward"."""
        start = "" if self.start is None or self.has_open_start else times.calendar_text(self.start)
        stop = "" if self.stop is None or self.has_open_stop else times.calendar_text(self.stop)
        if start and stop:
            return f" from {start} to {stop}"
        if start:
            return f" from {start} onward"
        if stop:
            return f" up to {stop}"
        return ", with no time limits" if self.start is None else ", with no first or last time"

    @property
    def statement(self) -> str:
        """Sentences for its label, on what its entries are."""
        if self.medium == "wea":
            return (
                "Each gives the UTC time, dew point, temperature, pressure, water vapour pressure and relative "
                "humidity, under a heading for each day, as defined in DSN document 820-013, module TRK-2-24."
            )
        sentences = ["They are ADJUST commands, as defined in DSN document 820-013, module TRK-2-23."]
        if "ion" in self.media:
            sentences.append(
                "An ionosphere command gives the one-way range delay along the line of sight, in metres at 2295 MHz, "
                "over its own interval."
            )
        if "tro" in self.media:
            sentences.append("A troposphere command gives a wet or dry one-way delay at the zenith, in metres.")
            sentences.append(self._on_seasonal_model())
        if self.start is not None and (self.has_open_start or self.has_open_stop):
            sentences.append("Some lack a time limit, and so apply beyond the span that this label gives.")
        return " ".join(sentences)

    def _on_seasonal_model(self) -> str:
        if self.seasonal_sites:
            return (
                f"The TRIG commands are the seasonal model for {names_of_sites(self.seasonal_sites)}; any other "
                "command is to be added to a seasonal model."
            )
        if self.whole_delay_sites:
            return "The file has no seasonal model, but dry delays of over 1 m, which are whole delays."
        return (
            "These are only corrections, to be added to the DSN's seasonal model of about 2 m. That model is not in "
            f"this file; PDS keeps it in the collection {SEASONAL_MODEL_LID}."
        )

    @property
    def entries_text(self) -> str:
        return counted(self.entries, "reading" if self.medium == "wea" else "calibration")

    def _span_text(self, ends: list[str]) -> str:
        if not ends:
            return "no limits"
        is_open = self.has_open_start or self.has_open_stop
        return " to ".join(ends) + (", and beyond: some commands lack a limit" if is_open else "")

    def facts(self) -> dict[str, str]:
        ends = [times.ordinal_text(end) for end in (self.start, self.stop) if end is not None]
        facts = {
            "Holds": self.entries_text,
            "Time span": self._span_text(ends),
            "Sites": self.site_names,
            "Spacecraft": listed(self.spacecraft),
            "Notes": "; ".join(self.notes),
        }
        return {name: value for name, value in facts.items() if value}


def names_of_sites(sites: Iterable[int]) -> str:
    return listed(f"{COMPLEXES[n]} (DSCC {n})" if n in COMPLEXES else f"DSS-{n}" for n in sites)


def site_of(station: int) -> int:
    """A station's complex; one that is at none stands for itself."""
    return (10, 40, 60)[(station - 10) // 20] if 10 <= station < 70 and station not in _ELSEWHERE else station


def read_calibration(text: str) -> Calibration | None:
    """None unless most of the text is in the format: the specifications, which volumes carry, quote examples of it.

    Its lines end in LF.
    """
    return _read_weather(text) or _read_commands(text)


def is_plasma_calibration(text: str) -> bool:
    """True for commands of MODEL(DRVID), which the older TRK-2-23 allows. They are named, but not read."""
    compact = commands.compacted(text)
    return commands.is_mostly_commands(compact) and commands.is_mostly_of_solar_plasma(compact)


def _read_commands(text: str) -> Calibration | None:
    compact = commands.compacted(text)
    if not commands.is_mostly_commands(compact):
        return None
    found = list(commands.commands_in(compact))
    if not found:
        return None
    media = Counter(_medium_of(command) for command in found)
    start, stop = _span_of(found)
    troposphere = [command for command in found if _medium_of(command) == "tro"]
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
        has_open_start=any(command.start == clock.EARLIEST for command in found),
        has_open_stop=any(command.stop == clock.LATEST for command in found),
        series=sorted({command.series for command in found} - {""}),
        seasonal_sites=_sites_served(command for command in troposphere if command.series == "TRIG"),
        whole_delay_sites=_sites_served(filter(_gives_whole_delay, troposphere)),
    )


def _sites_served(found: Iterable[Command]) -> list[int]:
    """Return the sites that these commands apply to. One that names no place applies to every complex."""
    return sorted({site_of(place) for command in found for place in command.places or COMPLEXES})


def _gives_whole_delay(command: Command) -> bool:
    if command.model != commands.DRY or command.series == "TRIG":
        return False
    return any(constant > _LEAST_WHOLE_DRY_DELAY for constant in command.coefficients[:1])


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


def _covered_by(found: list[Command]) -> list[tuple[CalibrationScope, list[TimeSpan]]]:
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
    by_site: dict[int, list[TimeSpan]] = defaultdict(list)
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
