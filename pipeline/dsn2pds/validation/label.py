"""Reads a PDS4 label, trusting nothing in it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

from lxml import etree

from dsn2pds.validation.report import shorten

PDS_NAMESPACE = "http://pds.nasa.gov/pds4/pds/v1"
PDS = f"{{{PDS_NAMESPACE}}}"
MAX_LABEL_BYTES = 32 * 2**20
MAX_DEPTH = 48

Element: TypeAlias = etree._Element
_TOO_DEEP = etree.XPath("boolean(" + "/*" * (MAX_DEPTH + 1) + ")")


class LabelError(Exception):
    """The label, or a part of it, makes no sense."""


def safe_parser() -> etree.XMLParser:
    return etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def collapse(text: str | None) -> str:
    return " ".join(text.split()) if text else ""


def text_of(element: Element, path: str) -> str:
    return collapse(element.findtext(path, namespaces={None: PDS_NAMESPACE}))  # type: ignore[dict-item]


class Attributes(dict[str, str]):
    """The values directly inside one element of a label. One that is absent reads as empty."""

    def __init__(self, element: Element | None) -> None:
        self.element = element
        if element is not None:
            self.update((local_name(child), collapse(child.text)) for child in element.iterchildren(PDS + "*"))

    def __missing__(self, name: str) -> str:
        return ""

    def inside(self, name: str) -> "Attributes":
        return Attributes(self.element.find(PDS + name) if self.element is not None and name in self else None)

    def number(self, name: str, minimum: int = 0) -> int:
        if not re.fullmatch(r"\+?[0-9]{1,30}", self[name]) or int(self[name]) < minimum:
            found = f"'{shorten(self[name])}'" if name in self else "missing"
            raise self.fault(f"{name} must be a whole number of at least {minimum}, but is {found}")
        return int(self[name])

    def optional_number(self, name: str) -> int | None:
        return self.number(name) if self[name] else None

    def fault(self, message: str) -> LabelError:
        assert self.element is not None
        return LabelError(f"line {self.element.sourceline}: {local_name(self.element)}: {message}")


@dataclass(frozen=True)
class FileArea:
    """A file that a label names, and the objects that it describes in that file."""

    file: Attributes
    objects: list[Element]
    kind: str

    @property
    def name(self) -> str:
        """The path from the label's folder."""
        folder = self.file["directory_path_name"]
        return f"{folder.rstrip('/')}/{self.file['file_name']}" if folder else self.file["file_name"]

    @property
    def standard(self) -> str:
        """The format that the label claims for the file as a whole, if any."""
        claims = [text_of(element, "encoding_standard_id") for element in self.objects if len(self.objects) == 1]
        return self.file["document_standard_id"] or "".join(claims)

    @property
    def is_pdf(self) -> bool:
        return self.standard.startswith("PDF") or self.name.lower().endswith(".pdf")


@dataclass(frozen=True)
class Label:
    path: Path
    root: Element

    @property
    def product_class(self) -> str:
        return local_name(self.root)

    @property
    def lid(self) -> str:
        return text_of(self.root, "Identification_Area/logical_identifier")

    @property
    def version(self) -> str:
        return text_of(self.root, "Identification_Area/version_id")

    @property
    def model_version(self) -> str:
        return text_of(self.root, "Identification_Area/information_model_version")

    def all(self, *names: str) -> Iterator[Element]:
        return self.root.iter(*(PDS + name for name in names))

    @cached_property
    def file_areas(self) -> list[FileArea]:
        areas = []
        for element in self.all("File", "Document_File"):
            parent = element.getparent()
            assert parent is not None
            if local_name(element) == "Document_File":
                areas.append(FileArea(Attributes(element), [], "Document_File"))
            elif local_name(parent) != "File_Area_External":
                objects = [child for child in parent.iterchildren(PDS + "*") if child.find(PDS + "offset") is not None]
                areas.append(FileArea(Attributes(element), objects, local_name(parent)))
        return areas


def read_label(path: Path) -> Label:
    try:
        if not path.is_file():
            raise LabelError("it is not an ordinary file")
        if path.stat().st_size > MAX_LABEL_BYTES:
            raise LabelError(f"it is larger than the limit of {MAX_LABEL_BYTES >> 20} MiB for a label")
        root = etree.fromstring(path.read_bytes(), safe_parser())
    except OSError as error:
        raise LabelError(f"it cannot be read: {error.strerror or error}") from error
    except etree.XMLSyntaxError as error:
        raise LabelError(f"it is not well-formed XML: {error.msg}") from error
    if root.getroottree().docinfo.doctype:  # type: ignore[union-attr]
        raise LabelError("it has a DOCTYPE; a PDS4 label has none, and entities are never expanded")
    if not root.tag.startswith((PDS + "Product_", PDS + "Ingest_")):
        raise LabelError(f"its root element {shorten(root.tag)} is not a PDS4 product")
    if _TOO_DEEP(root):
        raise LabelError(f"its elements are nested deeper than the limit of {MAX_DEPTH}")
    return Label(path, root)
