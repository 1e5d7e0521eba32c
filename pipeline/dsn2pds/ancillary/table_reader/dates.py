"""Dates and times in a table's cells, as PDS4 writes them."""

import calendar
import datetime as dt
import functools
import re
from collections.abc import Iterable
from decimal import Decimal

ORDERS = ("dmy", "mdy", "ymd")
EPOCH = dt.datetime(1899, 12, 30)
"""From which most spreadsheets count days."""
_FIRST_YEAR = 1957
_day_text = functools.lru_cache(256)(dt.date.strftime)
_NINES = str.maketrans("012345678", "9" * 9)
_NAMES = "january february march april may june july august september october november december"
_MONTHS = {name[:n]: number for number, name in enumerate(_NAMES.split(), 1) for n in (3, 4, 9)}
_CLOCK = r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)? ?(?P<half>[ap]m)?"
_ZONE = r" ?(?P<zone>z|utc?|gmt|[+-]\d\d(?::?\d\d)?)?"
_DATE = (
    r"\d{4}[-/]\d{3}|\d{4} \d{3}(?= \d\d:)|\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?(?P<mark>[-/])\d\d?(?P=mark)(?:\d\d){1,2}|"
    r"\d\d?\. ?\d\d?\. ?\d{4}|\d\d\.\d\d\.\d\d|\d\d?\.?[- /]?[a-z]{3,9}\.?[- /]?(?:\d\d){1,2}|"
    r"[a-z]{3,9}\.?[- ]\d\d?,?[- ]\d{4}|\d{4}[- /][a-z]{3,9}[- /]\d\d?"
)
_MOMENT = re.compile(rf"(?P<date>{_DATE})(?:(?:[t_/]|,? +){_CLOCK}{_ZONE})?", re.IGNORECASE | re.ASCII)
CLOCK = re.compile(_CLOCK + "z?", re.IGNORECASE | re.ASCII)
_ISO_CLOCK = r"([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?Z?"
_ISO = re.compile(rf"\d{{4}}-(\d\d-\d\d|\d{{3}})T{_ISO_CLOCK}", re.ASCII)
TIME_OF_DAY = re.compile(_ISO_CLOCK, re.ASCII)


def is_date(cell: str) -> bool:
    """By its form alone."""
    found = _MOMENT.fullmatch(cell)
    return bool(found and all(word in _MONTHS for word in re.findall("[a-z]+", found["date"].lower())))


def may_be_windows(cells: Iterable[str]) -> bool:
    """Whether what could be offsets from UTC, as in 08:00-09:30, could all be times of day that end a window."""
    found = (_MOMENT.fullmatch(cell) for cell in cells if "-" in cell[-6:])
    windows = {
        not each["second"] or (" " in each[0] and int(each["zone"][1:3]) >= int(each["hour"]))
        for each in found
        if each and (each["zone"] or "").startswith("-")
    }
    return windows == {True}


def respell(cell: str, order: str | None) -> str | None:
    """None if it is no date that exists, or if it needs an order and has none."""
    if _ISO.fullmatch(cell):
        return cell if _date(cell.partition("T")[0], None) else None
    found = _MOMENT.fullmatch(cell)
    day = _date(found["date"], order) if found else None
    if not found or not day:
        return None
    form = "%Y-%j" if re.fullmatch(r"\d{4}\D\d{3}", found["date"]) else "%Y-%m-%d"
    return _with_clock(day, form, found) if found["hour"] else day.strftime(form)


def _with_clock(day: dt.date, form: str, found: re.Match[str]) -> str | None:
    """Return the day and the matched time of day in PDS4's spelling, any offset applied; None if impossible."""
    hour, minute, second = int(found["hour"]), int(found["minute"]), int(found["second"] or 0)
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"].lower() == "pm")
    if hour > 23 or minute > 59 or (offset := _offset(found["zone"] or "")) is None:
        return None
    moment = dt.datetime.combine(day, dt.time(hour, minute)) - offset
    if second > 59 and (second > 60 or f"{moment:%m-%dT%H:%M}" not in ("06-30T23:59", "12-31T23:59")):
        return None
    seconds = (f":{second:02d}" if found["second"] else "") + (f".{found['fraction']}" if found["fraction"] else "")
    zone = "Z" if found["zone"] else ""
    return f"{_day_text(moment.date(), form)}T{moment.hour:02d}:{moment.minute:02d}{seconds}{zone}"


