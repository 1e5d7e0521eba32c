"""The properties and value types of XMP as of January 2004, which are those that PDF/A-1 takes undeclared."""

import re
from typing import NamedTuple

from dsn2pds.validation.pdf.rdf import ARRAYS, Value

PDFA_ID = "{http://www.aiim.org/pdfa/ns/id/}"
DC = "{http://purl.org/dc/elements/1.1/}"
XMP = "{http://ns.adobe.com/xap/1.0/}"
PDF = "{http://ns.adobe.com/pdf/1.3/}"
CAMERA_NAMESPACES = ("{http://ns.adobe.com/tiff/1.0/}", "{http://ns.adobe.com/exif/1.0/}")
"""These are predefined too, but their properties are not listed here."""


class Schema(NamedTuple):
    namespace: str
    names_by_type: dict[str, str]

    def types(self) -> dict[str, str]:
        return {self.namespace + name: kind for kind, names in self.names_by_type.items() for name in names.split()}


_SCHEMAS = [
    Schema(PDFA_ID, {"integer": "part", "text": "amd conformance"}),
    Schema(
        DC,
        {
            "text": "coverage identifier source",
            "mimetype": "format",
            "lang alt": "description rights title",
            "bag text": "contributor publisher relation subject type",
            "bag locale": "language",
            "seq text": "creator",
            "seq date": "date",
        },
    ),
    Schema(
        XMP,
        {
            "text": "BaseURL CreatorTool Nickname",
            "date": "CreateDate MetadataDate ModifyDate",
            "bag text": "Identifier",
            "bag xpath": "Advisory",
            "alt thumbnail": "Thumbnails",
        },
    ),
    Schema(PDF, {"text": "Keywords PDFVersion Producer"}),
    Schema(
        "{http://ns.adobe.com/xap/1.0/rights/}",
        {"text": "Certificate WebStatement", "boolean": "Marked", "bag text": "Owner", "lang alt": "UsageTerms"},
    ),
    Schema(
        "{http://ns.adobe.com/xap/1.0/mm/}",
        {
            "text": "DocumentID InstanceID LastURL ManageTo ManageUI Manager ManagerVariant RenditionClass "
            "RenditionParams VersionID",
            "integer": "SaveID",
            "resourceref": "DerivedFrom ManagedFrom RenditionOf",
            "seq resourceevent": "History",
            "seq version": "Versions",
        },
    ),
    Schema("{http://ns.adobe.com/xap/1.0/bj/}", {"bag job": "JobRef"}),
    Schema("{http://ns.adobe.com/xap/1.0/t/pg/}", {"dimensions": "MaxPageSize", "integer": "NPages"}),
    Schema(
        "{http://ns.adobe.com/photoshop/1.0/}",
        {
            "text": "AuthorsPosition CaptionWriter Category City Country Credit Headline Instructions Source State "
            "SupplementalCategories TransmissionReference",
            "date": "DateCreated",
            "integer": "Urgency",
        },
    ),
]
PREDEFINED = {name: kind for schema in _SCHEMAS for name, kind in schema.types().items()}
_STRUCTURES = {
    "resourceevent": Schema(
        "{http://ns.adobe.com/xap/1.0/sType/ResourceEvent#}",
        {"text": "action instanceID parameters softwareAgent", "date": "when"},
    ).types(),
    "resourceref": Schema(
        "{http://ns.adobe.com/xap/1.0/sType/ResourceRef#}",
        {
            "text": "documentID instanceID manageTo manageUI manager managerVariant renditionClass renditionParams "
            "versionID"
        },
    ).types(),
}
_SIMPLE = {
    **dict.fromkeys(("text", "agentname", "propername", "renditionclass", "uri", "url"), r"(?s).*"),
    "boolean": r"True|False",
    "date": r"\d{4}(-(0[1-9]|1[0-2])(-[0-3]\d(T[0-2]\d:[0-5]\d(:[0-5]\d(\.\d+)?)?(Z|[+-][0-2]\d:[0-5]\d)?)?)?)?",
    "integer": r"[+-]?\d+",
    "locale": r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*",
    "mimetype": r"[\w.+-]+/[\w.+-]+",
    "real": r"[+-]?(\d+\.?\d*|\.\d+)",
}


def is_known(kind: str) -> bool:
    form, _, inner = kind.partition(" ")
    return is_known(inner) if form in ARRAYS else kind == "lang alt" or kind in _SIMPLE or kind in _STRUCTURES


def fits(value: Value, kind: str) -> bool | None:
    """False only for the wrong form, such as text in place of a list. None if it cannot be told."""
    form, _, inner = kind.partition(" ")
    if kind == "lang alt":
        return value.form == "alt" and _all(
            [(item.form == "text" and bool(item.language)) or None for item in value.items]
        )
    if form in ARRAYS:
        return value.form == form and _all([fits(item, inner) for item in value.items])
    if kind in _SIMPLE:
        return value.form == "text" and (bool(re.fullmatch(_SIMPLE[kind], value.text)) or None)
    if kind in _STRUCTURES and value.form == "structure":
        return _all([fits(each, _STRUCTURES[kind].get(name, "")) for name, each in value.fields.items()])
    return None


def _all(answers: list[bool | None]) -> bool | None:
    return False if False in answers else None if None in answers else True
