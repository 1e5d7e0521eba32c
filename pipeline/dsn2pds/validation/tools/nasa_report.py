"""Reads the JSON report of NASA's validate."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import unquote, urlparse

from dsn2pds.validation.files import LABEL_SUFFIXES
from dsn2pds.validation.report import Finding, Log, Severity

_SEVERITIES: dict[str, Severity] = {"FATAL_ERROR": "error", "FATAL": "error", "ERROR": "error", "WARNING": "warning"}


class Message(NamedTuple):
    severity: Severity
    code: str
    """Less its `error.` or `warning.`, so that it is our own code for the same fault."""
    file: str
    text: str
    record: int | None
    field: str | None
    line: str


@dataclass(frozen=True)
class NasaReport:
    messages: list[Message]
    products: int
    stated_errors: int

    @property
    def errors(self) -> int:
        return sum(message.severity == "error" for message in self.messages)

    @property
    def warnings(self) -> int:
        return len(self.messages) - self.errors

    def add_to(self, log: Log, ours: Sequence[Finding]) -> int:
        """Adds the faults that are not among `ours`, and returns how many were."""
        unmatched: dict[tuple[str, str], Counter[str]] = {}
        for finding in ours:
            unmatched.setdefault((finding.severity, finding.code), Counter())[finding.file] += finding.count
        known = 0
        for message in self.messages:
            files = unmatched.get((message.severity, message.code), Counter())
            if same := next((file for file in _files_meant(message) if files[file]), None):
                files[same] -= 1
                known += 1
            else:
                place: dict[str, Any] = {"record": message.record, "field": message.field, "detail": message.line}
                log.about(message.file).add(message.severity, f"nasa.{message.code}", message.text, **place)
        return known


def _files_meant(message: Message) -> list[str]:
    """It files a fault of a data file under the label, and names the data file in its text."""
    folder = PurePosixPath(message.file).parent
    paths = [word for word in re.findall(r"[\w./-]+", message.text) if "." in word]
    return [message.file, *paths, *(str(folder / PurePosixPath(path).name) for path in paths)]


def read_report(report: dict[str, Any], roots: Sequence[Path]) -> NasaReport:
    """`roots` are the names by which it may know the folder that it checked."""
    messages: Counter[Message] = Counter()
    for section in report.values():
        # A fault may stand in several sections. Only its repeats within one are further faults.
        found = (_message(address, node, roots) for address, node in _nodes(section, ""))
        messages |= Counter(message for message in found if message)
    results = report["productLevelValidationResults"]
    # The list also has entries for folders and for the program itself.
    labels = {result["label"] for result in results if result["status"] in ("PASS", "FAIL")}
    products = sum(label.lower().endswith(LABEL_SUFFIXES) for label in labels)
    return NasaReport(list(messages.elements()), products, int(report["summary"]["totalErrors"]))


def _nodes(node: Any, file: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Every message with the file it is about. Versions differ in the sections that they have."""
    if isinstance(node, list):
        for item in node:
            yield from _nodes(item, file)
    elif isinstance(node, dict):
        file = node.get("dataFile") or node.get("label") or file
        if "severity" in node:
            yield file, node
        else:
            yield from _nodes(list(node.values()), file)


def _message(address: str, node: dict[str, Any], roots: Sequence[Path]) -> Message | None:
    if node["severity"] not in _SEVERITIES:
        return None
    path, text, record = Path(unquote(urlparse(address).path)), node["message"], str(node.get("record", ""))
    for root in roots:
        text = re.sub(rf"(file:/*)?{re.escape(str(root))}/", "", text)
    return Message(
        _SEVERITIES[node["severity"]],
        re.sub(r"^(error|warning)\.", "", node.get("type", "message")),
        next((path.relative_to(root).as_posix() for root in roots if path.is_relative_to(root)), "."),
        " ".join(text.split()),
        int(record) if record.isdecimal() else None,
        str(node["field"]) if "field" in node else None,
        f"line {node['line']}" if "line" in node else "",
    )
