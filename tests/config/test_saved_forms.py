"""Configs and indexes as people really save them."""

import codecs
import datetime as dt
import json

import jsonschema
import pytest
import yaml
from hypothesis import given, settings

from dsn2pds import InputError, times
from dsn2pds.config.index import Listing, index_text, read_index
from dsn2pds.config.loading import find_config, format_settings, load_config, shipped_names
from dsn2pds.config.schema import schema_text
from dsn2pds.context.catalog import find_antenna
from dsn2pds.resources import CONFIGS
from mutation import mutations

INDEX = "tape,start,records,note\nVC134,1979-03-05T16:03:00,10000,café\nVC145,1979-03-05T16:39:40,,\n"
LISTINGS = [
    Listing("VC134", times.from_datetime(dt.datetime(1979, 3, 5, 16, 3)), 10000, "café"),
    Listing("VC145", times.from_datetime(dt.datetime(1979, 3, 5, 16, 39, 40)), None),
]
CONFIG = """format_version: 1
bundle:
  id: trial
  title: Trial
  description: A trial.
  authors:
    - Müller, José
  release_date: 2024-02-01
  information_model: 1.16
context:
  investigations:
    - name: Voyager
      lid: urn:nasa:pds:context:investigation:mission.voyager
  targets:
    - {name: Io, type: Satellite}
  spacecraft:
    - {number: 31, code: vg1, name: Voyager 1}
formats:
  redr:
    polarization: r
"""
ENCODINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "Windows code page": lambda text: text.encode("cp1252"),
    "declared code page": lambda text: f"# encoding: cp850\n{text}".encode("cp850"),
    "decomposed accents": lambda text: text.replace("é", "e\u0301").encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "empty lines": lambda text: text.replace("\n", "\n\n").encode(),
    "trailing blanks": lambda text: text.replace("\n", " \t\n").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
}
INDEX_FORMS = {
    "semicolons": INDEX.replace(",", ";"),
    "tabs": INDEX.replace(",", "\t"),
    "spreadsheet hint": "sep=;\n" + INDEX.replace(",", ";"),
    "title": "Tapes, as of May,,,\nTape list\n\n" + INDEX,
    "empty rows": INDEX.replace("\nVC", "\n,,,\nVC"),
    "letter case": INDEX.swapcase().replace("CAFÉ", "café"),
    "stray spaces": INDEX.replace(",", " ,\xa0 "),
    "quotes": "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in INDEX.splitlines()),
    "day of year": INDEX.replace("03-05", "064"),
    "date with a space": INDEX.replace("-03-05T", "/3/5 "),
    "month name": INDEX.replace("1979-03-05T16", "5 Mar 1979 4").replace(":00,", ":00 PM,").replace(":40,", ":40 pm,"),
    "day first with dots": INDEX.replace("1979-03-05T", "05.03.1979 "),
    "zone and fraction": INDEX.replace(":00,", ":00.000Z,"),
    "thousands": INDEX.replace("10000", '"10,000"'),
    "exponent": INDEX.replace("10000", "1.0000E+04"),
    "total row": INDEX + "Total,,10000,\n",
    "float count": INDEX.replace("10000", "10000.0"),
    "columns reordered": "\n".join(",".join(reversed(line.split(","))) for line in INDEX.splitlines()),
    "extra column": "\n".join(f"shelf,{line}" for line in INDEX.splitlines()),
}
CONFIG_FORMS = {
    "letter case": CONFIG.replace("bundle", "Bundle")
    .replace("id: trial", "ID: Trial")
    .replace("Satellite", "SATELLITE")
    .replace("redr", "REDR"),
    "stray spaces": CONFIG.replace(": ", " :   "),
    "tab after colon": CONFIG.replace(": ", ":\t"),
    "indented by tabs": CONFIG.replace("  ", "\t"),
    "day of year": CONFIG.replace("2024-02-01", "2024-032"),
    "title": "# My restoration\n---\n" + CONFIG,
    "one author": CONFIG.replace("authors:\n    -", "authors:"),
    "full model number": CONFIG.replace("1.16", "'1.16.0.0'"),
}


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "file").write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("form", [*ENCODINGS, *INDEX_FORMS])
def test_index(saved, form):
    assert read_index(saved(INDEX_FORMS.get(form) or ENCODINGS[form](INDEX)), print) == LISTINGS


@pytest.mark.parametrize("form", dict.fromkeys([*ENCODINGS, *CONFIG_FORMS]))
def test_config(saved, form):
    config = load_config(saved(CONFIG_FORMS.get(form) or ENCODINGS[form](CONFIG))).config
    assert (config.bundle.authors, config.bundle.release_date) == (["Müller, José"], dt.date(2024, 2, 1))
    assert config == load_config(saved(CONFIG)).config


