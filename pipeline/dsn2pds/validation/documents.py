"""Checks files that hold no table: PDFs, images and text."""

import codecs

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.label import Attributes, FileArea
from dsn2pds.validation.pdfa import check_pdf
from dsn2pds.validation.report import Log
from dsn2pds.validation.tables.layout import RECORD_DELIMITERS

PDF_CHECK = "PDF/A-1b"
MAX_REASONS = 3
SIGNATURES = {
    "JPEG": (b"\xff\xd8\xff",),
    "PNG": (b"\x89PNG\r\n\x1a\n",),
    "GIF": (b"GIF87a", b"GIF89a"),
    "TIFF": (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
}
ENCODINGS = {"7-Bit ASCII Text": "ascii", "UTF-8 Text": "utf-8"}


def check_document(area: FileArea, file: DataFile, log: Log) -> None:
    """For a file that is one document or image from its first byte on."""
    if any(Attributes(element)["offset"].strip("0") for element in area.objects):
        return
    if area.is_pdf:
        _check_pdfa(area, file, log)
    elif area.standard in SIGNATURES:
        if not next(file.pieces(0, 8), b"").startswith(SIGNATURES[area.standard]):
            log.warning("file.wrong_format", f"the label says {area.standard}, but the file does not begin as one does")
    elif area.standard in ENCODINGS:
        check_text(file, 0, file.size, area.standard, None, log)


def _check_pdfa(area: FileArea, file: DataFile, log: Log) -> None:
    result = check_pdf(file.path)
    reasons = "; ".join(result.reasons[:MAX_REASONS])
    if result.verdict == "not checked":
        log.cannot_check(PDF_CHECK, f"{reasons}; `dsn2pds validate --nasa` has veraPDF judge it")
    elif result.verdict == "fail":
        # Outside documents, a label may truthfully call a file plain PDF.
        required = area.kind == "Document_File" or area.standard != "PDF"
        log.add("error" if required else "warning", "pdf.file.not_pdfa_compliant", f"not PDF/A-1b: {reasons}")


def check_text_object(text: Attributes, file: DataFile, start: int, stop: int, log: Log) -> None:
    if text["parsing_standard_id"] in ENCODINGS:
        delimiter = RECORD_DELIMITERS.get(text["record_delimiter"].lower())
        check_text(file, start, stop, text["parsing_standard_id"], delimiter, log)


def check_text(file: DataFile, start: int, stop: int, standard: str, delimiter: bytes | None, log: Log) -> None:
    decoder = codecs.getincrementaldecoder(ENCODINGS[standard])()
    feeds, pairs, last = 0, 0, b""
    try:
        for piece in file.pieces(start, stop):
            decoder.decode(piece)
            pairs += (last + piece).count(b"\r\n")
            feeds += piece.count(b"\n")
            last = piece[-1:]
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        line = feeds + error.object.count(b"\n", 0, error.start) + 1
        log.warning("file.wrong_encoding", f"not {standard}", record=line, value=error.object[error.start : error.end])
    if wrong := {b"\r\n": feeds - pairs, b"\n": pairs, None: 0}[delimiter]:
        log.warning("file.wrong_line_ending", "a line does not end with the label's record_delimiter", count=wrong)
