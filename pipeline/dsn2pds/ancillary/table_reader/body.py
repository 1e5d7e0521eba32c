"""Telling a table's records from the other lines below its heading."""

from decimal import Decimal
from typing import NamedTuple

from dsn2pds.ancillary.table_reader import numbers, vocabulary
from dsn2pds.ancillary.table_reader.kinds import VALUES, Kind, count_values, is_comment, is_empty, is_rule, kind_of
from dsn2pds.ancillary.table_reader.model import CONTINUED, Grid, Heading, Notes, quoted
from dsn2pds.errors import InputError
from dsn2pds.tables.description import FieldDescription

_MOST_MOVED_CHARACTERS = 10_000
_LAST_ROWS = 10


def pick_records(
    lines: list[str], heading: Heading, end: int, marks: tuple[str, ...], notes: Notes
) -> tuple[list[str], list[int]]:
    """The records between the heading and `end`, and the index of each. Other text moves to the label."""
    repeated = {line.strip() for line in (heading.names, heading.units) if line}
    indexes, moved = [], []
    for index in range(heading.length, end):
        line = lines[index].strip()
        if line[:1].isalnum() and line not in repeated:
            indexes.append(index)
        elif lines[index] == CONTINUED:
            continue
        elif is_empty(line):
            notes.change("empty lines were removed")
        elif is_rule(line):
            notes.change("rule lines were removed")
        elif is_comment(line, marks):
            moved.append(index)
        elif line in repeated:
            notes.change("repeats of the heading were removed")
        else:
            indexes.append(index)
    if moved:
        notes.warn(moved[0], f"{quoted(lines[moved[0]])} is a comment. Comments among the records move to the label.")
    moved += [index for index in range(end, len(lines)) if not is_empty(lines[index]) and not is_rule(lines[index])]
    notes.moved = [f'{notes.line_word} {index + 1}, "{" ".join(lines[index].split())}"' for index in moved]
    if sum(map(len, notes.moved)) > _MOST_MOVED_CHARACTERS:
        raise notes.refusal(
            moved[0],
            f"the comments and footer hold more than the {_MOST_MOVED_CHARACTERS:,} characters that a label quotes. "
            "Move them to a document, or supply the file as `kind: text`.",
        )
    if not indexes:
        raise notes.refusal(None, "holds no records. If its heading is not so long, set `heading_lines`.")
    return [lines[index] for index in indexes], indexes


class Known(NamedTuple):
    """Whether the config says where the records begin, and where they end."""

    top: bool
    end: bool