def test_a_guessed_code_page_is_announced(saved):
    assert (
        "line 7: not UTF-8, so read as Windows-1252, which gives 'Müller,'"
        in load_config(saved(CONFIG.encode("cp1252"))).warnings[0]
    )


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (INDEX.replace("1979-03-05T", "3/5/1979 "), "line 2: .*ambiguous"),
        (INDEX.replace("1979-03-05T", "79-03-05 "), "line 2: .*four-digit year"),
        (INDEX.replace(":39:40", ":39"), "line 3: .*not a time to the second"),
        (INDEX.replace("03-05", "366"), "line 2: .*1979 has no day 366"),
        (INDEX.replace("10000", "10.000"), "line 2: the record count '10.000'"),
        (INDEX.replace("10000", "10,000"), "line 2: 10,000 looks like one number"),
        (INDEX.replace("records", "recrods"), "line 1: .*no column 'records' .is 'recrods' meant"),
        (INDEX + INDEX.splitlines()[1], "line 4: lists VC134 a second time"),
        (INDEX.replace("café", '"open'), "line .*: unexpected end of data"),
        (INDEX.partition("\n")[2], "no header row"),
    ],
)
def test_an_unclear_index_is_refused_with_its_cause(saved, data, message):
    with pytest.raises(InputError, match=message):
        read_index(saved(data), print)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CONFIG.replace("title", "titel"), "line 4: unknown key 'bundle.titel'; did you mean 'title'\\?$"),
        (CONFIG.replace("code", "cdoe"), "line 17: unknown key .*did you mean 'code'"),
        (CONFIG.replace("polarization", "polarisation"), "line 20: .*did you mean 'polarization'"),
        (CONFIG.replace("redr", "reder"), "line 19: .*did you mean 'redr'"),
        (CONFIG.replace("Satellite", "Moon"), "line 15: .*'Satellite'"),
        (CONFIG.replace("1.16", "1.15"), "line 9: bundle.information_model"),
        (CONFIG.replace("2024-02-01", "01/02/2024"), "line 8: .*ambiguous"),
        (CONFIG.replace("  title: Trial\n", ""), "line 2: bundle.title is needed"),
        (CONFIG.replace("  title", "\ttitle"), "line 4: is indented by a tab"),
        (CONFIG.replace("A trial.", "A: trial"), "line 5: is not valid YAML"),
        (CONFIG + "bundle: {}", "line 21: 'bundle' is already set on line 2"),
        (CONFIG + "product_id: '{band}_{dat}'", "line 21: product_id: may hold only"),
        (CONFIG.replace("version: 1", "version: 2"), "from a later dsn2pds"),
        (CONFIG.encode("mac_roman"), "line 7: .*code page cannot be told"),
        (CONFIG.encode("cp850"), "line 7: .*code page cannot be told"),
        ("a: " + "[" * 30 + "]" * 30, "nested more than 20 deep"),
        ("a: " + "[" * 100_000, "line 1: .*nest"),
        ("a: &a [*a]", "aliases expand too far"),
        ("#" * 5_000_000, "larger than the limit"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_faulty_config_is_refused_with_its_line(saved, data, message):
    with pytest.raises(InputError, match=message):
        load_config(saved(data))


SNIPPETS = [
    b"\n",
    b"\t",
    b'"',
    b": ",
    b"- ",
    b"{",
    b"[",
    b"&a ",
    b"*a",
    b"!!",
    b",",
    b"9" * 30,
    b"\xff\xfe",
    b"\n  x: 1\n",
    b"\\",
]


@pytest.mark.parametrize("name", ["demo.yaml", "demo_tapes.csv"])
def test_mutated_files_end_in_a_result_or_a_clear_error(tmp_path, name):
    for each in ("demo.yaml", "demo_tapes.csv"):
        (tmp_path / each).write_bytes((CONFIGS / each).read_bytes())

    @settings(max_examples=250)
    @given(mutations((CONFIGS / name).read_bytes(), snippets=SNIPPETS))
    def check(data):
        (tmp_path / name).write_bytes(data)
        try:
            assert load_config(tmp_path / "demo.yaml").config.format_version == 1
        except InputError as error:
            assert str(tmp_path) in str(error)

    check()


def test_names_stay_text_in_an_index_that_we_write(saved):
    listings = [Listing("=SUM(A1)", None, 1, 'a, "b"'), Listing("#7", None, 2)]
    assert "\n=" not in index_text(listings) and read_index(saved(index_text(listings)), print) == listings


def test_overrides_apply_by_file_name(saved):
    config = load_config(saved(CONFIG + "    overrides:\n      - {files: 'vc2*', polarization: L}\n")).config
    assert [format_settings(config, "redr", name)["polarization"] for name in ("a/VC134A", "a/VC201A.odr")] == [
        "r",
        "l",
    ]


@pytest.mark.parametrize("name", shipped_names())
def test_shipped_configs_load_and_fit_the_json_schema(name):
    assert (CONFIGS / "config.schema.json").read_text() == schema_text(), "run `make schema`"
    assert load_config(find_config(name)).warnings == []
    as_an_editor_sees_it = json.loads(json.dumps(yaml.safe_load(find_config(name).read_text()), default=str))
    jsonschema.validate(as_an_editor_sees_it, json.loads(schema_text()))
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(as_an_editor_sees_it | {"formats": {"rsr": {"iq_tabel": False}}}, json.loads(schema_text()))


@pytest.mark.parametrize(
    ("number", "year", "ending"),
    [(63, 1979, "63_64m"), (63, 2010, "63_70m"), (14, 1979, "14_64m"), (65, 2006, "post2005")],
)
def test_antennas_are_chosen_by_date(number, year, ending):
    assert find_antenna(None, number, int(times.instant(year, 100))).lid.endswith(ending)
