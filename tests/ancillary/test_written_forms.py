"""What is archived is what was supplied, in a form that NASA's validate 4.2.0 takes."""

import csv
import io
import re

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsn2pds import InputError
from dsn2pds.ancillary.table_reader.reader import read_table
from dsn2pds.ancillary.table_reader.summary import what_was_done
from dsn2pds.config.ancillary import TableSettings


def test_fixed_width_that_is_not_ascii_is_delimited(archive):
    described, data, warnings = archive("table", "t.tab", "note    n\n35° up  1\n36° up  2\n")
    assert (described.kind, data) == ("delimited", "note    n\n35° up,1\n36° up,2\n".encode())
    assert "`archive_name: t.csv`" in warnings[0]
    assert archive("table", "t.tab", "T (°C)  n\n35      1\n")[0].kind == "character"


@pytest.mark.parametrize("row", ["D:\\tapes\\,1", '"D:\\tapes\\",1'])
def test_a_backslash_before_a_delimiter_or_a_quote_makes_a_table_of_fixed_width(archive, row):
    described, data, warnings = archive("table", "t.csv", f"path,n\n{row}\nplain,2\n")
    assert (described.kind, data) == ("character", b"path,n\n D:\\tapes\\ 1\n     plain 2\n")
    assert "`archive_name: t.tab`" in warnings[0]


@pytest.mark.parametrize("text", ["n,path\n1,D:\\tapes\\\n", "n,name\n1,NaN\n2,Smith\n", "n,name\n1,Muñoz\n2,Nancy\n"])
def test_what_it_takes_is_left_alone(archive, text):
    assert archive("table", "t.csv", text)[1:] == (text.encode(), [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("path,n\nD:\\é\\,1\n", "line 2: .*backslash.*write / for it"),
        ("path,n\nD:\\a\\,1\nplain,\n", "line 2: .*backslash.*leave a number out"),
        ("name,n\nMuñoz,1\n-inf,2\n", "line 3: .*'-inf' in column 'name'.*`missing`"),
    ],
)
def test_what_has_no_form_that_it_takes_is_refused(archive, text, message):
    with pytest.raises(InputError, match=message):
        archive("table", "t.csv", text)


def test_nan_among_texts_may_be_declared(archive):
    columns = [{"name": "a", "missing": "NaN"}, {"name": "b", "data_type": "UTF8_String"}]
    described, data, _ = archive("table", "t.csv", "Muñoz,x\nNaN,NaN\n", columns=columns, heading_lines=0)
    assert [(each.data_type, each.constants) for each in described.fields] == [
        ("UTF8_String", {"missing_constant": "NaN"}),
        ("ASCII_String", {}),
    ]
    assert data == "Muñoz,x\nNaN,NaN\n".encode()


PIECES = [*"ab01,;|\"'\\#-.: \t\né\u2126", "e\u0301", "NaN", "0.5-100", "1,5", "1979-03-05 16:03", "---", "_x0041_"]
CELLS = st.lists(st.lists(st.sampled_from(PIECES), max_size=4).map("".join), min_size=1, max_size=4)


def saved(rows, form):
    if form != "xlsx":
        text = io.StringIO()
        csv.writer(text, delimiter=form, quoting=csv.QUOTE_ALL).writerows(rows)
        return text.getvalue().encode()
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([cell.replace("_x", "_x005F_x") for cell in row])
    book.save(stream)
    return stream.getvalue()


@settings(max_examples=250)
@given(CELLS, st.sampled_from([",", ";", "\t", "|"] * 3 + ["xlsx"]), st.booleans(), st.sampled_from(["1.5", "1.5D+0"]))
def test_any_cell_of_a_text_column_comes_out_as_it_went_in(cells, form, is_declared, number):
    """A plain word in most rows makes it a text column; a Fortran number beside it has every row written anew."""
    cells = [*cells, *["plain"] * (len(cells) + 1)]
    columns = [{"name": "tape"}, {"name": "note", "data_type": "UTF8_String"}, {"name": "range"}]
    data = saved([["tape", "note", "range"], *(["VC1", cell, number] for cell in cells)], form)
    try:
        table = read_table("t", data, TableSettings(columns=columns if is_declared else []))
    except InputError as error:
        assert "NASA's validate" in str(error)
        return
    said, lines = what_was_done(table.notes), list(table.rows)
    if table.delimiter:
        found = [row[1] for row in csv.reader(lines, delimiter=table.delimiter)]
    else:
        found = [line[table.fields[1].start - 1 :][: table.fields[1].width].strip() for line in lines]
    for before, after in zip(cells, found, strict=True):
        if '"' in before and '"' not in after:
            assert "became single quotes" in said
            before = before.replace('"', "'")
        if "\n" in before:
            assert "line breaks inside values became spaces" in said or not before.strip()
            before, after = (re.sub(r"\s+", " ", text).strip() for text in (before, after))
        assert after == before if table.delimiter and before.strip() else after.strip() == before.strip()