def _odd_records(grid: Grid, fields: list[FieldDescription]) -> tuple[list[Kind], set[int]]:
    """What each column mostly holds, and the records with a word among values, or a label such as Total."""
    count, kinds = len(grid.indexes), []
    odd: set[int] = set()
    for number, (each, column) in enumerate(zip(fields, grid.columns, strict=True)):
        cells = column.all()
        some = [kind_of(cell) for cell in cells[:: max(count // 200, 1)]]
        usual = (kind for kind in VALUES if some.count(kind) >= max(some.count(Kind.TEXT), 1))
        kinds.append(Kind.TEXT if each.data_type.endswith("String") else next(usual, Kind.TEXT))
        if kinds[-1] is Kind.TEXT:
            texts = {cell for cell in set(cells) if vocabulary.SUMMARY.match(cell)} if number < 2 else set()
            texts = texts if 2 * sum(cell in texts for cell in cells) < count else set()
        elif all(kind_of(shape) is not Kind.TEXT for shape in numbers.shapes(column.text)):
            continue
        else:
            texts = {cell for cell in set(cells) - set(each.constants.values()) if kind_of(cell) is Kind.TEXT}
        odd |= {n for n, cell in enumerate(cells) if cell in texts}
    return kinds, odd


def refuse_other_lines(
    grid: Grid, fields: list[FieldDescription], lines: list[str], known: Known, notes: Notes
) -> None:
    """A total, a closing remark or a second heading can split like a record."""
    count, (kinds, odd) = len(grid.indexes), _odd_records(grid, fields)
    if not any(kind in VALUES for kind in kinds):
        return
    wanted = sorted({*sorted(odd)[:1000], *range(max(count - _LAST_ROWS, 0), count)})
    rows = list(zip(*([cells[n] for n in wanted] for cells in (each.all() for each in grid.columns)), strict=True))
    warned = False
    for n, row in zip(wanted, map(list, rows), strict=True):
        index = grid.indexes[n]
        misfits = [cell for cell, kind in zip(row, kinds, strict=True) if kind in VALUES and kind_of(cell) is Kind.TEXT]
        label = next(filter(None, row), "")
        is_summary = n in odd and bool(vocabulary.SUMMARY.match(label))
        is_prose = n in odd and bool(misfits) and not count_values(row)
        is_names = is_prose and (any(map(vocabulary.is_name, misfits)) or (n > 0 and len(set(misfits)) > 1))
        if is_names and n + 1 < count and n + 1 not in odd and not known.top:
            raise notes.refusal(
                index,
                f"{quoted(lines[index])} reads like a heading, among lines that read like records. Set "
                f"`heading_lines: {index + 1}` if the heading ends here, or `heading_lines: {grid.indexes[0]}` if this "
                "is a record. Two tables need a file each.",
            )
        is_remark = is_prose and (sum(map(bool, row)) < len(row) or len(set(misfits)) > 1)
        is_sum = n == count - 1 and _is_sum(grid, row, kinds, bool(misfits))
        at_end = n >= count - _LAST_ROWS and odd.issuperset(range(n + 1, count))
        if n and not known.end and (is_sum or (is_summary and misfits) or (at_end and (is_summary or is_remark))):
            raise _footer_refusal(index, lines, notes)
        if is_summary and not known.end and not warned:
            warned = True
            notes.warn(index, f"{quoted(lines[index])} is archived as a record. If it is a total, remove it.")


def _footer_refusal(index: int, lines: list[str], notes: Notes) -> InputError:
    return notes.refusal(
        index,
        f"{quoted(lines[index])} does not fit the columns, and looks like a total or a note. Set "
        f"`footer_lines: {len(lines) - index}` to move it and all below it to the label, or `footer_lines: 0` if it is "
        "a record.",
    )


def _is_sum(grid: Grid, last: list[str], kinds: list[Kind], has_misfit: bool) -> bool:
    """A total in any language, or with no label. Small whole numbers add up by chance, so they are not enough."""
    places = [n for n, cell in enumerate(last) if kinds[n] is kind_of(cell) is Kind.NUMBER]
    marked = has_misfit or any(
        not cell and "\n\n" not in f"\n{each.text}" for cell, each in zip(last, grid.columns, strict=True)
    )
    if not places or len(grid.indexes) < (3 if marked else 4):
        return False
    sums = []
    for n in places:
        cells = grid.columns[n].all()
        if len(cells) > 1000 and abs(_number(cells[-1])) < 2 * abs(_number(cells[-2])):
            continue
        *values, total = map(_number, cells)
        slack = Decimal(1).scaleb(int(total.as_tuple().exponent)) / 2
        if sum(map(bool, values)) > 1 and total != 0 and abs(sum(values) - total) <= slack:
            sums.append(len(total.as_tuple().digits))
    if marked:
        return sum(sums) > 2 or (len(sums) == len(places) and (has_misfit or not last[0]))
    return len(sums) == len(places) and min(sums) > 1 and sum(sums) > 2


def _number(cell: str) -> Decimal:
    text = numbers.respell(cell, "point") or numbers.respell(cell, "comma") or "0"
    return (
        Decimal(text) if len(text) < 100 and abs(float(text)) < 1e300 and "e" not in text.lower()[:-4] else Decimal(0)
    )
