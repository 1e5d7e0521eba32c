"""The XMP metadata of a PDF/A-1 file, and their agreement with its Info dictionary (ISO 19005-1, 6.7)."""

import re
from datetime import datetime

import pikepdf

from dsn2pds.validation.pdf.rdf import Packet, Value, read_packet
from dsn2pds.validation.pdf.remarks import PdfObject, Remark, Remarks, breach, doubt, entry
from dsn2pds.validation.pdf.xmp_types import CAMERA_NAMESPACES, DC, PDF, PDFA_ID, PREDEFINED, XMP, fits, is_known

MAX_METADATA_BYTES = 8 * 2**20
EXTENSION, SCHEMA, PROPERTY = (
    f"{{http://www.aiim.org/pdfa/ns/{end}}}" for end in ("extension/", "schema#", "property#")
)
REQUIRED_PREFIXES = {PDFA_ID: "pdfaid", EXTENSION: "pdfaExtension", SCHEMA: "pdfaSchema", PROPERTY: "pdfaProperty"}
TWINS = {
    "Title": DC + "title",
    "Author": DC + "creator",
    "Subject": DC + "description",
    "Keywords": PDF + "Keywords",
    "Creator": XMP + "CreatorTool",
    "Producer": PDF + "Producer",
    "CreationDate": XMP + "CreateDate",
    "ModDate": XMP + "ModifyDate",
}
"""The XMP property that must repeat each entry of the Info dictionary."""
_PDF_DATE = re.compile(r"(?:D:)?(\d{8})(\d{6})(?:(Z)(?:00'00'?)?|([+-]\d\d)'(\d\d)'?)?")


def _content(pdf: pikepdf.Pdf) -> bytes:
    stream = entry(pdf.Root, "/Metadata")
    return stream.read_bytes()[:MAX_METADATA_BYTES] if isinstance(stream, pikepdf.Stream) else b""


def wrong_claim(pdf: pikepdf.Pdf) -> Remark | None:
    """The breach of a file that does not even claim to be PDF/A-1."""
    packet = read_packet(content := _content(pdf))
    if packet is None and b"pdfaid" in content.replace(b"\0", b""):
        return None
    part, level = (packet and packet.properties.text_of(PDFA_ID + name) for name in ("part", "conformance"))
    if part and part.strip() == "1":
        return None
    claim = f"PDF/A-{part.strip()}{(level or '').strip().lower()}" if part else "no PDF/A level"
    return breach("6.7.11", f"its metadata claim {claim}")


def check_metadata(pdf: pikepdf.Pdf) -> Remarks:
    packet = read_packet(content := _content(pdf))
    if entry(pdf.Root, "/Metadata", "/Filter") is not None:
        yield breach("6.7.2", "its metadata are compressed")
    if re.search(rb"<\?xpacket begin[^>]*\s(bytes|encoding)\s*=", content):
        yield breach("6.7.5", "the header of its metadata has a bytes or encoding attribute")
    if packet is None or not packet.is_plain:
        yield doubt("its metadata are not plain XMP")
        return
    if (level := packet.properties.text_of(PDFA_ID + "conformance") or "") not in ("A", "B"):
        message = f"its metadata claim the conformance level '{level}', and not A or B"
        yield doubt(message) if level.strip() in ("A", "B") else breach("6.7.11", message)
    if any(REQUIRED_PREFIXES.get(namespace, prefix) != prefix for namespace, prefix in packet.prefixes):
        yield doubt("its metadata give a PDF/A namespace an unusual prefix")
    yield from _check_extension_schemas(packet.properties)
    yield from _check_properties(packet)
    for key, name in TWINS.items():
        if (stated := entry(pdf.trailer, "/Info", f"/{key}")) is not None:
            yield from _check_twins(key, stated, packet.properties.fields.get(name))


