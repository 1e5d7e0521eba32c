"""Describing files: the File_Area of a text, a table or a plot, and the edition of a document.

The code that writes a file also gives its `FileDescription`, in plain terms. This module puts that into PDS4's
elements, in the order that the schema demands. A format's binary records are in `binary_objects`.
"""

from pathlib import Path

from anyascii import anyascii

from dsn2pds.files import Written
from dsn2pds.label_xml import Element, in_bytes, leaf, node, parse, tag
from dsn2pds.pds4.binary_objects import field_and_group_counts
from dsn2pds.records.model import Structure
from dsn2pds.releases.released import Released
from dsn2pds.tables.description import FieldDescription, FileDescription


def file_element(file: Written, comment: str = "") -> Element:
    """The File element: a file's name, size and checksum. PDS4 allows only ASCII in its comment."""
    return node("File", *_name_size_and_checksum(file), leaf("comment", anyascii(comment)))


def file_area(described: FileDescription, area: str = "File_Area_Observational") -> Element:
    """A file area of the class `area`, with the file and each text, heading or table that it holds."""
    objects = [element for each in (described, *described.later_tables) for element in _data_objects(each)]
    return node(area, file_element(described.file), *objects)


def header_before_records(structure: Structure, name: str, standard: str, description: str) -> Element:
    """The Header of bytes that stand before the records of an archived binary. `standard` is PDS4's name of theirs."""
    return node(
        "Header",
        leaf("name", name),
        in_bytes("offset", structure.offset),
        in_bytes("object_length", structure.nbytes),
        leaf("parsing_standard_id", standard),
        leaf("description", f"{description} Record numbers count from the first record after it."),
    )


def plot_area(file: Written, title: str, description: str) -> Element:
    """The file area of a browse plot."""
    image = node(
        "Encoded_Image",
        leaf("name", title),
        in_bytes("offset", 0),
        leaf("encoding_standard_id", "PDF/A"),
        leaf("description", description),
    )
    return node("File_Area_Browse", file_element(file), image)


def released_plot_description(earlier: Released | None, file: Written) -> str:
    """What the earlier release's label said of a plot with these very bytes; empty if it had no such plot."""
    if earlier is None or earlier.files.get(file.name) != file.md5:
        return ""
    for area in parse(Path(earlier.path).read_bytes()).iter(tag("File_Area_Browse")):
        if area.findtext(f"{tag('File')}/{tag('file_name')}", "").strip() == file.name:
            return area.findtext(f"{tag('Encoded_Image')}/{tag('description')}", "")
    return ""


def edition(described: FileDescription) -> Element:
    """The Document_Edition of one file of a document. Its text and its PDF are two editions."""
    standard = leaf("document_standard_id", described.standard)
    return node(
        "Document_Edition",
        leaf("edition_name", f"{described.standard} ({described.file.name})"),
        leaf("language", "English"),
        leaf("files", 1),
        node("Document_File", *_name_size_and_checksum(described.file), standard),
    )


def _name_size_and_checksum(file: Written) -> list[Element]:
    return [leaf("file_name", file.name), in_bytes("file_size", file.nbytes), leaf("md5_checksum", file.md5)]


def _data_objects(described: FileDescription) -> list[Element]:
    """The objects of one text or table: a Stream_Text; or a table, after the Header of any lines above it."""
    if described.kind == "text":
        return [_stream_text(described)]
    if not described.header_nbytes:
        return [_table(described)]
    if not described.records:  # The schema allows no table without records, so the heading stands alone.
        return [_heading(described, "A heading, with no records.")]
    return [_heading(described, "Lines above the table."), _table(described)]


def _heading(described: FileDescription, description: str) -> Element:
    return node(
        "Header",
        in_bytes("offset", described.offset),
        in_bytes("object_length", described.header_nbytes),
        leaf("parsing_standard_id", described.standard),
        leaf("description", description),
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
    """A Table_Character, Table_Binary or Table_Delimited."""
    kind = described.kind.capitalize()
    fields = [_field_or_group(field, kind, number) for number, field in enumerate(described.fields, 1)]
    counts = field_and_group_counts(fields)
    opening = [
        leaf("name", described.title),
        leaf("local_identifier", described.key),
        in_bytes("offset", described.offset + described.header_nbytes),
    ]
    if kind == "Delimited":
        return node(
            "Table_Delimited",
            *opening,
            leaf("parsing_standard_id", "PDS DSV 1"),
            leaf("description", described.description),
            leaf("records", described.records),
            leaf("record_delimiter", described.line_ending),
            leaf("field_delimiter", described.field_delimiter),
            node("Record_Delimited", *counts, *fields),
        )
    return node(
        f"Table_{kind}",
        *opening,
        leaf("records", described.records),
        leaf("description", described.description),
        leaf("record_delimiter", described.line_ending) if kind == "Character" else None,
        node(f"Record_{kind}", *counts, in_bytes("record_length", described.record_nbytes), *fields),
    )


def _field_or_group(field: FieldDescription, kind: str, number: int) -> Element:
    """A table's field; or, if it repeats, a group that holds it once. `kind` is Character, Binary or Delimited."""
    if field.repeat <= 1:
        return _field(field, kind, number, location=field.start)
    only_field = _field(field, kind, number=None, location=1)
    return node(
        f"Group_Field_{kind}",
        leaf("name", f"{field.name}s"),
        leaf("repetitions", field.repeat),
        *field_and_group_counts([only_field]),
        in_bytes("group_location", field.start),
        in_bytes("group_length", field.repeat * field.pitch),
        only_field,
    )


def _field(field: FieldDescription, kind: str, number: int | None, location: int) -> Element:
    has_fixed_place = kind != "Delimited"
    constants = [leaf(name, text) for name, text in field.constants.items()]
    return node(
        f"Field_{kind}",
        leaf("name", field.name),
        leaf("field_number", number),
        in_bytes("field_location", location) if has_fixed_place else None,
        leaf("data_type", field.data_type),
        in_bytes("field_length", field.width) if has_fixed_place else None,
        leaf("field_format", field.format),
        leaf("unit", field.unit),
        leaf("scaling_factor", field.scaling_factor),
        leaf("value_offset", field.value_offset),
        leaf("description", field.description),
        node("Special_Constants", *constants) if constants else None,
    )
