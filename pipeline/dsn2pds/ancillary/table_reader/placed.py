"""Splitting records at the places that the config or a label gives."""

import re

from dsn2pds.ancillary.table_reader.model import Cells, Grid, Notes, Split
from dsn2pds.ancillary.table_reader.spaced import check_size
from dsn2pds.tables.description import FieldDescription


def slicer(fields: list[FieldDescription]) -> Split:
    def split(line: str) -> list[str]:
        data = line.encode()
        return [data[each.start - 1 :][: each.width].decode(errors="replace").strip() for each in fields]

    return split


def split_as_told(rows: list[str], indexes: list[int], fields: list[FieldDescription], notes: Notes) -> Grid:
    end, longest = 0, max(map(len, rows))
    for each in sorted(fields, key=lambda each: each.start):
        if each.start <= end or each.width < 1 or each.start > longest + 1000:
            raise notes.refusal(None, f"column {each.name!r} overlaps the one before it, or lies outside the rows")
        end = each.start + each.width - 1
    check_size(rows, max(end, longest), notes)
    places = [(each.start, each.width) for each in fields]
    data = [row.encode() for row in rows]
    if len(set(map(len, rows))) == 1 < len(set(map(len, data))):
        notes.change("the columns were aligned by bytes, not by characters")
        return Grid(
            [Cells(row[at - 1 : at - 1 + n].strip() for row in rows) for at, n in places], indexes, None, None, places
        )
    columns = [Cells(row[at - 1 : at - 1 + n].decode(errors="replace").strip() for row in data) for at, n in places]
    _warn_of_cut_values(data, indexes, fields, notes)
    return Grid(columns, indexes, rows, None, places)


def _warn_of_cut_values(data: list[bytes], indexes: list[int], fields: list[FieldDescription], notes: Notes) -> None:
    covered = {place for each in fields for place in (each.start - 1, each.start + each.width - 2)}
    for each in fields:
        before, after = each.start - 2, each.start + each.width - 1
        for outside, left in ((before, before), (after, after - 1)):
            cut = re.compile(rb"[-\d.][\d.]")
            found = (n for n, row in enumerate(data) if cut.match(row, left))
            if outside >= 0 and outside not in covered and (n := next(found, None)) is not None:
                notes.warn(
                    indexes[n], f"column {each.name!r} holds only part of a number. Check its `start` and `width`."
                )
                break
