"""Finding a PDS3 label that stands before the records, in the same file.

The scanner starts after it, and accounts for it as structure and not as damage.
"""

import re

from dsn2pds.formats.pds3 import notation
from dsn2pds.records.model import Structure
from dsn2pds.records.source import HEAD_NBYTES, Source

ATTACHED_LABEL = "an attached PDS3 label"
_FIRST_LOOK_NBYTES = 8000


def attached_label(source: Source) -> Structure | None:
    """Return the label at the top of a file, with the padding that fills its last record; None if there is none."""
    if not notation.opens_a_label(source.read(0, _FIRST_LOOK_NBYTES).decode("latin-1")):
        return None
    text = source.read(0, HEAD_NBYTES).decode("latin-1")
    # A TNF's wrapper opens as a label does but has no END. One among the binary records would be chance.
    first_zero = text.find("\0")
    before_binary = text if first_zero < 0 else text[: first_zero + 1]
    label_end = notation.label_length(before_binary)
    if label_end == len(before_binary):
        return None

    blanks_end = len(text) - len(text[label_end:].lstrip(" \r\n"))
    label = text[:label_end]
    stated_end = _stated_number(label, "LABEL_RECORDS") * _stated_number(label, "RECORD_BYTES")
    # Zeros may be the first record's own, so they are padding only as far as the label's stated length goes.
    is_padded_as_stated = label_end <= stated_end <= len(text) and not text[blanks_end:stated_end].strip(" \0")
    return Structure(0, stated_end if is_padded_as_stated else blanks_end, ATTACHED_LABEL)


def _stated_number(label: str, keyword: str) -> int:
    """Return the whole number that a label gives for a keyword; 0 if it gives none."""
    statement = re.search(rf"\b{keyword} *= *(\d{{1,9}})\b", label)
    return int(statement[1]) if statement else 0
