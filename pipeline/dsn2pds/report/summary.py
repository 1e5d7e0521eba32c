"""The closing summary of a build."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from dsn2pds.report.changes import change_lines, withdrawal_lines
from dsn2pds.report.grouping import warning_lines
from dsn2pds.wording import counted, listed, spans, terminal_line, terminal_text

_MOST_LINES = 20


def summary(report: dict[str, Any], bundle_folder: Path, report_folder: Path) -> str:
    bundle, set_aside = report["bundle"], [each for each in report["inputs"] if each["set_aside_bytes"]]
    copies: dict[str, list[str]] = {}
    for each in report["duplicates"]:
        copies.setdefault(each["duplicate_of"], []).append(each["tape"])
    sections = {
        "Replacement records": [
            f"{each['tape']} {spans(each['records'])}: {each['reason']}" for each in report["replacements"]
        ],
        "Set aside": [f"{each['path']}: {counted(each['set_aside_bytes'], 'byte')}" for each in set_aside],
        "Duplicates": [f"{listed(tapes)}: the same as {original}" for original, tapes in copies.items()],
        "Gaps": [_gap(gap) for gap in report["gaps"] if gap["kind"] == "records"],
        "Doppler": _doppler(report),
        "Names, as read": report["names"],
        "Supplied tables, as read": report["inferred"],
        "Missing": report["missing"],
        **change_lines(report["changes"], bundle["lid"]),
        "Withdrawn": withdrawal_lines(report["withdrawn"]),
    }
    lines = [line for title, items in sections.items() for line in section(title, items, _MOST_LINES)]
    lines += warning_lines(report)
    lines += section("Placeholders left in the config", report["placeholders"])
    lines += _validation(report["validation"]) if bundle["complete"] else []
    lines += section("Failed", list(dict.fromkeys(failure["message"] for failure in report["failures"])))
    lines += section("Not finished", report["unfinished"], _MOST_LINES)
    if bundle["complete"]:
        marks = [mark for mark in ("simulated", "partial") if bundle[mark]]
        counts = ", ".join(f"{name} {count}" for name, count in bundle["collections"].items())
        lines.append(f"Bundle{f' ({listed(marks)})' if marks else ''}, version {bundle['version']}: {bundle_folder}")
        lines.append(f"Products: {counts}. Made in this run: {len(report['rebuilt'])}.")
    else:
        lines.append(f"The bundle is not finished, and has no label: {bundle_folder}")
    return terminal_text([*lines, f"Report: {report_folder / 'index.html'}"])


def section(title: str, items: list[str], most: int | None = None) -> list[str]:
    shown = [f"  {terminal_line(item)}" for item in items[:most]]
    rest = [f"  and {len(items) - len(shown):,} more"] if len(items) > len(shown) else []
    return [f"{title}:", *shown, *rest] if items else []


def _gap(gap: dict[str, Any]) -> str:
    return f"{gap['seconds']:.10g} s from {gap['start']}, after {gap['after']}"


def _doppler(report: dict[str, Any]) -> list[str]:
    """A line for each tracking product."""
    links, silent = defaultdict(list), Counter[str]()
    for row in report["passes"]:
        links[row["product"]].append(row)
    for gap in (gap for gap in report["gaps"] if gap["kind"] == "doppler"):
        silent[gap["after"]] += gap["seconds"]
    lines = []
    for product in (each for each in report["products"] if each.get("passes")):
        rows, count = links[product["id"]], len(product["passes"])
        parts = [f"{count:,} {'pass' if count == 1 else 'passes'}"]
        if judged := sorted((row for row in rows if row["noise_is"]), key=lambda row: row["noise_hz"]):
            figures = dict.fromkeys(f"{row['noise_hz'] * 1000:g}" for row in (judged[0], judged[-1]))
            limits = " (with upper limits)" if any(row["noise_is"] == "upper limit" for row in judged) else ""
            parts.append(f"noise {' to '.join(figures)} mHz{limits}")
            parts.append(counted(sum(row["outliers"] for row in judged), "outlier"))
        if seconds := silent[product["tape"]]:
            parts.append(f"{seconds / 60:,.0f} min with no Doppler")
        lines.append(f"{product['tape']}: {', '.join(parts)}")
    return lines


def _validation(result: dict[str, Any] | None) -> list[str]:
    if result is None:
        return ["Validation: not run."]
    verdict = {"pass": "passed", "fail": "FAILED", "incomplete": "no error found, but some checks did not run"}
    findings = [
        f"{each['severity']}: {each['file']}"
        + (f", record {each['record']}" if each["record"] else "")
        + f": {each['message']}"
        for each in result["findings"]
    ]
    counts = ", ".join(counted(result[f"{noun}s"], noun) for noun in ("product", "error", "warning"))
    return [
        f"Validation: {verdict[result['verdict']]} ({counts}).",
        *section("Findings", findings, _MOST_LINES),
        *section("Not checked", [f"{each['check']}: {each['reason']}" for each in result["not_checked"]], _MOST_LINES),
    ]
