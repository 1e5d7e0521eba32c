"""How a label describes a file that is archived beside a recording's binary."""

from pathlib import Path

from dsn2pds.files import Written
from dsn2pds.restore.recording import Part, Recording
from dsn2pds.survey import companions
from dsn2pds.tables.description import CRLF, LF, FileDescription, describe_bytes

_LONGEST_TEXT_NBYTES = 1 << 26


def describe_companion(recording: Recording, part: Part, path: Path, file: Written) -> FileDescription:
    title = f"{str(recording.format.companion_extension).upper()} file"
    about = companions.describe_companion(recording, part)
    data = path.read_bytes() if file.nbytes < _LONGEST_TEXT_NBYTES else b""
    for ending, called in ((b"\r\n", CRLF), (b"\n", LF)):
        text = data.replace(ending, b"").replace(b"\t", b"")
        if data.endswith(ending) and text.isascii() and text.decode().isprintable():
            return FileDescription(file, "text", title, about, line_ending=called)
    return describe_bytes(file, title, about)
