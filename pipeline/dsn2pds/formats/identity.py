"""What a file is, when it is in none of the formats: a calibration, a PDS3 label, or a kind known only by sight."""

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


@dataclass(frozen=True)
class Identity:
    calibration: Calibration | None = None
    label: Pds3Label | None = None
    """The file itself, or the label at the top of a calibration."""
    known_kind: str | None = None

    @property
    def title(self) -> str:
        if self.calibration:
            return CALIBRATION_TITLES[self.calibration.medium]
        return KNOWN_KINDS[self.known_kind].title if self.known_kind else "a PDS3 label"

    @property
    def advice(self) -> str:
        if self.calibration:
            return f"A build archives it as it is, in the collection calib_{self.calibration.medium}."
        if self.known_kind:
            return KNOWN_KINDS[self.known_kind].advice
        return "Keep it beside its data file: `init` takes the context from it, and a build checks and credits it."

    def facts(self) -> dict[str, str]:
        source = self.calibration or self.label
        return source.facts() if source else {}


def identify(name: str, head: bytes, read_all: Callable[[], bytes]) -> Identity | None:
    """`read_all` is called only if `head` is of a calibration, and may not be all of it."""
    if kind := known_kind(head):
        return Identity(known_kind=kind)
    may_be_calibration = bool(_CALIBRATION_WORDS.search(head, 0, 1 << 16))
    named_as_label = re.search(r"\.lbl(;1)?(\.(gz|bz2|xz))*$", name.lower()) is not None
    labelled = notation.opens_a_label(_text(head[:8000])) or (named_as_label and b"DATA_SET_ID" in head.upper())
    if not (labelled or may_be_calibration):
        return None
    text, body = _text(head), text_after_label(head)
    calibration = read_calibration(body) if may_be_calibration else None
    if calibration and len(head) >= HEAD_NBYTES:
        calibration = read_calibration(text_after_label(read_all()))
    if calibration:
        return Identity(calibration, read_label(text) if labelled else None)
    if may_be_calibration and is_plasma_calibration(body):
        return Identity(known_kind="plasma")
    # A label with more after it is the top of a document, or of data that we do not know.
    if labelled and (named_as_label or not body.strip(" \t\r\n\0\x1a")):
        return Identity(label=read_label(text))
    return None


def text_after_label(data: bytes) -> str:
    """With LF line endings, and without any PDS3 label at the top."""
    text = _text(data)
    return text[notation.label_length(text) :] if notation.opens_a_label(text[:8000]) else text


def _text(data: bytes) -> str:
    text = data.removeprefix(b"\xef\xbb\xbf").decode("latin-1")
    while "\r\r" in text:
        text = text.replace("\r\r", "\r")
    return text.replace("\r\n", "\n").replace("\r", "\n")
