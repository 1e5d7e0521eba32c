"""What a PDS4 or PDS3 label says of a supplied table, in PDS4's terms."""

import contextlib
import itertools
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lxml import etree

from dsn2pds.ancillary.table_reader import numbers
from dsn2pds.ancillary.table_reader.model import PDS4_DELIMITERS
from dsn2pds.containers import read_file
from dsn2pds.errors import InputError
from dsn2pds.formats.pds3 import notation
from dsn2pds.formats.pds3.label import read_label
from dsn2pds.formats.pds3.tables import (
    MOST_COLUMNS,
    Object,
    Pds3Column,
    Pds3Layout,
    Pds3Table,
    read_layout,
    structure_names,
)
from dsn2pds.tables.description import FieldDescription

EXTENSIONS = (".xml", ".lblx", ".lbl")
STRUCTURE_EXTENSION = ".fmt"
_ANY_VALUE = [f"{kind}_constant" for kind in ("saturated", "missing", "error", "invalid", "unknown", "not_applicable")]
CONSTANT_ORDER = [
    *_ANY_VALUE,
    *("valid_maximum", "high_instrument_saturation", "high_representation_saturation"),
    *("valid_minimum", "low_instrument_saturation", "low_representation_saturation"),
]
_PDS3_CONSTANTS = {
    **{name.upper(): name for name in _ANY_VALUE},
    **dict.fromkeys(["MISSING", "NULL_CONSTANT", "NULL"], "missing_constant"),
    # PDS4's own attributes for saturation take only a few fixed values.
    **dict.fromkeys(["INFINITY_CONSTANT", "HIGH_INSTR_SATURATION", "HIGH_REPR_SATURATION"], "saturated_constant"),
    **dict.fromkeys(["LOW_INSTR_SATURATION", "LOW_REPR_SATURATION"], "saturated_constant"),
}
_NO_UNIT = ("", "N/A", "NA", "NONE", "NULL", "UNK")
_MAX_NBYTES = 16 << 20
_LONGEST_NAME = 255


@dataclass
class Sidecar:
    fields: list[FieldDescription] = field(default_factory=list)
    """Of its first table."""
    description: str = ""
    offset: int = 0
    line_ending_nbytes: int = 2
    delimiter: str | None = None
    rows: int | None = None
    span: tuple[str, str] | None = None
    layout: Pds3Layout | None = None
    """Of a PDS3 label."""
    simulated: bool = False


def has_attached_label(head: bytes) -> bool:
    """Whether a file opens with a PDS3 label that describes a table."""
    # Early labels have no PDS_VERSION_ID.
    if not (
        notation.opens_a_label(notation.label_text(head[:8000])) or head.startswith((b"CCSD", b"NJPL", b"RECORD_TYPE"))
    ):
        return False
    objects = r"(?i)OBJECT\s*=\s*\"?(COLUMN|FIELD)\b|\^\w*STRUCTURE\s*="
    return bool(re.search(objects, notation.label_text(head[:_MAX_NBYTES])))


