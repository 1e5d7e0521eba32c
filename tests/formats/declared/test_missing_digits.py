"""A BCD value with a digit above 9 is missing, and its record is doubtful."""

import json
from decimal import Decimal

import numpy as np
import pytest

import dsn2pds
from declared_tapes import declare
from support import Project, run
from twelve_bit_tapes import TWELVE_FIELDS, twelve, twelve_record, twelve_tape

TAPE = twelve_tape(range(3)) + twelve_record(3, poca=bytes.fromhex("4150000000ff")) + twelve_tape(range(4, 8))
AS_INTEGER = TWELVE_FIELDS.replace("0.0001", "")


@pytest.mark.parametrize(("fields", "first"), [(TWELVE_FIELDS, 41_500_000), (AS_INTEGER, 415_000_000_000)])
def test_the_library_and_inspect_give_no_number(tmp_path, fields, first):
    (tmp_path / "tape").write_bytes(TAPE)
    path = declare(tmp_path, twelve(), fields)
    tape = dsn2pds.read(tmp_path / "tape", declaration=path)
    assert (tape.header["poca"][0], np.flatnonzero(np.isnan(tape.header["poca"])).tolist()) == (first, [3])
    assert Decimal(tape.table("headers", exact=True)["poca"][3]).is_nan()
    assert tape.table("doubts")["record_number"].tolist() == [4]
    assert "a digit of poca is above 9" in tape.problems[0]
    record = json.loads(run("inspect", tmp_path / "tape", "--declaration", path, "--record", 4, "--json"))
    assert record["tables"]["headers"]["poca"]["value"] is None


def test_the_table_has_the_missing_constant_and_the_validator_insists_on_it(tmp_path):
    declare(tmp_path, twelve(), TWELVE_FIELDS)
    project = Project(tmp_path, {"T01A": TAPE}, formats={"own": {"declaration": "own.yaml"}})
    project.build("--cores", 1, validate=True)
    table = next(project.bundle.glob("data/*.hdr"))
    cells = [line.split(",")[-2] for line in table.read_text().splitlines()]
    assert cells[2:5] == [" 41500001.0000", "999999999.9999", " 41500002.0000"]
    assert "<missing_constant>999999999.9999<" in table.with_suffix(".xml").read_text()
    # The digits 15 and 15 would add up to this.
    table.write_text(table.read_text().replace("999999999.9999", " 41500000.0165"))
    assert "differs from the binary" in run("validate", table.with_suffix(".xml"), status=1)
