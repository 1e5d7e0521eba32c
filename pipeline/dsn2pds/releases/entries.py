"""The entries of a bundle's history: how they are written, and how a later release reads them.

The bundle label is all that one release hands on to the next. So the description of each of its versions is also a
record, with one item to a line:

    Note: "For the peer review." New major versions: browse and data.
    Made with dsn2pds 0.3.0.
    Correction of urn:nasa:pds:b:data:x: "Read again."
    Withdrawal of urn:nasa:pds:b:data:y, last at version 1.0. ... Reason: "A test tape."

Released labels are in this form, so it must stay. The archivist's words stand between quotation marks, and hold no
line break. What a line means is told by its beginning alone, so nothing in those words is ever taken for a record.
"""

import re
from dataclasses import dataclass, field

from dsn2pds.releases.origins import listed_raw_files
from dsn2pds.releases.released import Released
from dsn2pds.wording import listed

NEWS_HEADING = "\n\nCHANGES IN THIS VERSION\n"
"""What opens the readme's section with the note and the corrections of the latest entry."""

_NOTE = re.compile(r'Note: "(?P<note>.*)"')
_PROGRAM = re.compile(r"Made with dsn2pds (?P<version>\d[\w.+]*\w)\.")
_CORRECTION = re.compile(r'Correction of (?P<lid>\S+): "(?P<reason>.*)"')
_WITHDRAWAL = re.compile(
    r"""
    Withdrawal\ of\ (?P<lid>\S+),\ (?:last\ at\ version\ (?P<version>\d+\.\w+)(?:\ or\ before)?|never\ released)\.
    (?:\ It\ starts\ at\ (?P<start>\S+)\.)?
    (?:\ Its\ files\ were\ (?P<files>.*?\))\.)?
    (?:\ It\ was\ made\ from\ the\ raw\ files?\ (?P<raw_files>.*?\))\.)?
    (?:\ Reason:\ "(?P<reason>.*)")?
    """,
    re.VERBOSE,
)
_BEFORE_A_LINE = re.compile(r'(?<=[."]) (?=Made with dsn2pds \d|Correction of urn:|Withdrawal of \S+, (?:last|never) )')


@dataclass(frozen=True)
class HistoryEntry:
    """What one version of the bundle has put on record."""

    note: str = ""
    program: str = ""
    """The version of dsn2pds that made it; empty before 0.3.0, and for other software."""
    corrections: list[tuple[str, str]] = field(default_factory=list)
    """The LID and the reason of each."""
    withdrawals: list[Released] = field(default_factory=list)


def note_text(note: str) -> str:
    """Return the release note as it opens a description."""
    return f'Note: "{note}"'


def program_text(version: str) -> str:
    """Return the line that names the dsn2pds which made a version."""
    return f"Made with dsn2pds {version}."


def correction_text(lid: str, reason: str) -> str:
    """Return the line that records a correction, so that a later release does not give its reason again."""
    return f'Correction of {lid}: "{reason}"'


def withdrawal_text(product: Released) -> str:
    """Return the line that records a withdrawal, so that a later release knows the product's LID, version and data."""
    sentences = [f"Withdrawal of {product.lid}, {product.last_version_text}."]
    if product.start:
        sentences.append(f"It starts at {product.start}.")
    if product.files:
        sentences.append(f"Its files were {listed(f'{name} (MD5 {md5})' for name, md5 in product.files.items())}.")
    if product.raw_files:
        names = listed(f"{name} (MD5 {md5})" for md5, name in product.raw_files.items())
        sentences.append(f"It was made from the raw {'files' if len(product.raw_files) > 1 else 'file'} {names}.")
    if product.reason:
        sentences.append(f'Reason: "{product.reason}"')
    return _one_line(" ".join(sentences))


def read_entry(description: str) -> HistoryEntry:
    """Return what the description of one of the bundle's versions records."""
    why, *lines = _lines(description)
    note = _NOTE.match(why)
    program = _PROGRAM.fullmatch(lines[0]) if lines else None
    return HistoryEntry(
        note=note["note"] if note else "",
        program=program["version"] if program else "",
        corrections=[(found["lid"], found["reason"]) for line in lines if (found := _CORRECTION.fullmatch(line))],
        withdrawals=[_withdrawn_product(found) for line in lines if (found := _WITHDRAWAL.fullmatch(line))],
    )


def _lines(description: str) -> list[str]:
    """Return a description's lines as they were written.

    If an XML editor has joined or wrapped them, they are broken again before each opening, so that no withdrawal is
    forgotten.
    """
    lines = [_one_line(line) for line in description.strip().split("\n")]
    is_as_written = len(lines) > 1 and _PROGRAM.fullmatch(lines[1])
    if is_as_written and all(_CORRECTION.fullmatch(line) or _WITHDRAWAL.fullmatch(line) for line in lines[2:]):
        return lines
    return _BEFORE_A_LINE.split(_one_line(description))


def _withdrawn_product(found: re.Match[str]) -> Released:
    return Released(
        lid=found["lid"],
        version=found["version"] or "",
        files=dict(re.findall(r"(\S+) \(MD5 (\w*)\)", found["files"] or "")),
        raw_files=listed_raw_files(found["raw_files"] or ""),
        start=found["start"] or "",
        reason=found["reason"] or "",
    )


def _one_line(text: str) -> str:
    return " ".join(text.split())
