"""Writes small simulated PDS4 products with struct and f-strings, sharing nothing with the package."""

import hashlib
import re
import struct
from pathlib import Path

from dsn2pds.validation import validate
from warm_parent import run_module

LID = "urn:nasa:pds:small"
CRLF, LF = "Carriage-Return Line-Feed", "Line-Feed"
NO_SCHEMAS = Path("no-such-schema-folder")
RECORDS = 6


def tag(name, *content):
    unit = ' unit="byte"' if re.fullmatch(r"offset|file_size|\w+_length|(field|group)_location", name) else ""
    return f"<{name}{unit}>{''.join(map(str, content))}</{name}>\n"


def tags(**values):
    return "".join(tag(name, value) for name, value in values.items() if value is not None)


def field(name, data_type, at=None, length=None, kind="Character", value=None, **more):
    description = tags(description=value and f"Simulated. Value: {value}.")
    last = {key: more.pop(key) for key in list(more) if key[0].isupper()}
    place = tags(name=name, field_location=at, data_type=data_type, field_length=length)
    return (f"Field_{kind}", place + tags(**more) + description + tags(**last))


def binary(name, data_type, at, length, **more):
    return field(name, data_type, at, length, "Binary", **more)


def delimited(name, data_type, **more):
    return field(name, data_type, kind="Delimited", **more)


def packed(name, at, length, *bits):
    """Each bit field is (name, first, last, signed)."""
    types = ["UnsignedBitString", "SignedBitString"]
    inner = [
        tag("Field_Bit", tags(name=n, start_bit_location=first, stop_bit_location=last, data_type=types[signed]))
        for n, first, last, signed in bits
    ]
    return binary(name, types[0], at, length, Packed_Data_Fields=tags(bit_fields=len(bits)) + "".join(inner))


def _members(members, between=""):
    groups = sum(name.startswith("Group") for name, _ in members)
    return tags(fields=len(members) - groups, groups=groups) + between + "".join(tag(*member) for member in members)


def group(repetitions, at, length, *members):
    kind = members[0][0].rpartition("_")[2]
    body = _members(members, tags(group_location=at, group_length=length))
    return (f"Group_Field_{kind}", tags(repetitions=repetitions) + body)


def table(records, length, *members, name=None, offset=0, description=None, ending=LF):
    kind = members[0][0].rpartition("_")[2]
    head = tags(local_identifier=name, offset=offset)
    if kind == "Delimited":
        head += tags(parsing_standard_id="PDS DSV 1", records=records, record_delimiter=ending, field_delimiter="Comma")
    else:
        head += tags(records=records, description=description, record_delimiter=None if kind == "Binary" else ending)
    return tag(f"Table_{kind}", head, tag(f"Record_{kind}", _members(members, tags(record_length=length))))


def file_facts(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return tags(file_name=path.name, file_size=len(content), md5_checksum=hashlib.md5(content).hexdigest())


def area(path, content, *objects, kind="Observational"):
    return tag(f"File_Area_{kind}", tag("File", file_facts(path, content)), *objects)


def text_object(ending=CRLF):
    return tag("Stream_Text", tags(offset=0, parsing_standard_id="7-Bit ASCII Text", record_delimiter=ending))


def reference(lid, kind):
    return tag("Internal_Reference", tags(lid_reference=lid, reference_type=kind))


def _context(holder, name, kind, lid, reference_type):
    return tag(holder, tags(name=name, type=kind), reference(f"urn:nasa:pds:context:{lid}", reference_type))


OBSERVATION = tag(
    "Observation_Area",
    tag("Time_Coordinates", tags(start_date_time="1979-03-05T16:03:00Z", stop_date_time="1979-03-05T16:04:00Z")),
    _context("Investigation_Area", "Voyager", "Mission", "investigation:mission.voyager", "data_to_investigation"),
    tag(
        "Observing_System",
        _context(
            "Observing_System_Component", "Voyager 1", "Host", "instrument_host:spacecraft.vg1", "is_instrument_host"
        ),
    ),
    _context("Target_Identification", "Jupiter", "Planet", "target:planet.jupiter", "data_to_target"),
)


def write_label(path, kind, lid, *body):
    address = "https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1G00"
    identity = tags(logical_identifier=lid, version_id="1.0", title="A simulated product")
    identity += tags(information_model_version="1.16.0.0", product_class=f"Product_{kind}")
    identity += tag("Citation_Information", tags(publication_year=2024, description="Written by a test."))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<?xml-model href="{address}.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>\n'
        f'<Product_{kind} xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
        f' xsi:schemaLocation="http://pds.nasa.gov/pds4/pds/v1 {address}.xsd">\n'
        f"{tag('Identification_Area', identity)}{''.join(body)}</Product_{kind}>\n"
    )
    return path


