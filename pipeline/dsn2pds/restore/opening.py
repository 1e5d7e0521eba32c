"""One raw file as it is, for looking at: nothing is merged and nothing is replaced."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats, recognise
from dsn2pds.formats.kit.interface import HEAD_NBYTES, Format, TapeFormat
from dsn2pds.formats.kit.layout import plain_values
from dsn2pds.formats.kit.model import Block, Contents, Run
from dsn2pds.formats.kit.source import Source
from dsn2pds.restore.reading import blocks_in
from dsn2pds.restore.scan import GOOD
from dsn2pds.restore.survey import scan
from dsn2pds.wording import listed, span


@dataclass
class OpenedFile:
    path: Path
    format: Format
    contents: Contents

    @property
    def problems(self) -> list[str]:
        damage = [
            (f"record {span(each.first, each.count)}" if each.count else f"before record {each.first}")
            + f" ({each.nbytes:,} bytes from byte {each.offset:,}): {each.reason}"
            for each in self.contents.damage
        ]
        return damage + self.contents.notes

    def blocks(self) -> Iterator[Block]:
        with Source(self.path) as source:
            yield from blocks_in(source, self.format, self.contents)


def open_raw(path: Path, settings: dict[str, Any]) -> OpenedFile:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    with Source(path) as source:
        head = source.read(0, HEAD_NBYTES)
        if (found := recognise(head)) is None:
            titles = listed(each.title for each in all_formats().values())
            raise InputError(
                f"{path}: " + (f"holds no readable record in a known format ({titles})" if head else "is empty")
            )
        if isinstance(found, TapeFormat) and len(head) < found.layout.nbytes:
            contents = _start_of_a_record(found, head)
        else:
            contents = scan(found, source, source.size())
    if isinstance(found, TapeFormat) and not contents.facts["anchors"]:
        raise InputError(f"{path}: no record has a usable time tag")
    contents.settings = found.settings.model_validate(settings).model_dump()
    return OpenedFile(path, found, contents)


def _start_of_a_record(tape: TapeFormat, head: bytes) -> Contents:
    record = np.frombuffer(head, np.uint8)[None]
    slot = int(tape.judge(record)["slot"][0])
    anchor = plain_values(tape.layout.decode(record)) | {"slot": slot}
    note = f"record 1 is cut short: {len(head):,} of its {tape.layout.nbytes:,} bytes remain"
    return Contents(len(head), [Run(GOOD, 0, 1, 1, slot)], facts={"anchors": [anchor, anchor]}, notes=[note])
