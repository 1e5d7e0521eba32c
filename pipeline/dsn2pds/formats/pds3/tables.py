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


@dataclass(frozen=True)
class Table:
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
class Layout:
    tables: list[Table]
    pointers: list[Pointer]
    """To every object of the file, table or not."""


def read_layout(text: str, read_structure: ReadStructure, file_name: str) -> Layout:
    """Of that file, if the label describes several. Raises ValueError."""
    label = Object("")
    _fill([label], text, read_structure, 0)
    found = list(_objects(label, None))
    names = {pointer.file_name for _, pointer in found if pointer} - {""}
    if file_name.lower() in names:
        found = [(each, at) for each, at in found if not at or at.file_name in ("", file_name.lower())]
    elif len({at.file_name for each, at in found if at and _is_table(each)}) > 1:
        raise ValueError(f"it describes {', '.join(sorted(names))}, and not {file_name}")
    tables = [_table(each, pointer) for each, pointer in found if _is_table(each)]
    if not tables:
        raise ValueError("it holds no COLUMN or FIELD object")
    if tables[1:] and not all(each.pointer for each in tables):
        raise ValueError(f"it describes {len(tables)} tables, and does not point to each")
    in_file = {each.pointer.file_name for each in tables if each.pointer}
    return Layout(_side_by_side(tables), [at for _, at in found if at and at.file_name in in_file])


def structure_names(text: str) -> list[str]:
    """The files that a label's ^STRUCTURE pointers name, in lower case."""
    return [_file_name(value) for keyword, value in notation.statements(text) if _is_structure(keyword)]


def _is_structure(keyword: str) -> bool:
    return keyword.startswith("^") and keyword.endswith("STRUCTURE")


def _file_name(written: str) -> str:
    """Without any folders, also those of VMS, and without an ISO 9660 version."""
    name = re.sub(r"^\[.*\]|;\d+$", "", "".join(notation.values(written)[:1]))
    return PurePosixPath(name.replace("\\", "/")).name.lower()


def _fill(within: list[Object], text: str, read_structure: ReadStructure, depth: int) -> None:
    """Adds a text's statements to the innermost open object. A structure file's stand in its pointer's place."""
    outer = len(within)
    for keyword, value in notation.statements(text):
        if max(depth, len(within)) > _DEEPEST or len(within[-1].members) > MOST_COLUMNS:
            raise ValueError("its objects or ^STRUCTURE files are too many, or nested too deeply")
        if keyword == "OBJECT":
            within[-1].members.append(Object("".join(re.findall(r"\w+", value.upper())[:1])))
            within.append(within[-1].members[-1])
        elif keyword == "END_OBJECT" and len(within) > outer:
            within.pop()
        elif _is_structure(keyword):
            _fill(within, read_structure(_file_name(value)), read_structure, depth + 1)
        else:
            within[-1].statements.append((keyword, value))
    if unclosed := [each.kind for each in within[outer:] if each.kind in _MEMBERS]:
        raise ValueError(f"a {unclosed[-1]} has no END_OBJECT")


def _is_table(each: Object) -> bool:
    return any(member.kind in _MEMBERS for member in each.members)


def _objects(parent: Object, record_nbytes: int | None) -> Iterator[tuple[Object, Pointer | None]]:
    """Each object with the pointer of its name; objects of one name take such pointers in turn."""
    if record_type := parent.text("RECORD_TYPE").upper():
        record_nbytes = parent.count("RECORD_BYTES") if record_type.startswith("FIXED") else None
    pointers = [
        (key[1:], value) for key, value in parent.statements if key[:1] == "^" and not key.endswith(_NOT_TO_DATA)
    ]
    kinds = {each.kind for each in parent.members}
    for member in parent.members:
        own = [pair for pair in pointers if pair[0] == member.kind]
        # Such as ^TABLE for an INDEX_TABLE.
        own += [pair for pair in pointers if pair[0] not in kinds and _is_table(member) and "TABLE" in pair[0]]
        if own:
            pointers.remove(own[0])
        yield member, _pointer(own[0][1], record_nbytes) if own else None
        if not _is_table(member):
            yield from _objects(member, record_nbytes)


def _pointer(written: str, record_nbytes: int | None) -> Pointer:
    values = notation.values(written)
    number = int(values[-1]) if values and re.fullmatch("[0-9]{1,12}", values[-1]) else None
    name = "" if number is not None and not values[1:] else _file_name(written)
    return Pointer(name, max(number or 1, 1), bool(re.search(r"(?i)<\s*BYTES?\s*>", written)), record_nbytes)


def _table(table: Object, pointer: Pointer | None) -> Table:
    delimiter = None
    if table.text("FIELD_DELIMITER") or any(each.kind == "FIELD" for each in table.members):
        name = table.text("FIELD_DELIMITER").upper().replace(" ", "_") or "COMMA"
        delimiter = _DELIMITERS.get(name, name)
        if delimiter not in _DELIMITERS.values():
            raise ValueError(f"its FIELD_DELIMITER is {name}, and not one of {', '.join(_DELIMITERS)}")
    prefix, suffix = table.count("ROW_PREFIX_BYTES") or 0, table.count("ROW_SUFFIX_BYTES") or 0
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
    return Table(name, table.text("DESCRIPTION"), pointer, table.count("ROWS"), nbytes, delimiter, columns, table)


def _is_binary(data_type: str) -> bool:
    return not data_type.startswith(("ASCII", "CHAR", "DATE", "TIME", "N/A"))


def _columns(members: list[Object], shift: int | None, suffix: str, prefix: str = "") -> Iterator[Pds3Column]:
    """Yield the columns, with containers and items written out. A delimited table has no `shift`.

    POWER in the second repetition of the container S_BAND is named S_BAND_POWER_2.
    """
    for member in (each for each in members if each.kind in _MEMBERS):
        is_container = member.kind == "CONTAINER"
        count = member.count("REPETITIONS" if is_container else "ITEMS") or 1
        start, whole = member.count("START_BYTE"), member.count("BYTES") or 0
        step = member.count("ITEM_OFFSET")
        share = whole if is_container else whole - (count - 1) * step if step and whole > step else whole // count
        width = member.count("ITEM_BYTES") or share
        if shift is not None and (not start or width < 1):
            raise ValueError(f"a {member.kind} has no {'BYTES' if start else 'START_BYTE'}")
        if is_container and not _is_table(member):
            raise ValueError("a CONTAINER holds no COLUMN object")
        if not is_container and not member.text("NAME"):
            raise ValueError(f"a {member.kind} has no NAME")
        for number in range(count):
            first = 0 if shift is None else shift + (start or 1) + number * (step or width)
            ending = f"{suffix}_{number + 1}" if count > 1 else suffix
            if is_container:
                within = f"{prefix}{member.text('NAME')}_" if member.text("NAME") else prefix
                yield from _columns(member.members, None if shift is None else first - 1, ending, within)
            else:
                yield Pds3Column(prefix + member.text("NAME") + ending, first, width if first else 0, member)


def _side_by_side(tables: list[Table]) -> list[Table]:
    """Tables that share their rows, each as the other's prefix or suffix, are one."""
    joined: dict[object, Table] = {}
    for each in tables:
        key = each.pointer, each.rows, each.row_nbytes, each.delimiter
        columns = joined[key].columns + each.columns if key in joined else each.columns
        joined[key] = replace(joined.get(key, each), columns=sorted(columns, key=lambda column: column.start))
    return list(joined.values())
