"""The text with which a build ends: the gist of report.json, for the terminal."""

from collections import Counter, defaultdict
from collections.abc import Container
from pathlib import Path
from typing import Any

from dsn2pds.report.changes import change_lines, withdrawal_lines
from dsn2pds.report.grouping import warning_lines
from dsn2pds.wording import counted, listed, spans, terminal_line, terminal_text

_MOST_LINES = 20
_VERDICTS = {"pass": "passed", "fail": "FAILED", "incomplete": "no error found, but some checks did not run"}


def summary(report: dict[str, Any], bundle_folder: Path, report_folder: Path, said_before: Container[str] = ()) -> str:
    """Return the summary. Those of the report's `standing_notes` that are in `said_before` are left out."""
    sections = {
        "Replacement records": [_replacement(each) for each in report["replacements"]],
        "Set aside": [_set_aside(file) for file in report["inputs"] if file["set_aside_bytes"]],
        "Duplicates": _duplicates(report),
        "Gaps": [_gap(gap) for gap in report["gaps"] if gap["kind"] == "records"],
        "Doppler": _doppler(report),
        "Names, as read": [note for note in report["names"] if note not in said_before],
        "Supplied tables, as read": [note for note in report["inferred"] if note not in said_before],
        "Missing": report["missing"],
        **change_lines(report["changes"], report["bundle"]["lid"]),
        "Withdrawn": withdrawal_lines(report["withdrawn"]),
    }
    lines = [line for title, items in sections.items() for line in section(title, items, _MOST_LINES)]
    lines += warning_lines(report)
    lines += section("Placeholders left in the config", report["placeholders"])
    lines += _ending(report, bundle_folder)
    lines.append(f"Report: {report_folder / 'index.html'}")
    return terminal_text(lines)


def standing_notes(report: dict[str, Any]) -> list[str]:
    """Return the notes on how the config's names and tables were read. They ask for one look, and then for nothing."""
    return [*report["names"], *report["inferred"]]


def section(title: str, items: list[str], most: int | None = None) -> list[str]:
    """Return a title with a line for each item, up to `most` of them; or no line at all if there are no items."""
    if not items:
        return []
    lines = [f"{title}:", *(f"  {terminal_line(item)}" for item in items[:most])]
    if most is not None and len(items) > most:
        lines.append(f"  and {len(items) - most:,} more")
    return lines


def _ending(report: dict[str, Any], bundle_folder: Path) -> list[str]:
    """Return the verdict, what failed, and what the bundle holds."""
    bundle = report["bundle"]
    messages = list(dict.fromkeys(failure["message"] for failure in report["failures"]))
    trouble = [*section("Failed", messages), *section("Not finished", report["unfinished"], _MOST_LINES)]
    if not bundle["complete"]:
        return [*trouble, f"The bundle is not finished, and has no label: {bundle_folder}"]
    marks = [mark for mark in ("simulated", "partial") if bundle[mark]]
    title = f"Bundle ({listed(marks)})" if marks else "Bundle"
    counts = ", ".join(f"{collection} {count}" for collection, count in bundle["collections"].items())
    return [
        *_validation(report["validation"]),
        *trouble,
        f"{title}, version {bundle['version']}: {bundle_folder}",
        f"Products: {counts}. Made in this run: {len(report['rebuilt'])}.",
    ]


def _replacement(replacement: dict[str, Any]) -> str:
    return f"{replacement['tape']} {spans(replacement['records'])}: {replacement['reason']}"


def _set_aside(file: dict[str, Any]) -> str:
    """Return how many of a raw file's bytes are in no binary, and why."""
    nbytes_by_reason = Counter[str]()
    for kept in file["set_aside"]:
        nbytes_by_reason[kept["reason"]] += kept["bytes"]
    reasons = list(nbytes_by_reason)
    if len(reasons) > 1:
        reasons = [f"{reason} ({counted(nbytes, 'byte')})" for reason, nbytes in nbytes_by_reason.items()]
    return f"{file['path']}: {counted(file['set_aside_bytes'], 'byte')}: {'; '.join(reasons)}"


def _duplicates(report: dict[str, Any]) -> list[str]:
    copies = defaultdict(list)
    for duplicate in report["duplicates"]:
        copies[duplicate["duplicate_of"]].append(duplicate["tape"])
    return [f"{listed(names)}: the same as {original}" for original, names in copies.items()]


def _gap(gap: dict[str, Any]) -> str:
    where = "within" if gap["after"] == gap["before"] else "after"
    return f"{gap['seconds']:.10g} s from {gap['start']}, {where} {gap['after']}"


def _doppler(report: dict[str, Any]) -> list[str]:
    """Return a line for each tracking product: its passes, their noise and outliers, and the time with no Doppler."""
    rows_by_product = defaultdict(list)
    for row in report["passes"]:
        rows_by_product[row["product"]].append(row)
    silent_seconds = Counter[str]()
    for gap in report["gaps"]:
        if gap["kind"] == "doppler":
            silent_seconds[gap["after"]] += gap["seconds"]

    lines = []
    for product in report["products"]:
        if pass_count := len(product.get("passes") or ()):
            phrases = ["1 pass" if pass_count == 1 else f"{pass_count:,} passes"]
            phrases += _noise_and_outliers(rows_by_product[product["id"]])
            if seconds := silent_seconds[product["tape"]]:
                phrases.append(f"{seconds / 60:,.0f} min with no Doppler")
            lines.append(f"{product['tape']}: {', '.join(phrases)}")
    return lines


def _noise_and_outliers(rows: list[dict[str, Any]]) -> list[str]:
    """Return phrases such as "noise 2.96 to 6.7 mHz" and "2 outliers", or none if no link could be judged."""
    judged = [row for row in rows if row["noise_is"]]
    if not judged:
        return []
    millihertz = [row["noise_hz"] * 1000 for row in judged]
    extremes = dict.fromkeys(f"{noise:g}" for noise in (min(millihertz), max(millihertz)))
    noise = f"noise {' to '.join(extremes)} mHz"
    if any(row["noise_is"] == "upper limit" for row in judged):
        noise += " (with upper limits)"
    return [noise, counted(sum(row["outliers"] for row in judged), "outlier")]


def _validation(result: dict[str, Any] | None) -> list[str]:
    if result is None:
        return ["Validation: not run."]
    counts = ", ".join(counted(result[f"{noun}s"], noun) for noun in ("product", "error", "warning"))
    not_checked = [f"{each['check']}: {each['reason']}" for each in result["not_checked"]]
    return [
        f"Validation: {_VERDICTS[result['verdict']]} ({counts}).",
        *section("Findings", [_finding(finding) for finding in result["findings"]], _MOST_LINES),
        *section("Not checked", not_checked, _MOST_LINES),
    ]


def _finding(finding: dict[str, Any]) -> str:
    record = f", record {finding['record']}" if finding["record"] else ""
    return f"{finding['severity']}: {finding['file']}{record}: {finding['message']}"
