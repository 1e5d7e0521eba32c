"""Made-up PDS3 and PDS4 labels of binary tables, and the drafts that `declare` makes of them."""

import csv

import yaml

from dsn2pds.declaring.draft import declare


def odl(kind, *members, **keywords):
    lines = [f"OBJECT = {kind}", *(f"{key.upper()} = {value}" for key, value in keywords.items()), *members]
    return "\n".join([*lines, f"END_OBJECT = {kind}"])


def column(name, start, nbytes, data_type="MSB_UNSIGNED_INTEGER", *members, **keywords):
    return odl("COLUMN", *members, name=f'"{name}"', data_type=data_type, start_byte=start, bytes=nbytes, **keywords)


def bit_column(name, start, bits, data_type="MSB_UNSIGNED_INTEGER", **keywords):
    return odl("BIT_COLUMN", name=f'"{name}"', bit_data_type=data_type, start_bit=start, bits=bits, **keywords)


def container(name, start, nbytes, repetitions, *members):
    return odl("CONTAINER", *members, name=f'"{name}"', start_byte=start, bytes=nbytes, repetitions=repetitions)


def table(nbytes, *members, kind="TABLE", rows=30, **keywords):
    return odl(kind, *members, interchange_format="BINARY", rows=rows, row_bytes=nbytes, **keywords)


def pds3_label(nbytes, *objects, pointers='^TABLE = "T1.ODR"'):
    opening = ["PDS_VERSION_ID = PDS3", "RECORD_TYPE = FIXED_LENGTH", f"RECORD_BYTES = {nbytes}", pointers]
    return "\n".join([*opening, *objects, "END", ""]).replace("\n", "\r\n")


def element(name, *members, **attributes):
    inner = [f"<{key}>{value}</{key}>" for key, value in attributes.items()]
    return "\n".join([f"<{name}>", *inner, *members, f"</{name}>"])


def field(title, location, length, data_type, *bits, **more):
    packed = [element("Packed_Data_Fields", *bits)] if bits else []
    place = {"field_location": location, "data_type": data_type, "field_length": length}
    return element("Field_Binary", f"<name>{title}</name>", *packed, **place, **more)


def field_bit(title, start, stop, data_type="UnsignedBitString", **more):
    place = {"start_bit_location": start, "stop_bit_location": stop, "data_type": data_type}
    return element("Field_Bit", f"<name>{title}</name>", **place, **more)


def group(location, length, repetitions, *members):
    return element(
        "Group_Field_Binary", *members, repetitions=repetitions, group_location=location, group_length=length
    )


def pds4_label(nbytes, *members, offset=0):
    record = element("Record_Binary", *members, record_length=nbytes)
    area = element(
        "File_Area_Observational",
        element("File", file_name="t1.odr"),
        element("Table_Binary", record, offset=offset, records=30),
    )
    return f'<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1">\n{area}\n</Product_Observational>'


class Draft:
    """What `declare` makes of a label, which is a path or a text. Any `data` lie beside it."""

    def __init__(self, folder, label, data=None, table=None):
        if isinstance(label, str):
            text, label = label, folder / ("t1.xml" if label.startswith("<") else "T1.LBL")
            label.write_text(text, newline="")
        self.tape, self.path = folder / "T1.ODR", folder / "own.yaml"
        if data is not None:
            self.tape.write_bytes(data)
        drafted = declare(label, self.path, table, force=True)
        self.warnings, self.said = drafted.warnings, " ".join(drafted.lines)
        self.settings = yaml.safe_load(self.path.read_text())
        with self.path.with_suffix(".csv").open() as stream:
            self.rows = {row["name"]: row for row in csv.DictReader(stream)}

    def place(self, name):
        row = self.rows[name]
        return int(row["bit_offset"]), int(row["bits"]), row["type"], int(row["repeat"] or 1)
