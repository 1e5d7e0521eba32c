"""Scanning one file in a known format, for the survey and for `inspect` alike.

The scanner (`records/scanner.py`) locates and judges the records. This module gives it the format's rules and the
archivist's settings, and then lets the format add its own facts.
"""

from collections.abc import Mapping
from typing import Any

from dsn2pds.errors import InputError
from dsn2pds.formats import second_layout
from dsn2pds.formats.attached_label import attached_label
from dsn2pds.formats.interface import OPENING_NBYTES, Format, Opening
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.findings import damage_notice
from dsn2pds.records.model import IMPOSSIBLE_TIME, Contents
from dsn2pds.records.scan_rules import ScanRules
from dsn2pds.records.scanner import scan
from dsn2pds.records.source import Source
from dsn2pds.restore.placing import place_records
from dsn2pds.times import Calendar


def scan_file(found: Format, source: Source, settings: Mapping[str, Any] | None = None) -> Contents:
    """Return what a file holds, or refuse it if that is no record at all.

    The result's `settings` are only those that bore on the scan.
    """
    given = scan_settings(found, settings or {})
    calendar = Calendar(given.get("year"), start=given.get("start"))
    label = attached_label(source)
    start = label.nbytes if label else 0
    rules = found.scan_rules(Opening(source.read(start, OPENING_NBYTES), source.size() - start, calendar, given))
    result = scan(rules, source, label)
    contents = result.contents
    _require_a_record(found, rules, contents, source)
    contents.settings = given
    contents.calendar = calendar
    if isinstance(found, TapeFormat):
        place_records(found, result, source)
        contents.refusal = contents.refusal or second_layout(found, contents, source)
    else:
        found.summarise(result, source)
    if not isinstance(found, TapeFormat) or found.holds_year:
        _note_the_year(found, rules, contents)
    return contents


def scan_settings(found: Format, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of some settings that are given, and that bear on the verdicts of this format's records."""
    return {name: settings[name] for name in found.scan_settings if settings.get(name) is not None}


def _require_a_record(found: Format, rules: ScanRules, contents: Contents, source: Source) -> None:
    fillers = {each.name for each in rules.types if each.role == "filler"}
    if all(run.kind in fillers for run in contents.runs):
        cause = f" ({damage_notice(contents.damage[0]).text})" if contents.damage else ""
        raise InputError(f"{source.path}: holds no whole, readable {found.title} record{cause}")


def _note_the_year(found: Format, rules: ScanRules, contents: Contents) -> None:
    """Say that the archivist has corrected the records' year; or, if no record has a possible time, ask for that."""
    if year := contents.calendar.year:
        text = (
            f"the archivist gave {year} as the year in which the recording begins, in place of that in the "
            "records. It dates the product; the records' bytes are unchanged"
        )
        contents.notes.append(Notice(Kind.RECORDING, "", text))
    elif "year" in found.settings.model_fields and _has_no_possible_time(rules, contents):
        # A setting of None is an open one, which `init` drafts a place for and a build refuses.
        contents.settings["year"] = None
        text = f"no record has a possible time. If their year is wrong, give the right one as formats.{found.name}.year"
        contents.notes.append(Notice(Kind.RECORDING, "", text))


def _has_no_possible_time(rules: ScanRules, contents: Contents) -> bool:
    data_types = {each.name for each in rules.types if each.role == "data"}
    data_records = sum(series.records for series in contents.series if series.kind in data_types)
    impossible = sum(doubt.count for doubt in contents.doubts if doubt.reason == IMPOSSIBLE_TIME)
    return 0 < data_records <= impossible
