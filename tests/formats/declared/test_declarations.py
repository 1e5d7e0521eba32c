"""Reading the two files: forgiving in form, and strict in meaning."""

import csv
import io

import pytest
from hypothesis import given, settings

from declared_tapes import CLOCKS_FIELDS, FOUR, FOUR_FIELDS, clocks, declare, four_tape
from dsn2pds import InputError, read
from dsn2pds.formats.declared import cells
from dsn2pds.formats.declared.declaration import read_declaration
from dsn2pds.resources import CONFIGS
from mutation import mutations
from support import run


def refusal(folder, settings, fields):
    with pytest.raises(InputError) as caught:
        read_declaration(declare(folder, settings, fields))
    return str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("year,401,8", "year,400,16", 10, "overlaps count (line 9), which ends at bit 3207"),
        ("hour,404,8,bcd\n", "", 12, "bits 3232 to 3239, before minute, are missing"),
        ("415,40", "415,37", 18, "3 bits missing after rest"),
        ("s_43,6,16,signed,33", "s_43,6,16,signed,32", 5, "interleaved fields need the same repeat"),
        ("401,8,bcd", "401,8,decimal", 10, "the type 'decimal'"),
        ("flag,414", "Gain,414", 17, "gain is already taken on line 16"),
        ("flag,414", "day_digit_1,414", 17, "day_digit_1 is already taken on line 11"),
        ("410,32,float", "410,24,float", 16, "32 or 64 bits"),
        ("TAPE", "TAPES", 8, "fits the 4 bytes"),
        ("408,16\n", "408,16,,,,,70000\n", 15, "holds 0 to 65535"),
        ("0.01,s", "1/3,s", 14, "not an exact decimal"),
        ("0.01,s", '"1,000",s', 14, "thousands or a fraction"),
        ("415,40,spare", "415,72", 18, "under `repeat`"),
        ("408,16\n", "408,12\n", 15, "little-endian"),
        ("count,400,8", "count,400", 9, "has no bits"),
        ("scale,unit", "scal,unit", 1, "is 'scale' meant?"),
        ("0.01,s", "__import__('os'),s", 14, "is not a number"),
    ],
)
def test_a_faulty_field_table_is_refused_with_its_line(tmp_path, old, new, line, cause):
    lines = refusal(tmp_path, FOUR, FOUR_FIELDS.replace(old, new)).splitlines()
    assert any(f"own.csv, line {line}: " in each and cause in each for each in lines), lines


def receiver(number, **changes):
    return {"receivers": [each | changes if n == number else each for n, each in enumerate(FOUR["receivers"])]}


@pytest.mark.parametrize(
    ("changes", "key", "cause"),
    [
        ({"number": "cuont"}, "number", "no field 'cuont' (is 'count' meant?)"),
        ({"number": "gain"}, "number", "must be a whole number"),
        ({"number": None, "time": None}, "number", "needs a number or a time"),
        ({"record_bytes": 422}, "record_bytes", "the fields end after 420 bytes"),
        ({"header_bytes": -1}, "header_bytes", "must be from 0"),
        ({"replacement": {"fill": 0}}, "replacement", "replacement.mark is needed"),
        ({"replacement": {"fill": 0, "mark": {"count": 1}}}, "count", "needed for number"),
        ({"replacement": {"fill": 0, "mark": {"sync": "FAKE"}}}, "sync", "needed for its constant"),
        ({"replacement": {"fill": 0, "mark": {"flag": 256}}}, "flag", "holds 0 to 255"),
        ({"replacement": {"fill": 40_000, "mark": "flag"}}, "fill", "holds -32768 to 32767"),
        ({"time": {"day": "day"}}, "time", "needs `second`"),
        ({"time": {"second": "second", "valid": {"sync": "TAPE"}}}, "time", "has a constant"),
        ({"time": {"second": "sync"}}, "second", "is text"),
        ({"time": {"secund": "second"}}, "secund", "did you mean 'second'"),
        ({"receivers": FOUR["receivers"][:3]}, "receivers", "none takes the repeated field x_43_a"),
        ({"receivers": FOUR["receivers"] * 2}, "receivers", "at most 4"),
        (receiver(2, samples="s_42"), "samples", "already taken by receivers[1]"),
        (receiver(2, samples="count"), "samples", "not repeated"),
        (receiver(1, sample_rate=330), "sample_rate", "do not last as long"),
        (receiver(1, band="q"), "band", "'x'"),
    ],
)
def test_faulty_settings_are_refused_with_their_line(tmp_path, changes, key, cause):
    message = refusal(tmp_path, FOUR | changes, FOUR_FIELDS)
    line = int(message.partition("own.yaml, line ")[2].partition(":")[0])
    assert cause in message
    assert f"{key}:" in (tmp_path / "own.yaml").read_text().splitlines()[line - 1]


