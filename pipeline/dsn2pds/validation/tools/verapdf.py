"""Has veraPDF, the reference checker for PDF/A, judge PDFs."""

import tempfile
from pathlib import Path

from lxml import etree

from dsn2pds.validation.label import Element, collapse, safe_parser
from dsn2pds.validation.report import Log
from dsn2pds.validation.tools.java import VERAPDF, ToolError, last_words, run_tool

FILES_PER_RUN = 200
CODE = "verapdf.not_pdfa_compliant"
QUICK_START = ("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData")


def run_verapdf(root: Path, names: list[str], log: Log) -> set[str]:
    """Returns the files that it gave a verdict on."""
    found = find_breaches([root / name for name in names])
    for name in names:
        for breach in found.get(root / name, []):
            log.about(name).error(CODE, breach)
        if root / name not in found:
            log.about(name).cannot_check(VERAPDF.title, "its report has no verdict on this file")
    return {name for name in names if root / name in found}


def find_breaches(paths: list[Path]) -> dict[Path, list[str]]:
    """For each file that it gave a verdict on. A sound file has none."""
    found: dict[Path, list[str]] = {}
    for start in range(0, len(paths), FILES_PER_RUN):
        found |= _judge(paths[start : start + FILES_PER_RUN])
    return found


def _judge(paths: list[Path]) -> dict[Path, list[str]]:
    with tempfile.TemporaryDirectory() as scratch:
        # It passes over a file whose name does not end in .pdf, and Java misreads some names in some locales.
        links = {f"{number}.pdf": path for number, path in enumerate(paths)}
        for name, path in links.items():
            Path(scratch, name).symlink_to(path.absolute())
        # It keeps settings in the home folder, which may be unwritable, or hold some that change its report.
        java = VERAPDF.command("-Dfile.encoding=UTF-8", f"-Duser.home={scratch}", *QUICK_START)
        result = run_tool([*java, "--flavour", "1b", "--format", "xml", *links], Path(scratch))
    try:
        report = etree.fromstring(result.stdout.encode(), safe_parser())
    except etree.XMLSyntaxError as error:
        raise ToolError(f"it wrote no report that can be read ({last_words(result)})") from error
    jobs = {Path(job.findtext("item/name", "")).name: _breaches(job) for job in report.iter("job")}
    return {path: breaches for name, path in links.items() if (breaches := jobs.get(name)) is not None}


def _breaches(job: Element) -> list[str] | None:
    verdict = job.find("validationReport")
    if verdict is None:
        failure = job.find("taskException[@type='PARSE']")
        return None if failure is None else [f"it cannot be read: {collapse(failure.findtext('exceptionMessage'))}"]
    if verdict.get("isCompliant") == "true":
        return []
    broken = [rule for rule in verdict.iter("rule") if rule.get("status") == "failed"]
    clauses = [f"{collapse(rule.findtext('description'))} (ISO 19005-1, {rule.get('clause')})" for rule in broken]
    return clauses or ["it is not PDF/A-1b"]
