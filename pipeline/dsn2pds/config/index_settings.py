"""The optional columns of the tape index, in which the archivist says what is known of one recording.

They count only in a config that has `index_settings: true`. `config/index.py` reads the table, and this module turns
the text of its cells into values. An empty cell leaves things to the config.
"""

import difflib
import itertools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

FORMAT_COLUMNS = ("year", "antenna", "band", "polarization", "sample_rate")
"""Each has the name of the format's setting that it overrules."""
SETTING_COLUMNS = (*FORMAT_COLUMNS, "lost", "id", "target", "purpose", "phase", "comment")
PURPOSES = (
    "Science",
    "Calibration",
    "Checkout",
    "Engineering",
    "Navigation",
    "Observation Geometry",
    "Supporting Observation",
)
"""What PDS4 allows as the `purpose` of a Primary_Result_Summary."""

_BANDS = ("l", "s", "c", "x", "ku", "ka")
_POLARIZATIONS = {"r": "r", "rcp": "r", "l": "l", "lcp": "l", "u": "u"}
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL)!)")
LONGEST_PHASE = 255
"""PDS4's limit on a mission_phase_name."""

RecordRanges = tuple[tuple[int, int], ...]
"""The first and last number of each range of records, rising and apart: ((69, 70), (276, 276))."""


@dataclass(frozen=True)
class RowSettings:
    """The optional cells of one row.

    It does not know its line, so a product that holds it is not rebuilt when another row is put above its own.
    """

    format_settings: dict[str, int | str] = field(default_factory=dict)
    """Those of `FORMAT_COLUMNS` that are filled in."""
    lost: RecordRanges | None = None
    """The records to replace, numbered from 1 as in the restored tape. Empty for `none`; None for an empty cell."""
    id: str = ""
    """The product's id, in lower case."""
    targets: tuple[str, ...] = ()
    """In a loaded config, each is exactly the name of an entry of `context.targets`."""
    purpose: str = ""
    phase: str = ""
    comment: str = ""
    other_columns: dict[str, str] = field(default_factory=dict)
    """The text of every column that has no meaning to dsn2pds, even if it is empty, by `column_name`."""

    def cells(self) -> dict[str, str]:
        """Return the text of each cell that is filled in, by column."""
        cells = {name: str(value) for name, value in self.format_settings.items()}
        cells |= {
            "lost": "" if self.lost is None else lost_text(self.lost),
            "id": self.id,
            "target": ";".join(self.targets),
            "purpose": self.purpose,
            "phase": self.phase,
            "comment": self.comment,
        }
        return {name: text for name, text in (cells | self.other_columns).items() if text}


def column_name(heading: str) -> str:
    """Return the name by which a column is known: `sample_rate` for the heading "Sample rate"."""
    return re.sub(r"[\s-]+", "_", heading.strip().lower())


def read_settings(cells: Mapping[str, str]) -> tuple[RowSettings, dict[str, str]]:
    """Return the values of a row's optional cells, and what is wrong with each that is bad, by column."""
    values: dict[str, Any] = {}
    faults = {}
    for column, text in cells.items():
        if _SPREADSHEET_ERROR.fullmatch(text):
            faults[column] = f"{text} is a spreadsheet's sign of a broken formula; mend the cell or empty it"
        elif text and column in _CELL_READERS:
            try:
                values[column] = _CELL_READERS[column](text)
            except ValueError as error:
                faults[column] = str(error)
    settings = RowSettings(
        format_settings={column: values[column] for column in FORMAT_COLUMNS if column in values},
        lost=values.get("lost"),
        id=values.get("id", ""),
        targets=values.get("target", ()),
        purpose=values.get("purpose", ""),
        phase=values.get("phase", ""),
        comment=values.get("comment", ""),
        other_columns={column: text for column, text in cells.items() if column not in SETTING_COLUMNS},
    )
    return settings, faults


def lost_text(lost: RecordRanges) -> str:
    """Return the `lost` cell that names these records: `69-70;276`, or `none`."""
    return ";".join(str(first) if first == last else f"{first}-{last}" for first, last in lost) or "none"


