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
