"""Numbers as people and programs write them. Only the spelling changes: no digit passes through a float."""

import re
from collections.abc import Iterable

from dsn2pds.ancillary.table_reader.model import Cells

_SPELLING = str.maketrans("\u2212\u2013\uff0d\uff0b\uff0e", "---+.") | {0xFF10 + n: 48 + n for n in range(10)}
_SHAPE = str.maketrans("23456789", "11111111")
_EXPONENT = r"(?P<exponent>[eEdDqQ][+-]?\d{1,3}|[+-]\d{3})?"
_SPACES = " \u00a0\u2009\u202f'\u2019"


def _form(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{other}{_SPACES}])\d{{3}}(?:(?P=group)\d{{3}})*+"
    return re.compile(rf"(?P<whole>[+-]?(?:{grouped}|\d*+))(?P<fraction>[{mark}]\d*+)?{_EXPONENT}", re.ASCII)


_FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
PLAIN = re.compile(r"[+-]?(\d++\.?\d*+|\.\d++)([eE][+-]?\d++)?", re.ASCII)
INTEGER = re.compile(r"[+-]?\d{1,18}", re.ASCII)
INFINITE = re.compile(r"[+-]?(inf(inity)?|\u221e)", re.IGNORECASE)
FAILED = re.compile(r"#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|SPILL!|CALC!)|#{3,}|\*{2,}")
"""What a spreadsheet or Fortran prints for a number that it cannot give."""
_MISSING = {"nan", "+nan", "-nan", "nan(ind)", "-nan(ind)", "nat", "na", "n/a", "n.a.", "<na>", "#n/a", "#nv", "null"}
_MISSING |= {"", "-", "--", "---", "\u2013", "\u2014", "?", "."}


def is_absent(cell: str) -> bool:
    """Whether a cell among numbers or dates says nothing but that there is no value."""
    return cell.lower() in _MISSING or bool(FAILED.fullmatch(cell))


def shapes(cells: Cells) -> set[str]:
    """The distinct spellings in a column, which are few. Digits become 1, but for a 0 that leads a value."""
    found: set[str] = set()
    for piece in cells.pieces():
        text = f"\n{piece}".translate(_SHAPE)
        for lead in "\n-+/":
            text = text.replace(f"{lead}0", f"{lead}2")
        found.update(text.replace("0", "1").replace("2", "0")[1:].split("\n"))
    return found


def parts(cell: str, decimal_mark: str) -> re.Match[str] | None:
    """A number's whole, group (the mark between thousands), fraction and exponent."""
    return _FORMS[decimal_mark].fullmatch(cell.translate(_SPELLING))


def respell(cell: str, decimal_mark: str) -> str | None:
    """As PDS4 writes it; None if it is no number with this mark."""
    if decimal_mark == "point" and PLAIN.fullmatch(cell):
        return cell
    found = parts(cell, decimal_mark)
    if not found or found["fraction"] == ",":
        return None
    whole, fraction, exponent = found["whole"], found["fraction"] or "", found["exponent"] or ""
    # With no point, 12D4 is as likely a code, and 1979-064 is a date.
    if exponent[:1] not in "eE" and not fraction and not (exponent[0].isalpha() and exponent[1] in "+-"):
        return None
    text = whole.replace(found["group"] or " ", "") + (f".{fraction[1:]}" if fraction else "")
    text += f"E{exponent.lstrip('eEdDqQ')}" if exponent else ""
    return text if PLAIN.fullmatch(text) else None


def fitting_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks with which all the cells are numbers."""
    marks = set(_FORMS)
    for cell in cells:
        if not (marks := {mark for mark in marks if respell(cell, mark)}):
            break
    return marks


def what_changes(cells: Iterable[str], decimal_mark: str) -> list[str]:
    said = set()
    for cell in cells:
        if respell(cell, decimal_mark) != cell and (found := parts(cell, decimal_mark)):
            kinds = {
                "decimal commas became points": "," in (found["fraction"] or ""),
                "thousands separators were removed": found["group"],
                "Fortran exponents were written with E": (found["exponent"] or "E")[0] not in "eE",
                "signs and digits were written in ASCII": cell.translate(_SPELLING) != cell,
            }
            said |= {text for text, applies in kinds.items() if applies}
    return sorted(said)
