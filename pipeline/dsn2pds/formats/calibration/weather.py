"""The readings of a weather file (TRK-2-24)."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass

from dsn2pds.formats.calibration import clock

# Each quantity with the character at which its right-justified field ends (section 3.1.3).
QUANTITIES = {"dew_point": 15, "temperature": 24, "pressure": 34, "water_vapor_pressure": 45, "relative_humidity": 57}

_DAY = re.compile(r"^[ \t]*DATE: *(\d\d)(\d\d)(\d\d) +DOY: *(\d{1,3}) +DSS[ :-]*(\d{1,3})\b", re.MULTILINE | re.ASCII)
_READING = re.compile(r"^([ \t]*(\d{1,4})(?:[ \t]+[-+*.\d]+){1,8})[ \t]*$", re.MULTILINE | re.ASCII)
_HEADING = re.compile(r"^[ \t]*(?:TIME\b|\(HHMM\)|-{4}|#)", re.MULTILINE)
_FILLED_LINE = re.compile(r"^[ \t]*[^\s\0\x1a]", re.MULTILINE)


@dataclass(frozen=True)
class Day:
    station: int
    moments: list[dt.datetime]
    lines: list[str]
    """A reading each."""


def lines_besides_headings(text: str) -> int | None:
    """None unless most lines are those of a weather file."""
    if not (days := _count(_DAY, text)):
        return None
    headings, lines = days + _count(_HEADING, text), _count(_FILLED_LINE, text)
    return lines - headings if 2 * (headings + _count(_READING, text)) > lines else None


def days_in(text: str) -> Iterator[Day]:
    """Those that can be dated, with the readings that can."""
    headings = list(_DAY.finditer(text))
    ends = [heading.start() for heading in headings[1:]] + [len(text)]
    for heading, end in zip(headings, ends, strict=False):
        try:
            midnight = clock.moment(*heading.group(1, 2, 3))
        except ValueError:
            continue
        found = _READING.findall(text, heading.end(), end)
        timed = [(line, int(tag)) for line, tag in found if int(tag) <= 2400 and int(tag) % 100 < 60]
        if timed and midnight.timetuple().tm_yday == int(heading[4]):
            moments = [midnight + dt.timedelta(minutes=tag // 100 * 60 + tag % 100) for _, tag in timed]
            yield Day(int(heading[5]), moments, [line for line, _ in timed])


def values_of(line: str) -> list[float]:
    """A value for each of QUANTITIES; NaN for one that is left out or is no number."""
    words = list(re.finditer(r"\S+", line))[1:]
    if len(words) == len(QUANTITIES):
        return [_number(word[0]) for word in words]
    by_end = {word.end(): word[0] for word in words}
    return [_number(by_end.get(end, "")) for end in QUANTITIES.values()]


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")


def _count(pattern: re.Pattern[str], text: str) -> int:
    return sum(1 for _ in pattern.finditer(text))
