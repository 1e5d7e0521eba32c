"""Filling the templates. A user's folder may replace any of them."""

import copy
import functools
import textwrap
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment
from lxml import etree

from dsn2pds import label_xml, resources
from dsn2pds.errors import InputError
from dsn2pds.files import digest
from dsn2pds.label_xml import Element
from dsn2pds.pds4.references import merge_reference_lists
from dsn2pds.user_input.text import read_text
from dsn2pds.wording import counted, listed

_LABELS = ("observational.xml", "browse.xml", "document.xml", "ancillary.xml", "collection.xml", "bundle.xml")
README, GUIDE = "bundle_readme.txt", "archive_guide.txt"
_GUIDE_SECTIONS = "archive_guide/*.txt"
_LINE_WIDTH, _LONGEST_TEXT_NBYTES = 78, 1 << 20
_SCHEMA_CODES = {"1.16": "1G00", "1.24": "1O00"}
_SCHEMA_ADDRESS = "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_{}.{}"
_REQUIRED = ("Identification_Area/version_id", "Identification_Area/Modification_History")
_JINJA = SandboxedEnvironment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)


class Templates:
    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._paths = {name: locate(folder, name) for name in (*_LABELS, README)}
        self._trees = {}
        for name in _LABELS:
            with self._blaming(name):
                self._trees[name] = label_xml.parse(self._paths[name].read_bytes())
            if lacking := [path for path in _REQUIRED if label_xml.find(self._trees[name], path) is None]:
                raise InputError(f"{self._paths[name]}: a label template must hold {lacking[0]}")

    @property
    def digest(self) -> str:
        return digest(b"".join(path.read_bytes() for path in self._paths.values()))

    def text(self, name: str, values: Mapping[str, Any]) -> str:
        return render_text(self._folder, name, values)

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
        merge_reference_lists(root)
        return root

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except (jinja2.TemplateError, etree.XMLSyntaxError) as error:
            raise InputError(f"{self._paths[name]}: the template cannot be used: {error}") from error


def locate(folder: Path | None, name: str) -> Path:
    return folder / name if folder and (folder / name).is_file() else resources.TEMPLATES / name


def guide_digest(folder: Path | None) -> str:
    """Of the guide's templates. They are apart from the labels', so that an edit to them redoes the guide alone."""
    sections = [path for each in (resources.TEMPLATES, folder) if each for path in sorted(each.glob(_GUIDE_SECTIONS))]
    return digest(b"".join(path.name.encode() + path.read_bytes() for path in (locate(folder, GUIDE), *sections)))


def render_text(folder: Path | None, name: str, values: Mapping[str, Any]) -> str:
    """Fills a text template, which may include others."""

    def load(wanted: str) -> tuple[str, str, None] | None:
        path = locate(folder, "/".join(jinja2.loaders.split_template_path(wanted)))
        if not path.is_file():
            return None
        return read_text(path, _LONGEST_TEXT_NBYTES, lambda _: None), str(path), None

    environment = _JINJA.overlay(loader=jinja2.FunctionLoader(load))
    environment.filters = {**_JINJA.filters, "paragraph": _paragraph, "counted": counted, "listed": listed}
    try:
        return environment.get_template(name).render(values)
    except jinja2.TemplateError as error:
        # Jinja gives each template that it was in a frame of the traceback.
        frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename.endswith(".txt")]
        file, line = (frames[-1].filename, f" (line {frames[-1].lineno})") if frames else (locate(folder, name), "")
        raise InputError(f"{file}: the template cannot be used: {error}{line}") from error


def _paragraph(text: str, first_indent: int = 0, later_indent: int | None = None) -> str:
    """Wraps each line of a text. An identifier is never broken."""
    wrapper = textwrap.TextWrapper(
        _LINE_WIDTH,
        " " * first_indent,
        " " * (first_indent if later_indent is None else later_indent),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(wrapper.fill(line) for line in text.splitlines())


def name_schemas(root: Element, information_model: str) -> None:
    location = f"{{{label_xml.XSI}}}schemaLocation"
    ours = f"{label_xml.NAMESPACE} {_SCHEMA_ADDRESS.format(_SCHEMA_CODES[information_model], 'xsd')}"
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
