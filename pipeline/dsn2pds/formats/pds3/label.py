"""What a PDS3 label says of its product as a whole. `tables.py` reads what it says of columns."""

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
    *("MISSION_PHASE_NAME", "NOTE"),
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
    phases: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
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
        """Return what `inspect` shows of the label, by heading."""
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


class _Keywords:
    """The values of the keywords that we need. Each statement is read by itself, so a broken one costs no other."""

    def __init__(self, text: str) -> None:
        self._values: dict[str, list[str]] = defaultdict(list)
        self.unreadable: list[str] = []
        self.first_records: dict[str, int | None] = {}
        """By the name of each object that a pointer places; None where it counts in bytes."""
        for keyword, value in _needed_statements(text):
            try:
                self._read(keyword, value)
            except ValueError:
                # A NOTE is only a remark, and a label is no less sound for one that cannot be read.
                if keyword != "NOTE":
                    self.unreadable.append(keyword)

    def several(self, *keywords: str) -> list[str]:
        """Return the distinct values of these keywords."""
        return list(dict.fromkeys(value for keyword in keywords for value in self._values[keyword]))

    def one(self, keyword: str) -> str:
        """Return a keyword's only value. A label of several files may give several, and then tells nothing of any."""
        values = self.several(keyword)
        return values[0] if len(values) == 1 else ""

    def _read(self, keyword: str, value: str) -> None:
        found = notation.values(value) if keyword == "NOTE" else notation.short_values(value)
        if keyword.startswith("^") and found:
            # A pointer is "A.DAT", ("A.DAT", 5), ("A.DAT", 801 <BYTES>) or, in an attached label, 5.
            self.first_records[keyword[1:]] = None if "<" in value else _number(found[-1]) or 1
            keyword = "FILE_NAME"
            found = () if found[0].isdecimal() else found[:1]
        self._values[keyword] += [each for each in found if each.upper() not in _NO_VALUE]


def read_label(text: str) -> Pds3Label:
    """Return what a label says of its product. Whatever cannot be read is left out, and named in `unreadable`."""
    keywords = _Keywords(text)
    span = {name: _time(keywords.one(name)) for name in ("START_TIME", "STOP_TIME")}
    bad_times = [name for name, time in span.items() if keywords.one(name) and not time]
    stations = re.findall("[0-9]{1,3}", " ".join(keywords.several("DSN_STATION_NUMBER")))
    has_fixed_records = keywords.one("RECORD_TYPE").upper() == "FIXED_LENGTH"
    return Pds3Label(
        data_sets=keywords.several("DATA_SET_ID"),
        product_id=keywords.one("PRODUCT_ID"),
        product_type=keywords.one("PRODUCT_TYPE") or keywords.one("STANDARD_DATA_PRODUCT_ID"),
        file_names=keywords.several("FILE_NAME"),
        targets=keywords.several("TARGET_NAME"),
        missions=keywords.several("MISSION_NAME"),
        hosts=keywords.several("INSTRUMENT_HOST_NAME", "SPACECRAFT_NAME"),
        host_ids=keywords.several("INSTRUMENT_HOST_ID"),
        phases=keywords.several("MISSION_PHASE_NAME"),
        notes=keywords.several("NOTE"),
        stations=sorted(set(map(int, stations))),
        start=span["START_TIME"],
        stop=span["STOP_TIME"],
        file_records=_number(keywords.one("FILE_RECORDS")),
        record_nbytes=_number(keywords.one("RECORD_BYTES")) if has_fixed_records else None,
        main_table=_main_table(keywords),
        unreadable=list(dict.fromkeys(keywords.unreadable + bad_times)),
    )


def _main_table(keywords: _Keywords) -> LabelTable | None:
    """Return the table with the most rows. The last of several is left out: it is padding, which labels miscount."""
    tables = [
        LabelTable(name, first_record, rows)
        for name, first_record in keywords.first_records.items()
        if first_record and (rows := _number(keywords.one(f"{name}.ROWS")))
    ]
    return max(tables[:-1] or tables, key=lambda each: each.rows, default=None)


def _needed_statements(text: str) -> Iterator[tuple[str, str]]:
    """Yield the statements about the whole file, which may stand in a FILE object, and the ROWS of its tables."""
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