def from_serial(number: str, epoch: dt.datetime = EPOCH) -> str:
    """A spreadsheet's count of days, as a date and time."""
    days, clock = divmod(seconds_of(number), 86400)
    return f"{(epoch + dt.timedelta(int(days))).date()}T{clock_text(clock)}"


def is_serial(number: str | None, epoch: dt.datetime = EPOCH) -> bool:
    """Whether a count of days lies in 1957 to 2056."""
    return 20821 <= float(number or 0) + (epoch - EPOCH).days < 57346


def seconds_of(days: str) -> Decimal:
    """To the millisecond, or as much finer as the count's digits tell; a double holds about a microsecond."""
    seconds = Decimal(days) * 86400
    slack = max(Decimal(43200).scaleb(int(Decimal(days).as_tuple().exponent)), Decimal("1e-6"))
    return next(near for places in range(3, 7) if abs((near := round(seconds, places)) - seconds) <= slack)


def clock_text(seconds: Decimal) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60:02f}:{minutes % 60:02f}:{'0' if rest < 10 else ''}{rest:f}".removesuffix(".000")


def type_of(cells: Iterable[str], order: str | None) -> str | None:
    """None if some are no dates in that order, or no PDS4 type holds them all."""
    shapes = {(respell(cell, order) or "").translate(_NINES) for cell in cells}
    ordinal = {shape.startswith("9999-999") for shape in shapes}
    if len(ordinal) != 1 or "" in shapes or any(".9999999" in shape for shape in shapes):
        return None
    return f"ASCII_Date{'_Time' if any('T' in shape for shape in shapes) else ''}_{'DOY' if ordinal.pop() else 'YMD'}"


@functools.lru_cache(256)
def _offset(zone: str) -> dt.timedelta | None:
    """None if no time zone has it."""
    digits = zone[1:].replace(":", "").ljust(4, "0") if zone[:1] in ("+", "-") else "0000"
    if digits[2:] not in ("00", "30", "45") or digits > ("1200" if zone[:1] == "-" else "1400"):
        return None
    return dt.timedelta(hours=int(digits[:2]), minutes=int(digits[2:])) * (-1 if zone[:1] == "-" else 1)


@functools.lru_cache(4096)
def _date(text: str, order: str | None) -> dt.date | None:
    parts = re.findall(r"[a-z]+|\d+", text.lower())
    if len(parts) == 2:
        year, day = map(int, parts)
        exists = 1000 < year < 9999 and 1 <= day <= 365 + calendar.isleap(year)
        return dt.date(year, 1, 1) + dt.timedelta(day - 1) if exists else None
    named = next((part for part in parts if part.isalpha()), None)
    if named and named not in _MONTHS:
        return None
    order = _order_of(parts, named, order)
    if order is None or len(parts[order.index("y")]) not in (2, 4):
        return None
    year, month, day = (_MONTHS.get(part) or int(part) for part in (parts[order.index(each)] for each in "ymd"))
    if len(parts[order.index("y")]) == 2:
        year = _FIRST_YEAR + (year - _FIRST_YEAR) % 100
    exists = 1000 < year < 9999 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
    return dt.date(year, month, day) if exists else None


def _order_of(parts: list[str], month_name: str | None, given: str | None) -> str | None:
    """Return the order of a date's three parts: the one that they show themselves, or else the one given."""
    if month_name and parts[0] == month_name:
        return "mdy"
    if len(parts[0]) == 4 or (month_name and int(parts[0]) > 31):
        return "ymd"
    if month_name:
        return "ymd" if given == "ymd" and len(parts[2]) == 2 else "dmy"
    return given
