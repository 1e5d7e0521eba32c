"""What a PDS3 label says of its product."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from dsn2pds import times
from dsn2pds.formats.pds3 import notation
from dsn2pds.user_input.dates import parse_time
from dsn2pds.wording import listed

_NO_VALUE = {"", "N/A", "UNK", "UNKNOWN", "NULL", "NONE"}
_NOT_TO_DATA = ("DESCRIPTION", "_DESC", "STRUCTURE", "CATALOG")
_WANTED = {
    *("DATA_SET_ID", "PRODUCT_ID", "PRODUCT_TYPE", "STANDARD_DATA_PRODUCT_ID", "FILE_NAME", "TARGET_NAME"),
    *("MISSION_NAME", "INSTRUMENT_HOST_NAME", "SPACECRAFT_NAME", "INSTRUMENT_HOST_ID", "DSN_STATION_NUMBER"),
    *("START_TIME", "STOP_TIME", "FILE_RECORDS", "RECORD_BYTES", "RECORD_TYPE"),
}


@dataclass(frozen=True)
class LabelTime:
    text: str
    instant: int
    precision: int
    """A time given to the minute stands for any second of it."""


@dataclass(frozen=True)
class LabelTable:
    name: str
    first_record: int
    rows: int


@dataclass(frozen=True)
class Pds3Label:
    data_sets: list[str] = field(default_factory=list)
    product_id: str = ""
    product_type: str = ""
    file_names: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    missions: list[str] = field(default_factory=list)
    hosts: list[str] = field(default_factory=list)
    host_ids: list[str] = field(default_factory=list)
    stations: list[int] = field(default_factory=list)
    start: LabelTime | None = None
    stop: LabelTime | None = None
    file_records: int | None = None
    record_nbytes: int | None = None
    """Only of records of fixed length."""
    main_table: LabelTable | None = None
    unreadable: list[str] = field(default_factory=list)
    """The keywords whose values could not be read."""

    def facts(self) -> dict[str, str]:
        facts = {
            "Data set": listed(self.data_sets),
            "Product id": self.product_id,
            "Describes": listed(self.file_names),
            "Spacecraft": listed(self.hosts),
            "Target": listed(self.targets),
            "Stations": listed(self.stations),
            "Time span": f"{self.start.text} to {self.stop.text}" if self.start and self.stop else "",
            "Records": "" if self.file_records is None else f"{self.file_records:,}",
        }
        return {name: value for name, value in facts.items() if value}


def read_label(text: str) -> Pds3Label:
    """Each statement is read by itself, so that a broken one costs no other."""
    values: dict[str, list[str]] = defaultdict(list)
    unreadable, first_records = [], {}
    for keyword, value in _needed_statements(text):
        try:
            found = list(notation.short_values(value))
        except ValueError:
            unreadable.append(keyword)
            continue
        if keyword.startswith("^") and found:
            first_records[keyword[1:]] = None if "<" in value else _number(found[-1]) or 1
            keyword, found = "FILE_NAME", [each for each in found[:1] if not each.isdecimal()]
        values[keyword] += [each for each in found if each.upper() not in _NO_VALUE]

    def several(*keywords: str) -> list[str]:
        return list(dict.fromkeys(value for keyword in keywords for value in values[keyword]))

    def one(keyword: str) -> str:
        """A label of several files may give several values, and then tells nothing of any one."""
        return values[keyword][0] if len(several(keyword)) == 1 else ""

    start, stop = _time(one("START_TIME")), _time(one("STOP_TIME"))
    unreadable += [name for name, time in (("START_TIME", start), ("STOP_TIME", stop)) if one(name) and not time]
    tables = [
        LabelTable(name, first, rows)
        for name, first in first_records.items()
        if first and (rows := _number(one(f"{name}.ROWS")))
    ]
    return Pds3Label(
        data_sets=several("DATA_SET_ID"),
        product_id=one("PRODUCT_ID"),
        product_type=one("PRODUCT_TYPE") or one("STANDARD_DATA_PRODUCT_ID"),
        file_names=several("FILE_NAME"),
        targets=several("TARGET_NAME"),
        missions=several("MISSION_NAME"),
        hosts=several("INSTRUMENT_HOST_NAME", "SPACECRAFT_NAME"),
        host_ids=several("INSTRUMENT_HOST_ID"),
        stations=sorted({int(n) for each in values["DSN_STATION_NUMBER"] for n in re.findall("[0-9]{1,3}", each)}),
        start=start,
        stop=stop,
        file_records=_number(one("FILE_RECORDS")),
        record_nbytes=_number(one("RECORD_BYTES")) if one("RECORD_TYPE").upper() == "FIXED_LENGTH" else None,
        # The last of several tables is padding, which real labels miscount.
        main_table=max(tables[:-1] or tables, key=lambda each: each.rows, default=None),
        unreadable=list(dict.fromkeys(unreadable)),
    )


def _needed_statements(text: str) -> Iterator[tuple[str, str]]:
    """Those about the whole file, which may stand in a FILE object, and the ROWS of its tables."""
    within: list[str] = []
    for keyword, value in notation.statements(text):
        if keyword in ("OBJECT", "GROUP"):
            within.append("".join(re.findall(r"\w+", value.upper())[:1]))
        elif keyword in ("END_OBJECT", "END_GROUP"):
            del within[-1:]
        elif all(each.endswith("FILE") for each in within[:3]):
            if keyword in _WANTED or (keyword.startswith("^") and not keyword.endswith(_NOT_TO_DATA)):
                yield keyword, value
        elif keyword == "ROWS":
            yield f"{within[-1]}.ROWS", value


def _number(text: str) -> int | None:
    return int(text) if re.fullmatch("[0-9]{1,15}", text) else None


def _time(text: str) -> LabelTime | None:
    before_leap = re.sub("(?<=23:59:)60", "59", text)
    try:
        instant = times.from_datetime(parse_time(before_leap)) + times.SECOND * (before_leap != text)
    except ValueError:
        return None
    return LabelTime(text, instant, {0: times.DAY, 1: 60 * times.SECOND}.get(text.count(":"), times.SECOND))
