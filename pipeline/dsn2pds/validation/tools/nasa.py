"""Runs NASA's validate offline, against the schema folder, and reads its JSON report."""

import json
import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.sax.saxutils import quoteattr

from dsn2pds.context.registry import declared_file
from dsn2pds.validation.checksums import place_manifest, read_entries
from dsn2pds.validation.files import BUNDLE, COLLECTION, class_of_label, is_folder, list_files
from dsn2pds.validation.run import root_of, scope_of
from dsn2pds.validation.schemas import CORE_FOLDER, HOW_TO_GET
from dsn2pds.validation.tools.java import VALIDATE, ToolError, last_words, run_tool
from dsn2pds.validation.tools.nasa_report import NasaReport, read_report

OWN_COPY = "or put your own `validate` on the PATH or in DSN2PDS_VALIDATE"
_JAVA_MEMORY = "-Xmx4096m"
"""As NASA's own launcher gives it."""
_PLAIN_PATH = re.compile(r"[A-Za-z0-9_./+-]+")
_MD5SUM_LINES = re.compile(rb"(?:[0-9a-f]{32}  [\w./-]+\n)*+")


@dataclass(frozen=True)
class NasaRequest:
    target: Path
    schemas: Path
    skip_content: bool = False
    skip_context: bool = False
    checksums: Path | None = None
    members: bool = False
    context_products: Sequence[Path] = ()


def validate_command(schemas: Path) -> list[str]:
    if chosen := os.environ.get("DSN2PDS_VALIDATE"):
        return [os.path.abspath(shutil.which(chosen) or chosen)]  # noqa: PTH100 (it must not follow a link)
    if not VALIDATE.is_installed and (on_path := shutil.which("validate")):
        return [str(Path(on_path).absolute())]
    try:
        return VALIDATE.command(_JAVA_MEMORY, f"-Dresources.home={schemas.absolute()}")
    except ToolError as error:
        raise ToolError(f"{error}, {OWN_COPY}") from error


def run_validate(request: NasaRequest) -> NasaReport:
    """Its exit code cannot tell a fault from a crash, so only its report counts."""
    command, root = validate_command(request.schemas), root_of(request.target)
    if not is_folder(request.schemas / CORE_FOLDER):
        raise ToolError(f"it would need the network without NASA's schemas; {HOW_TO_GET}")
    with tempfile.TemporaryDirectory(dir=None if _PLAIN_PATH.fullmatch(tempfile.gettempdir()) else "/tmp") as scratch:
        work = Path(scratch)
        plain_root = _plainly_named(root, work / "target")
        (work / "catalog.xml").write_text(_catalog(_plainly_named(request.schemas.resolve(), work / "pds4")), "utf-8")
        arguments = ["-C", str(work / "catalog.xml"), "-s", "json", "-r", str(work / "report.json")]
        arguments += [*_options(request, plain_root, work), *_rule_and_target(request, plain_root)]
        result = run_tool([*command, *arguments], work)
        try:
            report = read_report(json.loads((work / "report.json").read_text("utf-8", "replace")), [plain_root, root])
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise ToolError(f"it wrote no report that can be read ({last_words(result)})") from error
    if result.returncode and not (report.errors or report.stated_errors):
        raise ToolError(f"it listed no error, but did not succeed ({last_words(result)})")
    return report


def _plainly_named(path: Path, link: Path) -> Path:
    """It crashes on a path with a space and splits one at a comma, but follows a link."""
    awkward = next((each for each in (path, *path.parents) if not _PLAIN_PATH.fullmatch(each.name or "/")), None)
    if awkward is None:
        return path
    link.symlink_to(awkward)
    return link / path.relative_to(awkward)


def _catalog(schemas: Path) -> str:
    local = quoteattr(schemas.as_uri())
    rules = [
        f'<{rule} {start}="{scheme}://pds.nasa.gov/pds4" rewritePrefix={local}/>'
        for scheme in ("https", "http")
        for rule, start in (("rewriteURI", "uriStartString"), ("rewriteSystem", "systemIdStartString"))
    ]
    return "\n".join(['<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">', *rules, "</catalog>\n"])


def _rule_and_target(request: NasaRequest, plain_root: Path) -> list[str]:
    scope, labels = scope_of(request.target, request.members), [request.target.name]
    if request.target.is_dir():
        root, wanted = plain_root.resolve(), BUNDLE if scope == "bundle" else COLLECTION
        labels = [entry.name for entry in root.iterdir() if class_of_label(root, entry.name) == wanted]
        if not labels:
            raise ToolError("the folder has no bundle label to give it")
    extension = ["-e", "lblx"] if labels[0].lower().endswith(".lblx") else []
    return ["-R", f"pds4.{scope}", *extension, "-t", str(plain_root / labels[0] if len(labels) == 1 else plain_root)]


def _options(request: NasaRequest, plain_root: Path, work: Path) -> list[str]:
    options = ["--skip-content-validation"] * request.skip_content
    options += ["--skip-context-validation"] * request.skip_context
    if request.checksums:
        options += _manifest_options(request.checksums.absolute(), plain_root, work)
    if declared := declared_file(request.context_products):
        (work / "context.json").write_text(declared)
        options += ["--add-context-products", str(work / "context.json")]
    return options


def _manifest_options(file: Path, plain_root: Path, work: Path) -> list[str]:
    """The user's own file if validate can take it as it is; else the same checksums in the form of md5sum."""
    manifest = place_manifest(read_entries(file), plain_root.resolve(), list_files(plain_root))
    is_plain = _PLAIN_PATH.fullmatch(str(file)) and _MD5SUM_LINES.fullmatch(file.read_bytes())
    if is_plain and manifest.top in ("", plain_root.name):
        return ["-M", str(file), "-B", str(plain_root.parent if manifest.top else plain_root)]
    lines = (f"{md5}  {name}\n" for name, md5 in manifest.checksums.items())
    (work / "checksums.md5").write_bytes(os.fsencode("".join(lines)))
    return ["-M", str(work / "checksums.md5"), "-B", str(plain_root)]
