"""Tells the sentences with which a label ties a text table to a binary one from prose that only looks like them.

Anyone may write "Source: JPL." or "Value: 0 if good.", so the words must also fit the binary tables that the label has.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from dsn2pds.validation.label import LabelError
from dsn2pds.validation.tables.expressions import parse_expression
from dsn2pds.validation.tables.layout import Field, Table

_SOURCE = re.compile(r"(?:^| )Source(?: by (\w+))?: ([\w.-]+(?:, [\w.-]+)*)(?: in ([\w.-]+\.(?:xml|lblx)))?\.$")
_OWN_TERM = re.compile(r"^(record|row)$|\b(sequence|pick|time|time_after)\(")
_WORDS_IN_A_ROW = re.compile(r"[\w).:;%] [\w(]|[:;=?]")


@dataclass(frozen=True)
class SourceClaim:
    table: Table
    identifiers: list[str]
    key: str | None
    label: str | None

    def is_meant(self, binaries: Mapping[str, Table] | None) -> bool:
        """`binaries` are those of the source's label, by local_identifier; None if that label cannot be read."""
        texts = [text for text in map(value_text, self.table.fields) if text]
        used = [names for names in map(_names_in, texts) if names is not None]
        if binaries is None:
            return bool(used) and len(used) == len(self.table.fields)
        named = [binaries[identifier] for identifier in self.identifiers if identifier in binaries]
        known = {field.name for binary in named or binaries.values() for field in binary.fields}
        if named:
            return any(known.intersection(re.findall(r"\w+", text)) or _OWN_TERM.search(text) for text in texts)
        # No source has that name. Either the label is damaged, or the name is a credit.
        return 2 * len(used) > len(self.table.fields) and any(used) and all(names <= known for names in used)


def source_claim(table: Table) -> SourceClaim | None:
    match = _SOURCE.search(table.label["description"])
    if table.kind != "Character" or not match or not any(map(value_text, table.fields)):
        return None
    return SourceClaim(table, match[2].split(", "), match[1], match[3])


def value_text(field: Field) -> str:
    """What follows Value: at the end of its description, unless that reads as words."""
    _, found, text = f" {field.label['description']}".rpartition(" Value: ")
    return text.removesuffix(".") if found and not _WORDS_IN_A_ROW.search(text) else ""


def _names_in(text: str) -> set[str] | None:
    """The fields of the source that an expression uses; None if it is no expression."""
    try:
        return parse_expression(text).names - {"record", "row"}
    except LabelError:
        return None
