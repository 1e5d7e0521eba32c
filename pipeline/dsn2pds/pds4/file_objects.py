"""File areas, and the objects that describe texts, tables and documents."""

from pathlib import Path

from dsn2pds.files import Written
from dsn2pds.label_xml import Element, in_bytes, leaf, node, parse, tag
from dsn2pds.pds4.binary_objects import counts
from dsn2pds.records.model import Structure
from dsn2pds.releases.released import Released
from dsn2pds.tables.description import FieldDescription, FileDescription


def _file_facts(file: Written) -> list[Element]:
    return [leaf("file_name", file.name), in_bytes("file_size", file.nbytes), leaf("md5_checksum", file.md5)]


def file_element(file: Written) -> Element:
    return node("File", *_file_facts(file))


def file_area(described: FileDescription, area: str = "File_Area_Observational") -> Element:
    objects = [part for each in (described, *described.later_tables) for part in _objects(each)]
    return node(area, file_element(described.file), *objects)


def _objects(described: FileDescription) -> list[Element]:
    if described.kind == "text":
        return [_stream_text(described)]
    if not described.header_nbytes:
        return [_table(described)]
    heading = node(
        "Header",
        in_bytes("offset", described.offset),
        in_bytes("object_length", described.header_nbytes),
        leaf("parsing_standard_id", described.standard),
        leaf("description", "Lines above the table." if described.records else "A heading, with no records."),
    )
    # The schema allows no table without records, so a heading may stand alone.
    return [heading, _table(described)] if described.records else [heading]


def attached_label_header(label: Structure) -> Element:
    return node(
        "Header",
        leaf("name", "PDS3 label"),
        in_bytes("offset", label.offset),
        in_bytes("object_length", label.nbytes),
        leaf("parsing_standard_id", "PDS3"),
        leaf("description", "The raw file's own PDS3 label. Record numbers count from the first record after it."),
    )


def plot_area(file: Written, title: str, description: str) -> Element:
    image = node(
        "Encoded_Image",
        leaf("name", title),
        in_bytes("offset", 0),
        leaf("encoding_standard_id", "PDF/A"),
        leaf("description", description),
    )
    return node("File_Area_Browse", file_element(file), image)


def released_plot_description(earlier: Released | None, file: Written) -> str:
    """What the earlier release's label said of a plot with these very bytes; else empty."""
    if earlier is None or earlier.files.get(file.name) != file.md5:
        return ""
    for area in parse(Path(earlier.path).read_bytes()).iter(tag("File_Area_Browse")):
        if area.findtext(f"{tag('File')}/{tag('file_name')}", "").strip() == file.name:
            return area.findtext(f"{tag('Encoded_Image')}/{tag('description')}", "")
    return ""


def edition(described: FileDescription) -> Element:
    return node(
        "Document_Edition",
        leaf("edition_name", f"{described.standard} ({described.file.name})"),
        leaf("language", "English"),
        leaf("files", 1),
        node("Document_File", *_file_facts(described.file), leaf("document_standard_id", described.standard)),
    )


def _stream_text(described: FileDescription) -> Element:
    return node(
        "Stream_Text",
        leaf("name", described.title),
        in_bytes("offset", 0),
        leaf("parsing_standard_id", described.standard),
        leaf("description", described.description),
        leaf("record_delimiter", described.line_ending),
    )


def _table(described: FileDescription) -> Element:
    kind = described.kind.capitalize()
    members = [_member(field, kind, number) for number, field in enumerate(described.fields, 1)]
    opening = [
        leaf("name", described.title),
        leaf("local_identifier", described.key),
        in_bytes("offset", described.offset + described.header_nbytes),
    ]
    records, description = leaf("records", described.records), leaf("description", described.description)
    ending = leaf("record_delimiter", described.line_ending) if kind != "Binary" else None
    if kind == "Delimited":
        body = [leaf("parsing_standard_id", "PDS DSV 1"), description, records, ending]
        body.append(leaf("field_delimiter", described.field_delimiter))
        return node("Table_Delimited", *opening, *body, node("Record_Delimited", *counts(members), *members))
    record = node(f"Record_{kind}", *counts(members), in_bytes("record_length", described.record_nbytes), *members)
    return node(f"Table_{kind}", *opening, records, description, ending, record)


def _member(field: FieldDescription, kind: str, number: int) -> Element:
    grouped, placed = field.repeat > 1, kind != "Delimited"
    constants = [leaf(name, text) for name, text in field.constants.items()]
    element = node(
        f"Field_{kind}",
        leaf("name", field.name),
        None if grouped else leaf("field_number", number),
        in_bytes("field_location", 1 if grouped else field.start) if placed else None,
        leaf("data_type", field.data_type),
        in_bytes("field_length", field.width) if placed else None,
        *(leaf(name, value) for name, value in (("field_format", field.format), ("unit", field.unit))),
        leaf("scaling_factor", field.scaling_factor),
        leaf("value_offset", field.value_offset),
        leaf("description", field.description),
        node("Special_Constants", *constants) if constants else None,
    )
    if not grouped:
        return element
    return node(
        f"Group_Field_{kind}",
        leaf("name", f"{field.name}s"),
        leaf("repetitions", field.repeat),
        *counts([element]),
        in_bytes("group_location", field.start),
        in_bytes("group_length", field.repeat * field.pitch),
        element,
    )
