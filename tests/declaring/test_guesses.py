"""What `declare` offers in the YAML, and the way from a label to a delivery."""

import gzip
import re

import pytest
import yaml

from binary_labels import Draft, bit_column, column, container, pds3_label, table
from support import assert_valid, label_texts, read_with_pds4_tools, run
from twelve_bit_tapes import TWELVE_NBYTES, twelve_record, twelve_samples, twelve_tape

NIBBLES = [bit_column(f"LSB_AD{number}", 4 * number - 3, 4) for number in (1, 2, 3, 4)]
COLUMNS = [
    column("MODE", 1, 1),
    column("RECORD NUMBER", 3, 2),
    column("RECORD LENGTH", 5, 2, unit="WORD"),
    column("PRIME FEA", 7, 1),
    column("SPACECRAFT NUMBER", 8, 1),
    column("DATE", 9, 2, "MSB_BIT_STRING", bit_column("YEAR", 1, 7), bit_column("DAY OF YEAR", 8, 9)),
    column("TIME TAG", 11, 4, unit="MILLISECOND", description='"UTC of the third set of samples."'),
    column("A-D SAMPLE RATE", 15, 2),
    column("POCA FREQUENCY", 17, 6, "MSB_BIT_STRING", bit_column("DIGITS", 1, 48, '"BINARY CODED DECIMAL"', items=12)),
    column("POCA TIME TAG", 23, 2, unit="MILLISECOND"),
    container(
        "SAMPLES",
        25,
        6,
        25,
        column("LOW BITS", 1, 2, "MSB_BIT_STRING", *NIBBLES),
        *(column(f"MSB_AD{number}", 2 + number, 1) for number in (1, 2, 3, 4)),
    ),
]
LABEL = pds3_label(TWELVE_NBYTES, table(TWELVE_NBYTES, *COLUMNS))


def constants(draft):
    return {name: row["constant"] for name, row in draft.rows.items() if row["constant"]}


@pytest.mark.parametrize("data", [None, twelve_tape(range(30))], ids=["alone", "with data"])
def test_likely_fields_are_offered_and_each_guess_is_marked(tmp_path, data):
    draft = Draft(tmp_path, LABEL, data)
    parts = [{"high": f"msb_ad{number}", "low": f"lsb_ad{number}"} for number in (1, 2, 3, 4)]
    receiver = {
        "antenna": "prime_fea",
        "band": "config",
        "polarization": "config",
        "sample_rate": "4 * a_d_sample_rate",
    }
    assert draft.settings == {
        "title": "OWN",
        "fields": "own.csv",
        "byte_order": "big",
        "record_bytes": TWELVE_NBYTES,
        "spacecraft": "spacecraft_number",
        "number": "record_number",
        "time": {"year": "year", "day": "day_of_year", "millisecond": "time_tag", "first_sample_offset": "-2 turns"},
        "receivers": [{"samples": parts} | receiver],
    }
    assert constants(draft) == {"record_length": "87"}
    assert draft.place("poca_frequency") == (128, 48, "bcd", 1)
    unmarked = re.findall(r"^ *(\w+): (?!.*EDIT ME)[^ ]", draft.path.read_text(), re.MULTILINE)
    assert unmarked == ["fields", "byte_order", "record_bytes"]


def test_the_data_outweigh_a_name_and_bear_some_damage(tmp_path):
    label = LABEL.replace('"RECORD NUMBER"', '"WORD 2"').replace('"MODE"', '"FRAME COUNT"').replace("= WORD", "= BYTE")
    (tmp_path / "t1.odr.gz").write_bytes(gzip.compress(bytes(TWELVE_NBYTES) + twelve_tape(range(1, 30))))
    draft = Draft(tmp_path, label)
    assert (draft.settings["number"], constants(draft)) == ("word_2", {"record_length": "87"})


def test_with_no_length_or_sync_the_spacecraft_is_the_constant_and_never_the_date(tmp_path):
    draft = Draft(tmp_path, LABEL.replace("RECORD LENGTH", "WORD 3"), twelve_tape(range(30)))
    assert constants(draft) == {"spacecraft_number": "31"}
    assert "word_3: 87" in draft.path.read_text()


def test_with_no_field_for_the_rate_the_time_tags_give_it(tmp_path):
    draft = Draft(tmp_path, LABEL.replace("A-D SAMPLE RATE", "WORD 8"), twelve_tape([*range(10), *range(12, 30)]))
    assert draft.settings["receivers"][0]["sample_rate"] == 1000


def test_flags_and_other_times_are_not_taken_for_the_tag(tmp_path):
    flag = column("FLAGS", 2, 1, "MSB_BIT_STRING", bit_column("TIME TAG SOURCE", 1, 1, description='"Each second."'))
    offset = column("PREDICT OFFSET", 23, 2, "MSB_BIT_STRING", bit_column("SECONDS", 1, 16))
    columns = [flag, *(offset if "POCA TIME" in each else each for each in COLUMNS)]
    draft = Draft(tmp_path, pds3_label(TWELVE_NBYTES, table(TWELVE_NBYTES, *columns)))
    assert list(draft.settings["time"]) == ["year", "day", "millisecond", "first_sample_offset"]


