"""A PDS3 label that stands before the records, in the same file."""

import re

from dsn2pds.formats.pds3 import notation
from dsn2pds.records.model import Structure
from dsn2pds.records.source import HEAD_NBYTES, Source

ATTACHED_LABEL = "an attached PDS3 label"


def attached_label(source: Source) -> Structure | None:
    """With the blanks that fill its last record."""
    if not notation.opens_a_label(source.read(0, 8000).decode("latin-1")):
        return None
    text = source.read(0, HEAD_NBYTES).decode("latin-1")
    # A TNF's wrapper opens as a label does but has no END, and one among the records' bytes would be chance.
    readable = text[: text.find("\0") + 1 or None]
    if (end := notation.label_length(readable)) == len(readable):
        return None
    blanks_end = len(text) - len(text[end:].lstrip(" \r\n"))
    sizes = [re.search(rf"\b{name} *= *(\d{{1,9}})\b", text[:end]) for name in ("LABEL_RECORDS", "RECORD_BYTES")]
    stated = int(sizes[0][1]) * int(sizes[1][1]) if sizes[0] and sizes[1] else 0
    fits = end <= stated <= len(text) and not text[blanks_end:stated].strip(" \0")
    return Structure(0, stated if fits else blanks_end, ATTACHED_LABEL)
