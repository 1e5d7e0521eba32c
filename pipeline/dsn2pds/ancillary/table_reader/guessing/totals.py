"""Finding a total or a closing remark that splits like a record."""

import re
from decimal import Decimal

from dsn2pds.ancillary.table_reader import numbers
from dsn2pds.ancillary.table_reader.guessing.kinds import Kind, count_values, kind_of
from dsn2pds.ancillary.table_reader.model import Grid, Notes, quoted

_MOST_ROWS_SUMMED = 10_000
_SUMMARY = re.compile(
    r"(?i)[\s,;|\"]*((grand|sub)[ -]?)?(totals?|sums?|mean|averages?|avg|median|std\.? ?dev|summe|gesamt|somme)"
    r"\b(\W*$|\s*[(:,;|\t\"]|\s+[-\d]|  | (of|for|all)\b)"
)


def refuse_footer(grid: Grid, lines: list[str], notes: Notes) -> None:
    """A total among the records is only warned of."""
    totals, count = [n for n, index in enumerate(grid.indexes) if _SUMMARY.match(lines[index])], len(grid.indexes)
    if count < 2 or 2 * len(totals) > count:
        return
    before, last = zip(*(column.text.rsplit("\n", 2)[-2:] for column in grid.columns), strict=True)
    pairs = list(zip(last, before, strict=True))
    misfits = {cell for cell, above in pairs if count_values([above]) and kind_of(cell) is Kind.TEXT}
    is_remark = misfits and not count_values(last) and (len(misfits) > 1 or not all(last))
    is_marked = bool(misfits) or any(f"\n{each.text}\n".find("\n\n") == len(each.text) for each in grid.columns)
    footer = [n for n in totals if totals[-1] == count - 1 and count - n == len(totals) - totals.index(n)]
    if count_values(before) and (footer or is_remark or _is_sum(grid, last, is_marked)):
        index = grid.indexes[footer[0] if footer else -1]
        cause = f"{quoted(lines[index])} does not fit the columns, and looks like a total or a note"
        cure = f"Set `footer_lines: {len(lines) - index}` to move it and all below it to the label, or"
        raise notes.refusal(index, f"{cause}. {cure} `footer_lines: 0` if it is a record.")
    if totals and count_values(before):
        index = grid.indexes[totals[0]]
        notes.warn(index, f"{quoted(lines[index])} is archived as a record. If it is a total, remove it.")


def _is_sum(grid: Grid, last: tuple[str, ...], is_marked: bool) -> bool:
    """A total in any language, or with no label. Small whole numbers add up by chance, so they are not enough."""
    places, digits = [n for n, cell in enumerate(last) if kind_of(cell) is Kind.NUMBER], []
    for n in places if (3 if is_marked else 4) <= len(grid.indexes) <= _MOST_ROWS_SUMMED else []:
        spelled = (numbers.respell(cell, "point") or numbers.respell(cell, "comma") or "0" for cell in grid.columns[n])
        *values, total = (Decimal(0 if re.search(r"[eE]\D?\d{3}", text) else text) for text in spelled)
        slack = Decimal(1).scaleb(int(total.as_tuple().exponent)) / 2
        if sum(map(bool, values)) > 1 and total != 0 and abs(sum(values) - total) <= slack:
            digits.append(len(total.as_tuple().digits))
    if is_marked:
        return sum(digits) > 2 or (0 < len(digits) == len(places) and not last[0])
    return len(digits) == len(places) and sum(digits) > 2 and min(digits) > 1
