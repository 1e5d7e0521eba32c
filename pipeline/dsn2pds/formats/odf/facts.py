"""What the survey learns of an ODF, beyond the scanner's account."""

from dataclasses import dataclass, field

import numpy as np

from dsn2pds.formats.odf import fields, signs
from dsn2pds.formats.odf.clock import Clock, clock_of_label, creation_instant, stated_clock
from dsn2pds.formats.odf.fields import END_KEY, KIND_OF_KEY, Kind
from dsn2pds.notices import Kind as NoticeKind
from dsn2pds.notices import Notice, about_records, about_stretches
from dsn2pds.records.layout import Columns, plain_values
from dsn2pds.records.model import Contents, Facts, ListedRecords
from dsn2pds.records.scanner import Scan
from dsn2pds.records.source import Source
from dsn2pds.wording import counted, listed, numbered

SIMULATED_MARK = b"SIMULATE"
_BLOCK_RECORDS = 224


@dataclass
class OdfFacts(Facts):
    clock: Clock = field(default_factory=Clock)
    created: int | None = None
    writer: str = ""
    simulated: bool = False
    odd_identifier: bool = False
    """Whether its last caption holds bytes that are no plain text."""
    headers: list[tuple[int, int, int]] = field(default_factory=list)
    """The number, primary key and secondary key of each group header."""


def summarise(scan: Scan, source: Source) -> None:
    contents, none = scan.contents, np.empty(0, np.int64)
    nothing = ListedRecords(none, none, none, none, {"record": np.empty((0, fields.RECORD_NBYTES), np.uint8)})
    labels, captions = (scan.listed.get(kind.key, nothing) for kind in (Kind.FILE_LABEL, Kind.IDENTIFIER))
    facts = contents.facts = OdfFacts()
    opening = source.read(0, 4 * fields.RECORD_NBYTES)
    facts.simulated = (
        SIMULATED_MARK in labels.fields["record"].tobytes() + captions.fields["record"].tobytes() + opening
    )
    caption = fields.IDENTIFIER.area(captions.fields["record"], "identifier_3")
    facts.odd_identifier = not signs.is_text(caption).all() or b'"' in caption.tobytes()
    if len(labels):
        _read_label(fields.FILE_LABEL.decode(labels.fields["record"]), int(labels.number[0]), contents)
    if headers := scan.listed.get(Kind.GROUP_HEADERS.key):
        keys = (headers.fields[name].tolist() for name in ("primary_key", "secondary_key"))
        facts.headers = list(zip(headers.number.tolist(), *keys, strict=True))
        contents.notes += _on_headers(headers, explained=bool(contents.damage))
    contents.notes += _on_raw_words(contents) + _on_the_whole(contents)


def _read_label(labels: Columns, number: int, contents: Contents) -> None:
    facts, label = OdfFacts.of(contents), plain_values(labels)
    facts.writer = " ".join(f"{label['system_id']} {label['program_id']}".split())
    facts.created = creation_instant(label["creation_date"], label["creation_time"])
    facts.clock, stated = clock_of_label(labels), stated_clock(labels)
    if stated != Clock():
        outcome = "so do the tables" if facts.clock == stated else "that is doubtful, and the tables count from 1950"
        text = f"the file label counts time from {stated.date} {stated.time:06d}, not as is usual; {outcome}"
        contents.notes.append(about_records(NoticeKind.RECORDING, [number], text))


def _on_headers(headers: ListedRecords, explained: bool) -> list[Notice]:
    """A header states its own place, which shows whole records lost or added. `explained` if damage does so too."""
    notes, shift = [], 0
    shifts = (headers.number - 1 - headers.fields["group_start_packet"]).tolist()
    for place, number in enumerate(headers.number.tolist()):
        change, text = shifts[place] - shift, ""
        if place and headers.fields["primary_key"][place - 1] == END_KEY:
            text = "another ODF begins after the end of the first; its groups are read too"
        elif change and not explained and shifts[place + 1 : place + 2] == [shift]:
            notes.append(about_records(NoticeKind.RECORDING, [number], "the group header misstates its own place"))
            continue
        elif change and not explained:
            fault = f"{counted(abs(change), 'record')} {'more' if change > 0 else 'fewer'}"
            text = f"the group header is preceded by {fault} than it says"
        if text:
            notes.append(about_records(NoticeKind.RECORDING, [number], text))
        shift = shifts[place]
    return notes


