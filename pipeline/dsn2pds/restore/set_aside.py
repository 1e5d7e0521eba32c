"""The files, beside the report, that keep the bytes which are not in a recording's binary."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dsn2pds.containers import layers
from dsn2pds.records.source import BLOCK_NBYTES
from dsn2pds.restore.recording import LeftOut, Part, Recording
from dsn2pds.wording import counted


@dataclass(frozen=True)
class SetAside:
    """Stretches of a part's content, one after another, and then any framing that the part had."""

    part: Part
    extents: tuple[LeftOut, ...]

    @property
    def offset(self) -> int:
        return self.extents[0].offset if self.extents else 0

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in self.extents) + layers.framing_nbytes(self.part.layers)

    @property
    def reason(self) -> str:
        if not (framing := layers.framing_nbytes(self.part.layers)):
            return self.extents[0].reason
        kinds = "; ".join(layer.framing for layer in layers.framings(self.part.layers))
        stretches = [
            f"{counted(each.nbytes, 'byte')} from byte {each.offset:,} ({each.reason})" for each in self.extents
        ]
        return ", then ".join([*stretches, f"{counted(framing, 'byte')} of framing ({kinds})"])

    def read(self) -> Iterator[Any]:
        if self.extents:
            with self.part.open() as source:
                for each in self.extents:
                    for start in range(0, each.nbytes, BLOCK_NBYTES):
                        yield source.records(each.offset + start, 1, min(BLOCK_NBYTES, each.nbytes - start))
        if layers.framing_nbytes(self.part.layers):
            yield from layers.read_framing(Path(self.part.file), self.part.layers)


def set_aside_files(recording: Recording) -> list[SetAside]:
    """A file for each stretch that is left out; but one file for all that is left out of a framed part."""
    result = []
    for index, part in enumerate(recording.parts):
        extents = sorted((each for each in recording.set_aside if each.part == index and each.nbytes), key=_offset)
        if layers.framing_nbytes(part.layers):
            result.append(SetAside(part, tuple(extents)))
        else:
            result += [SetAside(part, (extent,)) for extent in extents]
    return result


def _offset(extent: LeftOut) -> int:
    return extent.offset
