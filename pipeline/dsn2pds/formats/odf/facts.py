"""What the survey learns of an ODF, beyond the scanner's account."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from dsn2pds.formats.odf import fields, signs
from dsn2pds.formats.odf.clock import OdfClock, clock_of_label, creation_instant, stated_clock
from dsn2pds.formats.odf.eras import DECODE_ANYWAY, FIRST_OF_KNOWN_LAYOUT
from dsn2pds.formats.odf.fields import END_KEY, KIND_OF_KEY, OdfKind
from dsn2pds.notices import Kind, Notice, about_records, about_stretches, notices
from dsn2pds.records.layout import Columns, plain_values
from dsn2pds.records.model import Contents, Facts, ListedRecords, Run, span_of
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.wording import counted, listed, numbered

SIMULATED_MARK = b"SIMULATE"
_BLOCK_RECORDS = 224
_OF_OLD_FORMAT_ID = "orbit data of format id 1, the layout used before April 1997"
_TOO_EARLY = (
    "orbit data of format id 2, but from before April 1997, when that layout came into use. Such files, as Magellan's, "
    "have the layout of 1988"
)


@dataclass
class OdfFacts(Facts):
    clock: OdfClock = field(default_factory=OdfClock)
    created: int | None = None
    writer: str = ""
    simulated: bool = False
    odd_identifier: bool = False
    """Whether its last caption holds bytes that are no plain text."""
    headers: list[tuple[int, int, int]] = field(default_factory=list)
    """The number, primary key and secondary key of each group header."""
    has_old_layout: bool = False
    """Whether it has orbit data of the layout before April 1997, which are given as raw words."""


def summarise(scan: Scan, source: Source) -> None:
    contents, none = scan.contents, np.empty(0, np.int64)
    nothing = ListedRecords(none, none, none, none, {"record": np.empty((0, fields.RECORD_NBYTES), np.uint8)})
    labels, captions = (scan.listed.get(kind.key, nothing) for kind in (OdfKind.FILE_LABEL, OdfKind.IDENTIFIER))
    facts = contents.facts = OdfFacts()
    opening = source.read(0, 4 * fields.RECORD_NBYTES)
    facts.simulated = (
        SIMULATED_MARK in labels.fields["record"].tobytes() + captions.fields["record"].tobytes() + opening
    )
    caption = fields.IDENTIFIER.area(captions.fields["record"], "identifier_3")
    facts.odd_identifier = not signs.is_text(caption).all() or b'"' in caption.tobytes()
    if len(labels):
        _read_label(fields.FILE_LABEL.decode(labels.fields["record"]), int(labels.number[0]), contents)
    if headers := scan.listed.get(OdfKind.GROUP_HEADERS.key):
        keys = (headers.fields[name].tolist() for name in ("primary_key", "secondary_key"))
        facts.headers = list(zip(headers.number.tolist(), *keys, strict=True))
        contents.notes += _on_headers(headers, explained=bool(contents.damage))
    contents.notes += _on_raw_words(contents)
    contents.notes += notices(Kind.RECORDING, [*_on_the_end(contents), *_on_orbit_data(contents)])


def _read_label(labels: Columns, number: int, contents: Contents) -> None:
    facts, label = OdfFacts.of(contents), plain_values(labels)
    facts.writer = " ".join(f"{label['system_id']} {label['program_id']}".split())
    facts.created = creation_instant(label["creation_date"], label["creation_time"])
    facts.clock, stated = clock_of_label(labels), stated_clock(labels)
    if stated != OdfClock():
        outcome = "so do the tables" if facts.clock == stated else "that is doubtful, and the tables count from 1950"
        text = f"the file label counts time from {stated.date} {stated.time:06d}, not as is usual; {outcome}"
        contents.notes.append(about_records(Kind.RECORDING, [number], text))


def _on_headers(headers: ListedRecords, explained: bool) -> list[Notice]:
    """A header states its own place, which shows whole records lost or added. `explained` if damage does so too."""
    notes, shift = [], 0
    shifts = (headers.number - 1 - headers.fields["group_start_packet"]).tolist()
    for place, number in enumerate(headers.number.tolist()):
        change, text = shifts[place] - shift, ""
        if place and headers.fields["primary_key"][place - 1] == END_KEY:
            text = "another ODF begins after the end of the first; its groups are read too"
        elif change and not explained and shifts[place + 1 : place + 2] == [shift]:
            notes.append(about_records(Kind.RECORDING, [number], "the group header misstates its own place"))
            continue
        elif change and not explained:
            fault = f"{counted(abs(change), 'record')} {'more' if change > 0 else 'fewer'}"
            text = f"the group header is preceded by {fault} than it says"
        if text:
            notes.append(about_records(Kind.RECORDING, [number], text))
        shift = shifts[place]
    return notes


def _on_raw_words(contents: Contents) -> list[Notice]:
    """Return a note for each reason why records are not decoded."""
    by_cause: dict[str, list[tuple[int, int]]] = {}
    for run in contents.runs:
        if run.kind == OdfKind.RAW_WORDS.key:
            by_cause.setdefault(_why_raw(run, contents), []).append((run.first, run.last))
    OdfFacts.of(contents).has_old_layout = _OF_OLD_FORMAT_ID in by_cause or _TOO_EARLY in by_cause
    notes = []
    for cause, stretches in by_cause.items():
        note = about_stretches(Kind.UNDECODED, stretches, f"{cause}; not decoded, but given as raw words")
        if cause == _TOO_EARLY:
            note = replace(note, advice=f"If you know it to have today's, set formats.odf.{DECODE_ANYWAY}: true.")
        notes.append(note)
    return notes


def _why_raw(run: Run, contents: Contents) -> str:
    headers = OdfFacts.of(contents).headers
    key = next((key for number, key, _ in reversed(headers) if number < run.first), None)
    if key is not None and key not in KIND_OF_KEY:
        return f"a group with the unknown key {key}"
    if KIND_OF_KEY.get(key or 0) in (OdfKind.RAMPS, OdfKind.CLOCK_OFFSETS):
        return "ramps or clock offsets in a file of another layout"
    ids = _format_ids(run, contents)
    if ids == [fields.OLD_FORMAT_ID]:
        return _OF_OLD_FORMAT_ID
    if ids == [fields.KNOWN_FORMAT_ID]:
        return _TOO_EARLY
    return f"orbit data of format id {listed(ids)}"


def _format_ids(run: Run, contents: Contents) -> list[int]:
    """Return the format id of a run of raw words. Only the first run of each id is known apart; others get them all."""
    raw = [each for each in contents.series if each.kind == run.kind]
    own = [each for each in raw if each.first == run.first]
    return sorted({each.values["format_id"] for each in own or raw})


def _on_the_end(contents: Contents) -> Iterator[str]:
    """Yield what is odd about the end of the file."""
    if not any(key == END_KEY or key not in range(1 << 16) for _, key, _ in OdfFacts.of(contents).headers[-1:]):
        yield "there is no end-of-file header, so the file may be cut short"
    count = sum(each.records for each in contents.series if each.values.get("looks_like_data"))
    if count and any(run.kind == OdfKind.FILLER.key and run.count >= _BLOCK_RECORDS for run in contents.runs):
        yield f"after the end-of-file header, what looks like {counted(count, 'record')} is not read"


def _on_orbit_data(contents: Contents) -> Iterator[str]:
    """Yield what is odd about the orbit data as a whole."""
    orbit = contents.sound_series([OdfKind.ORBIT_DATA.key])
    if not orbit and any(run.kind == OdfKind.RAW_WORDS.key for run in contents.runs):
        yield "the time span assumes that word 1 of the raw words is the time tag, as it is in the known layout"
    elif not orbit:
        yield "the file holds no readable orbit data"
    start, _ = span_of(orbit)
    if contents.settings.get(DECODE_ANYWAY) and start is not None and start < FIRST_OF_KNOWN_LAYOUT:
        yield "the orbit data are from before April 1997; the archivist vouches that they have the later layout"
    if unknown := sorted({each.values["data_type"] for each in orbit} - fields.OBSERVABLE_UNITS.keys()):
        yield f"the meaning of {numbered('data type', listed(unknown))} is not known; the items are given as stored"
    sources = {each.values["source"] for each in orbit if each.values["data_type"] not in fields.QUASAR_VLBI}
    if others := sorted(sources - {0, *spacecraft_of(contents)}):
        yield f"VLBI records also name spacecraft {listed(others)}, taken for a reference source"


def spacecraft_of(contents: Contents) -> list[int]:
    """VLBI may name a quasar or another spacecraft as its reference, so it counts only where nothing else does."""
    orbit, labels = (contents.sound_series([kind.key]) for kind in (OdfKind.ORBIT_DATA, OdfKind.FILE_LABEL))
    choices = (
        [each.values["spacecraft"] for each in orbit],
        [each.values["spacecraft"] for each in labels if each.values["spacecraft"] < 1024],
        [each.values["source"] for each in orbit if each.values["data_type"] not in fields.QUASAR_VLBI][:1],
    )
    return next((numbers for each in choices if (numbers := sorted(set(each) - {0}))), [])
