"""Runs NASA's validate offline, against the schema folder, and reads its JSON report."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlparse
from xml.sax.saxutils import quoteattr

from dsn2pds.validation.checksums import read_manifest
from dsn2pds.validation.files import list_files, looks_like_label
from dsn2pds.validation.report import Log, Severity, plural
from dsn2pds.validation.run import root_of
from dsn2pds.validation.schemas import CORE_FOLDER, HOW_TO_GET
from dsn2pds.validation.tools.java import VALIDATE, ToolError, last_words, run_tool

OWN_COPY = "or put your own `validate` on the PATH or in DSN2PDS_VALIDATE"
_SEVERITIES: dict[str, Severity] = {"FATAL_ERROR": "error", "FATAL": "error", "ERROR": "error", "WARNING": "warning"}


@dataclass(frozen=True)
class Request:
    target: Path
    schemas: Path
    skip_content: bool = False
    skip_context: bool = False
    checksums: Path | None = None


def validate_command(schemas: Path) -> list[str]:
    if chosen := os.environ.get("DSN2PDS_VALIDATE"):
        return [os.path.abspath(shutil.which(chosen) or chosen)]  # noqa: PTH100 (it must not follow a link)
    if not VALIDATE.is_installed and (on_path := shutil.which("validate")):
        return [str(Path(on_path).absolute())]
    try:
        return VALIDATE.command(f"-Dresources.home={schemas.absolute()}")
    except ToolError as error:
        raise ToolError(f"{error}, {OWN_COPY}") from error


def run_validate(request: Request, products: int, log: Log) -> None:
    """Its exit code cannot tell a fault from a crash, so only a report that covers every product counts."""
    command, root = validate_command(request.schemas), root_of(request.target)
    if not (request.schemas / CORE_FOLDER).is_dir():
        raise ToolError(f"it would need the network without NASA's schemas; {HOW_TO_GET}")
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        (work / "catalog.xml").write_text(_catalog(request.schemas), "utf-8")
        output = ["-C", str(work / "catalog.xml"), "-s", "json", "-r", str(work / "report.json")]
        result = run_tool([*command, *output, *_arguments(request, root)], work)
        try:
            report = json.loads((work / "report.json").read_text("utf-8", "replace"))
            errors, seen = _merge(report, root, log), _products_seen(report)
            stated = int(report["summary"]["totalErrors"])
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise ToolError(f"it wrote no report that can be read ({last_words(result)})") from error
    if stated and not errors:
        log.error("nasa.summary", f"NASA validate counts {plural(stated, 'error')} without listing any")
    elif result.returncode and not errors:
        raise ToolError(f"it listed no error, but did not succeed ({last_words(result)})")
    if seen != products:
        raise ToolError(f"it checked {plural(seen, 'product')}, but there are {products}")


def _catalog(schemas: Path) -> str:
    local = quoteattr(schemas.resolve().as_uri())
    rules = [
        f'<{rule} {start}="{scheme}://pds.nasa.gov/pds4" rewritePrefix={local}/>'
        for scheme in ("https", "http")
        for rule, start in (("rewriteURI", "uriStartString"), ("rewriteSystem", "systemIdStartString"))
    ]
    return "\n".join(['<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">', *rules, "</catalog>\n"])


def _arguments(request: Request, root: Path) -> list[str]:
    target, rule = root / request.target.name, "pds4.label"
    if request.target.is_dir():
        labels = [
            name for name in list_files(root) if re.match(r"(?i)bundle[^/]*$", name) and looks_like_label(root, name)
        ]
        if not labels:
            raise ToolError("the folder has no bundle label to give it")
        target, rule = root / labels[0] if len(labels) == 1 else root, "pds4.bundle"
    arguments = ["-R", rule]
    if target.suffix.lower() == ".lblx":
        arguments += ["-e", "lblx"]
    if request.skip_content:
        arguments.append("--skip-content-validation")
    if request.skip_context:
        arguments.append("--skip-context-validation")
    if request.checksums:
        top = read_manifest(request.checksums, root).top
        if top not in ("", root.name):
            raise ToolError(f"it can use this checksum manifest only if the bundle's folder is named {top}")
        arguments += ["-M", str(request.checksums.absolute()), "-B", str(root.parent if top else root)]
    return [*arguments, "-t", str(target)]


def _products_seen(report: dict[str, Any]) -> int:
    results = report["productLevelValidationResults"]
    # The list also has entries for folders and for the program itself.
    labels = {result["label"] for result in results if result["status"] in ("PASS", "FAIL")}
    return sum(label.lower().endswith((".xml", ".lblx")) for label in labels)


def _messages(node: Any, file: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Every message with the file it is about. Versions differ in the sections that they have."""
    if isinstance(node, list):
        for item in node:
            yield from _messages(item, file)
    elif isinstance(node, dict):
        file = node.get("dataFile") or node.get("label") or file
        if "severity" in node:
            yield file, node
        else:
            yield from _messages(list(node.values()), file)


def _merge(report: dict[str, Any], root: Path, log: Log) -> int:
    errors = 0
    for address, message in _messages(report, ""):
        if severity := _SEVERITIES.get(message["severity"]):
            record = str(message.get("record", ""))
            log.about(_relative(address, root)).add(
                severity,
                "nasa." + re.sub(r"^(error|warning)\.", "", message.get("type", "message")),
                " ".join(message["message"].split()),
                record=int(record) if record.isdecimal() else None,
                field=str(message["field"]) if "field" in message else None,
                detail=f"line {message['line']}" if "line" in message else "",
            )
            errors += severity == "error"
    return errors


def _relative(address: str, root: Path) -> str:
    path = Path(unquote(urlparse(address).path))
    return path.relative_to(root).as_posix() if path.is_relative_to(root) else "."
