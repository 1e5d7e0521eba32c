"""Reads the JSON report of NASA's validate."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import unquote, urlparse

from dsn2pds.validation.files import LABEL_SUFFIXES
from dsn2pds.validation.report import Finding, Log, Severity, shorten

_LONGEST_TEXT = 300
"""A message may quote a schema's whole pattern or list of values."""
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
        """Add the faults that are not among `ours`, and return how many were.

        A fault is ours too if it has the same severity, code, file and record. A finding of ours that repeats names its
        first record alone, so it stands for NASA's on that record and no other.
        """
        unmatched: Counter[tuple[str, str, str, int | None]] = Counter()
        for finding in ours:
            unmatched[finding.severity, finding.code, finding.file, finding.record] += finding.count
        known = 0
        for message in self.messages:
            places = itertools.product(_files_meant(message), _records_meant(message, ours))
            keys = ((message.severity, message.code, file, record) for file, record in places)
            if same := next((key for key in keys if unmatched[key]), None):
                unmatched[same] -= 1
                known += 1
            else:
                place: dict[str, Any] = {"record": message.record, "field": message.field, "detail": message.line}
                text = shorten(message.text, _LONGEST_TEXT)
                log.about(message.file).add(message.severity, f"nasa.{message.code}", text, **place)
        return known


def _records_meant(message: Message, ours: Sequence[Finding]) -> list[int | None]:
    """Return the records of ours that a message may be about. Where either side names none, the file decides."""
    if message.record is not None:
        return [message.record, None]
    return [None, *(finding.record for finding in ours if finding.code == message.code)]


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
