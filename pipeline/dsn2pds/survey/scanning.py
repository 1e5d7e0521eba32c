"""Scanning one file in a known format."""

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
    """The result's `settings` are only those that bore on the scan."""
    given, label = scan_settings(found, settings or {}), attached_label(source)
    start, calendar = label.nbytes if label else 0, Calendar(given.get("year"), start=given.get("start"))
    declared = found.scan_rules(Opening(source.read(start, OPENING_NBYTES), source.size() - start, calendar, given))
    result = scan(declared, source, label)
    contents, filler = result.contents, {each.name for each in declared.types if each.role == "filler"}
    if not any(run.kind not in filler for run in contents.runs):
        cause = "".join(f" ({damage_notice(each).text})" for each in contents.damage[:1])
        raise InputError(f"{source.path}: holds no whole, readable {found.title} record{cause}")
    contents.settings, contents.calendar = given, calendar
    if isinstance(found, TapeFormat):
        place_records(found, result, source)
        contents.refusal = contents.refusal or second_layout(found, contents, source)
    else:
        found.summarise(result, source)
    if not isinstance(found, TapeFormat) or found.holds_year:
        _note_the_year(found, declared, contents)
    return contents


def _note_the_year(found: Format, declared: ScanRules, contents: Contents) -> None:
    calendar, data = contents.calendar, {each.name for each in declared.types if each.role == "data"}
    impossible = sum(each.count for each in contents.doubts if each.reason == IMPOSSIBLE_TIME)
    if calendar.year:
        text = (
            f"the archivist gave {calendar.year} as the year in which the recording begins, in place of that in the "
            "records. It dates and names the product; the records' bytes are unchanged"
        )
        contents.notes.append(Notice(Kind.RECORDING, "", text))
    elif (
        "year" in found.settings.model_fields
        and impossible >= sum(s.records for s in contents.series if s.kind in data) > 0
    ):
        contents.settings["year"] = None
        text = f"no record has a possible time. If their year is wrong, give the right one as formats.{found.name}.year"
        contents.notes.append(Notice(Kind.RECORDING, "", text))


def scan_settings(found: Format, settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: settings[name] for name in found.scan_settings if settings.get(name) is not None}