def read_sidecar(path: Path, table_name: str = "", structures: Sequence[str] = ()) -> Sidecar:
    """`path` may be the table itself, with an attached label. `structures` are those that `find_structures` gave."""
    data, by_name = read_file(path, _MAX_NBYTES + 1), {Path(each).name.lower(): each for each in structures}
    is_attached = path.suffix.lower() not in EXTENSIONS
    if len(data) > _MAX_NBYTES and not is_attached:
        raise InputError(f"{path}: is larger than the limit of {_MAX_NBYTES:,} bytes for a label")
    try:
        is_pds3 = is_attached or path.suffix.lower() == ".lbl"
        sidecar = _from_pds3(notation.label_text(data), table_name, by_name) if is_pds3 else _from_pds4(data)
    except (etree.XMLSyntaxError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: the table's columns cannot be read from this label: {error}") from error
    sidecar.simulated = b"SIMULATED DATA" in data
    return sidecar


def find_structures(label: str, members: Sequence[str] = ()) -> list[str]:
    """The ^STRUCTURE files of a label, and theirs: beside it, or in the LABEL folder of a folder above.

    `members` are paths inside a tar or zip, which cannot be listed from the disk.
    """
    folder = Path(label).absolute().parent
    folders = [folder, *(each / "label" for each in (folder, *folder.parents))]
    found, unread = [], [label]
    while unread:
        try:
            data = read_file(unread.pop(), _MAX_NBYTES)
            names = structure_names(notation.label_text(data)) if re.search(rb"(?i)\^\w*STRUCTURE", data) else []
        except (InputError, ValueError):
            continue  # Reading the label will say why.
        for name in names:
            path = next((path for each in folders if (path := _in_any_case(each, name, members))), None)
            if path and path not in found:
                found.append(path)
                unread.append(path)
    return found


def _in_any_case(folder: Path, name: str, members: Sequence[str]) -> str | None:
    """Return the path of the file of that name in a folder, both in upper or lower case. `name` is in lower case."""
    # A folder may hold thousands of tables, each of which asks, so only names are compared at first.
    paths = [path for path in members if path.lower().endswith(name)]
    for spelling in dict.fromkeys([folder.name, folder.name.upper(), folder.name.title()]):
        with contextlib.suppress(OSError), os.scandir(folder.parent / spelling) as entries:
            paths += [entry.path for entry in entries if entry.name.lower() == name]
    return next((path for path in paths if str(Path(path).absolute()).lower() == str(folder / name).lower()), None)


def _text(element: Any, path: str) -> str | None:
    return " ".join((element.findtext("/".join(f"{{*}}{step}" for step in path.split("/"))) or "").split()) or None


def _from_pds4(data: bytes) -> Sidecar:
    root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))
    tables = list(root.iter("{*}Table_Character", "{*}Table_Delimited"))
    if len(tables) != 1:
        raise ValueError(f"it describes {len(tables)} ASCII tables, not one")
    records = tables[0].iter("{*}Record_Character", "{*}Record_Delimited")
    fields = _limited(each for record in records for each in _pds4_fields(record, 0, ""))
    start, stop = (_text(root, f"Observation_Area/Time_Coordinates/{end}_date_time") for end in ("start", "stop"))
    delimiter = (_text(tables[0], "field_delimiter") or "").title()
    return Sidecar(
        fields,
        re.sub(r" ?Source: [\w, .]+\.$", "", _text(tables[0], "description") or ""),
        int(_text(tables[0], "offset") or 0),
        1 if (_text(tables[0], "record_delimiter") or "").lower() == "line-feed" else 2,
        next((mark for mark, name in PDS4_DELIMITERS.items() if name == delimiter), None),
        int(_text(tables[0], "records") or 0) or None,
        (start, stop) if start and stop else None,
    )


def _pds4_fields(parent: Any, shift: int, suffix: str) -> Iterator[FieldDescription]:
    """Groups are written out as separate, numbered fields."""
    for element in parent.iterchildren("{*}*"):
        tag = etree.QName(element).localname
        if tag.startswith("Group_Field"):
            count = int(_text(element, "repetitions") or 1)
            if not 0 < count <= MOST_COLUMNS:
                raise ValueError(f"a group has {count} repetitions")
            first, pitch = (
                int(_text(element, "group_location") or 1) - 1,
                int(_text(element, "group_length") or 0) // count,
            )
            for number in range(count):
                yield from _pds4_fields(element, shift + first + number * pitch, f"{suffix}_{number + 1}")
        elif tag.startswith("Field_"):
            location = _text(element, "field_location")
            constants = element.iterfind("{*}Special_Constants/{*}*")
            yield FieldDescription(
                f"{_text(element, 'name') or 'column'}{suffix}",
                _text(element, "data_type") or "ASCII_String",
                shift + int(location) if location else 0,
                int(_text(element, "field_length") or 0),
                _text(element, "description"),
                _text(element, "unit"),
                _text(element, "field_format"),
                _text(element, "scaling_factor"),
                _text(element, "value_offset"),
                constants={etree.QName(each).localname: (each.text or "").strip() for each in constants},
            )