def write_product(folder, *areas, name="product"):
    return write_label(folder / f"{name}.xml", "Observational", f"{LID}:data:{name}", OBSERVATION, *areas)


def samples_of(record):
    return [(37 * record + 91 * place) % 256 - 128 for place in range(8)]


def write_tape(folder):
    """A binary of 20-byte records, a table of their headers, and a table of their samples, four to a row."""
    raw, headers, samples = b"", "", ""
    for n in range(1, RECORDS + 1):
        flags = (n % 4) << 14 | (-n & 0x3FFF)
        raw += struct.pack(">BHBBBHi8b", 79, 64, 16, 3, n, flags, 1000 * n + 7, *samples_of(n))
        headers += f"{n:3},1979-064T16:03:{n:02}.000,{n % 4},{-n:6},{n:4}.007\n"
        for row in range(2):
            samples += f"{n:8}{4 * row:8}" + "".join(f"{v:7}" for v in samples_of(n)[4 * row : 4 * row + 4]) + "\n"
    raw_table = table(
        RECORDS,
        20,
        binary("year", "UnsignedByte", 1, 1),
        binary("day", "UnsignedMSB2", 2, 2),
        binary("hour", "UnsignedByte", 4, 1),
        binary("minute", "UnsignedByte", 5, 1),
        binary("second", "UnsignedByte", 6, 1, Field_Statistics=tags(maximum=59, minimum=0)),
        packed("flags", 7, 2, ("validity", 1, 2, False), ("trim", 3, 16, True)),
        binary("millihertz", "SignedMSB4", 9, 4),
        group(4, 13, 8, binary("first", "SignedByte", 1, 1), binary("next", "SignedByte", 2, 1)),
        name="raw",
    )
    header_table = table(
        RECORDS,
        44,
        field("number", "ASCII_Integer", 1, 3, value="record"),
        field("time", "ASCII_Date_Time_DOY", 5, 21, value="time(full_year(year), day, hour, minute, second)"),
        field("validity", "ASCII_Integer", 27, 1, value="validity", Field_Statistics=tags(maximum=3, minimum=0)),
        field("trim", "ASCII_Integer", 29, 6, value="trim"),
        field("frequency", "ASCII_Real", 36, 8, value="0.001 * millihertz", field_format="%8.3f"),
        description="Headers.\n Source: raw.",
    )
    sample_table = table(
        2 * RECORDS,
        45,
        field("number", "ASCII_Integer", 1, 8, value="record"),
        field("place", "ASCII_Integer", 9, 8, value="4 * row"),
        group(4, 17, 28, field("sample", "ASCII_Integer", 1, 7, value="sequence(first, next)")),
        description="Samples. Source: raw.",
    )
    return write_product(
        folder,
        area(folder / "tape.odr", raw, raw_table),
        area(folder / "tape.hdr", headers.encode(), header_table),
        area(folder / "tape.tab", samples.encode(), sample_table),
        area(folder / "tape.txt", b"number,time\r\ni3,a21\r\n", text_object(), kind="Observational_Supplemental"),
        name="tape",
    )


def write_collection(root, name, *products):
    rows = "".join(f"P,{LID}:{name}:{product}::1.0\r\n" for product in products)
    columns = [
        tags(name="Member Status", field_number=1, data_type="ASCII_String", maximum_field_length=1),
        tags(name="LIDVID_LID", field_number=2, data_type="ASCII_LIDVID_LID", maximum_field_length=255),
    ]
    inventory = table(len(products), None, *(("Field_Delimited", column) for column in columns), ending=CRLF)
    inventory = inventory.replace("</Table_D", tags(reference_type="inventory_has_member_product") + "</Table_D")
    path = root / name / f"collection_{name}"
    listing = area(
        path.with_suffix(".csv"), rows.encode(), inventory.replace("Table_Delimited", "Inventory"), kind="Inventory"
    )
    kind = tag("Collection", tags(collection_type=name.title()))
    write_label(path.with_suffix(".xml"), "Collection", f"{LID}:{name}", kind, listing)


