"""PDS3 labels, read with pvl, and what one says of its product."""

import functools
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from dsn2pds import times
from dsn2pds.config.dates import parse_time
from dsn2pds.wording import listed, printable

_OPENING = re.compile(r"\s*(/\*.*?\*/\s*){0,50}(CCSD[^\n]{0,80}\s*)?(PDS|ODL)_VERSION_ID\s*=", re.IGNORECASE | re.ASCII)
# Texts and comments are matched only to be stepped over.
_LANDMARK = re.compile(
    r'"[^"]*"|/\*[^\n]*?(?:\*/|$)|(?<![\w^:])(?:(?P<closing>END_(?:OBJECT|GROUP))\b|(?P<keyword>\^?[A-Z][\w:]*)\s*=)'
    r"|^[ \t]*(?P<end>END)[ \t\r]*$",
    re.IGNORECASE | re.MULTILINE | re.ASCII,
)
_NO_VALUE = {"", "N/A", "UNK", "UNKNOWN", "NULL", "NONE"}
_NOT_TO_DATA = ("DESCRIPTION", "_DESC", "STRUCTURE", "CATALOG")
_LONGEST_STATEMENT = 2000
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


def parse(text: str) -> Any:
    """pvl's tree of a label, with every plain value as it is written. Raises ValueError with the cause."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pvl warns of each optional library that it lacks
        import pvl

        try:
            return pvl.loads(text, parser=_parser_class()(decoder=_decoder()))
        except pvl.exceptions.LexerError as error:
            raise ValueError(f"line {error.lineno}: {' '.join(str(error.msg).split())[:200]}") from error
        except (pvl.exceptions.ParseError, StopIteration, RecursionError, TypeError) as error:
            raise ValueError("it ends within a statement or an object, or is not in PDS3's notation") from error


@functools.cache
def _parser_class() -> Any:
    from pvl.parser import PVLParser

    # pvl's default parser guesses at broken statements, and on some of them never returns.
    return PVLParser


@functools.cache
def _decoder() -> Any:
    from pvl.decoder import OmniDecoder
    from pvl.grammar import OmniGrammar

    class AsWritten(OmniDecoder):  # type: ignore[misc]
        """An id of 0012 keeps its zeros, and no time is spent trying each word as a date."""

        def decode_simple_value(self, value: str) -> str:
            decoded = super().decode_simple_value(value)
            return str(decoded if isinstance(decoded, str) else value)

        def decode_datetime(self, value: str) -> None:
            raise ValueError(value)

    return AsWritten(grammar=OmniGrammar())


def opens_a_label(text: str) -> bool:
    return bool(_OPENING.match(text[:8000]))


def label_length(text: str) -> int:
    """Where the END of the label at the top of a text is passed."""
    return next((mark.end() for mark in _LANDMARK.finditer(text) if mark["end"]), len(text))


def read_label(text: str) -> Pds3Label:
    """pvl takes a second over the label of one ODF, so it is given only the few statements that are needed."""
    values: dict[str, list[str]] = defaultdict(list)
    unreadable, first_records = [], {}
    for keyword, statement in _needed_statements(text):
        try:
            found = _values(statement)
        except ValueError:
            unreadable.append(keyword)
            continue
        if keyword.startswith("^") and found:
            first_records[keyword[1:]] = None if "<" in statement else _number(found[-1]) or 1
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


def _statements(text: str) -> Iterator[tuple[str, str]]:
    """Each keyword, with the text from it to the next."""
    keyword, start = "", 0
    for mark in _LANDMARK.finditer(text):
        if mark.lastgroup:
            yield keyword, text[start : mark.start()].strip()
            keyword, start = mark[mark.lastgroup].upper(), mark.start()
            if mark["end"]:
                return
    yield keyword, text[start:].strip()


def _needed_statements(text: str) -> Iterator[tuple[str, str]]:
    """Those about the whole file, which may stand in a FILE object, and the ROWS of its tables."""
    within: list[str] = []
    for keyword, statement in _statements(text):
        if keyword in ("OBJECT", "GROUP"):
            within.append("".join(re.findall(r"= *[\"']?(\w+)", statement.upper())[:1]))
        elif keyword in ("END_OBJECT", "END_GROUP"):
            del within[-1:]
        elif all(each.endswith("FILE") for each in within[:3]):
            if keyword in _WANTED or (keyword.startswith("^") and not keyword.endswith(_NOT_TO_DATA)):
                yield keyword, statement
        elif keyword == "ROWS":
            yield f"{within[-1]}.ROWS", statement


def _values(statement: str) -> list[str]:
    if len(statement) > _LONGEST_STATEMENT:
        raise ValueError("too long")
    return _parsed_value(statement.partition("=")[2].strip())


@functools.lru_cache(maxsize=4096)
def _parsed_value(text: str) -> list[str]:
    """The labels of a volume repeat most of their values."""
    if "VALUE" not in (tree := parse(f"VALUE = {text}\nEND")):
        raise ValueError(text)
    return [printable(" ".join(each.split()))[:200] for each in plain_values(tree["VALUE"])]


def plain_values(value: Any) -> list[str]:
    """The members of a set or sequence, or the one value; without units."""
    if isinstance(value, str):
        return [value]
    if hasattr(value, "units"):
        return plain_values(value.value)
    members = [each for member in value for each in plain_values(member)]
    return sorted(members) if isinstance(value, set | frozenset) else members


def _number(text: str) -> int | None:
    return int(text) if re.fullmatch("[0-9]{1,15}", text) else None


def _time(text: str) -> LabelTime | None:
    before_leap = re.sub("(?<=23:59:)60", "59", text)
    try:
        instant = times.from_datetime(parse_time(before_leap)) + times.SECOND * (before_leap != text)
    except ValueError:
        return None
    return LabelTime(text, instant, {0: times.DAY, 1: 60 * times.SECOND}.get(text.count(":"), times.SECOND))
