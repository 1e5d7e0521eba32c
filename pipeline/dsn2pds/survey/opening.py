"""One raw file as it is, for `inspect` and the API: nothing is merged and nothing is replaced.

It is unpacked and scanned just as a build would do it, so what is seen here is what a build would see.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dsn2pds.containers.layers import Layer, Stream, undone
from dsn2pds.containers.paths import nearest_stream
from dsn2pds.containers.readers import MemoryReader
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats, why_not_declared
from dsn2pds.formats.interface import Format
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.records.findings import findings as notices_of
from dsn2pds.records.model import Block, Contents
from dsn2pds.records.source import Source
from dsn2pds.restore.dating import date_tape
from dsn2pds.survey.scanning import scan_file, scan_settings
from dsn2pds.survey.stream_contents import StreamFinding, find_again
from dsn2pds.survey.walk import Walk
from dsn2pds.wording import counted, listed

_MOST_NAMED = 20


@dataclass
class OpenedFile:
    """A scanned recording. No file is held open: `blocks` opens it again."""

    path: Path
    """It may name a member of the container `file`."""
    format: Format
    contents: Contents
    file: Path
    layers: tuple[Layer, ...]

    @property
    def undone(self) -> str:
        """What was done to come at the records, such as "decompressed (xz)"; empty for a plain file."""
        return undone(self.layers)

    @property
    def problems(self) -> list[str]:
        """What is wrong with the file. If a build would refuse it whole, that comes first."""
        problems = [each.text for each in notices_of(self.contents)]
        refusal = self.contents.refusal
        return [refusal, *problems] if refusal and not any(refusal in each for each in problems) else problems

    def blocks(self, kinds: Collection[str] | None = None) -> Iterator[Block]:
        """Yield the readable records, or those of some types."""
        with Source(self.path, reader=Stream.of(self.file, self.layers).reader) as source:
            yield from self.format.blocks(source, self.contents, kinds)


class SeveralRecordingsError(InputError):
    """A container holds several recordings. `paths` name them, and each can be opened."""

    def __init__(self, container: Path, paths: list[Path]) -> None:
        lines = [f"  {path}" for path in paths[:_MOST_NAMED]]
        if len(paths) > _MOST_NAMED:
            lines.append(f"  and {len(paths) - _MOST_NAMED:,} more")
        super().__init__(f"{container}: holds {len(paths):,} recordings. Name one of them:", *lines)
        self.paths = paths


def open_raw(path: Path, settings: dict[str, Any]) -> OpenedFile:
    """Scan a file, a container that holds one recording, or a member such as tapes.tar.gz/VC201A.

    `settings` are those that a config would give under the file's format.
    """
    everything = Walk(_without_its_bytes).through(nearest_stream(path))
    findings = [each for each in everything if each.stream.path.is_relative_to(path)]
    recordings = [(each.format, each) for each in findings if each.format]
    if len(recordings) > 1:
        raise SeveralRecordingsError(path, [each.stream.path for _, each in recordings])
    if not recordings:
        # A member may be absent only because its container could not be opened.
        raise InputError(_why_nothing(path, findings or [each for each in everything[:1] if each.error]))
    found, finding = recordings[0]
    contents = _contents_with(finding, found, settings)
    container_errors = [each.error for each in findings if each.error and not each.format]
    contents.notes += notices(Kind.CONTAINER, container_errors)
    return OpenedFile(finding.stream.path, found, contents, finding.stream.file, finding.stream.layers)


def _contents_with(finding: StreamFinding, found: Format, settings: dict[str, Any]) -> Contents:
    """Return a recording's contents under the user's settings, for which it may have to be scanned again."""
    stream = finding.stream
    given = found.settings.model_validate(settings).model_dump()
    if scan_settings(found, given):
        again = find_again(Stream.of(stream.file, stream.layers), found, finding.contents, given)
        finding = _with_a_cut_record(again, given)
    contents = finding.contents
    if not contents:
        raise InputError(finding.error)
    contents.settings |= given
    if isinstance(found, TapeFormat):
        date_tape(found, contents, str(stream.path))
    return contents


def _without_its_bytes(finding: StreamFinding) -> StreamFinding:
    """Return a finding with only the first byte of its stream, so that a large archive need not stay unpacked."""
    stream = finding.stream
    first_byte = replace(stream, reader=MemoryReader(stream.reader.read(0, 1)), as_found=None)
    return replace(_with_a_cut_record(finding, {}), stream=first_byte)


def _why_nothing(path: Path, findings: list[StreamFinding]) -> str:
    """Return the message for a path that holds no recording."""
    if not findings:
        return f"{path}: no such file"
    if error := next((each.error for each in findings if each.error), None):
        return error
    first = findings[0]
    titles = listed(each.title for each in all_formats().values())
    if first.passed_over:
        return first.warnings[0] if first.warnings else f"{path}: is {first.passed_over}"
    if first.identity:
        return f"{path}: is {first.identity.title}, and holds no record in a known format. {first.identity.advice}"
    if first.members:
        return f"{path}: holds {counted(first.members, 'file')}, but no readable record in a known format ({titles})"
    if not first.stream.reader.nbytes:
        return f"{path}: is empty"
    with Source(path, reader=Stream.of(first.stream.file, first.stream.layers).reader) as source:
        return f"{path}: holds no readable record in a known format ({titles}){why_not_declared(source)}"


def _with_a_cut_record(finding: StreamFinding, settings: dict[str, Any]) -> StreamFinding:
    """Let a file that holds only the start of a tape's first record be looked at, though it cannot be archived."""
    tape = finding.format
    reader = finding.stream.reader
    if not isinstance(tape, TapeFormat) or reader.nbytes >= tape.layout.nbytes:
        return finding
    filled_out = MemoryReader(reader.read(0, reader.nbytes).ljust(tape.layout.nbytes, b"\xff"))
    contents = scan_file(tape, Source(finding.stream.path, reader=filled_out), settings)
    note = f"record 1 is cut short: {reader.nbytes:,} of its {tape.layout.nbytes:,} bytes remain"
    contents.nbytes = reader.nbytes
    contents.runs = [replace(contents.runs[0], record_nbytes=reader.nbytes)]
    contents.notes.append(Notice(Kind.DAMAGE, "", note))
    return replace(finding, contents=contents, error=None)
