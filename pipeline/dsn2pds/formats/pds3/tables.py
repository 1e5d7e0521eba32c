"""The tables that a PDS3 label describes: where each lies, and its columns.

pdr is not asked for these. It parses values to floats, which loses digits, and tries commas before the label's places.
"""

import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

from dsn2pds.formats.pds3 import notation

MOST_COLUMNS = 10_000
_DEEPEST = 20
_MEMBERS = ("COLUMN", "FIELD", "CONTAINER")
_DELIMITERS = {"COMMA": ",", "SEMICOLON": ";", "TAB": "\t", "VERTICAL_BAR": "|"}
_NOT_TO_DATA = ("DESCRIPTION", "_DESC", "CATALOG")
ReadStructure = Callable[[str], str]
"""From the name of a ^STRUCTURE file to its text. Raises ValueError."""


@dataclass
class Object:
    """A value is decoded only when asked for, so that a slip in one costs no other."""

    kind: str
    statements: list[tuple[str, str]] = field(default_factory=list)
    members: list["Object"] = field(default_factory=list)
    lines: dict[str, str] = field(default_factory=dict)
    """Where its OBJECT and each other keyword stand: "line 12", or "line 3 of odr.fmt" in a structure file."""

    def values(self, keyword: str) -> tuple[str, ...]:
        written = next((value for key, value in self.statements if key == keyword), None)
        return () if written is None else notation.values(written)

    def text(self, *keywords: str) -> str:
        return next(filter(None, (" ".join(self.values(keyword)) for keyword in keywords)), "")

    def count(self, keyword: str) -> int | None:
        """None also for UNK and N/A."""
        return int(text) if re.fullmatch(r"\+?[0-9]{1,12}", text := self.text(keyword)) else None


@dataclass(frozen=True)
class Pds3Column:
    name: str
    start: int
    """From 1, in the row with its prefix; 0 in a delimited table."""
    width: int
    definition: Object


@dataclass(frozen=True)
class Pointer:
    file_name: str
    """In lower case; empty in an attached label."""
    number: int
    """Of a record or a byte, from 1."""
    in_bytes: bool
    record_nbytes: int | None
    """None unless records are of fixed length."""


PlacedObject = tuple[Object, Pointer | None]
"""An object, and the pointer that says where it lies."""


@dataclass(frozen=True)
class Pds3Table:
    name: str
    description: str
    pointer: Pointer | None
    rows: int | None
    row_nbytes: int | None
    """With its prefix, suffix and line end."""
    delimiter: str | None
    columns: list[Pds3Column]
    definition: Object


@dataclass(frozen=True)
class Pds3Layout:
    tables: list[Pds3Table]
    pointers: list[Pointer]
    """To every object of the file, table or not."""


def read_layout(text: str, read_structure: ReadStructure, file_name: str) -> Pds3Layout:
    """The ASCII tables of a label; those of that file, if it describes several. Raises ValueError."""
    found = _of_one_file(list(placed_objects(read_objects(text, read_structure))), file_name)
    tables = [_table(each, pointer) for each, pointer in found if is_table(each)]
    if not tables:
        raise ValueError("it holds no COLUMN or FIELD object")
    if len(tables) > 1 and not all(each.pointer for each in tables):
        raise ValueError(f"it describes {len(tables)} tables, and does not point to each")
    in_file = {each.pointer.file_name for each in tables if each.pointer}
    return Pds3Layout(_side_by_side(tables), [at for _, at in found if at and at.file_name in in_file])


def read_objects(text: str, read_structure: ReadStructure) -> Object:
    """A whole label as one object, with the contents of its structure files in their places. Raises ValueError."""
    label = Object("")
    _fill([label], text, read_structure)
    return label


def _of_one_file(found: list[PlacedObject], file_name: str) -> list[PlacedObject]:
    """The objects that lie in this file. A label of only one file's tables may call that file by any name."""
    names = {at.file_name for _, at in found if at} - {""}
    if file_name.lower() in names:
        return [(each, at) for each, at in found if not at or at.file_name in ("", file_name.lower())]
    if len({at.file_name for each, at in found if at and is_table(each)}) > 1:
        raise ValueError(f"it describes {', '.join(sorted(names))}, and not {file_name}")
    return found


