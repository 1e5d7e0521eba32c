"""Where the objects of a file lie (SR 2B.1.1)."""

from dataclasses import dataclass
from itertools import pairwise

from dsn2pds.validation.arrays import ArrayLayout, read_array
from dsn2pds.validation.datafile import DataFile
from dsn2pds.validation.label import Attributes, Element, FileArea, LabelError, local_name
from dsn2pds.validation.report import Log, plural
from dsn2pds.validation.tables.definitions import DEFINITION, check_definition
from dsn2pds.validation.tables.layout import Table, read_table


@dataclass
class DataObject:
    kind: str
    label: Attributes
    offset: int
    end: int | None
    """None while only the data can tell."""
    table: Table | None
    array: ArrayLayout | None

    @property
    def name(self) -> str:
        name = self.label["name"] or self.label["local_identifier"]
        return f"{self.kind} '{name}'" if name else self.kind


def read_object(element: Element) -> DataObject:
    label, table = Attributes(element), read_table(element)
    array = read_array(label)
    length = table.length if table else array.length if array else None
    if length is None:
        length = label.optional_number("object_length")
    offset = label.number("offset")
    return DataObject(local_name(element), label, offset, None if length is None else offset + length, table, array)


def described_objects(area: FileArea, log: Log) -> list[DataObject]:
    """The objects whose description can be used, in file order."""
    objects = []
    for element in area.objects:
        try:
            described = read_object(element)
            if described.table:
                check_definition(described.table, log)
            objects.append(described)
        except LabelError as error:
            log.error(DEFINITION, str(error))
    return sorted(objects, key=lambda described: (described.offset, described.end != described.offset))


def check_overlaps(objects: list[DataObject], log: Log) -> None:
    for earlier, later in pairwise(objects):
        if earlier.end is not None and later.offset < earlier.end:
            message = f"{later.name} starts at offset {later.offset}, but {earlier.name} takes the first"
            log.error(DEFINITION, f"{message} {plural(earlier.end, 'byte')}")


def check_extents(objects: list[DataObject], file: DataFile, log: Log) -> None:
    for described in objects:
        end = described.offset if described.end is None else described.end
        if end > file.size and not (described.table and described.table.kind != "Delimited"):
            log.error(DEFINITION, f"{described.name} needs a file of {plural(end, 'byte')}, but it has {file.size}")


def check_remainder(area: FileArea, last: DataObject, file: DataFile, log: Log) -> None:
    """What follows a file's last array or text table is usually data that the label forgot to count."""
    if last.end is None or last.end >= file.size:
        return
    follow = f"{plural(file.size - last.end, 'byte')} follow{'s' * (file.size - last.end == 1)}"
    if last.array:
        # FITS and other formats pad their last record.
        if any(piece.strip(b"\0 ") for piece in file.pieces(last.end)):
            log.warning("data.not_described", f"{follow} {last.name}")
    elif last.table and last.table.kind != "Binary":
        message = f"{follow} the {plural(last.table.records, 'record')} of {last.name}"
        # The standard lets a file hold undescribed bytes, but not a label that contradicts itself or hides members.
        counted = len(area.objects) == 1 and not last.offset and (area.file.optional_number("records") or 0)
        complete = last.kind == "Inventory" or counted > last.table.records
        if complete and any(piece.strip(b" \t\r\n\x1a") for piece in file.pieces(last.end)):
            log.error("table.records_mismatch", message)
        else:
            log.warning("data.not_described", message)
