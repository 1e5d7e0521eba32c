"""Tables that the Standards Reference allows, but NASA's validate 4.2.0 fails."""

import pytest

from validation.small_bundle import area, check, delimited, field, table, tags, write_product


def found(folder, content, described):
    report = check(write_product(folder, area(folder / "x.tab", content.encode(), described)))
    assert report.errors == 0
    return [(finding.code.removeprefix("table."), finding.record, finding.count) for finding in report.findings]


def test_fixed_width_that_is_not_ascii(tmp_path):
    described = table(3, 5, field("x", "UTF8_String", 1, 4))
    assert found(tmp_path, "abcd\n35°\n36°\n", described) == [("multibyte_record", 2, 2)]
    assert found(tmp_path, "abcd\n35 C\n36 C\n", described) == []


@pytest.mark.parametrize(
    ("row", "code"),
    [
        ("D:\\tapes\\,a", "backslash_escape"),
        ('a,"D:\\tapes\\"', "backslash_escape"),
        ("NaN,a", "nan_in_text"),
        ('" -inf",a', "nan_in_text"),
        ("D:\\tapes,D:\\", None),
        ('"a\\,b",a', None),
        ("35° Nancy,NaN", None),
        ("INF,a", None),
    ],
)
def test_delimited(tmp_path, row, code):
    first = delimited("x", "UTF8_String", Special_Constants=tags(missing_constant="INF"))
    described = table(2, None, first, delimited("y", "ASCII_String"))
    assert found(tmp_path, f"a,b\n{row}\n", described) == ([(code, 2, 1)] if code else [])


def ranged(data_type, width, **constants):
    return field("x", data_type, 1, width, Special_Constants=tags(**constants, valid_maximum=90, valid_minimum=-90))


@pytest.mark.parametrize(
    ("described", "rows", "code"),
    [
        (field("x", "ASCII_String", 1, 1), ["X", '"'], "lone_quote"),
        (field("x", "ASCII_String", 1, 2), ["X ", '" '], None),
        (field("x", "UTF8_String", 1, 8), ["C:\\tapes", "C:\\scans"], "backslash_s"),
        (field("x", "ASCII_String", 1, 8), ["C:\\tapes", "C:\\scans"], None),
        (ranged("ASCII_Integer", 3), ["+01", "+09"], "plus_zero_in_range"),
        (ranged("ASCII_Integer", 3), ["+01", "009"], None),
        (ranged("ASCII_Real", 5), ["+01.5", "+09.5"], None),
        (field("x", "ASCII_Integer", 1, 3), ["+01", "+09"], None),
        (ranged("ASCII_Real", 6, missing_constant="-999.0"), ["   1.5", "-999.0"], "constant_beside_range"),
        (ranged("ASCII_Real", 6, missing_constant="-999"), ["   1.5", "-999.0"], None),
        (ranged("ASCII_Real", 6, missing_constant="-9.0"), ["   1.5", "  -9.0"], None),
    ],
)
def test_fixed_width(tmp_path, described, rows, code):
    content = "".join(f"{row}\n" for row in rows)
    assert found(tmp_path, content, table(2, len(rows[0]) + 1, described)) == ([(code, 2, 1)] if code else [])


@pytest.mark.parametrize(("row", "code"), [(" ,a", "spaces_for_a_value"), (",a", None), (" 1979-03-05, ", None)])
def test_a_delimited_date_of_spaces(tmp_path, row, code):
    described = table(2, None, delimited("x", "ASCII_Date_YMD"), delimited("y", "ASCII_String"))
    assert found(tmp_path, f"1979-03-04,b\n{row}\n", described) == ([(code, 2, 1)] if code else [])
