"""Gathers what can be said of a PDF without veraPDF."""

import logging
import mmap
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import pikepdf

from dsn2pds.validation.pdf.drawing import check_drawing
from dsn2pds.validation.pdf.interaction import check_interaction
from dsn2pds.validation.pdf.metadata import check_metadata, wrong_claim
from dsn2pds.validation.pdf.remarks import PdfObject, Remark, breach, doubt, entry
from dsn2pds.validation.pdf.syntax import check_syntax

_LINE_TO = rb"\n-?\d{1,4}+(?:\.\d{1,9}+)?+ -?\d{1,4}+(?:\.\d{1,9}+)?+ l"
_POLYLINE = re.compile(rb"(%s)(?:%s){16,}(?=\n)" % (_LINE_TO, _LINE_TO))


class Judgement(NamedTuple):
    remarks: list[Remark]
    is_final: bool = False
    """True if veraPDF could add nothing: the file makes no claim, or is of the plain kind that pikepdf approves."""


def judge(path: Path) -> Judgement:
    try:
        with pikepdf.open(path) as pdf:
            return _judge(pdf, path)
    except pikepdf.PasswordError:
        return Judgement([breach("6.1.3", "it is encrypted")], is_final=True)
    except OSError as error:
        return Judgement([Remark(f"it cannot be read: {error.strerror}", True)], is_final=True)
    except (pikepdf.PdfError, RuntimeError, ValueError) as error:
        return Judgement([Remark(f"it cannot be read as a PDF: {str(error).removeprefix(f'{path}: ')}", True)])


def _judge(pdf: pikepdf.Pdf, path: Path) -> Judgement:
    if claim := wrong_claim(pdf):
        return Judgement([claim], is_final=True)
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as content:
        remarks = [*check_syntax(pdf, content), *check_metadata(pdf)]
    objections = _objections_of_pikepdf(path)
    if not remarks and not objections:
        return Judgement([], is_final=pdf.pdf_version <= "1.4")
    try:
        remarks += check_interaction(pdf)
        remarks += check_drawing(pdf)
    except (pikepdf.PdfError, RuntimeError, TypeError, ValueError) as error:
        remarks.append(doubt(f"its pages cannot all be read ({error})"))
    # It knows few of the properties that XMP allows, and `check_metadata` has judged them all.
    metadata = f"obj {pdf.Root.Metadata.objgen[0]} "
    first_places: dict[str, str] = {}
    for rule, place, message in objections:
        if not (rule.startswith("ISO_19005_1:6.7.") and (place.startswith(metadata) or ":6.7.3-" in rule)):
            first_places.setdefault(message, place)
    remarks += (doubt(f"{message} ({place})") for message, place in first_places.items())
    return Judgement(list(dict.fromkeys(remarks)))


def _objections_of_pikepdf(path: Path) -> list[tuple[str, str, str]]:
    """It approves a narrow part of the standard, so its silence counts for a file, but no objection against it.

    It judges the objects and not how they are written, which is for `check_syntax`.
    """
    from pikepdf.pdfa import check

    logging.getLogger("fontTools").setLevel(logging.CRITICAL)
    with pikepdf.open(path, inherit_page_attributes=False) as pdf:
        for page in pdf.pages:
            _shorten_polylines(entry(page.obj, "/Contents"))
        return [(finding.rule, finding.where, finding.message) for finding in check(pdf, "1b").findings]


def _shorten_polylines(contents: PdfObject) -> None:
    """In memory. A plot is mostly lines with small coordinates, which break no rule but take half of pikepdf's time."""
    with suppress(pikepdf.PdfError):  # It will object to the stream itself.
        if isinstance(contents, pikepdf.Stream) and entry(contents, "/Filter") in (None, pikepdf.Name.FlateDecode):
            shorter, runs = _POLYLINE.subn(rb"\1", contents.read_bytes())
            if runs and b"BI" not in shorter:  # The data of an inline image may look like anything.
                contents.write(shorter)
