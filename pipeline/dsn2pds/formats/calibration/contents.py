"""What the text of a media calibration (TRK-2-23) or weather file (TRK-2-24) says of itself."""

import datetime as dt
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from dsn2pds import times
from dsn2pds.wording import counted, listed

Medium = Literal["ion", "tro", "wea"]
COMPLEXES = {10: "Goldstone", 40: "Canberra", 60: "Madrid"}
_ELSEWHERE = (47, 48, 49)  # Narrabri, Usuda and Parkes have numbers among Canberra's.

# Spaces mean nothing in a command (TRK-2-23, 3.1), so these patterns are for text without them.
_COMMAND = re.compile(r"ADJUST\([^()]{0,80}\)(?:(?!ADJUST)[A-Z]{2,12}\([^()]{0,800}\)){1,12}\.?")
_ELEMENT = re.compile(r"([A-Z]+)\(([^()]*)\)")
_COMMAND_TIME = re.compile(r"(\d\d)/(\d\d?)/(\d\d?)(?:,(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?)?)?)?", re.ASCII)
_MEDIA: dict[str, Medium] = {"CHPART": "ion", "WETNUPART": "tro", "DRYNUPART": "tro"}

_DAY = re.compile(r"^[ \t]*DATE: *(\d\d)(\d\d)(\d\d) +DOY: *(\d{1,3}) +DSS[ :-]*(\d{1,3})\b", re.MULTILINE | re.ASCII)
_READING = re.compile(r"^[ \t]*(\d{1,4})(?:[ \t]+[-+*.\d]+){1,8}[ \t]*$", re.MULTILINE | re.ASCII)
_HEADING = re.compile(r"^[ \t]*(?:TIME\b|\(HHMM\)|-{4}|#)", re.MULTILINE)
_FILLED_LINE = re.compile(r"^[ \t]*[^\s\0\x1a]", re.MULTILINE)


@dataclass(frozen=True)
class Calibration:
    medium: Medium
    start: int
    stop: int
    sites: list[int]
    """Complexes, as 10, 40 and 60, and any stations outside them."""
    spacecraft: list[int]
    entries: int
    """Commands, or weather readings."""
    lines: int
    notes: list[str] = field(default_factory=list)

    @property
    def site_names(self) -> str:
        return listed(f"{COMPLEXES[n]} (DSCC {n})" if n in COMPLEXES else f"DSS-{n}" for n in self.sites)

    @property
    def entries_text(self) -> str:
        return counted(self.entries, "reading" if self.medium == "wea" else "calibration")

    def facts(self) -> dict[str, str]:
        facts = {
            "Holds": self.entries_text,
            "Time span": f"{times.ordinal_text(self.start)} to {times.ordinal_text(self.stop)}",
            "Sites": self.site_names,
            "Spacecraft": listed(self.spacecraft),
            "Notes": "; ".join(self.notes),
        }
        return {name: value for name, value in facts.items() if value}


def site_of(station: int) -> int:
    """A station's complex; one that is at none stands for itself."""
    return (10, 40, 60)[(station - 10) // 20] if 10 <= station < 70 and station not in _ELSEWHERE else station


def read_calibration(text: str) -> Calibration | None:
    """None unless most of the text is in the format: the specifications, which volumes carry, quote examples of it."""
    text = re.sub("\r+\n?", "\n", text)
    return _read_weather(text) or _read_commands(text)


def _lines(text: str) -> int:
    return text.count("\n") + (not text.rstrip("\0\x1a").endswith("\n"))


def _moment(year: str, month: str, day: str, hour: str = "", minute: str = "", second: str = "") -> dt.datetime:
    """Both specifications begin their century in 1969."""
    clock = (int(part or 0) for part in (hour, minute, second))
    date = dt.datetime(int(year) + (1900 if int(year) >= 69 else 2000), int(month), int(day))
    hours, minutes, seconds = clock
    if minutes > 59 or seconds > 60 or (hours, minutes, seconds) > (24, 0, 0):
        raise ValueError("no such time of day")
    return date + dt.timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _command_time(text: str) -> dt.datetime:
    if not (found := _COMMAND_TIME.fullmatch(text)):
        raise ValueError(text)
    *parts, fraction = found.groups("")
    return _moment(*parts) + dt.timedelta(microseconds=int(fraction.ljust(6, "0")[:6]))


def _read_commands(text: str) -> Calibration | None:
    compact = re.sub(r"#[^\n]*|[\s\0\x1a]+", "", text).upper()
    commands = _COMMAND.findall(compact)
    if 2 * sum(map(len, commands)) <= len(compact):
        return None
    media = Counter[Medium]()
    moments, sites, spacecraft = [], set(), set()
    for command in commands:
        elements = dict(_ELEMENT.findall(command))
        try:
            medium = _MEDIA[elements["MODEL"]]
            start, stop = (_command_time(elements.get("AT") or elements[end]) for end in ("FROM", "TO"))
        except (KeyError, ValueError):
            continue
        if start <= stop and command.endswith("."):
            media[medium] += 1
            moments += [start, stop]
            sites |= {site_of(int(n)) for n in re.findall("[0-9]{1,3}", elements.get("DSN", ""))}
            spacecraft |= {int(n) for n in re.findall("[0-9]{1,4}", elements.get("SCID", ""))}
    if not media:
        return None
    notes = []
    begun = max(compact.count("ADJUST("), compact.count("MODEL(")) + (not compact.endswith(".") and _ends_early(text))
    if unread := begun - media.total():
        notes.append(f"{counted(unread, 'command')} could not be read, and did not count toward the time span")
    if len(media) > 1:
        notes.append(f"it mixes ionosphere ({media['ion']:,}) and troposphere ({media['tro']:,}) calibrations")
    span = times.from_datetime(min(moments)), times.from_datetime(max(moments))
    return Calibration(
        media.most_common(1)[0][0], *span, sorted(sites), sorted(spacecraft), media.total(), _lines(text), notes
    )


def _ends_early(text: str) -> bool:
    """Whether the file is cut short within the very word that begins a command."""
    last = text.rstrip().rpartition("\n")[2].strip()
    return bool(last) and "ADJUST".startswith(last)


def _read_weather(text: str) -> Calibration | None:
    days = list(_DAY.finditer(text))
    if not days:
        return None
    ends = [day.start() for day in days[1:]] + [len(text)]
    clocks = [_READING.findall(text, day.end(), end) for day, end in zip(days, ends, strict=True)]
    known_lines, lines = len(days) + len(_HEADING.findall(text)), len(_FILLED_LINE.findall(text))
    if 2 * (known_lines + sum(map(len, clocks))) <= lines:
        return None
    moments, sites, readings = [], set(), 0
    for day, tags in zip(days, clocks, strict=True):
        minutes = [n // 100 * 60 + n % 100 for n in map(int, tags) if n <= 2400 and n % 100 < 60]
        try:
            midnight = _moment(*day.group(1, 2, 3))
        except ValueError:
            continue
        if minutes and midnight.timetuple().tm_yday == int(day[4]):
            moments += [midnight + dt.timedelta(minutes=end(minutes)) for end in (min, max)]
            sites.add(site_of(int(day[5])))
            readings += len(minutes)
    if not moments:
        return None
    unread = lines - known_lines - readings
    notes = [f"{counted(unread, 'line')} could not be read or dated, and did not count toward the time span"]
    span = times.from_datetime(min(moments)), times.from_datetime(max(moments))
    return Calibration("wea", *span, sorted(sites), [], readings, _lines(text), notes if unread > 0 else [])
