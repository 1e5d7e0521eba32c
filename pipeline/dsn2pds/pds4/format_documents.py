"""The document that defines each format, and its revisions in PDS. Data labels and the archive guide cite them."""

import itertools
from dataclasses import dataclass, replace

from dsn2pds import times
from dsn2pds.formats.odf.facts import OdfFacts
from dsn2pds.restore.recording import Recording

_BUNDLE = "urn:nasa:pds:radiosci.documentation"


@dataclass(frozen=True)
class FormatDocument:
    """A document, which PDS keeps as a collection with a product for each revision."""

    title: str
    collection: str = ""
    revisions: tuple[str, ...] = ()
    """The date of each, which is also its product id. It is empty where we know of no copy in PDS."""

    def lid(self, start: int | None) -> str | None:
        """Return the LID of the latest revision that is not after `start`; for data before them all, the earliest."""
        if not self.revisions:
            return None
        day = self.revisions[-1] if start is None else times.calendar_text(start)[:10]
        revision = max((each for each in self.revisions if each <= day), default=self.revisions[0])
        return f"{_BUNDLE}:{self.collection}:{revision}"


def _module(name: str, subject: str, *revisions: str) -> FormatDocument:
    """Return a module of the DSN's book of interface specifications."""
    return FormatDocument(f"DSN document 820-013, module {name}: {subject}", f"dsn.{name.lower()}", revisions)


_TDF_REVISIONS = {"early": ("1977-05-19",), "format4": ("1986-01-21", "1988-10-15"), "format8": ("1996-07-31",)}
"""Those that describe each layout of a tracking record."""
_OLD_ODF_REVISIONS = ("1988-01-15", "1988-10-15")
_ODF_REVISIONS = ("1996-08-15", "2000-06-15", "2008-02-29")
_MEDIA = _module("TRK-2-23", "media calibrations", "2000-05-31")
FORMAT_DOCUMENTS = {
    "redr": FormatDocument("The PDS radio science note on the REDR format", "dsn.redr", ("2021-07-31",)),
    "rsc116": _module("RSC-11-6", "medium-band open-loop tapes"),
    "rsc119p": _module("RSC-11-9P", "open-loop tapes from Parkes", "1982-03-01"),
    "tdf": _module("TRK-2-25", "archival tracking data files", *itertools.chain(*_TDF_REVISIONS.values())),
    "odf": _module("TRK-2-18", "orbit data files", *_OLD_ODF_REVISIONS, *_ODF_REVISIONS),
    "tnf": _module(
        "TRK-2-34",
        "tracking and navigation files",
        "2002-12-15",
        "2008-02-29",
        "2013-11-07",
        "2015-10-27",
        "2017-05-03",
        "2021-06-03",
    ),
    "rsr": _module("0159-Science", "the Radio Science Receiver", "2001-02-28", "2008-02-29", "2009-05-18"),
    "olr": _module("0222-Science", "the Open Loop Receiver"),
    "ion": _MEDIA,
    "tro": _MEDIA,
    "wea": _module("TRK-2-24", "weather data"),
}
"""By the name of a format, or the medium of a calibration."""


def document_of(recording: Recording) -> FormatDocument | None:
    """Return the document of a recording's format. A user's declaration has none, even under one of our names."""
    return None if recording.declaration else FORMAT_DOCUMENTS.get(recording.format_name)


def revisions_for(recording: Recording) -> list[str]:
    """Return the LIDs to cite: for each layout in the file, the latest revision that has it and is not after the data.

    So a format 4 TDF of 1997 cites the revision of 1988, as that of 1996 describes format 8 alone.
    """
    document = document_of(recording)
    if document is None:
        return []
    layouts = _revisions_by_layout(recording) or [document.revisions]
    lids = (replace(document, revisions=each).lid(recording.observation.start) for each in layouts)
    return [lid for lid in lids if lid]


def _revisions_by_layout(recording: Recording) -> list[tuple[str, ...]]:
    """Return the revisions that describe each layout in a file; nothing, where its records do not tell them apart."""
    record_types = {each.kind for each in recording.contents.series}
    if recording.format_name == "tdf":
        return [revisions for layout, revisions in _TDF_REVISIONS.items() if layout in record_types]
    if recording.format_name != "odf":
        return []
    layouts: list[tuple[str, ...]] = []
    if OdfFacts.of(recording.contents).has_old_layout:
        layouts.append(_OLD_ODF_REVISIONS)
    if "orbit_data" in record_types:
        layouts.append(_ODF_REVISIONS)
    return layouts