def _on_raw_words(contents: Contents) -> list[Notice]:
    notes, headers = [], OdfFacts.of(contents).headers
    ids = listed(sorted({each.values["format_id"] for each in contents.series if each.kind == Kind.RAW_WORDS.key}))
    by_cause: dict[str, list[tuple[int, int]]] = {}
    for run in (run for run in contents.runs if run.kind == Kind.RAW_WORDS.key):
        key = next((key for number, key, _ in reversed(headers) if number < run.first), None)
        if key is not None and key not in KIND_OF_KEY:
            cause = f"a group with the unknown key {key}"
        elif KIND_OF_KEY.get(key or 0) in (Kind.RAMPS, Kind.CLOCK_OFFSETS):
            cause = "ramps or clock offsets in a file of another layout"
        else:
            first = next((each for each in contents.series if (each.kind, each.first) == (run.kind, run.first)), None)
            number = first.values["format_id"] if first else ids
            cause = f"orbit data of format id {number}" + (", the layout used before April 1997" if number == 1 else "")
        by_cause.setdefault(cause, []).append((run.first, run.last))
    for cause, stretches in by_cause.items():
        notes.append(about_stretches(NoticeKind.UNDECODED, stretches, f"{cause}; not decoded, but given as raw words"))
    return notes


def _on_the_whole(contents: Contents) -> list[Notice]:
    texts, orbit = [], contents.sound_series([Kind.ORBIT_DATA.key])
    if not any(key == END_KEY or key not in range(1 << 16) for _, key, _ in OdfFacts.of(contents).headers[-1:]):
        texts.append("there is no end-of-file header, so the file may be cut short")
    count = sum(each.records for each in contents.series if each.values.get("looks_like_data"))
    if count and any(run.kind == Kind.FILLER.key and run.count >= _BLOCK_RECORDS for run in contents.runs):
        texts.append(f"after the end-of-file header, what looks like {counted(count, 'record')} is not read")
    if not orbit:
        has_raw_words = any(run.kind == Kind.RAW_WORDS.key for run in contents.runs)
        assumption = "the time span assumes that word 1 of the raw words is the time tag, as it is in the known layout"
        texts.append(assumption if has_raw_words else "the file holds no readable orbit data")
    if unknown := sorted({each.values["data_type"] for each in orbit} - fields.OBSERVABLE_UNITS.keys()):
        texts.append(
            f"the meaning of {numbered('data type', listed(unknown))} is not known; the items are given as stored"
        )
    own = spacecraft_of(contents)
    sources = {each.values["source"] for each in orbit if each.values["data_type"] not in fields.QUASAR_VLBI}
    if others := sorted(sources - {0, *own}):
        texts.append(f"VLBI records also name spacecraft {listed(others)}, taken for a reference source")
    return [Notice(NoticeKind.RECORDING, "", text) for text in texts]


def spacecraft_of(contents: Contents) -> list[int]:
    """VLBI may name a quasar or another spacecraft as its reference, so it counts only where nothing else does."""
    orbit, labels = (contents.sound_series([kind.key]) for kind in (Kind.ORBIT_DATA, Kind.FILE_LABEL))
    choices = (
        [each.values["spacecraft"] for each in orbit],
        [each.values["spacecraft"] for each in labels if each.values["spacecraft"] < 1024],
        [each.values["source"] for each in orbit if each.values["data_type"] not in fields.QUASAR_VLBI][:1],
    )
    return next((numbers for each in choices if (numbers := sorted(set(each) - {0}))), [])
