"""Adds the verdicts of the outside tools to the built-in report. A tool that cannot run does not stop the other."""

from dsn2pds.validation.documents import PDF_CHECK
from dsn2pds.validation.report import Log, Report
from dsn2pds.validation.run import root_of
from dsn2pds.validation.tools.java import VALIDATE, VERAPDF, ToolError
from dsn2pds.validation.tools.nasa import Request, run_validate
from dsn2pds.validation.tools.verapdf import run_verapdf


def add_outside_verdicts(report: Report, request: Request) -> list[str]:
    """Returns a line on each tool that ran."""
    log, ran = Log(), []
    try:
        run_validate(request, report.products, log)
        ran.append(f"{VALIDATE.title} checked {report.products} products")
    except ToolError as error:
        log.cannot_check(VALIDATE.title, str(error))
    try:
        pdfs = sorted(name for name in report.checksums if name.lower().endswith(".pdf"))
        if judged := run_verapdf(root_of(request.target), pdfs, log):
            ran.append(f"{VERAPDF.title} checked {len(judged)} PDF files")
        report.not_checked = [e for e in report.not_checked if not (e.check == PDF_CHECK and e.file in judged)]
    except ToolError as error:
        log.cannot_check(VERAPDF.title, str(error))
    report.extend(log.findings, log.not_checked)
    return ran
