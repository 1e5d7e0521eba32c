"""Describing a companion: a file that came with a recording and is archived beside its binary, such as an RSR's DLF."""

from pathlib import Path

from dsn2pds.files import Written
from dsn2pds.restore.recording import Part, Recording
from dsn2pds.survey import companions
from dsn2pds.tables.description import CRLF, LF, FileDescription, describe_bytes

_LONGEST_TEXT_NBYTES = 1 << 26
_LINE_ENDINGS = {CRLF: b"\r\n", LF: b"\n"}


def describe_companion(recording: Recording, part: Part, path: Path, file: Written) -> FileDescription:
    """The description of the companion `part`, which was archived at `path` as `file`.

    It is described as text if PDS4 would accept it as that, and otherwise as plain bytes, since it is never changed.
    """
    title = f"{str(recording.format.companion_extension).upper()} file"
    about = companions.describe_companion(recording, part)
    line_ending = _line_ending(path.read_bytes()) if file.nbytes < _LONGEST_TEXT_NBYTES else None
    if line_ending:
        return FileDescription(file, "text", title, about, line_ending=line_ending)
    return describe_bytes(file, title, about)


def _line_ending(data: bytes) -> str | None:
    """PDS4's name for the ending of every line of a printable ASCII text; None if `data` is no such text."""
    for name, ending in _LINE_ENDINGS.items():
        text = data.replace(ending, b"").replace(b"\t", b"")
        if data.endswith(ending) and text.isascii() and text.decode().isprintable():
            return name
    return None
