"""Building PDS4 elements. Labels are trees, so text stays text."""

from typing import Any

from lxml import etree

NAMESPACE = "http://pds.nasa.gov/pds4/pds/v1"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
Element = Any


def tag(name: str) -> str:
    return f"{{{NAMESPACE}}}{name}"


def node(name: str, *children: Element | None) -> Element:
    """A child of None is left out."""
    element = etree.Element(tag(name), nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    element.extend([child for child in children if child is not None])
    return element


def leaf(name: str, value: object, **attributes: str) -> Element | None:
    """None for a value of None or no text."""
    if value is None or value == "":
        return None
    element = node(name)
    element.text = str(value)
    element.attrib.update(attributes)
    return element


def in_bytes(name: str, value: int) -> Element:
    return leaf(name, value, unit="byte")


def reference(lid: str, kind: str) -> Element:
    return node("Internal_Reference", leaf("lid_reference", lid), leaf("reference_type", kind))


def find(element: Element, path: str) -> Element | None:
    return element.find(path, {None: NAMESPACE})


def parse(data: bytes) -> Element:
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_blank_text=True)
    return etree.fromstring(data, parser)
