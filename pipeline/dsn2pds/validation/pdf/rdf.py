"""Reads the properties of an XMP packet, in any of the ways that RDF can write them."""

from dataclasses import dataclass, field

from lxml import etree

from dsn2pds.validation.label import Element, safe_parser

RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
XML = "{http://www.w3.org/XML/1998/namespace}"
ARRAYS = ("bag", "seq", "alt")


@dataclass
class Value:
    form: str
    """text, structure, or one of ARRAYS."""
    text: str = ""
    items: list["Value"] = field(default_factory=list)
    fields: dict[str, "Value"] = field(default_factory=dict)
    """By {namespace}name."""
    language: str = ""

    def text_of(self, name: str) -> str | None:
        value = self.fields.get(name)
        return value.text if value and value.form == "text" else None

    def items_of(self, name: str) -> list["Value"]:
        return self.fields[name].items if name in self.fields else []


@dataclass(frozen=True)
class Packet:
    properties: Value
    prefixes: set[tuple[str, str]]
    """Each namespace, in braces, with each prefix that it has."""
    is_plain: bool
    """False if it uses RDF in a way that XMP may not allow."""

    def prefixed(self, name: str) -> str:
        namespace, _, local = name.partition("}")
        prefix = min((prefix for known, prefix in self.prefixes if known == namespace + "}"), default="")
        return f"{prefix}:{local}"


def read_packet(content: bytes) -> Packet | None:
    """None unless it is XML that holds RDF."""
    try:
        root = etree.fromstring(content.strip(b"\0 \t\r\n"), safe_parser())
    except etree.XMLSyntaxError:
        return None
    rdf = next(root.iter(RDF + "RDF"), None)
    if rdf is None:
        return None
    reader, descriptions = _Reader(), list(rdf.iterchildren("*"))
    properties = reader.structure(descriptions)
    subjects = {description.get(RDF + "about") for description in descriptions} - {None, ""}
    is_plain = reader.is_plain and len(subjects) < 2 and all(d.tag == RDF + "Description" for d in descriptions)
    prefixes = {(f"{{{uri}}}", prefix or "") for element in rdf.iter("*") for prefix, uri in element.nsmap.items()}
    return Packet(properties, prefixes, is_plain)


def _attributes(element: Element) -> list[tuple[str, str]]:
    pairs = ((str(name), str(value)) for name, value in element.items())
    return [(name, value) for name, value in pairs if name.startswith("{") and not name.startswith((RDF, XML))]


class _Reader:
    is_plain = True

    def structure(self, elements: list[Element]) -> Value:
        pairs = [(name, Value("text", text)) for element in elements for name, text in _attributes(element)]
        pairs += [(child.tag, self.value(child)) for element in elements for child in element.iterchildren("*")]
        fields = {name: value for name, value in pairs if name.startswith("{") and not name.startswith(RDF)}
        self.is_plain &= len(fields) == len(pairs)
        return Value("structure", fields=fields)

    def value(self, element: Element) -> Value:
        children, resource = list(element.iterchildren("*")), element.get(RDF + "resource")
        if element.get(RDF + "parseType") == "Resource" or (_attributes(element) and not children and not resource):
            self.is_plain &= not (element.text or "").strip()
            return self.structure([element])
        if not children:
            return Value("text", resource or element.text or "", language=element.get(XML + "lang", ""))
        form = children[0].tag.removeprefix(RDF).lower()
        self.is_plain &= len(children) == 1 and form in (*ARRAYS, "description") and not (element.text or "").strip()
        if form in ARRAYS:
            self.is_plain &= all(item.tag == RDF + "li" for item in children[0].iterchildren("*"))
            return Value(form, items=[self.value(item) for item in children[0].iterchildren("*")])
        return self.structure(children[:1])