def structure_names(text: str) -> list[str]:
    """The files that a label's ^STRUCTURE pointers name, in lower case."""
    return [_file_name(value) for keyword, value in notation.statements(text) if _is_structure(keyword)]


def _is_structure(keyword: str) -> bool:
    return keyword.startswith("^") and keyword.endswith("STRUCTURE")


def _file_name(written: str) -> str:
    """Without any folders, also those of VMS, and without an ISO 9660 version."""
    name = re.sub(r"^\[.*\]|;\d+$", "", "".join(notation.values(written)[:1]))
    return PurePosixPath(name.replace("\\", "/")).name.lower()


def _fill(within: list[Object], text: str, read_structure: ReadStructure, included: tuple[str, ...] = ()) -> None:
    """Add a text's statements to the innermost open object. A structure file's stand in its pointer's place.

    `included` names the structure files that are being read, the outermost first.
    """
    outer = len(within)
    of_file = f" of {included[-1]}" if included else ""
    for line, keyword, value in notation.numbered_statements(text):
        if max(len(included), len(within)) > _DEEPEST or len(within[-1].members) > MOST_COLUMNS:
            raise ValueError("its objects or ^STRUCTURE files are too many, or nested too deeply")
        if keyword == "OBJECT":
            within[-1].members.append(Object("".join(re.findall(r"\w+", value.upper())[:1])))
            within.append(within[-1].members[-1])
        elif keyword == "END_OBJECT" and len(within) > outer:
            within.pop()
        elif _is_structure(keyword):
            _fill(within, read_structure(_file_name(value)), read_structure, (*included, _file_name(value)))
        else:
            within[-1].statements.append((keyword, value))
        within[-1].lines.setdefault(keyword, f"line {line}{of_file}")
    if unclosed := [each.kind for each in within[outer:] if each.kind in _MEMBERS]:
        raise ValueError(f"a {unclosed[-1]} has no END_OBJECT")


def is_table(each: Object) -> bool:
    """True for an object that has columns, be it a TABLE, a SERIES or any other."""
    return any(member.kind in _MEMBERS for member in each.members)


def placed_objects(parent: Object, record_nbytes: int | None = None) -> Iterator[PlacedObject]:
    """Each object of a label with the pointer of its name; objects of one name take such pointers in turn."""
    if record_type := parent.text("RECORD_TYPE").upper():
        record_nbytes = parent.count("RECORD_BYTES") if record_type.startswith("FIXED") else None
    pointers = [
        (key[1:], value) for key, value in parent.statements if key[:1] == "^" and not key.endswith(_NOT_TO_DATA)
    ]
    kinds = {each.kind for each in parent.members}
    for member in parent.members:
        written = _take_pointer(member, pointers, kinds)
        yield member, None if written is None else _pointer(written, record_nbytes)
        if not is_table(member):
            yield from placed_objects(member, record_nbytes)


def _take_pointer(member: Object, pointers: list[tuple[str, str]], kinds: set[str]) -> str | None:
    """Remove an object's pointer from the list, and give its value.

    A table with none of its own name takes one that names no object, such as ^TABLE for an INDEX_TABLE.
    """
    own = [pair for pair in pointers if pair[0] == member.kind]
    if is_table(member):
        own += [pair for pair in pointers if pair[0] not in kinds and "TABLE" in pair[0]]
    if not own:
        return None
    pointers.remove(own[0])
    return own[0][1]


def _pointer(written: str, record_nbytes: int | None) -> Pointer:
    values = notation.values(written)
    number = int(values[-1]) if values and re.fullmatch("[0-9]{1,12}", values[-1]) else None
    name = "" if number is not None and not values[1:] else _file_name(written)
    return Pointer(name, max(number or 1, 1), bool(re.search(r"(?i)<\s*BYTES?\s*>", written)), record_nbytes)


def _delimiter(table: Object) -> str | None:
    """The character between a table's fields; None if they have fixed places."""
    name = table.text("FIELD_DELIMITER").upper().replace(" ", "_")
    if not name and not any(each.kind == "FIELD" for each in table.members):
        return None
    delimiter = _DELIMITERS.get(name or "COMMA", name)
    if delimiter not in _DELIMITERS.values():
        raise ValueError(f"its FIELD_DELIMITER is {name}, and not one of {', '.join(_DELIMITERS)}")
    return delimiter


