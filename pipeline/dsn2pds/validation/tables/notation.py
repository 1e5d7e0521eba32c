"""Tells the sentences with which a label ties a text table to a binary one from prose that only looks like them.

Anyone may write "Source: JPL." or "Value: 0 if good.", so the words must also fit the binary tables that the label has.

A Table_Character's description ends with one of:

    Source: id1, id2.                    Each record of these Table_Binary objects, named by local_identifier in file
                                         order, gives its rows in turn. The row count must come out exactly.
    Source: id1 in other.xml.            The same, for a table in another label of that folder.
    Source by record_number: id1, id2.   Each row comes from the record that this field names. The numbers ascend, and
                                         may repeat or skip. A cell that holds its missing_constant is not compared.

For `Source by`, a Table_Binary's description ends with `First record: N.`, and then `Records in a row: 28.` if each row
is a block whose one group holds 28 records.

A Field_Character is compared if its description ends with `Value: expression.` An expression has decimal numbers, +, -,
*, parentheses and these terms:

    a name                      The stored value of that Field_Binary or Field_Bit, before any scaling_factor.
    record                      The source record's number, from 1, running on through the source tables.
    row                         The row's place among those made from that record, from 0.
    sequence(a, b)              a, then b, for each repetition of their group. The values fill the text field's
                                repetitions over as many rows as they need, and cells left over hold the
                                missing_constant. Other fields repeat on each row. With none, a record gives one row.
                                Sequences may be scaled and added, as for samples in two parts:
                                16 * sequence(high) + sequence(low).
    digit(name)                 That field, as a decimal digit. Where it is above 9, the cell holds the
                                missing_constant.
    time(year, day_of_year, hour, minute, second)
                                A cell such as 1979-064T16:03:00.000; the invalid_constant if no such time can be.
    time_after(year, day_of_year, seconds)
                                That many seconds after the day began, at 86,400 to every day.
    full_year(y)                1900 + y for 50 to 99, and 2000 + y for 0 to 49. Any other y is impossible.
    ones_complement(word, 36)   The unsigned value read as ones' complement of that many bits.
    pick(count_number, e1, e2)  With `Source by`: the expression that the row's own field count_number chooses, from 1.

Decimals are compared exactly, at any number of digits. An IEEE field must equal its text read as a double, and a NaN or
an infinity must be the missing_constant. A string must equal the text, with blanks trimmed.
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
