"""`dsn2pds simulate`: short campaigns, and tapes that the index describes."""

import json

import dsn2pds
from declared_tapes import declare
from support import Project, run
from twelve_bit_tapes import TWELVE_FIELDS, TWELVE_NBYTES, twelve


def test_records_cuts_a_tape_that_is_not_in_an_index(tmp_path):
    run("simulate", "voyager2_uranus_parkes", "--out", tmp_path, "--records", 40)
    assert (tmp_path / "sim001.odr").stat().st_size == 40 * 4090


def test_an_rsc116_tape_has_the_rate_of_its_row(tmp_path):
    rows = ["tape,start,records,sample_rate", "VJ01,1980-318T04:45:00,61,300000", "VJ02,1980-318T05:45:00,61,100000"]
    (tmp_path / "index.csv").write_text("\n".join(rows))
    project = Project(tmp_path, {}, tape_index="index.csv", index_settings=True, simulation={"format": "rsc116"})
    run("simulate", project.config, "--out", project.raw)
    # A record has 5,000 samples, and the first of each second is tagged.
    tagged = [dsn2pds.read(project.raw / name).header["time_tag_valid"].sum() for name in ("VJ01A", "VJ02A")]
    assert tagged == [2, 4]


def test_only_the_first_part_of_a_declared_tape_has_its_header(tmp_path):
    path = declare(tmp_path, twelve(header_bytes=32), TWELVE_FIELDS)
    (tmp_path / "index.csv").write_text("tape,start,records\nT01,1979-243T12:00:00,20\n")
    simulation = {"format": "own", "lost_records": {"T01": [11]}}
    formats = {"own": {"declaration": "own.yaml"}}
    project = Project(tmp_path, {}, formats=formats, tape_index="index.csv", simulation=simulation)
    for _ in range(2):
        run("simulate", project.config, "--out", project.raw)
    parts = [project.raw / name for name in ("T01A", "T01B")]
    assert [each.stat().st_size for each in parts] == [32 + 10 * TWELVE_NBYTES, 9 * TWELVE_NBYTES]
    found = json.loads(run("inspect", *parts, "--json", "--declaration", path))
    assert [(each["simulated"], each["problems"]) for each in found] == [(True, [])] * 2