def test_a_record_needs_a_constant(tmp_path):
    assert "no field has a constant" in refusal(tmp_path, FOUR, FOUR_FIELDS.replace("TAPE", ""))


def test_a_column_headed_scale_factor_is_the_scale(tmp_path):
    (tmp_path / "tape").write_bytes(four_tape(range(5)))
    fields = FOUR_FIELDS.replace("scale,", "Scale Factor,").replace("float,,,dB", "float,,2,dB")
    assert read(tmp_path / "tape", declaration=declare(tmp_path, FOUR, fields)).header["gain"][0] == 3


def test_an_unknown_column_is_said_by_inspect_init_and_the_library(tmp_path):
    (tmp_path / "raw").mkdir()
    (tape := tmp_path / "raw" / "T01A").write_bytes(four_tape(range(5)))
    path = declare(tmp_path, FOUR, FOUR_FIELDS.replace("constant", "constant,multiplier"))
    said = "own.csv, line 1: the column 'multiplier' is not read"
    assert said in run("inspect", tape, "--declaration", path)
    assert said in run("init", tape.parent, "--out", tmp_path / "new.yaml", "--declaration", path)
    with pytest.warns(UserWarning, match=said):
        read(tape, declaration=path)


def as_a_spreadsheet_saves(text, delimiter):
    rows = [row + [""] * (9 - len(row)) for row in csv.reader(io.StringIO(text))]
    rows[0] = [name.replace("_", " ").title() for name in rows[0]]
    output = io.StringIO()
    writer = csv.writer(output, delimiter=delimiter, quoting=csv.QUOTE_ALL)
    writer.writerows([["Table 3"], [], rows[0], *reversed(rows[1:]), [""] * 9])
    return output.getvalue().replace('"0.01"', '"1,00E-02"').replace('"396"', '"396.0"').replace("bcd", "BCD")


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16")])
def test_a_spreadsheets_csv_means_the_same(tmp_path, delimiter, encoding):
    path = declare(tmp_path, FOUR, FOUR_FIELDS)
    plain = read_declaration(path).meaning().layout.items
    path.with_suffix(".csv").write_bytes(as_a_spreadsheet_saves(FOUR_FIELDS, delimiter).encode(encoding))
    assert read_declaration(path).meaning().layout.items == plain


@pytest.mark.parametrize(
    ("text", "scale"), [("2^-8", "0.00390625"), ("1/256", "0.00390625"), ("1E+3", "1000"), ("10**-6", "0.000001")]
)
def test_scales_are_exact(text, scale):
    assert cells.scale(text) == scale


def test_names_that_a_formula_could_not_hold_are_changed():
    names = ["POCA Rate (Hz/s)", "20 counter", "class", "record_number"]
    assert list(map(cells.field_name, names)) == [
        "poca_rate_hz_s",
        "field_20_counter",
        "field_class",
        "field_record_number",
    ]


def test_the_shipped_fields_begin_where_the_authors_label_has_them():
    layout = read_declaration(CONFIGS / "formats" / "rsc119p.yaml").meaning().layout
    places = {"day_of_year": 9, "poca_frequency": 18, "n_counter": 32, "counter_20_value_1": 51, "sample_group": 57}
    assert {name: layout.start_bit[name] / 8 + 1 for name in places} == places


@pytest.mark.parametrize("suffix", [".csv", ".yaml"])
def test_a_mutated_declaration_is_read_or_refused(tmp_path, suffix):
    path = declare(tmp_path, clocks(number="count", time={"day": "day", "second": "seconds"}), CLOCKS_FIELDS)
    changed = path.with_suffix(suffix)

    @settings(max_examples=60)
    @given(mutations(changed.read_bytes(), snippets=[b",", b"\n", b"9", b"0", b"-", b"spare", b'"', b"*", b"99999"]))
    def check(data):
        changed.write_bytes(data)
        try:
            assert read_declaration(path).meaning().layout.nbytes == 281
        except InputError as error:
            assert str(tmp_path) in str(error)

    check()