def _from_pds3(text: str, table_name: str, structures: dict[str, str]) -> Sidecar:
    def read_structure(name: str) -> str:
        if name not in structures:
            raise ValueError(f"its ^STRUCTURE file {name} is neither beside it nor in a LABEL folder above it")
        return notation.label_text(read_file(structures[name], _MAX_NBYTES))

    layout, about = read_layout(text, read_structure, table_name), read_label(text)
    # Those of later tables too, so that a fault in any is told as the label's.
    fields = [list(map(described_field, table.columns)) for table in layout.tables]
    span = (about.start.text, about.stop.text) if about.start and about.stop else None
    first = layout.tables[0]
    return Sidecar(
        fields[0], described_table(first), delimiter=first.delimiter, rows=first.rows, span=span, layout=layout
    )


def described_table(table: Pds3Table) -> str:
    """Return a PDS3 table's description, with the axis along which the rows of a series or spectrum lie."""
    return " ".join(filter(None, [table.description, _axis_of(table.definition, "rows")]))


def _axis_of(definition: Object, samples: str) -> str:
    """Return a sentence with the label's own words on what some rows or items sample; empty if it has none.

    Without it, a series would lose its axis, which is in no column.
    """
    keywords = [keyword for keyword, _ in definition.statements if "SAMPLING_PARAMETER" in keyword]
    stated = [f"{keyword} = {', '.join(definition.values(keyword))}" for keyword in dict.fromkeys(keywords)]
    return f"The PDS3 label gives the axis of the {samples}, in their order: {'; '.join(stated)}." if stated else ""


def described_field(column: Pds3Column) -> FieldDescription:
    """A time or a date is left without a type, as only its values tell which of PDS4's it has."""
    definition, unit = column.definition, column.definition.text("UNIT", "UNITS")
    stated = definition.text("DATA_TYPE").upper()
    kinds = {"CHAR": "ASCII_String", "INTEGER": "ASCII_Integer", "REAL": "ASCII_Real", "FLOAT": "ASCII_Real"}
    kinds |= {f"BASE{base}": "ASCII_String" for base in (2, 8, 16)}
    each = FieldDescription(
        column.name[:_LONGEST_NAME],
        next((data_type for word, data_type in kinds.items() if word in stated), ""),
        column.start,
        column.width,
        " ".join(filter(None, [definition.text("DESCRIPTION"), _axis_of(definition, "items")])) or None,
        None if unit.upper() in _NO_UNIT else unit[:_LONGEST_NAME],
        scaling_factor=_number(definition.text("SCALING_FACTOR")),
        value_offset=_number(definition.text("OFFSET")),
    )
    _add_constants(each, definition)
    return each


def _number(text: str) -> str | None:
    """None for such as N/A."""
    if based := re.fullmatch(r"(2#[+-]?[01]+|8#[+-]?[0-7]+|16#[+-]?[0-9A-Fa-f]+)#", text):
        base, _, digits = based[1].partition("#")
        return str(int(digits, int(base)))
    return numbers.respell(text, "point")


def _add_constants(each: FieldDescription, definition: Object) -> None:
    """A constant whose attribute is taken gets a free one, and the description tells its PDS3 name."""
    is_number, remarks = each.data_type in ("ASCII_Integer", "ASCII_Real"), []
    for keyword, name in _PDS3_CONSTANTS.items():
        for written in filter(None, definition.values(keyword)):
            value = _number(written) or written if is_number else written[:_LONGEST_NAME]
            if value in each.constants.values() or (is_number and value in ("N/A", "UNK", "NULL")):
                continue
            free = next((one for one in (name, *_ANY_VALUE[1:], _ANY_VALUE[0]) if one not in each.constants), None)
            each.constants |= {free: value} if free else {}
            if free != keyword.lower():
                remarks.append(f"{value} is the PDS3 label's {keyword}.")
    each.description = " ".join(filter(None, [each.description, *remarks])) or None
    low, high = (*definition.values("VALID_RANGE"), "", "")[:2]
    for name, text in (("valid_minimum", low), ("valid_maximum", high)):
        if is_number and (limit := _number(definition.text(name.upper()) or text)):
            each.constants[name] = limit


def _limited(fields: Iterator[FieldDescription]) -> list[FieldDescription]:
    found = list(itertools.islice(fields, MOST_COLUMNS + 1))
    if len(found) > MOST_COLUMNS:
        raise ValueError(f"it describes more than {MOST_COLUMNS:,} fields")
    return found