def _check_extension_schemas(properties: Value) -> Remarks:
    if EXTENSION + "schemas" in properties.fields and properties.fields[EXTENSION + "schemas"].form != "bag":
        yield breach("6.7.8", "its extension schemas are not in a Bag")
    for schema in properties.items_of(EXTENSION + "schemas"):
        yield from _check_declaration(schema, SCHEMA, ["schema", "namespaceURI", "prefix"], ["property", "valueType"])
        if schema.items_of(SCHEMA + "valueType"):
            yield doubt("its metadata declare value types of their own")
        for declared in schema.items_of(SCHEMA + "property"):
            yield from _check_declaration(declared, PROPERTY, ["name", "valueType", "category", "description"], [])
            if declared.text_of(PROPERTY + "category") not in ("internal", "external"):
                yield breach("6.7.8", "an extension schema has a category other than internal or external")
            if not is_known(kind := _declared_type(declared)):
                yield doubt(f"an extension schema uses the value type '{kind}'")


def _check_declaration(declaration: Value, namespace: str, texts: list[str], lists: list[str]) -> Remarks:
    for name in texts:
        if declaration.text_of(namespace + name) is None:
            yield breach("6.7.8", f"an extension schema lacks its {REQUIRED_PREFIXES[namespace]}:{name}")
    for name, value in declaration.fields.items():
        if (local := name.removeprefix(namespace)) not in texts and (local not in lists or value.form != "seq"):
            yield doubt(f"an extension schema has an unusual {name.rpartition('}')[2]}")


def _declared_type(declared: Value) -> str:
    kind = " ".join((declared.text_of(PROPERTY + "valueType") or "").lower().split())
    return re.sub(r"((open|closed) )?choice( of)? ", "", kind)


def _check_properties(packet: Packet) -> Remarks:
    declared = {
        f"{{{schema.text_of(SCHEMA + 'namespaceURI')}}}{each.text_of(PROPERTY + 'name')}": _declared_type(each)
        for schema in packet.properties.items_of(EXTENSION + "schemas")
        for each in schema.items_of(SCHEMA + "property")
    }
    for name, value in packet.properties.fields.items():
        if name == EXTENSION + "schemas":
            continue
        kinds, title = {types[name] for types in (PREDEFINED, declared) if name in types}, packet.prefixed(name)
        answers = {fits(value, kind) for kind in kinds}
        if not kinds and not name.startswith(CAMERA_NAMESPACES):
            yield breach("6.7.9", f"the XMP property {title} is neither predefined nor declared in an extension schema")
        elif answers == {False}:
            yield breach("6.7.9", f"the XMP property {title} is not of the type '{min(kinds)}'")
        elif answers != {True}:
            yield doubt(f"the value of the XMP property {title} cannot be judged")


def _check_twins(key: str, stated: PdfObject, twin: Value | None) -> Remarks:
    values = [] if twin is None else twin.items if twin.form != "text" else [twin]
    defaults = [value for value in values if value.language == "x-default"]
    texts = [value.text for value in defaults or values]
    same = None
    if isinstance(stated, pikepdf.String):
        same = (_same_time if key.endswith("Date") else _same_text)(str(stated), texts)
    if same is False:
        yield breach("6.7.3", f"the {key} in its Info dictionary is not that in its XMP metadata")
    elif same is None:
        yield doubt(f"the {key} in its Info dictionary may differ from that in its XMP metadata")


def _same_text(stated: str, texts: list[str]) -> bool | None:
    """None where programs might disagree: on blanks, on characters beyond ASCII, and on several values."""
    if texts == [stated]:
        return True
    cores = [re.sub(r"[^!-~]", "", text) for text in (stated, *texts)]
    return None if not cores[0] or cores[0] in cores[1:] else False


def _same_time(stated: str, texts: list[str]) -> bool | None:
    if not (match := _PDF_DATE.fullmatch(stated)) or len(texts) != 1:
        return None
    try:
        first = datetime.fromisoformat(f"{match[1]}T{match[2]}{''.join(match.groups('')[2:])}")
        second = datetime.fromisoformat(texts[0])
    except ValueError:
        return None
    comparable = first.tzinfo is not None and second.tzinfo is not None and not second.microsecond
    return first == second or (False if comparable else None)
