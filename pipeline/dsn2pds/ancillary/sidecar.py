"""The columns of a supplied table, from a PDS4 or PDS3 label beside it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lxml import etree

from dsn2pds.errors import InputError
from dsn2pds.tables.description import FieldDescription

EXTENSIONS = (".xml", ".lblx", ".lbl")
_MAX_NBYTES = 16 << 20
_MOST_FIELDS = 10_000
_PDS3_TYPES = {"ASCII_REAL": "ASCII_Real", "ASCII_INTEGER": "ASCII_Integer"}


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
    if path.stat().st_size > _MAX_NBYTES:
        raise InputError(f"{path}: is larger than the limit of {_MAX_NBYTES:,} bytes for a label")
    data = path.read_bytes()
    try:
        sidecar = _from_pds3(data.decode("latin-1")) if path.suffix.lower() == ".lbl" else _from_pds4(data)
    except (etree.XMLSyntaxError, ValueError, KeyError) as error:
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
    fields: list[FieldDescription] = []
    for record in tables[0].iter("{*}Record_Character", "{*}Record_Delimited"):
        for each in _pds4_fields(record, 0, ""):
            fields.append(each)
            if len(fields) > _MOST_FIELDS:
                raise ValueError(f"it describes more than {_MOST_FIELDS:,} fields")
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
    sidecar = Sidecar()
    for column in re.split(r"^[ \t]*OBJECT\s*=\s*COLUMN\b", text, flags=re.MULTILINE)[1:]:
        body, *rest = re.split(r"^[ \t]*END_OBJECT", column, maxsplit=1, flags=re.MULTILINE)
        if not rest:
            raise ValueError("a COLUMN has no END_OBJECT")
        pairs = re.findall(r'^[ \t]*(\w+)\s*=\s*("[^"]*"|\S+)', body, re.MULTILINE)
        keys = {key: " ".join(value.strip("\"'").split()) for key, value in pairs}
        items, width = int(keys.get("ITEMS", 1)), int(keys.get("ITEM_BYTES") or keys["BYTES"])
        sidecar.fields += [
            FieldDescription(
                keys["NAME"] + (f"_{item + 1}" if items > 1 else ""),
                _PDS3_TYPES.get(keys["DATA_TYPE"].replace(" ", "_"), ""),
                int(keys["START_BYTE"]) + item * int(keys.get("ITEM_OFFSET", width)),
                width,
                keys.get("DESCRIPTION"),
                None if keys.get("UNIT", "N/A") == "N/A" else keys["UNIT"],
                scaling_factor=keys.get("SCALING_FACTOR"),
                value_offset=keys.get("OFFSET"),
                constants={key.lower(): keys[key] for key in ("MISSING_CONSTANT", "INVALID_CONSTANT") if key in keys},
            )
            for item in range(min(items, _MOST_FIELDS))
        ]
    if not sidecar.fields:
        raise ValueError("it holds no COLUMN object")
    return sidecar
