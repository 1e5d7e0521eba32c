"""A file goes to the first declaration whose constants and `requires` hold."""

import pytest

import dsn2pds
from declared_tapes import CLOCKS_FIELDS, clocks, clocks_tape, declare, parkes_record
from dsn2pds.resources import CONFIGS
from support import run
from twelve_bit_tapes import TWELVE_FIELDS, TWELVE_NBYTES, twelve, twelve_record, twelve_tape


@pytest.fixture
def modes(tmp_path):
    """Two declarations of one layout, each for a mode, and then one for any mode."""
    required = {"one": {"mode": 1}, "two": {"mode": 2}, "any": {}}
    return [declare(tmp_path, twelve(requires=values), TWELVE_FIELDS, name) for name, values in required.items()]


@pytest.mark.parametrize(("mode", "name"), [(1, "one"), (2, "two"), (3, "any")])
def test_the_mode_chooses_the_declaration(tmp_path, modes, mode, name):
    (tmp_path / "tape").write_bytes(twelve_tape(range(9), mode=mode))
    assert dsn2pds.read(tmp_path / "tape", declaration=modes).format == name
    assert dsn2pds.read(tmp_path / "tape", declaration=modes[::-1]).format == "any"


def test_one_record_of_another_mode_does_not_choose(tmp_path, modes):
    (tmp_path / "tape").write_bytes(twelve_record(0, mode=1) + twelve_tape(range(1, 9), mode=2))
    assert dsn2pds.read(tmp_path / "tape", declaration=modes).format == "two"


def test_a_file_that_meets_no_requirement_is_told_the_first(tmp_path, modes):
    (tmp_path / "tape").write_bytes(twelve_tape(range(9), mode=3))
    options = [word for path in modes[:2] for word in ("--declaration", path)]
    assert "mode is 3, but Twelve bits requires 1" in run("inspect", tmp_path / "tape", *options, status=2)


def test_a_declaration_for_canberra_leaves_parkes_tapes_to_the_shipped_one(tmp_path):
    shipped = CONFIGS / "formats" / "rsc119p.yaml"
    text = shipped.read_text().replace("signal_to_adc_2: 0", "signal_to_adc_2: 1")
    (tmp_path / "canberra.yaml").write_text(text.replace("rsc119p.csv", str(shipped.with_suffix(".csv"))))
    (tmp_path / "tape").write_bytes(b"".join(map(parkes_record, range(5))))
    assert dsn2pds.read(tmp_path / "tape", declaration=tmp_path / "canberra.yaml").format == "rsc119p"


@pytest.mark.parametrize("order", [1, -1])
def test_a_file_whose_record_length_changes_is_refused_with_the_byte(tmp_path, order):
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw" / "T01A.ODR").write_bytes(twelve_tape(range(20)) + clocks_tape(range(20)))
    paths = [declare(tmp_path, twelve(), TWELVE_FIELDS, "a"), declare(tmp_path, clocks(number="count"), CLOCKS_FIELDS)]
    options = [word for path in paths[::order] for word in ("--declaration", path)]
    said = " ".join(run("init", tmp_path / "raw", "--out", tmp_path / "c.yaml", *options, status=2).split())
    assert f"at byte {20 * TWELVE_NBYTES:,} its records change from Twelve bits (174 bytes each) to Clocks" in said


def test_records_read_twice_are_not_taken_for_another_layout(tmp_path, modes):
    (tmp_path / "tape").write_bytes(twelve_tape([*range(12), *range(4, 20)], mode=1))
    assert not any("change" in each for each in dsn2pds.read(tmp_path / "tape", declaration=modes).problems)
