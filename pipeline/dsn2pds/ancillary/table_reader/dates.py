"""Dates and times in a table's cells, as PDS4 writes them."""

import calendar
import datetime as dt
import functools
import re
from decimal import Decimal

ORDERS = ("dmy", "mdy", "ymd")
SERIAL_DAYS = (20821, 57346)
"""1957 to 2056, as a spreadsheet counts days."""
_FIRST_YEAR = 1957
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
_CLOCK_ALONE = re.compile(_CLOCK + "z?", re.IGNORECASE | re.ASCII)
_ISO_CLOCK = r"([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,6})?Z?"
_ISO = re.compile(rf"\d{{4}}-(\d\d-\d\d|\d{{3}})T{_ISO_CLOCK}", re.ASCII)
TIME_OF_DAY = re.compile(_ISO_CLOCK, re.ASCII)


def is_clock(cell: str) -> bool:
    return bool(_CLOCK_ALONE.fullmatch(cell))


def is_date(cell: str) -> bool:
    """By its form alone."""
    found = _MOMENT.fullmatch(cell)
    return bool(found and all(word in _MONTHS for word in re.findall("[a-z]+", found["date"].lower())))


def has_short_year(cell: str) -> bool:
    found = _MOMENT.fullmatch(cell)
    return bool(found and not re.search(r"\d{4}", found["date"]))


def respell(cell: str, order: str | None) -> str | None:
    """None if it is no date that exists, or if it needs an order and has none."""
    if _ISO.fullmatch(cell):
        return cell if _date(cell.partition("T")[0], None) else None
    found = _MOMENT.fullmatch(cell)
    day = _date(found["date"], order) if found else None
    if not found or not day:
        return None
    form = "%Y-%j" if re.fullmatch(r"\d{4}\D\d{3}", found["date"]) else "%Y-%m-%d"
    if not found["hour"]:
        return day.strftime(form)
    hour, minute, second = int(found["hour"]), int(found["minute"]), int(found["second"] or 0)
    if found["half"] and hour <= 12:
        hour = hour % 12 + 12 * (found["half"].lower() == "pm")
    if hour > 23 or minute > 59:
        return None
    moment = dt.datetime.combine(day, dt.time(hour, minute)) - _offset(found["zone"] or "")
    if second > 59 + (f"{moment:%m-%dT%H:%M}" in ("06-30T23:59", "12-31T23:59")):
        return None
    seconds = (f":{second:02d}" if found["second"] else "") + (f".{found['fraction']}" if found["fraction"] else "")
    return moment.strftime(f"{form}T%H:%M") + seconds + ("Z" if found["zone"] else "")


def from_serial(number: str) -> str | None:
    """A spreadsheet's count of days, to the millisecond."""
    days = Decimal(number)
    if not SERIAL_DAYS[0] <= days < SERIAL_DAYS[1]:
        return None
    moment = dt.datetime(1899, 12, 30) + dt.timedelta(milliseconds=round(days * 86_400_000))
    return moment.isoformat(timespec="milliseconds").removesuffix(".000")


def type_of(cells: list[str]) -> str | None:
    """Of respelled cells. None if no PDS4 type holds them all."""
    shapes = set("\n".join(cells).translate(_NINES).split("\n"))
    ordinal = {shape.startswith("9999-999") for shape in shapes}
    if len(ordinal) > 1 or any(".9999999" in shape for shape in shapes):
        return None
    return f"ASCII_Date{'_Time' if any('T' in shape for shape in shapes) else ''}_{'DOY' if ordinal.pop() else 'YMD'}"


def _offset(zone: str) -> dt.timedelta:
    digits = zone[1:].replace(":", "").ljust(4, "0") if zone[:1] in ("+", "-") else "0000"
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
    if named and parts[0] == named:
        order = "mdy"
    elif len(parts[0]) == 4 or (named and int(parts[0]) > 31):
        order = "ymd"
    elif named:
        order = "ymd" if order == "ymd" and len(parts[2]) == 2 else "dmy"
    if order is None or len(parts[order.index("y")]) not in (2, 4):
        return None
    year, month, day = (_MONTHS.get(part) or int(part) for part in (parts[order.index(each)] for each in "ymd"))
    if len(parts[order.index("y")]) == 2:
        year = _FIRST_YEAR + (year - _FIRST_YEAR) % 100
    exists = 1000 < year < 9999 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
    return dt.date(year, month, day) if exists else None