def whole_number(text: str) -> int | None:
    """Return the number in a cell such as 10000, "10,000", 10000.0 or 1E+04; None if it is not plainly whole.

    10.000 is not: it is ten in one country and ten thousand in the next.
    """
    if re.fullmatch(r"\d{1,3}(?:[,'\s]\d{3})+|\+?\d{1,12}", text):
        return int(re.sub(r"\D", "", text))
    if with_zero_decimals := re.fullmatch(r"(\d{1,12})[.,]00?", text):
        return int(with_zero_decimals[1])
    if re.fullmatch(r"\d(\.\d+)?[eE]\+?0?\d", text) and float(text).is_integer():
        return int(float(text))
    return None


def _year(text: str) -> int:
    year = whole_number(text)
    if year is None or not 1960 <= year <= 2100:
        raise ValueError(f"{text!r} is not a year from 1960 to 2100; write all four digits")
    return year


def _antenna(text: str) -> int:
    number = whole_number(re.sub(r"(?i)^dss[-\s]*", "", text))
    if number is None or not 1 <= number <= 255:
        raise ValueError(f"{text!r} is not the number of one antenna, such as 63 or DSS-63")
    return number


def _band(text: str) -> str:
    band = re.sub(r"[-\s]*band$", "", text.lower())
    if band not in _BANDS:
        raise ValueError(f"{text!r} is not one band; write L, S, C, X, Ku or Ka")
    return band


def _polarization(text: str) -> str:
    if text.lower() not in _POLARIZATIONS:
        raise ValueError(f"{text!r} is not a polarization; write R or RCP, L or LCP, or U for unknown")
    return _POLARIZATIONS[text.lower()]


def _sample_rate(text: str) -> int:
    rate = whole_number(text)
    if not rate:
        raise ValueError(f"{text!r} is not plainly a number of samples a second; write digits only, as in 300000")
    return rate


def _lost(text: str) -> RecordRanges:
    """Read `none`, or ranges such as `69-70;276`.

    Only semicolons part the ranges, as 1,234 could be one record or two.
    """
    if text.lower() == "none":
        return ()
    ranges = sorted(_record_range(item.strip()) for item in text.split(";") if item.strip())
    if not ranges:
        raise ValueError(f"{text!r} names no record; write `none` if none was lost")
    for (_, last), (first, _) in itertools.pairwise(ranges):
        if first <= last:
            raise ValueError(f"{text!r} names record {first} twice")
    joined = ranges[:1]
    for first, last in ranges[1:]:
        if first == joined[-1][1] + 1:
            joined[-1] = (joined[-1][0], last)
        else:
            joined.append((first, last))
    return tuple(joined)


def _record_range(text: str) -> tuple[int, int]:
    # A spreadsheet may write 276 as 276.0, and a word processor turns a hyphen into a dash.
    found = re.fullmatch(r"(\d{1,9})(?:\.00?|\s*[-\u2010-\u2014\u2212]\s*(\d{1,9}))?", text)
    if not found:
        raise ValueError(
            f"{text!r} is not a record's number or a range. Write them as 69-70;276, or `none`. If a spreadsheet has "
            "made a date of the cell, format the column as text"
        )
    first = int(found[1])
    last = int(found[2] or first)
    if not 1 <= first <= last:
        raise ValueError(f"{text!r} is not a range of records, which count upward from 1")
    return first, last


def _targets(text: str) -> tuple[str, ...]:
    names = (_one_line(name) for name in text.split(";"))
    return tuple(dict.fromkeys(name for name in names if name))


def _purpose(text: str) -> str:
    purpose = _one_line(text.replace("_", " ")).title()
    if purpose in PURPOSES:
        return purpose
    near = difflib.get_close_matches(purpose, PURPOSES, 1)
    advice = f"did you mean {near[0]!r}?" if near else f"use one of {', '.join(PURPOSES)}"
    raise ValueError(f"{text!r} is not a purpose that PDS4 knows; {advice}")


def _phase(text: str) -> str:
    phase = _one_line(text)
    if len(phase) > LONGEST_PHASE:
        raise ValueError(f"has {len(phase):,} characters, but the name of a phase may have {LONGEST_PHASE}")
    return phase


def _one_line(text: str) -> str:
    return " ".join(text.split())


_CELL_READERS: dict[str, Callable[[str], Any]] = {
    "year": _year,
    "antenna": _antenna,
    "band": _band,
    "polarization": _polarization,
    "sample_rate": _sample_rate,
    "lost": _lost,
    "id": str.lower,
    "target": _targets,
    "purpose": _purpose,
    "phase": _phase,
    "comment": _one_line,
}