def test_an_attached_label_is_no_part_of_the_header(tmp_path):
    label = pds3_label(TWELVE_NBYTES, table(TWELVE_NBYTES, *COLUMNS), pointers="LABEL_RECORDS = 20\n^TABLE = 22")
    header = b"\x01" * TWELVE_NBYTES
    (tmp_path / "tape").write_bytes(label.encode().ljust(20 * TWELVE_NBYTES) + header + twelve_tape(range(30)))
    draft = Draft(tmp_path, tmp_path / "tape")
    assert (draft.settings["header_bytes"], "from 30 records of tape" in draft.path.read_text()) == (174, True)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("The least significant bits, to go with the most significant.", "The MSBs.", {"high": "b", "low": "a"}),
        ("The upper sideband.", "The lower sideband.", ["a", "b"]),
    ],
)
def test_descriptions_tell_a_samples_parts_only_in_plain_words(tmp_path, first, second, expected):
    turn = [column("A", 1, 1, description=f'"{first}"'), column("B", 2, 1, description=f'"{second}"')]
    draft = Draft(tmp_path, pds3_label(100, table(100, container("TURN", 1, 2, 50, *turn))))
    assert draft.settings["receivers"][0]["samples"] == expected


def test_a_data_file_that_was_renamed_with_its_label_is_found(tmp_path):
    (tmp_path / "T1.TXT").write_text("Notes")
    draft = Draft(tmp_path, LABEL.replace("T1.ODR", "92432050.ODR"), twelve_tape(range(30)))
    assert "from 30 records of T1.ODR" in draft.path.read_text()


def test_data_that_are_not_as_the_label_says_are_reported(tmp_path):
    assert "does not read T1.ODR yet" in Draft(tmp_path, LABEL, twelve_record(0) * 30).said


def test_a_persons_files_are_not_replaced_unasked(tmp_path):
    (tmp_path / "T1.LBL").write_text(LABEL)
    (tmp_path / "own.csv").write_text("mine")
    arguments = ["declare", tmp_path / "T1.LBL", "--out", tmp_path / "own.yaml"]
    assert "own.csv: exists" in run(*arguments, status=2)
    assert "has no binary table 'other'" in run(*arguments, "--force", "--table", "other", status=2)
    assert (tmp_path / "own.csv").read_text() == "mine"


@pytest.mark.parametrize(("label", "advice"), [("T1.LBL", "declare"), ("other.lbl", "declare"), ("", "--declaration")])
def test_init_and_inspect_say_how_to_declare_an_unknown_file(tmp_path, label, advice):
    (raw := tmp_path / "raw").mkdir()
    (raw / "T1.ODR").write_bytes(twelve_tape(range(30)))
    if label:
        (raw / label).write_text(LABEL)
        advice = f"dsn2pds declare {raw / label} --out"
    assert advice in " ".join(run("inspect", raw / "T1.ODR", status=2).split())
    assert advice in " ".join(run("init", raw, "--out", tmp_path / "new.yaml", status=2).split())


def test_twelve_bits_from_the_label_to_a_delivery(tmp_path, schemas):
    slots = [*range(10), *range(12, 30)]
    (raw := tmp_path / "raw").mkdir()
    (raw / "T1.ODR").write_bytes(twelve_tape(slots))
    (raw / "T1.LBL").write_text(LABEL.replace("ROWS = 30", "ROWS = 28"))
    declaration, config = tmp_path / "odr.yaml", tmp_path / "config.yaml"
    run("declare", raw / "T1.LBL", "--out", declaration)
    confirmed = re.sub(" *# EDIT ME.*", "", declaration.read_text())
    declaration.write_text(confirmed.replace("band: config", "band: x").replace("zation: config", "zation: r"))
    run("init", raw, "--out", config, "--declaration", declaration, "--bundle-id", "trial")
    settings = yaml.safe_load(config.read_text().replace("EDIT ME", "Simulated"))
    settings["context"]["targets"] = ["Jupiter"]
    config.write_text(yaml.safe_dump(settings))
    run("build", config, "--raw", raw, "--out", tmp_path, "--cores", 1)

    bundle = tmp_path / "trial"
    assert_valid(bundle, schemas)
    assert (bundle / "data" / "t1.odr").read_bytes() == twelve_tape(slots)
    label = next(bundle.glob("data/vg1*.xml"))
    samples = read_with_pds4_tools(label)["x_samples"]["sample"]
    assert samples.ravel().tolist() == [value for slot in slots for value in twelve_samples(slot)]
    assert "16 * sequence(msb_ad1, msb_ad2, msb_ad3, msb_ad4) + sequence(" in " ".join(
        label_texts(label, "description")
    )
    run("package", bundle, "--out", tmp_path / "delivery")

    # The validator's cross-check has the lowest bit too.
    table_path = next(bundle.glob("data/*.tab"))
    text = bytearray(table_path.read_bytes())
    text[22] ^= 1
    table_path.write_bytes(text)
    assert "differs from the binary" in run("validate", label, status=1)
