"""The files, beside the report, that keep the raw bytes which are in no archived binary.

With them, every byte of a recording's parts is in the binary, in a named duplicate, or here.
"""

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
    """One such file. It holds some of a part's content, and then any framing that the part had."""

    part: Part
    left_out: tuple[LeftOut, ...]

    @property
    def offset(self) -> int:
        """Where its first byte lay in the part's content."""
        return self.left_out[0].offset if self.left_out else 0

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in self.left_out) + layers.framing_nbytes(self.part.layers)

    @property
    def reason(self) -> str:
        """Why its bytes are left out; and, if they are of several kinds, in what order they come."""
        framing_nbytes = layers.framing_nbytes(self.part.layers)
        if not framing_nbytes:
            return self.left_out[0].reason
        contents = [
            f"{counted(each.nbytes, 'byte')} from byte {each.offset:,} ({each.reason})" for each in self.left_out
        ]
        framings = "; ".join(layer.framing for layer in layers.framings(self.part.layers))
        return ", then ".join([*contents, f"{counted(framing_nbytes, 'byte')} of framing ({framings})"])

    def read(self) -> Iterator[Any]:
        """Yield its bytes, from the raw file."""
        if self.left_out:
            with self.part.open() as source:
                for each in self.left_out:
                    for start in range(0, each.nbytes, BLOCK_NBYTES):
                        yield source.records(each.offset + start, 1, min(BLOCK_NBYTES, each.nbytes - start))
        if layers.framing_nbytes(self.part.layers):
            yield from layers.read_framing(Path(self.part.file), self.part.layers)


def set_aside_files(recording: Recording) -> list[SetAside]:
    """Return a file for each stretch that is left out; but one file for all that is left out of a framed part."""
    files = []
    for index, part in enumerate(recording.parts):
        own = [each for each in recording.set_aside if each.part == index and each.nbytes]
        own.sort(key=lambda each: each.offset)
        if layers.framing_nbytes(part.layers):
            files.append(SetAside(part, tuple(own)))
        else:
            files += [SetAside(part, (each,)) for each in own]
    return files
