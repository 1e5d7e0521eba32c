"""Dates and times as people type them. A form that could mean two days is refused."""

import calendar
import datetime as dt
import re

from dsn2pds import times

_CLOCK = re.compile(
    r"(?:[t\s_/:,-]\s*)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([ap]m)?\s*(?:z|utc?|[+]00:?00)?$"
    r"|t(\d\d)(\d\d)(\d\d)z?$"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ADVICE = "write it as 1999-12-31T23:59:59 or 1999-365T23:59:59"


def parse_time(text: str, need_seconds: bool = False) -> dt.datetime:
    """UTC. Raises ValueError with the cause."""
    cleaned = " ".join(text.lower().split())
    clock = _CLOCK.search(cleaned)
    if need_seconds and not (clock and (clock[3] or clock[8])):
        raise ValueError(f"{text!r} is not a time to the second (a spreadsheet may have dropped them); {_ADVICE}")
    try:
        date = _parse_date(cleaned[: clock.start()].strip(" ,") if clock else cleaned)
        if not clock:
            return dt.datetime.combine(date, dt.time())
        hour, minute, second = (int(part or 0) for part in (clock.group(1, 2, 3) if clock[1] else clock.group(6, 7, 8)))
        if clock[5]:
            hour = hour % 12 + 12 * (clock[5] == "pm")
        return dt.datetime.combine(date, dt.time(hour, minute, second, int((clock[4] or "").ljust(6, "0")[:6])))
    except ValueError as error:
        raise ValueError(f"{text!r}: {error}; {_ADVICE}") from None


def parse_utc(text: str, need_seconds: bool = False) -> dt.datetime:
    """As `parse_time`, but a leap second passes too: it is 23:59:59 over again, and has `fold` set."""
    before_leap = re.sub(r"(?i)(?<=23:59:)60|(?<=t2359)60", "59", text)
    moment = parse_time(before_leap, need_seconds).replace(fold=int(before_leap != text))
    if times.from_datetime(moment) == times.NO_TIME:
        raise ValueError(f"{text!r}: that day had no leap second")
    return moment


def _parse_date(text: str) -> dt.date:
    year, month, day = _date_parts(text)
    if not 1950 <= year <= 2200:
        raise ValueError(f"the year {year} is out of range")
    if month is not None:
        return dt.date(year, month, day)
    if not 1 <= day <= 365 + calendar.isleap(year):
        raise ValueError(f"{year} has no day {day}")
    return dt.date(year, 1, 1) + dt.timedelta(day - 1)


def _date_parts(text: str) -> tuple[int, int | None, int]:
    """Return the year, month and day. With no month, the day is that of the year."""
    if found := re.fullmatch(r"(\d{4})[-/. ]?(\d{3})", text):
        return int(found[1]), None, int(found[2])
    if found := re.fullmatch(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)", text) or re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        return int(found[1]), int(found[2]), int(found[3])
    if found := re.fullmatch(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})", text):
        first, second = int(found[1]), int(found[3])
        if found[2] != "." and first != second and max(first, second) <= 12:
            raise ValueError("it is ambiguous, as either number could be the month")
        return (int(found[4]), first, second) if second > 12 else (int(found[4]), second, first)
    return _date_with_month_name(text)


def _date_with_month_name(text: str) -> tuple[int, int, int]:
    """Return the year, month and day of "5 mar 1979", whatever the order of the three."""
    parts = re.findall(r"[a-z]+|\d+", text)
    months = [_MONTHS.index(part[:3]) + 1 for part in parts if part[:3] in _MONTHS]
    numbers = sorted((part for part in parts if part.isdigit()), key=len)
    if len(parts) == 3 and len(months) == 1 and [len(number) for number in numbers] in ([1, 4], [2, 4]):
        return int(numbers[1]), months[0], int(numbers[0])
    raise ValueError("it is not a date with a four-digit year")
