"""The files, beside the report, that keep the bytes which are not in a recording's binary."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from dsn2pds.restore.reading import read_bytes
from dsn2pds.restore.recording import Part, Recording


@dataclass(frozen=True)
class SetAside:
    part: Part
    offset: int
    nbytes: int
    reason: str

    def read(self) -> Iterator[Any]:
        return read_bytes(self.part, self.offset, self.nbytes)


def set_aside_files(recording: Recording) -> list[SetAside]:
    return [
        SetAside(recording.parts[extent.part], extent.offset, extent.nbytes, extent.reason)
        for extent in recording.set_aside
        if extent.nbytes
    ]
