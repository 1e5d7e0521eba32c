"""What a file is, when it is in none of the formats: a calibration, a PDS3 label, or a kind known only by sight.

The survey and `inspect` turn to `identify` for each file that no format recognises.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

from dsn2pds.formats.calibration.contents import Calibration, is_plasma_calibration, read_calibration
from dsn2pds.formats.pds3 import notation
from dsn2pds.formats.pds3.label import Pds3Label, read_label
from dsn2pds.formats.undecoded_kinds import KNOWN_KINDS, known_kind
from dsn2pds.records.source import HEAD_NBYTES

CALIBRATION_TITLES = {
    "ion": "an ionosphere calibration (TRK-2-23)",
    "tro": "a troposphere calibration (TRK-2-23)",
    "wea": "a DSN weather file (TRK-2-24)",
}
_CALIBRATION_WORDS = re.compile(rb"ADJUST *\(|DATE: *\d{6} +DOY:", re.IGNORECASE)
"""One of these is near the top of every TRK-2-23 or TRK-2-24 file. They spare parsing all other files."""
_CALIBRATION_WORDS_WITHIN_NBYTES = 1 << 16
_LABEL_NAME = re.compile(r"\.lbl(;1)?(\.(gz|bz2|xz))*$", re.IGNORECASE)
_LABEL_OPENS_WITHIN_NBYTES = 8000


@dataclass(frozen=True)
class Identity:
    """What a file that holds no raw records is. One field is set; or the first two, for a labelled calibration."""

    calibration: Calibration | None = None
    label: Pds3Label | None = None
    """The file itself, or the label at the top of a calibration."""
    known_kind: str | None = None
    """A key of KNOWN_KINDS."""

    @property
    def title(self) -> str:
        """What messages call the file, with its article."""
        if self.calibration:
            return CALIBRATION_TITLES[self.calibration.medium]
        return KNOWN_KINDS[self.known_kind].title if self.known_kind else "a PDS3 label"

    @property
    def advice(self) -> str:
        """What a build does with the file, or what the user can do."""
        if self.calibration:
            return f"A build archives it as it is, in the collection calib_{self.calibration.medium}."
        if self.known_kind:
            return KNOWN_KINDS[self.known_kind].advice
        return "Keep it beside its data file: `init` takes the context from it, and a build checks and credits it."

    def facts(self) -> dict[str, str]:
        """Return what `inspect` shows of the file, as texts under their headings."""
        source = self.calibration or self.label
        return source.facts() if source else {}


def identify(name: str, head: bytes, read_all: Callable[[], bytes]) -> Identity | None:
    """Return what a file is, given its name and its first HEAD_NBYTES; None if it is nothing known.

    `read_all` gives the whole file. It is called only for a calibration that may be longer than its head.
    """
    if kind := known_kind(head):
        return Identity(known_kind=kind)
    is_named_as_label = _LABEL_NAME.search(name) is not None
    opens_as_label = notation.opens_a_label(_text(head[:_LABEL_OPENS_WITHIN_NBYTES]))
    has_label = opens_as_label or (is_named_as_label and b"DATA_SET_ID" in head.upper())
    if _CALIBRATION_WORDS.search(head, 0, _CALIBRATION_WORDS_WITHIN_NBYTES):
        as_calibration = _identify_calibration(head, read_all, has_label)
        if as_calibration:
            return as_calibration
    # A label with more after it is the top of a document, or of data that we do not know.
    if has_label and (is_named_as_label or not text_after_label(head).strip(" \t\r\n\0\x1a")):
        return Identity(label=read_label(_text(head)))
    return None


def _identify_calibration(head: bytes, read_all: Callable[[], bytes], has_label: bool) -> Identity | None:
    """Return the identity of a file that has a calibration's words near its top; None if it is none after all."""
    body = text_after_label(head)
    calibration = read_calibration(body)
    if calibration and len(head) >= HEAD_NBYTES:
        calibration = read_calibration(text_after_label(read_all()))
    if calibration:
        return Identity(calibration, label=read_label(_text(head)) if has_label else None)
    if is_plasma_calibration(body):
        return Identity(known_kind="plasma")
    return None


def text_after_label(data: bytes) -> str:
    """Return a file's text with LF line endings, and without any PDS3 label at its top."""
    text = _text(data)
    if notation.opens_a_label(text[:_LABEL_OPENS_WITHIN_NBYTES]):
        return text[notation.label_length(text) :]
    return text


def _text(data: bytes) -> str:
    """Return any bytes as text with LF line endings, and without a byte order mark."""
    text = data.removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    # Each transfer in text mode may have put one more CR before every LF.
    while "\r\r" in text:
        text = text.replace("\r\r", "\r")
    return text.replace("\r\n", "\n").replace("\r", "\n")