def write_document(root, name, content, standard):
    path = root / "document" / name
    file = tag("Document_File", file_facts(path, content), tags(document_standard_id=standard))
    edition = tag("Document_Edition", tags(edition_name="Only", language="English", files=1), file)
    document = tag("Document", tags(publication_date=2024), edition)
    return write_label(path.with_suffix(".xml"), "Document", f"{LID}:document:{path.stem}", document)


def write_browse(root, content):
    image = tag("Encoded_Byte_Stream", tags(offset=0, encoding_standard_id="PDF/A")).replace("Byte_Stream", "Image")
    plot = area(root / "browse/plot.pdf", content, image, kind="Browse")
    return write_label(root / "browse/plot.xml", "Browse", f"{LID}:browse:plot", plot)


def write_bundle_label(root, *collections):
    members = [
        tags(
            lidvid_reference=f"{LID}:{name}::1.0",
            member_status="Primary",
            reference_type=f"bundle_has_{name}_collection",
        )
        for name in collections
    ]
    readme = area(root / "readme.txt", b"A simulated bundle.\r\n", text_object(), kind="Text")
    entries = (tag("Bundle_Member_Entry", member) for member in members)
    write_label(root / "bundle_small.xml", "Bundle", LID, tag("Bundle", tags(bundle_type="Archive")), readme, *entries)


def write_bundle(root):
    write_tape(root / "data")
    write_collection(root, "data", "tape")
    write_document(root, "notes.txt", b"First line.\r\nSecond line.\r\n", "7-Bit ASCII Text")
    write_collection(root, "document", "notes")
    write_bundle_label(root, "data", "document")
    return root


def edit(path, old, new, count=1):
    """Changes a file and nothing else."""
    content = path.read_bytes()
    assert old.encode("latin-1") in content
    path.write_bytes(content.replace(old.encode("latin-1"), new.encode("latin-1"), count))


def rewrite(path, content):
    """Changes a data file, and puts its new size and MD5 in its label."""
    before = path.read_bytes()
    path.write_bytes(content)
    for label in path.parent.glob("*.xml"):
        head, name, tail = label.read_text().partition(f">{path.name}<")
        tail = tail.replace(f">{len(before)}</file_size", f">{len(content)}</file_size", 1)
        label.write_text(
            head + name + tail.replace(hashlib.md5(before).hexdigest(), hashlib.md5(content).hexdigest(), 1)
        )


def alter(path, old, new, count=1):
    assert old.encode("latin-1") in path.read_bytes()
    rewrite(path, path.read_bytes().replace(old.encode("latin-1"), new.encode("latin-1"), count))


def check(path, **options):
    return validate(path, **{"schemas": NO_SCHEMAS, "cores": 1, **options})


def codes(report, severity="error"):
    return {finding.code for finding in report.findings if finding.severity == severity}


def dsn2pds(*arguments):
    return run_module("dsn2pds", *arguments)


def pdf(drawing=b"0 g 10 10 50 50 re f", claim=True, title="A plot", extra=None):
    """A page of plain shapes as PDF/A-1b, made by pikepdf."""
    import io

    import pikepdf
    from pikepdf import pdfa

    document, stream = pikepdf.new(), io.BytesIO()
    page = document.add_blank_page()
    page.Contents = document.make_stream(drawing)
    document.docinfo["/Title"] = title
    if claim:
        pdfa.prepare(document, "1b")
    if extra:
        extra(document)
    document.save(stream, **(pdfa.resolve_save_kwargs("1b") if claim else {}))
    return stream.getvalue()


def make_transparent(document):
    import pikepdf

    document.pages[0].Resources = pikepdf.Dictionary(ExtGState=pikepdf.Dictionary(Half=pikepdf.Dictionary(ca=0.5)))
    document.pages[0].Contents = document.make_stream(b"/Half gs 0 g 10 10 50 50 re f")
