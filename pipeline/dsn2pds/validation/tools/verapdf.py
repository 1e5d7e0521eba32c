"""Has veraPDF, the reference checker for PDF/A, judge a bundle's PDFs."""

import tempfile
from pathlib import Path

from lxml import etree

from dsn2pds.validation.label import Element, collapse, safe_parser
from dsn2pds.validation.report import Log
from dsn2pds.validation.tools.java import VERAPDF, ToolError, last_words, run_tool

FILES_PER_RUN = 200
CODE = "verapdf.not_pdfa_compliant"


def run_verapdf(root: Path, names: list[str], log: Log) -> set[str]:
    """Returns the files that it gave a verdict on."""
    judged = set()
    for start in range(0, len(names), FILES_PER_RUN):
        batch = names[start : start + FILES_PER_RUN]
        jobs = _jobs([root / name for name in batch])
        for name in batch:
            if _merge(jobs.get(str(root / name)), log.about(name)):
                judged.add(name)
            else:
                log.about(name).cannot_check(VERAPDF.title, "its report has no verdict on this file")
    return judged


def _jobs(paths: list[Path]) -> dict[str, Element]:
    command = [*VERAPDF.command("-Dfile.encoding=UTF-8"), "--flavour", "1b", "--format", "xml", *map(str, paths)]
    with tempfile.TemporaryDirectory() as scratch:
        result = run_tool(command, Path(scratch))
    try:
        report = etree.fromstring(result.stdout.encode(), safe_parser())
    except etree.XMLSyntaxError as error:
        raise ToolError(f"it wrote no report that can be read ({last_words(result)})") from error
    return {job.findtext("item/name", ""): job for job in report.iter("job")}


def _merge(job: Element | None, log: Log) -> bool:
    if job is None:
        return False
    verdict = job.find("validationReport")
    if verdict is None:
        if (failure := job.findtext(".//exceptionMessage")) is not None:
            log.error(CODE, f"veraPDF cannot read it: {collapse(failure)}")
        return failure is not None
    if verdict.get("isCompliant") != "true":
        broken = [rule for rule in verdict.iter("rule") if rule.get("status") == "failed"]
        for rule in broken:
            log.error(CODE, f"ISO 19005-1, clause {rule.get('clause')}: {collapse(rule.findtext('description'))}")
        if not broken:
            log.error(CODE, "veraPDF finds that it is not PDF/A-1b")
    return True
