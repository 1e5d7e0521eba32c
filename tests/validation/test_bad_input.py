"""Whatever a bundle holds, checking or comparing it ends in a report or a clear refusal."""

import json
import re
from contextlib import contextmanager, suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsn2pds.compare.bundles import compare_bundles
from dsn2pds.errors import InputError
from validation.small_bundle import area, check, codes, delimited, edit, group, table, write_bundle, write_product

LABELS = ["data/tape.xml", "data/tape.xml", "data/collection_data.xml", "bundle_small.xml", "document/notes.xml"]
ODD_VALUES = ["", "0", "1", "2", "-1", "7", "1.5", "9" * 18, "9" * 29, "1e999999999", "NaN", "é", "../x", "a" * 300]
ODD_VALUES += [
    "ASCII_Real",
    "ASCII_String",
    "ASCII_Time",
    "SignedBitString",
    "ComplexMSB8",
    "IEEE754MSBSingle",
    "%0.0e",
]
ODD_VALUES += ["Source by number: raw.", "Source: raw, raw.", "Value: first.", "Value: time(1, 2, 3, 4, row)."]


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    return [write_bundle(tmp_path_factory.mktemp("twin") / "small") for _ in range(2)]


@contextmanager
def replaced(path, content):
    before = path.read_bytes()
    path.write_bytes(content)
    try:
        yield
    finally:
        path.write_bytes(before)


def verdict_after(twins, name, content, **options):
    with replaced(twins[0] / name, content):
        with suppress(InputError):
            json.dumps(compare_bundles(*twins, cores=1).to_dict())
        report = check(twins[0], **options)
    json.dumps(report.to_dict())
    assert all(line.isprintable() for line in report.lines())
    return report.verdict


@given(st.sampled_from(LABELS), st.floats(0, 0.99))
def test_a_cut_label_fails(twins, name, share):
    content = (twins[0] / name).read_bytes()
    assert verdict_after(twins, name, content[: int(share * len(content))]) == "fail"


@settings(max_examples=80)
@given(
    st.sampled_from(LABELS), st.lists(st.tuples(st.integers(0, 999), st.sampled_from([None, *ODD_VALUES])), max_size=3)
)
def test_odd_values_in_a_label(twins, schemas, name, changes):
    text = (twins[0] / name).read_text()
    for number, value in changes:
        leaves = list(re.finditer(r"<\w+[^<>]*>([^<>]*)</\w+>", text))
        start, end = leaves[number * 31 % len(leaves)].span(0 if value is None else 1)
        text = text[:start] + (value or "") + text[end:]
    assert verdict_after(twins, name, text.encode(), schemas=schemas) in ("pass", "fail", "incomplete")


@given(
    st.sampled_from(["data/tape.odr", "data/tape.hdr", "data/tape.tab", "data/collection_data.csv"]),
    st.integers(0, 600),
    st.integers(0, 50),
    st.binary(max_size=30) | st.text('",\r\n 1e-.', max_size=30).map(str.encode),
)
def test_any_change_to_a_data_file_fails(twins, name, place, removed, inserted):
    content = (twins[0] / name).read_bytes()
    place %= len(content)
    changed = content[:place] + inserted + content[place + removed :]
    assert (verdict_after(twins, name, changed) == "fail") == (changed != content)


def test_entities_are_never_expanded(bundle):
    (bundle.parent / "private.txt").write_text("private words")
    doctype = f'<!DOCTYPE a [<!ENTITY e SYSTEM "{(bundle.parent / "private.txt").as_uri()}">]>'
    edit(bundle / "data/tape.xml", "<Product_Observational ", doctype + "<Product_Observational ")
    edit(bundle / "data/tape.xml", "<records>6", "<records>&e;")
    report = check(bundle)
    assert "label.unreadable" in codes(report)
    assert "private words" not in json.dumps(report.to_dict())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<title>", "<a>" * 60 + "</a>" * 60 + "<title>"),
        ("<title>", " " * 2**25 + "<title>"),
        (">20</record_length", f">{2**40}</record_length"),
    ],
    ids=["nesting", "label size", "record length"],
)
def test_limits_are_named(bundle, old, new):
    edit(bundle / "data/tape.xml", old, new)
    assert any("limit" in finding.message for finding in check(bundle / "data/tape.xml").findings)


@pytest.mark.parametrize(("content", "repetitions"), [(b"1" * 18_000_000, 1), (b"1\n", 10**12)], ids=["line", "fields"])
def test_limits_of_delimited_tables(tmp_path, content, repetitions):
    described = table(1, None, group(repetitions, None, None, delimited("n", "ASCII_Integer")))
    report = check(write_product(tmp_path, area(tmp_path / "x.csv", content, described)))
    assert any("limit" in finding.message for finding in report.findings)
