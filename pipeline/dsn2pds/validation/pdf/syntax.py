"""How a PDF/A-1 file must be written, byte by byte (ISO 19005-1, 6.1)."""

import mmap
import re

import pikepdf

from dsn2pds.validation.pdf.remarks import Remarks, breach, doubt, entry, items, name_of

_HEADER = re.compile(rb"%PDF-\d\.\d[^\r\n]*[\r\n]+(%[\x80-\xff]{4})?")
_OBJECT_START = re.compile(rb"(?<=[\r\n])\d+[ \t\r\n\f\0]\d+[ \t\r\n\f\0]obj[\r\n]")
_BODY_END = re.compile(rb">>\s*(stream)|endobj")
_OBJECT_END = re.compile(rb"(?<=[\r\n])endobj[\r\n]")
_STREAM_END = re.compile(rb"(?:\r\n|\r|\n)endstream\s*")
_ODD_HEX_STRING = re.compile(rb"(?<!<)<(?:(?:[0-9A-Fa-f]\s*+){2})*+[0-9A-Fa-f]\s*+>")
_LOOSE_XREF = re.compile(rb"[\r\n]xref(?!(?:\r\n|\r|\n)\d+ \d)")


def check_syntax(pdf: pikepdf.Pdf, content: mmap.mmap) -> Remarks:
    if not (header := _HEADER.match(content)):
        yield breach("6.1.2", "it does not begin with %PDF")
        return  # Every offset is then in doubt.
    if not header[1]:
        yield breach("6.1.2", "no comment of four binary bytes follows its header")
    if not re.search(rb"%%EOF(?:\r\n|\r|\n)?\Z", content[-8:]):
        yield breach("6.1.3", "it does not end with %%EOF, so it is cut short or has bytes added")
    if pdf.is_encrypted:
        yield breach("6.1.3", "it is encrypted")
    if entry(pdf.trailer, "/ID") is None:
        yield breach("6.1.3", "its trailer has no ID")
    if name_of(entry(pdf.trailer, "/Type")) == "XRef":
        yield breach("6.1.4", "it has a cross-reference stream")
    elif pdf.get_warnings():
        yield doubt("it could be read only after repairs")
    else:
        yield from _check_objects(pdf, content)


def _check_objects(pdf: pikepdf.Pdf, content: mmap.mmap) -> Remarks:
    if _LOOSE_XREF.search(content):
        yield doubt("a cross-reference table is loosely spaced")
    for identity, place in pdf.get_xref_table().items():
        if place.type != 1 or place.offset is None:
            continue
        end = _BODY_END.search(content, place.offset)
        if not (end and _OBJECT_START.match(content, place.offset)):
            yield doubt("an object does not begin on a line of its own")
        elif _ODD_HEX_STRING.search(content, place.offset, end.start()):
            yield doubt("a hexadecimal string seems to have an odd number of digits")
        elif end[1] and isinstance(stream := pdf.get_object(identity), pikepdf.Stream):
            yield from _check_stream(stream, content, end.end())
        elif not _OBJECT_END.match(content, end.start()):
            yield doubt("an object does not end on a line of its own")


def _check_stream(stream: pikepdf.Stream, content: mmap.mmap, after_keyword: int) -> Remarks:
    start = after_keyword + (2 if content[after_keyword : after_keyword + 2] == b"\r\n" else 1)
    length = entry(stream, "/Length")
    end = _STREAM_END.match(content, start + length) if isinstance(length, int) else None
    if content[start - 1 : start] != b"\n":
        yield breach("6.1.7", "no line feed follows a stream keyword")
    elif not end:
        yield breach("6.1.7", "a stream's Length does not lead to a line ending and endstream")
    elif not _OBJECT_END.match(content, end.end()):
        yield doubt("an object does not end on a line of its own")
    if any(entry(stream, key) is not None for key in ("/F", "/FFilter", "/FDecodeParms")):
        yield breach("6.1.7", "a stream lies in another file")
    if "LZWDecode" in map(name_of, items(entry(stream, "/Filter"))):
        yield breach("6.1.10", "a stream is compressed with LZW")
