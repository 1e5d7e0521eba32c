"""One raw file as it is, for looking at: nothing is merged and nothing is replaced."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds.containers.layers import Layer, Stream, undone
from dsn2pds.containers.paths import nearest_stream
from dsn2pds.containers.readers import MemoryReader
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats
from dsn2pds.formats.interface import Format, TapeFormat
from dsn2pds.formats.tape_facts import TapeFacts
from dsn2pds.records.layout import plain_values
from dsn2pds.records.model import Block, Contents, Run
from dsn2pds.records.source import Source
from dsn2pds.restore.reading import blocks_in
from dsn2pds.restore.scan import GOOD
from dsn2pds.survey.stream_contents import Finding
from dsn2pds.survey.walk import Walk
from dsn2pds.wording import counted, listed, numbered, span

_MOST_NAMED = 20


@dataclass
class OpenedFile:
    path: Path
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
        damage = [
            (numbered("record", span(each.first, each.count)) if each.count else f"before record {each.first}")
            + f" ({counted(each.nbytes, 'byte')} from byte {each.offset:,}): {each.reason}"
            for each in self.contents.damage
        ]
        return damage + self.contents.notes

    def blocks(self) -> Iterator[Block]:
        with Source(self.path, reader=Stream.of(self.file, self.layers).reader) as source:
            yield from blocks_in(source, self.format, self.contents)


class SeveralRecordingsError(InputError):
    """`paths` name them, and each can be opened."""

    def __init__(self, container: Path, paths: list[Path]) -> None:
        lines = "".join(f"\n  {path}" for path in paths[:_MOST_NAMED])
        more = f"\n  and {len(paths) - _MOST_NAMED:,} more" * (len(paths) > _MOST_NAMED)
        super().__init__(f"{container}: holds {len(paths):,} recordings. Name one of them:{lines}{more}")
        self.paths = paths


def open_raw(path: Path, settings: dict[str, Any]) -> OpenedFile:
    """`path` names a file, a container that holds one recording, or a member: tapes.tar.gz/VC201A."""
    everything = Walk(_kept).through(nearest_stream(path))
    findings = [each for each in everything if each.stream.path.is_relative_to(path)]
    recordings = [each for each in findings if each.format]
    if recordings[1:]:
        raise SeveralRecordingsError(path, [each.stream.path for each in recordings])
    if not recordings:
        raise InputError(_why_nothing(path, findings or [each for each in everything[:1] if each.error]))
    found, contents, stream = recordings[0].format, recordings[0].contents, recordings[0].stream
    if not found or not contents:
        raise InputError(recordings[0].error)
    if isinstance(found, TapeFormat) and not TapeFacts.of(contents).anchors:
        raise InputError(f"{stream.path}: no record has a usable time tag")
    contents.settings = found.settings.model_validate(settings).model_dump()
    contents.notes += [each.error for each in findings if each.error]
    return OpenedFile(stream.path, found, contents, stream.file, stream.layers)


def _kept(finding: Finding) -> Finding:
    """With only its first byte, so that a large archive need not stay unpacked."""
    found, stream = finding.format, finding.stream
    if isinstance(found, TapeFormat) and (nbytes := stream.reader.nbytes) < found.layout.nbytes:
        finding = replace(finding, contents=_start_of_a_record(found, stream.reader.read(0, nbytes)), error=None)
    return replace(finding, stream=replace(stream, reader=MemoryReader(stream.reader.read(0, 1)), as_found=None))


def _why_nothing(path: Path, findings: list[Finding]) -> str:
    if not findings:
        return f"{path}: no such file"
    if error := next((each.error for each in findings if each.error), None):
        return error
    first, titles = findings[0], listed(each.title for each in all_formats().values())
    if first.passed_over:
        return first.warnings[0] if first.warnings else f"{path}: is {first.passed_over}"
    if first.identity:
        return f"{path}: is {first.identity.title}, and holds no record in a known format. {first.identity.advice}"
    if first.members:
        return f"{path}: holds {counted(first.members, 'file')}, but no readable record in a known format ({titles})"
    return f"{path}: " + (
        f"holds no readable record in a known format ({titles})" if first.stream.reader.nbytes else "is empty"
    )


def _start_of_a_record(tape: TapeFormat, head: bytes) -> Contents:
    record = np.frombuffer(head, np.uint8)[None]
    judged = tape.judge(record)
    slot, simulated = int(judged["slot"][0]), bool(judged.get("simulated", [False])[0])
    anchor = plain_values(tape.layout.decode(record)) | {"slot": slot}
    note = f"record 1 is cut short: {len(head):,} of its {tape.layout.nbytes:,} bytes remain"
    return Contents(len(head), [Run(GOOD, 0, 1, 1, slot)], facts=TapeFacts([anchor], simulated=simulated), notes=[note])