def _table(table: Object, pointer: Pointer | None) -> Pds3Table:
    """An ASCII table, with its columns in the order of their places."""
    delimiter = _delimiter(table)
    prefix = table.count("ROW_PREFIX_BYTES") or 0
    suffix = table.count("ROW_SUFFIX_BYTES") or 0
    members = table.members
    if delimiter and all(each.count("FIELD_NUMBER") for each in members):
        members = sorted(members, key=lambda each: each.count("FIELD_NUMBER") or 0)
    columns = list(itertools.islice(_columns(members, None if delimiter else prefix, ""), MOST_COLUMNS + 1))
    if len(columns) > MOST_COLUMNS:
        raise ValueError(f"it describes more than {MOST_COLUMNS:,} fields")
    types = {each.definition.text("DATA_TYPE").upper() for each in columns}
    if table.text("INTERCHANGE_FORMAT").upper() == "BINARY" and any(map(_is_binary, types)):
        raise ValueError(f"its {table.kind} is binary, which takes `kind: binary`")
    nbytes = table.count("ROW_BYTES")
    nbytes = prefix + nbytes + suffix if nbytes else None
    name = table.text("NAME") or table.kind
    columns.sort(key=lambda each: each.start)
    return Pds3Table(name, table.text("DESCRIPTION"), pointer, table.count("ROWS"), nbytes, delimiter, columns, table)


def _is_binary(data_type: str) -> bool:
    return not data_type.startswith(("ASCII", "CHAR", "DATE", "TIME", "N/A"))


def _columns(members: list[Object], shift: int | None, suffix: str, prefix: str = "") -> Iterator[Pds3Column]:
    """Yield the columns, with containers and items written out. A delimited table has no `shift`.

    POWER in the second repetition of the container S_BAND is named S_BAND_POWER_2.
    """
    for member in (each for each in members if each.kind in _MEMBERS):
        count, width, step = _repetitions(member)
        _check_member(member, width, has_fixed_place=shift is not None)
        for number in range(count):
            first = 0 if shift is None else shift + (member.count("START_BYTE") or 1) + number * step
            ending = f"{suffix}_{number + 1}" if count > 1 else suffix
            if member.kind == "CONTAINER":
                within = f"{prefix}{member.text('NAME')}_" if member.text("NAME") else prefix
                yield from _columns(member.members, None if shift is None else first - 1, ending, within)
            else:
                yield Pds3Column(prefix + member.text("NAME") + ending, first, width if first else 0, member)


def _repetitions(member: Object) -> tuple[int, int, int]:
    """How often a container or a column's item occurs, how many bytes one has, and how far apart they begin."""
    count = member.count("REPETITIONS" if member.kind == "CONTAINER" else "ITEMS") or 1
    nbytes = member.count("BYTES") or 0
    step = member.count("ITEM_OFFSET")
    if member.kind == "CONTAINER":
        share = nbytes
    elif step and nbytes > step:
        share = nbytes - (count - 1) * step
    else:
        share = nbytes // count
    width = member.count("ITEM_BYTES") or share
    return count, width, step or width


def _check_member(member: Object, width: int, has_fixed_place: bool) -> None:
    """Refuse a column or a container that lacks what it needs."""
    start = member.count("START_BYTE")
    if has_fixed_place and (not start or width < 1):
        raise ValueError(f"a {member.kind} has no {'BYTES' if start else 'START_BYTE'}")
    if member.kind == "CONTAINER" and not is_table(member):
        raise ValueError("a CONTAINER holds no COLUMN object")
    if member.kind != "CONTAINER" and not member.text("NAME"):
        raise ValueError(f"a {member.kind} has no NAME")


def _side_by_side(tables: list[Pds3Table]) -> list[Pds3Table]:
    """Tables that share their rows, each as the other's prefix or suffix, are one."""
    joined: dict[object, Pds3Table] = {}
    for each in tables:
        key = each.pointer, each.rows, each.row_nbytes, each.delimiter
        columns = joined[key].columns + each.columns if key in joined else each.columns
        joined[key] = replace(joined.get(key, each), columns=sorted(columns, key=lambda column: column.start))
    return list(joined.values())
