"""Runs the part of ISO Schematron that PDS4 dictionaries use. Their XPath 2 is beyond lxml.isoschematron."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from elementpath import ElementPathError, XPath2Parser, XPathContext, get_node_tree
from lxml import etree

from dsn2pds.validation.label import Element, collapse, local_name, safe_parser

SCH = "{http://purl.oclc.org/dsdl/schematron}"
MAX_REMEMBERED = 2000
_KNOWN = {"schema", "title", "p", "ns", "pattern", "rule", "let", "assert", "report", "value-of", "name", "emph"}
_LOOKS_OUTSIDE = re.compile(r"\.\.|::|(?:^|[^\w\]).])/|\b(?:root|id|idref|doc|lang|base-uri|collection)\s*\(")


class SchematronError(Exception):
    """The rules cannot be run."""


class Failure(NamedTuple):
    is_warning: bool
    message: str


class _Document:
    """A label, with what the rules need of it made at most once."""

    def __init__(self, root: Element) -> None:
        self.root = root
        self.tags = {element.tag for element in root.iter("*")}

    @cached_property
    def tree(self) -> Any:
        return get_node_tree(self.root.getroottree())


class _Rule:
    def __init__(self, element: Element, schematron: "Schematron", outer_lets: list[Element]) -> None:
        self.element, self.schematron, self.outer_lets = element, schematron, outer_lets
        context = collapse(element.get("context"))
        steps = _outside_predicates(context)
        branches = context.split("|") if steps.count("|") == context.count("|") else [context]
        self.path = "|".join(b.strip() if b.strip().startswith("/") else "//" + b.strip() for b in branches)
        names = [] if "|" in steps else re.findall(r"(?<![@\w:])(\w+):(\w[\w.-]*)", steps)
        self.needs = {f"{{{schematron.namespaces.get(prefix)}}}{name}" for prefix, name in names}
        self._remembered: dict[bytes, list[Failure]] = {}

    @cached_property
    def _xpath_1(self) -> etree.XPath | None:
        try:
            return etree.XPath(self.path, namespaces=self.schematron.namespaces)
        except etree.XPathError:
            return None

    @cached_property
    def _is_local(self) -> bool:
        """Whether the outcome depends only on what is inside the element. Labels of one bundle share most of that."""
        parts = [part.get(name, "") for part in self.element.iter("*") for name in ("test", "value", "select", "path")]
        code = (re.sub(r"'[^']*'|\"[^\"]*\"", "''", part) for part in parts)
        return not self.outer_lets and not any(map(_LOOKS_OUTSIDE.search, code))

    def matches(self, document: _Document) -> list[Element]:
        found: Any = None
        if self._xpath_1 is not None:
            with suppress(etree.XPathError):  # libxml2 is far quicker, where XPath 1 will do.
                found = self._xpath_1(document.root)
        if found is None:
            found = [node.value for node in self.schematron.parsed(self.path).select(XPathContext(document.tree))]
        if not all(etree.iselement(node) for node in found):
            raise SchematronError(f"the context {self.path} is not an element")
        return found

    def failures(self, node: Element, document: _Document) -> list[Failure]:
        if not self._is_local:
            return list(self._run(node, document))
        key = hashlib.blake2b(etree.tostring(node, with_tail=False), digest_size=16).digest()
        if key not in self._remembered:
            if len(self._remembered) >= MAX_REMEMBERED:
                self._remembered.clear()
            self._remembered[key] = list(self._run(node, document))
        return self._remembered[key]

    def _run(self, node: Element, document: _Document) -> Iterator[Failure]:
        variables: dict[str, Any] = {}

        def select(code: str, item: Any = document.tree.elements[node]) -> list[Any]:
            return list(
                self.schematron.parsed(code).select(XPathContext(document.tree, item=item, variables=variables))
            )

        for let in self.outer_lets:
            variables[let.get("name", "")] = select(let.get("value", ""), document.tree)
        for let in self.element.iterchildren(SCH + "let"):
            variables[let.get("name", "")] = select(let.get("value", ""))
        for test in self.element.iterchildren(SCH + "assert", SCH + "report"):
            if select(f"boolean(({test.get('test')}))") != [test.tag == SCH + "assert"]:
                role = test.get("role") or self.element.get("role") or ""
                yield Failure(role.lower().startswith(("warn", "info")), _message(test, select))


def _outside_predicates(path: str) -> str:
    while (shorter := re.sub(r"\[[^\[\]]*\]", "", path)) != path:
        path = shorter
    return path


def _message(test: Element, select: Callable[[str], list[Any]]) -> str:
    parts = [test.text or ""]
    for child in test.iterchildren("*"):
        if child.tag == SCH + "value-of":
            parts.append(" ".join(select(f"for $item in ({child.get('select')}) return string($item)")))
        elif child.tag == SCH + "name":
            parts += select(f"name({child.get('path', '.')})")
        elif local_name(child) != "title":
            parts.append(child.text or "")
        parts.append(child.tail or "")
    return collapse("".join(parts))


class Schematron:
    def __init__(self, path: Path) -> None:
        try:
            root = etree.fromstring(path.read_bytes(), safe_parser())
        except (OSError, etree.XMLSyntaxError) as error:
            raise SchematronError(str(error)) from error
        _refuse_unknown(root)
        self.namespaces = {ns.get("prefix", ""): ns.get("uri", "") for ns in root.iterchildren(SCH + "ns")}
        self._parser = XPath2Parser(namespaces=self.namespaces)
        self._parsed: dict[str, Any] = {}
        self._patterns = []
        global_lets = list(root.iterchildren(SCH + "let"))
        for pattern in root.iterchildren(SCH + "pattern"):
            lets = [*global_lets, *pattern.iterchildren(SCH + "let")]
            self._patterns.append([_Rule(rule, self, lets) for rule in pattern.iterchildren(SCH + "rule")])

    def parsed(self, code: str) -> Any:
        if code not in self._parsed:
            self._parsed[code] = self._parser.parse(code)
        return self._parsed[code]

    def run(self, root: Element) -> Iterator[tuple[Element, Failure | SchematronError]]:
        """Each failed assertion, and each rule that could not be run, with the element it is about."""
        document = _Document(root)
        for pattern in self._patterns:
            taken: set[Element] = set()  # In one pattern, an element meets only the first rule that matches it.
            for rule in (rule for rule in pattern if rule.needs <= document.tags):
                node = root
                try:
                    for node in rule.matches(document):
                        if node not in taken:
                            taken.add(node)
                            yield from ((node, failure) for failure in rule.failures(node, document))
                except (ElementPathError, SchematronError, ArithmeticError, ValueError) as error:
                    yield node, SchematronError(f"the rule for {rule.element.get('context')} stopped: {error}")


def _refuse_unknown(root: Element) -> None:
    if root.tag != SCH + "schema":
        raise SchematronError("it is not a Schematron schema")
    for element in root.iter(SCH + "*"):
        if local_name(element) not in _KNOWN or element.get("abstract") == "true" or element.get("is-a"):
            raise SchematronError(f"line {element.sourceline}: this use of <{local_name(element)}> is not supported")
