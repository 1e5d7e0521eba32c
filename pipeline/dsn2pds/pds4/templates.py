"""Finding and filling the templates, of which a user's folder may replace any (docs/labels.md).

A label template is a whole XML document. Jinja fills the text of each element on its own, so a value can never become
markup, and each `<?insert name?>` is replaced by generated elements. The readme and the guide are plain Jinja texts.
"""

import copy
import functools
import re
import textwrap
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import jinja2
import jinja2.meta
from jinja2.sandbox import SandboxedEnvironment
from lxml import etree

from dsn2pds import label_xml, resources
from dsn2pds.config.information_models import InformationModel
from dsn2pds.errors import InputError
from dsn2pds.files import digest
from dsn2pds.label_xml import Element
from dsn2pds.pds4.references import merge_reference_lists
from dsn2pds.user_input.text import read_text
from dsn2pds.wording import counted, listed, printable

_LABELS = ("observational.xml", "browse.xml", "document.xml", "ancillary.xml", "collection.xml", "bundle.xml")
README = "bundle_readme.txt"
GUIDE = "archive_guide.txt"
_GUIDE_SECTIONS = "archive_guide/*.txt"
_LINE_WIDTH = 78
_LONGEST_TEXT_NBYTES = 1 << 20
_SCHEMA_ADDRESS = "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_{}.{}"
_CORE_SCHEMATRON = re.compile(r"\bPDS4_PDS_\w+\.sch\b")
_REQUIRED = ("Identification_Area/version_id", "Identification_Area/Modification_History")
"""The elements into which a label's version is written."""
_TEMPLATE_FAULTS = (jinja2.TemplateError, ArithmeticError, LookupError, RecursionError, TypeError, ValueError)
"""Jinja lets Python's own errors through, as from `{{ title + 1 }}`."""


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


_JINJA = SandboxedEnvironment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
_JINJA.filters |= {"paragraph": _paragraph, "counted": counted, "listed": listed}


class Templates:
    """The templates of the labels and the readme: those in the user's `folder`, and otherwise the shipped ones."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._paths = {name: locate(folder, name) for name in (*_LABELS, README)}
        self._trees = {}
        self._dictionary_rules = {}
        for name in _LABELS:
            with self._blaming(name):
                self._trees[name] = label_xml.parse(self._paths[name].read_bytes())
            if lacking := [path for path in _REQUIRED if label_xml.find(self._trees[name], path) is None]:
                raise InputError(f"{self._paths[name]}: a label template must hold {lacking[0]}")
            self._dictionary_rules[name] = _dictionary_rules(self._trees[name], self._paths[name])

    @property
    def digest(self) -> str:
        """A digest of the templates and all that they include, by which a build knows that labels are out of date."""
        return _digest_of({*self._paths.values(), *_with_included(self._folder, [README])})

    def text(self, name: str, values: Mapping[str, Any]) -> str:
        """The text template `name`, filled with `values`."""
        return render_text(self._folder, name, values)

    def label(self, name: str, values: Mapping[str, Any], inserts: Mapping[str, list[Element]]) -> Element:
        """The label template `name`, with its texts filled from `values` and its instructions from `inserts`.

        The `xml-model` lines by which the template names other dictionaries stand before the root, as they did.
        """
        self._refuse_unknown_instructions(name, inserts)
        root = copy.deepcopy(self._trees[name])
        for text in self._dictionary_rules[name]:
            root.addprevious(etree.ProcessingInstruction("xml-model", text))
        with self._blaming(name):
            _fill_texts(root, values)
        for instruction in list(root.iter(etree.ProcessingInstruction)):
            wanted = instruction.text.strip()
            parent = instruction.getparent()
            place = parent.index(instruction)
            parent[place : place + 1] = [each for each in inserts[wanted] if each is not None]
        merge_reference_lists(root)
        return root

    def _refuse_unknown_instructions(self, name: str, inserts: Mapping[str, list[Element]]) -> None:
        for instruction in self._trees[name].iter(etree.ProcessingInstruction):
            place = f"{self._paths[name]}, line {instruction.sourceline}"
            if instruction.target == "xml-model":
                raise InputError(f"{place}: an xml-model line belongs above the root")
            if (instruction.text or "").strip() not in inserts:
                raise InputError(f"{place}: can insert only {', '.join(inserts)}")

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        """Turns a fault of Jinja or XML into a message that names the template."""
        try:
            yield
        except (*_TEMPLATE_FAULTS, etree.XMLSyntaxError) as error:
            raise InputError(f"{self._paths[name]}: the template cannot be used: {error}") from error


def locate(folder: Path | None, name: str) -> Path:
    """The path of a template: in the user's `folder` if it is there, and otherwise among the shipped ones."""
    return folder / name if folder and (folder / name).is_file() else resources.TEMPLATES / name


def guide_digest(folder: Path | None) -> str:
    """A digest of the guide's templates. It is apart from the labels', so that an edit redoes the guide alone."""
    folders = [each for each in (resources.TEMPLATES, folder) if each]
    sections = [path.relative_to(each).as_posix() for each in folders for path in each.glob(_GUIDE_SECTIONS)]
    return _digest_of(_with_included(folder, [GUIDE, *sections]))


