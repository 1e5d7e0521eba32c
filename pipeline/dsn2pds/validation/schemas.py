"""Checks a label against the XSD and Schematron files that it names, from a local folder."""

import copy
import re
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from lxml import etree

from dsn2pds.validation.files import is_folder, is_plain_file
from dsn2pds.validation.label import PDS, PDS_NAMESPACE, Element, Label, safe_parser
from dsn2pds.validation.report import Log, shorten
from dsn2pds.validation.schematron import SCH, Schematron, SchematronError

XSD = "{http://www.w3.org/2001/XMLSchema}"
SCHEMA_LOCATION = "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation"
XINCLUDE = "{http://www.w3.org/2001/XInclude}include"
CORE_FOLDER = "pds/v1"
HOW_TO_GET = "run `dsn2pds schemas fetch`, or name their folder with --schemas or DSN2PDS_SCHEMAS"
MAX_MESSAGE_CHARACTERS = 600


def local_copy(address: str, folder: Path) -> Path | None:
    """The folder mirrors what follows /pds4/ in NASA's addresses. A bare name is sought among the core files."""
    name = PurePosixPath(address.replace("\\", "/")).name
    candidates = [*re.findall(r"/pds4/(?:schema/released/)?(.+)", address), f"{CORE_FOLDER}/{name}", name]
    return next((folder / c for c in candidates if ".." not in c.split("/") and _is_inside(folder, c)), None)


def _is_inside(folder: Path, name: str) -> bool:
    return not name.startswith("/") and is_plain_file(folder / name)


def named_schemas(label: Label) -> dict[str, str]:
    """The address of each namespace's XSD."""
    words = [word for element in label.root.iterfind(f".//*[@{SCHEMA_LOCATION}]") for word in _words(element)]
    words = _words(label.root) + words
    return dict(zip(words[::2], words[1::2], strict=False))


def _words(element: Element) -> list[str]:
    words = element.get(SCHEMA_LOCATION, "").split()
    return words[: len(words) // 2 * 2]


def named_schematrons(label: Label) -> list[Any]:
    models: Any = label.root.xpath("/processing-instruction('xml-model')")
    return [model for model in models if model.get("href") and not model.get("href").endswith(".xsd")]


def check_against_schemas(label: Label, folder: Path, log: Log) -> None:
    if label.root.find(f".//{XINCLUDE}") is not None:
        return log.cannot_check("XInclude", "the parts that it includes are not read, so its schemas cannot judge it")
    _check_xsd(label, folder, log)
    models = named_schematrons(label)
    if not models:
        log.error("label.missing_schematron_spec", "no xml-model instruction names a Schematron file (SR 3)")
    for model in models:
        if model.get("schematypens") != SCH.strip("{}"):
            log.warning("label.bad_schematypens", f"the schematypens of xml-model must be {SCH.strip('{}')}")
        if path := _find(model.get("href"), folder, log):
            _check_schematron(label, path, log)
    addresses = [named_schemas(label).get(PDS_NAMESPACE, ""), *(model.get("href") for model in models)]
    if len(versions := set(re.findall(r"PDS4_PDS_(\w+)\.", " ".join(addresses)))) > 1:
        log.warning("label.schema_versions_differ", f"its XSD and Schematron differ: {' and '.join(sorted(versions))}")


def _find(address: str, folder: Path, log: Log) -> Path | None:
    path = local_copy(address, folder)
    if path is None:
        # One entry for the whole bundle, however many labels name the file.
        if not is_folder(folder / CORE_FOLDER):
            reason = f"NASA's schemas and list of context products are not in {folder}; {HOW_TO_GET}"
        else:
            advice = "run `dsn2pds schemas fetch --for PATH`" if "/pds4/" in address else "copy it there"
            reason = f"{shorten(address)} is not in {folder}; {advice}"
        log.about(".").cannot_check("schemas", reason)
    return path


def _check_xsd(label: Label, folder: Path, log: Log) -> None:
    addresses = named_schemas(label)
    used = {element.tag[1:].partition("}")[0] for element in label.root.iter("*") if element.tag.startswith("{")}
    for namespace in sorted(used - set(addresses)):
        # Another dictionary that the label names may import this one.
        may_be_imported = namespace != PDS_NAMESPACE and len(addresses) > 1
        message = "xsi:schemaLocation names no schema for this namespace"
        log.add("warning" if may_be_imported else "error", "label.missing_schema", message, value=namespace)
    found = {namespace: path for namespace, address in addresses.items() if (path := _find(address, folder, log))}
    if PDS_NAMESPACE not in found:
        return
    schema = _compiled_xsd(tuple(found.items()), folder)
    if isinstance(schema, str):
        log.about(".").cannot_check("schemas", schema)
    elif not schema.validate(label.root if len(found) == len(addresses) else _without(label.root, used - set(found))):
        for entry in schema.error_log:  # type: ignore[attr-defined]
            message = re.sub(r"pattern '.{80,}'", "pattern of its type", entry.message.replace(PDS, "")).rstrip(".")
            log.error("label.schema", shorten(message, MAX_MESSAGE_CHARACTERS), detail=f"line {entry.line}")


def _without(root: Element, namespaces: set[str]) -> Element:
    """The label less the parts whose dictionaries are not at hand, so that the rest can still be checked."""
    if namespaces:
        root = copy.deepcopy(root)
        for element in list(root.iter("*")):
            parent = element.getparent()
            if parent is not None and element.tag[1:].partition("}")[0] in namespaces:
                parent.remove(element)
    return root


class _FolderResolver(etree.Resolver):
    """Lets a dictionary import others from the schema folder, and from nowhere else."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def resolve(self, address: str, _: str, context: Any) -> Any:  # type: ignore[override]
        path = local_copy(address, self.folder)
        text = path.read_bytes() if path else b"<missing/>"
        return self.resolve_string(text, context, base_url=address)


@cache
def _compiled_xsd(schemas: tuple[tuple[str, Path], ...], folder: Path) -> etree.XMLSchema | str:
    """The schema, or why there is none."""
    parser = safe_parser()
    parser.resolvers.add(_FolderResolver(folder))
    root = parser.makeelement(XSD + "schema")
    try:
        for namespace, path in sorted(schemas, key=lambda pair: pair[0] != PDS_NAMESPACE):
            address = f"local:/pds4/{path.relative_to(folder).as_posix()}"
            etree.SubElement(root, XSD + "import", namespace=namespace, schemaLocation=address)
        return etree.XMLSchema(root)
    except (etree.LxmlError, OSError, ValueError) as error:
        return f"{', '.join(str(path) for _, path in schemas)} cannot be used ({error}); {HOW_TO_GET}"


@cache
def _compiled_schematron(path: Path) -> Schematron | str:
    try:
        return Schematron(path)
    except SchematronError as error:
        return f"{path} cannot be used: {error}"


def _check_schematron(label: Label, path: Path, log: Log) -> None:
    rules = _compiled_schematron(path)
    if isinstance(rules, str):
        return log.about(".").cannot_check("schemas", rules)
    for element, outcome in rules.run(label.root):
        if isinstance(outcome, SchematronError):
            log.cannot_check("Schematron", f"line {element.sourceline}: {outcome}")
        else:
            log.add(
                "warning" if outcome.is_warning else "error",
                "label.schematron",
                shorten(outcome.message.rstrip("."), MAX_MESSAGE_CHARACTERS),
                value=None if len(element) else element.text,
                detail=f"line {element.sourceline}",
            )
