"""Filling the templates. A user's folder may replace any of them."""

import copy
import functools
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment
from lxml import etree

from dsn2pds import resources
from dsn2pds.errors import InputError
from dsn2pds.files import digest
from dsn2pds.pds4 import xml
from dsn2pds.pds4.xml import Element
from dsn2pds.user_input.text import read_text

_LABELS = ("observational.xml", "browse.xml", "document.xml", "collection.xml", "bundle.xml")
README = "bundle_readme.txt"
_SCHEMA_CODES = {"1.16": "1G00", "1.24": "1O00"}
_SCHEMA_ADDRESS = "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_{}.{}"
_REQUIRED = ("Identification_Area/version_id", "Identification_Area/Modification_History")
_JINJA = SandboxedEnvironment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)


class Templates:
    def __init__(self, folder: Path | None) -> None:
        self._paths = {name: locate(folder, name) for name in (*_LABELS, README)}
        self._trees = {}
        for name in _LABELS:
            with self._blaming(name):
                self._trees[name] = xml.parse(self._paths[name].read_bytes())
            if lacking := [path for path in _REQUIRED if xml.find(self._trees[name], path) is None]:
                raise InputError(f"{self._paths[name]}: a label template must hold {lacking[0]}")

    @property
    def digest(self) -> str:
        return digest(b"".join(path.read_bytes() for path in self._paths.values()))

    def text(self, name: str, values: Mapping[str, Any]) -> str:
        with self._blaming(name):
            return _JINJA.from_string(read_text(self._paths[name], 1 << 20, lambda _: None)).render(values)

    def label(self, name: str, values: Mapping[str, Any], inserts: Mapping[str, list[Element]]) -> Element:
        root = copy.deepcopy(self._trees[name])
        with self._blaming(name):
            for element in list(root.iter("{*}*")):
                if "{" in (element.text or ""):
                    element.text = _compiled(element.text).render(values).strip()
                    if not element.text:
                        element.getparent().remove(element)
        for instruction in list(root.iter(etree.ProcessingInstruction)):
            if instruction.text.strip() not in inserts:
                known = ", ".join(inserts)
                raise InputError(f"{self._paths[name]}, line {instruction.sourceline}: can insert only {known}")
            parent = instruction.getparent()
            place = parent.index(instruction)
            parent[place : place + 1] = [each for each in inserts[instruction.text.strip()] if each is not None]
        return root

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except (jinja2.TemplateError, etree.XMLSyntaxError) as error:
            raise InputError(f"{self._paths[name]}: the template cannot be used: {error}") from error


def locate(folder: Path | None, name: str) -> Path:
    return folder / name if folder and (folder / name).is_file() else resources.TEMPLATES / name


def name_schemas(root: Element, information_model: str) -> None:
    location = f"{{{xml.XSI}}}schemaLocation"
    ours = f"{xml.NAMESPACE} {_SCHEMA_ADDRESS.format(_SCHEMA_CODES[information_model], 'xsd')}"
    root.set(location, f"{ours} {root.get(location, '')}".strip())


def serialize(root: Element, information_model: str) -> bytes:
    etree.indent(root)
    rules = _SCHEMA_ADDRESS.format(_SCHEMA_CODES[information_model], "sch")
    opening = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<?xml-model href="{rules}" schematypens="http://purl.oclc.org/dsdl/schematron"?>\n'
    )
    return opening.encode() + etree.tostring(root, encoding="utf-8") + b"\n"


@functools.cache
def _compiled(text: str) -> jinja2.Template:
    return _JINJA.from_string(text)
