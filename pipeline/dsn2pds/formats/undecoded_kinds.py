"""Files that radio science volumes hold, and that are known by sight but not decoded.

Naming such a file lets `init`, `inspect` and `build` say what it is and how to archive it, in place of calling it
unknown. The TNF and RDEF are here for files that look like those formats, but in which no record can be read.
"""

import re
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class KnownKind:
    """One such kind of file."""

    title: str
    """What messages call it, with its article."""
    mark: bytes | None
    """A pattern that fits within the file's first bytes; None for a kind that `identity` tells in another way."""
    kind: Literal["text", "binary"]
    collection: str
    """`kind` and `collection` are what an entry for it under `ancillary_products` should say."""

    @property
    def advice(self) -> str:
        """What the user can do with such a file."""
        return (
            f"It is not decoded. To archive it as it is, list it under `ancillary_products` with `kind: {self.kind}`; "
            "to leave it out quietly, list it under `ignore`."
        )


_TDM_AS_TEXT = rb"\A\s*CCSDS_TDM_VERS\s*="
_TDM_AS_XML = rb"""(?s:\A(\xef\xbb\xbf)?\s*(?=<).*?<(\w+:)?tdm\s[^>]*\bid\s*=\s*["']CCSDS_TDM_VERS["'])"""
KNOWN_KINDS = {
    "tnf": KnownKind(
        "a TNF (DSN tracking and navigation file, TRK-2-34)",
        rb"\ACCSD.{28}\$T-2-34\$|NJPL2I00C12[3-7]\0",
        "binary",
        "data_tnf",
    ),
    "rdef": KnownKind("an RDEF open-loop recording (DSN 0222-Science)", rb"\ARDEF.{0,7}\0", "binary", "data_rdef"),
    "tdm": KnownKind("a CCSDS Tracking Data Message (TDM)", _TDM_AS_TEXT + b"|" + _TDM_AS_XML, "text", "data_tdm"),
    "eop": KnownKind("an Earth orientation (EOP) file (TRK-2-21)", rb"(?m)^ *EOPLBL *=", "text", "calib_eop"),
    # C997 is the RSR, which may be damaged at its start and sound further on.
    "sfdu": KnownKind(
        "a stream of JPL SFDU records of another kind", rb"\ANJPL[12]I00(?!C997)[A-Z\d]{4}", "binary", "data_sfdu"
    ),
    "daf": KnownKind("a binary SPICE kernel", rb"\A(DAF/|NAIF/DAF|DAS/)", "binary", "geometry"),
    "kpl": KnownKind("a SPICE kernel in text form", rb"\A\s*(KPL/[A-Z]+\s|DAFETF NAIF)", "text", "geometry"),
    "plasma": KnownKind("a solar plasma calibration (TRK-2-23, MODEL(DRVID))", None, "text", "calib_plasma"),
}
_MARK_WITHIN_NBYTES = 8192


def known_kind(head: bytes) -> str | None:
    """Return the key in KNOWN_KINDS of a file that begins with these bytes; None if it is none of them."""
    top = head[:_MARK_WITHIN_NBYTES]
    return next((name for name, each in KNOWN_KINDS.items() if each.mark and re.search(each.mark, top)), None)
