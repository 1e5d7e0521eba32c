"""Checks files that hold no table: PDFs, images and text."""

import codecs
from pathlib import Path

from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.images import SIGNATURES, check_image
from dsn2pds.validation.label import Attributes, FileArea
from dsn2pds.validation.pdfa import built_in_verdict, with_verapdf
from dsn2pds.validation.report import Log
from dsn2pds.validation.summary import JudgedPdf, Summary
from dsn2pds.validation.tables.layout import RECORD_DELIMITERS

PDF_CHECK = "PDF/A-1b"
NOT_PDFA = "pdf.file.not_pdfa_compliant"
ENCODINGS = {"7-Bit ASCII Text": "ascii", "UTF-8 Text": "utf-8"}


def check_document(area: FileArea, file: DataFile, summary: Summary, log: Log) -> None:
    """For a file that is one document or image from its first byte on."""
    if any(Attributes(element)["offset"].strip("0") for element in area.objects):
        return
    if area.is_pdf:
        # Outside documents, a label may truthfully call a file plain PDF.
        required = area.kind == "Document_File" or area.standard != "PDF"
        summary.pdfs.append(JudgedPdf(log.file, required, built_in_verdict(file.path)))
    elif area.standard in SIGNATURES:
        check_image(area.standard, file, log)
    elif area.standard in ENCODINGS:
        check_text(file, 0, file.size, area.standard, None, log)


def report_pdfs(products: list[Summary], root: Path) -> None:
    """Turns their `pdfs` into findings. This waits until many products are checked, so that veraPDF starts once."""
    verdicts = with_verapdf({root / pdf.name: pdf.verdict for product in products for pdf in product.pdfs})
    for product in products:
        log = Log()
        for name, required, _ in product.pdfs:
            result = verdicts[root / name]
            if result.verdict == "not checked":
                log.about(name).cannot_check(PDF_CHECK, result.message)
            elif result.verdict == "fail":
                log.about(name).add("error" if required else "warning", NOT_PDFA, result.message)
        product.findings += log.findings
        product.not_checked += log.not_checked
        product.pdfs = []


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
