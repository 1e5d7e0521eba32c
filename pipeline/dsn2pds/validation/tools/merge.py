"""Adds the verdicts of the outside tools to the built-in report. A tool that cannot run does not stop the other."""

from dsn2pds.validation.documents import NOT_PDFA, PDF_CHECK
from dsn2pds.validation.report import Log, Report, plural
from dsn2pds.validation.run import root_of
from dsn2pds.validation.tools.java import VALIDATE, VERAPDF, ToolError
from dsn2pds.validation.tools.nasa import NasaRequest, run_validate
from dsn2pds.validation.tools.verapdf import run_verapdf


def add_outside_verdicts(report: Report, request: NasaRequest) -> list[str]:
    """Returns a line on each tool that ran. A fault that the report has already is not added again."""
    log, ran = Log(), []
    for tool, run in ((VALIDATE, _add_validate), (VERAPDF, _add_verapdf)):
        try:
            ran += run(report, request, log)
        except ToolError as error:
            log.cannot_check(tool.title, str(error))
    report.extend(log.findings, log.not_checked)
    return ran


def _add_validate(report: Report, request: NasaRequest, log: Log) -> list[str]:
    theirs = run_validate(request)
    known = theirs.add_to(log, report.findings)
    if theirs.stated_errors and not theirs.errors:
        log.error("nasa.summary", f"NASA validate counts {plural(theirs.stated_errors, 'error')} without listing any")
    if theirs.products != report.products:
        there = f"there {'is' if report.products == 1 else 'are'} {report.products}"
        raise ToolError(f"it checked {plural(theirs.products, 'product')}, but {there}")
    found = f"{plural(theirs.errors, 'error')} and {plural(theirs.warnings, 'warning')}"
    shared = f"; {known} that we also found {'is' if known == 1 else 'are'} listed once" if known else ""
    return [f"{VALIDATE.title} checked {plural(theirs.products, 'product')} and found {found}{shared}"]


def _add_verapdf(report: Report, request: NasaRequest, log: Log) -> list[str]:
    failed = {f.file for f in report.findings if f.code == NOT_PDFA}
    pdfs = sorted(name for name in report.checksums if name.lower().endswith(".pdf") and name not in failed)
    judged = run_verapdf(root_of(request.target), pdfs, log)
    report.not_checked = [e for e in report.not_checked if not (e.check == PDF_CHECK and e.file in judged)]
    return [f"{VERAPDF.title} checked {plural(len(judged), 'PDF file')}"] if judged else []
