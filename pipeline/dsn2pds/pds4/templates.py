"""Finding and filling the templates, of which a user's folder may replace any (docs/labels.md).

A label template is a whole XML document. Jinja fills the text of each element on its own, so a value can never become
markup, and each `<?insert name?>` is replaced by generated elements. The readme and the guide are plain Jinja texts.
"""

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
README = "bundle_readme.txt"
GUIDE = "archive_guide.txt"
_GUIDE_SECTIONS = "archive_guide/*.txt"
_LINE_WIDTH = 78
_LONGEST_TEXT_NBYTES = 1 << 20
_SCHEMA_CODES = {"1.16": "1G00", "1.24": "1O00"}
_SCHEMA_ADDRESS = "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_{}.{}"
_REQUIRED = ("Identification_Area/version_id", "Identification_Area/Modification_History")
"""The elements into which a label's version is written."""
_JINJA = SandboxedEnvironment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)


class Templates:
    """The templates of the labels and the readme: those in the user's `folder`, and otherwise the shipped ones."""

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
        """A digest of the templates, by which a build knows that the labels must be written again."""
        return digest(b"".join(path.read_bytes() for path in self._paths.values()))

    def text(self, name: str, values: Mapping[str, Any]) -> str:
        """The text template `name`, filled with `values`."""
        return render_text(self._folder, name, values)

    def label(self, name: str, values: Mapping[str, Any], inserts: Mapping[str, list[Element]]) -> Element:
        """The label template `name`, with its texts filled from `values` and its instructions from `inserts`."""
        root = copy.deepcopy(self._trees[name])
        with self._blaming(name):
            _fill_texts(root, values)
        for instruction in list(root.iter(etree.ProcessingInstruction)):
            wanted = instruction.text.strip()
            if wanted not in inserts:
                known = ", ".join(inserts)
                raise InputError(f"{self._paths[name]}, line {instruction.sourceline}: can insert only {known}")
            parent = instruction.getparent()
            place = parent.index(instruction)
            parent[place : place + 1] = [each for each in inserts[wanted] if each is not None]
        merge_reference_lists(root)
        return root

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        """Turns a fault of Jinja or XML into a message that names the template."""
        try:
            yield
        except (jinja2.TemplateError, etree.XMLSyntaxError) as error:
            raise InputError(f"{self._paths[name]}: the template cannot be used: {error}") from error


def locate(folder: Path | None, name: str) -> Path:
    """The path of a template: in the user's `folder` if it is there, and otherwise among the shipped ones."""
    return folder / name if folder and (folder / name).is_file() else resources.TEMPLATES / name


def guide_digest(folder: Path | None) -> str:
    """A digest of the guide's templates. It is apart from the labels', so that an edit redoes the guide alone."""
    sections = [path for each in (resources.TEMPLATES, folder) if each for path in sorted(each.glob(_GUIDE_SECTIONS))]
    return digest(b"".join(path.name.encode() + path.read_bytes() for path in (locate(folder, GUIDE), *sections)))


def render_text(folder: Path | None, name: str, values: Mapping[str, Any]) -> str:
    """The text template `name`, filled with `values`. It may include others, which are found as `locate` finds it."""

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
        # Jinja gives each template that it was in a frame of the traceback. The last is where the fault lies.
        frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename.endswith(".txt")]
        file = frames[-1].filename if frames else locate(folder, name)
        line = f" (line {frames[-1].lineno})" if frames else ""
        raise InputError(f"{file}: the template cannot be used: {error}{line}") from error


def _fill_texts(root: Element, values: Mapping[str, Any]) -> None:
    """Renders each text that holds Jinja. An element whose text comes out empty is dropped, as PDS4 allows none."""
    for element in list(root.iter("{*}*")):
        if "{" in (element.text or ""):
            element.text = _compiled(element.text).render(values).strip()
            if not element.text:
                element.getparent().remove(element)


def _paragraph(text: str, first_indent: int = 0, later_indent: int | None = None) -> str:
    """The templates' filter `paragraph`: each line of a text, wrapped and indented. An identifier is never broken."""
    wrapper = textwrap.TextWrapper(
        width=_LINE_WIDTH,
        initial_indent=" " * first_indent,
        subsequent_indent=" " * (first_indent if later_indent is None else later_indent),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(wrapper.fill(line) for line in text.splitlines())


def name_schemas(root: Element, information_model: str) -> None:
    """Puts the model's core schema first in the label's schemaLocation, before any that the template names."""
    location = f"{{{label_xml.XSI}}}schemaLocation"
    ours = f"{label_xml.NAMESPACE} {_SCHEMA_ADDRESS.format(_SCHEMA_CODES[information_model], 'xsd')}"
    root.set(location, f"{ours} {root.get(location, '')}".strip())


def serialize(root: Element, information_model: str) -> bytes:
    """The bytes of a label's file: the XML declaration, the line that names the model's Schematron, and the tree."""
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
