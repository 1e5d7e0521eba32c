"""The few functions from which every PDS4 label is built, and with which an earlier release's labels are read.

A label is always a tree of elements and never a joined string, so a user's text cannot become markup. `leaf` gives
None for an absent value and `node` leaves out a None, so an optional element needs no branch:

    node("File", leaf("file_name", "a.tab"), leaf("comment", None))    # <File><file_name>a.tab</file_name></File>
"""

from typing import Any

from lxml import etree

NAMESPACE = "http://pds.nasa.gov/pds4/pds/v1"
XSI = "http://www.w3.org/2001/XMLSchema-instance"
Element = Any
"""An lxml element."""


def tag(name: str) -> str:
    """The name of an element of the PDS4 core dictionary, with its namespace, as lxml spells it."""
    return f"{{{NAMESPACE}}}{name}"


def node(name: str, *children: Element | None) -> Element:
    """An element that holds other elements. A child of None is left out."""
    element = etree.Element(tag(name), nsmap={None: NAMESPACE})  # type: ignore[dict-item]
    element.extend([child for child in children if child is not None])
    return element


def leaf(name: str, value: object, **attributes: str) -> Element | None:
    """An element that holds a value as text; or None if the value is None or empty, as PDS4 allows no empty text."""
    if value is None or value == "":
        return None
    element = node(name)
    element.text = str(value)
    element.attrib.update(attributes)
    return element


def in_bytes(name: str, value: int) -> Element:
    """An element that holds a length, an offset or a location, with the unit that PDS4 requires of it."""
    return leaf(name, value, unit="byte")


def reference(lid: str, kind: str) -> Element:
    """An Internal_Reference to the product `lid`. `kind` is its reference_type, such as data_to_document."""
    return node("Internal_Reference", leaf("lid_reference", lid), leaf("reference_type", kind))


def find(element: Element, path: str) -> Element | None:
    """The first element at a path of core names, such as Identification_Area/title; None if there is none."""
    return element.find(path, {None: NAMESPACE})


def parse(data: bytes) -> Element:
    """The root of a label or a template, without its comments and indentation.

    Entities are not resolved and nothing is fetched, as the file may be anyone's.
    """
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_blank_text=True)
    return etree.fromstring(data, parser)