def render_text(folder: Path | None, name: str, values: Mapping[str, Any]) -> str:
    """The text template `name`, filled with `values`. It may include others, which are found as `locate` finds it."""

    def load(wanted: str) -> tuple[str, str, None] | None:
        path = locate(folder, "/".join(jinja2.loaders.split_template_path(wanted)))
        if not path.is_file():
            return None
        return _read(path), str(path), None

    environment = _JINJA.overlay(loader=jinja2.FunctionLoader(load))
    try:
        return environment.get_template(name).render(values)
    except _TEMPLATE_FAULTS as error:
        # Jinja gives each template that it was in a frame of the traceback. The last is where the fault lies.
        frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename.endswith(".txt")]
        file = frames[-1].filename if frames else locate(folder, name)
        line = f" (line {frames[-1].lineno})" if frames else ""
        raise InputError(f"{file}: the template cannot be used: {error}{line}") from error


def _fill_texts(root: Element, values: Mapping[str, Any]) -> None:
    """Renders each text that holds Jinja. An element whose text comes out empty is dropped, as PDS4 allows none."""
    for element in list(root.iter("{*}*")):
        if "{" in (element.text or ""):
            element.text = printable(_compiled(element.text).render(values)).strip()
            if not element.text:
                _drop(element)


def _drop(element: Element) -> None:
    """Removes an element, and each above it that is thereby left empty, such as a Mission_Area with no phase."""
    parent = element.getparent()
    if parent is not None:
        parent.remove(element)
        if len(parent) == 0:
            _drop(parent)


def name_schemas(root: Element, model: InformationModel) -> None:
    """Puts the model's core schema first in the label's schemaLocation, before those of the template's dictionaries.

    A core schema that the template names is dropped, as the config decides the model.
    """
    attribute = f"{{{label_xml.XSI}}}schemaLocation"
    words = root.get(attribute, "").split()
    pairs = [words[start : start + 2] for start in range(0, len(words), 2)]
    others = [word for pair in pairs if pair[0] != label_xml.NAMESPACE for word in pair]
    root.set(attribute, " ".join([label_xml.NAMESPACE, _SCHEMA_ADDRESS.format(model.schema_code, "xsd"), *others]))


def serialize(root: Element, model: InformationModel) -> bytes:
    """The bytes of a label's file: the XML declaration, a line for each Schematron file, and the tree."""
    etree.indent(root)
    core_rules = _SCHEMA_ADDRESS.format(model.schema_code, "sch")
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<?xml-model href="{core_rules}" schematypens="http://purl.oclc.org/dsdl/schematron"?>',
        *(f"<?xml-model {each.text}?>" for each in _instructions_before(root)),
        etree.tostring(root, encoding="unicode"),
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def _instructions_before(root: Element) -> list[Element]:
    """The processing instructions above a document's root, from the top."""
    return list(root.itersiblings(etree.ProcessingInstruction, preceding=True))[::-1]


def _dictionary_rules(root: Element, path: Path) -> list[str]:
    """The text of each `xml-model` line of a template, but that of the core dictionary, which the config decides."""
    rules = []
    for instruction in _instructions_before(root):
        if instruction.target == "insert":
            raise InputError(f"{path}, line {instruction.sourceline}: nothing can be inserted above the root")
        if instruction.target == "xml-model" and not _CORE_SCHEMATRON.search(instruction.text or ""):
            rules.append(" ".join((instruction.text or "").split()))
    return rules


def _with_included(folder: Path | None, names: list[str]) -> set[Path]:
    """The paths of these text templates, and of all that they include or import, at any depth."""
    found: set[Path] = set()
    waiting = [locate(folder, name) for name in names]
    while waiting:
        path = waiting.pop()
        if path in found or not path.is_file():
            continue
        found.add(path)
        if folder and path.is_relative_to(folder):
            waiting += _included_by(path, folder)
    return found


def _included_by(path: Path, folder: Path) -> list[Path]:
    """What a user's template includes. If it works a name out, as in `include kind ~ ".txt"`, that may be any file."""
    try:
        names = list(jinja2.meta.find_referenced_templates(_JINJA.parse(_read(path))))
    except (jinja2.TemplateError, InputError):
        return []  # The fault is reported if the file is ever used.
    if None in names:
        return [each for each in folder.rglob("*") if each.is_file() and each.stat().st_size <= _LONGEST_TEXT_NBYTES]
    return [locate(folder, str(name).lstrip("/")) for name in names]


def _digest_of(paths: set[Path]) -> str:
    """A digest of files' names and bytes, which does not change if their folder is moved."""
    files = sorted((path.name, digest(path.read_bytes())) for path in paths)
    return digest(ascii(files).encode())


def _read(path: Path) -> str:
    return read_text(path, _LONGEST_TEXT_NBYTES, warn=lambda _: None)


@functools.cache
def _compiled(text: str) -> jinja2.Template:
    return _JINJA.from_string(text)
