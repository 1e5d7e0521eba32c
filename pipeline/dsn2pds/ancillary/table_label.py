"""The columns of a supplied table, from a PDS4 or PDS3 label beside it."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lxml import etree

from dsn2pds.containers import read_file
from dsn2pds.errors import InputError
from dsn2pds.formats.pds3 import notation
from dsn2pds.tables.description import FieldDescription

EXTENSIONS = (".xml", ".lblx", ".lbl")
_MAX_NBYTES = 16 << 20
_MOST_FIELDS = 10_000
_PDS3_TYPES = {"ASCII_REAL": "ASCII_Real", "ASCII_INTEGER": "ASCII_Integer"}
_PDS3_NEEDED = {"COLUMN": ("NAME", "DATA_TYPE", "START_BYTE", "BYTES"), "CONTAINER": ("START_BYTE", "BYTES")}
_PDS3_KEYWORDS = {
    *_PDS3_NEEDED["COLUMN"],
    *("ITEMS", "ITEM_BYTES", "ITEM_OFFSET", "REPETITIONS", "DESCRIPTION", "UNIT", "SCALING_FACTOR", "OFFSET"),
    *("MISSING_CONSTANT", "INVALID_CONSTANT"),
}


@dataclass
class Sidecar:
    fields: list[FieldDescription] = field(default_factory=list)
    description: str = ""
    offset: int = 0
    line_ending_nbytes: int = 2
    field_delimiter: str | None = None
    span: tuple[str, str] | None = None
    simulated: bool = False


def read_sidecar(path: Path) -> Sidecar:
    if len(data := read_file(path, _MAX_NBYTES + 1)) > _MAX_NBYTES:
        raise InputError(f"{path}: is larger than the limit of {_MAX_NBYTES:,} bytes for a label")
    try:
        sidecar = _from_pds3(data.decode("latin-1")) if path.suffix.lower() == ".lbl" else _from_pds4(data)
    except (etree.XMLSyntaxError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: the table's columns cannot be read from this label: {error}") from error
    sidecar.simulated = b"SIMULATED DATA" in data
    return sidecar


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
    return Sidecar(
        fields,
        re.sub(r" ?Source: [\w, .]+\.$", "", _text(tables[0], "description") or ""),
        int(_text(tables[0], "offset") or 0),
        1 if (_text(tables[0], "record_delimiter") or "").lower() == "line-feed" else 2,
        (_text(tables[0], "field_delimiter") or "").title() or None,
        (start, stop) if start and stop else None,
    )


def _pds4_fields(parent: Any, shift: int, suffix: str) -> Iterator[FieldDescription]:
    """Groups are written out as separate, numbered fields."""
    for element in parent.iterchildren("{*}*"):
        tag = etree.QName(element).localname
        if tag.startswith("Group_Field"):
            count = int(_text(element, "repetitions") or 1)
            if not 0 < count <= _MOST_FIELDS:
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


def _from_pds3(text: str) -> Sidecar:
    label = notation.parse(text, _PDS3_KEYWORDS)
    tables = list(_pds3_tables(label))
    if not tables:
        elsewhere = "; copy in those of its ^STRUCTURE file" if "^STRUCTURE" in text.upper() else ""
        raise ValueError(f"it holds no COLUMN object{elsewhere}")
    if tables[1:]:
        raise ValueError(f"it describes {len(tables)} tables, not one")
    return Sidecar(_limited(_pds3_fields(tables[0], 0, "")))


def _pds3_tables(parent: Any) -> Iterator[Any]:
    if "COLUMN" in parent or "CONTAINER" in parent:
        yield parent
    else:
        yield from (table for _, each in notation.objects(parent) for table in _pds3_tables(each))


def _pds3_fields(parent: Any, shift: int, suffix: str) -> Iterator[FieldDescription]:
    """Containers and items are written out as separate, numbered fields."""
    for kind, member in notation.objects(parent):
        if kind not in ("COLUMN", "CONTAINER"):
            continue
        keys = notation.keywords(member)
        if lacking := [key for key in _PDS3_NEEDED[kind] if key not in keys and f"ITEM_{key}" not in keys]:
            raise ValueError(f"a {kind} has no {lacking[0]}")
        count = int(keys.get("ITEMS") or keys.get("REPETITIONS") or 1)
        if not 0 < count <= _MOST_FIELDS:
            raise ValueError(f"a {kind} has {count} items or repetitions")
        first = shift + int(keys["START_BYTE"])
        width = int(keys.get("ITEM_BYTES") or int(keys["BYTES"]) // (count if kind == "COLUMN" else 1))
        for number in range(count):
            start = first + number * int(keys.get("ITEM_OFFSET", width))
            ending = suffix + f"_{number + 1}" * (count > 1)
            if kind == "COLUMN":
                yield _pds3_field(keys, ending, start, width)
            elif "COLUMN" in member or "CONTAINER" in member:
                yield from _pds3_fields(member, start - 1, ending)
            else:
                raise ValueError("a CONTAINER holds no COLUMN object")


def _pds3_field(keys: dict[str, str], suffix: str, start: int, width: int) -> FieldDescription:
    return FieldDescription(
        keys["NAME"] + suffix,
        _PDS3_TYPES.get(keys["DATA_TYPE"].upper().replace(" ", "_"), ""),
        start,
        width,
        keys.get("DESCRIPTION"),
        None if keys.get("UNIT", "N/A") == "N/A" else keys["UNIT"],
        scaling_factor=keys.get("SCALING_FACTOR"),
        value_offset=keys.get("OFFSET"),
        constants={key.lower(): keys[key] for key in ("MISSING_CONSTANT", "INVALID_CONSTANT") if key in keys},
    )


def _limited(fields: Iterator[FieldDescription]) -> list[FieldDescription]:
    found = list(itertools.islice(fields, _MOST_FIELDS + 1))
    if len(found) > _MOST_FIELDS:
        raise ValueError(f"it describes more than {_MOST_FIELDS:,} fields")
    return found
