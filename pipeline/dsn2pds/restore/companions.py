"""Pairing a recording with the files that complete it."""

import os
from pathlib import Path

from dsn2pds.restore.holdings import Holdings, part_of
from dsn2pds.restore.survey import RawFile


def attach_companions(unread: list[RawFile], holdings: Holdings) -> list[RawFile]:
    """Gives a recording the files of its companion kind in its folder whose names are most like its own."""
    taken = set()
    for recording in holdings.recordings:
        if not recording.format.takes_companion(recording.contents):
            continue
        own, extension = recording.parts[0], recording.format.companion_extension
        beside = [
            f for f in unread if f.extension == extension and f.nbytes and Path(f.path).parent == Path(own.path).parent
        ]
        shared = [len(os.path.commonprefix([f"{file.name}.", f"{own.name}."])) for file in beside]  # noqa: RUF071
        recording.companions = [part_of(file) for file, n in zip(beside, shared, strict=True) if n == max(shared)]
        taken |= {part.path for part in recording.companions}
        if not beside:
            holdings.warnings.append(f"{own.path}: its tuning is in a .{extension} file, but none is beside it")
    return [file for file in unread if file.path not in taken]
