"""What `dsn2pds build` and `dsn2pds demo` print. The tapes are simulated."""

import pytest

from dsn2pds.notices import Kind, Notice
from support import Project, label_texts, redr_tape

TABLE = {"id": "drift", "collection": "calib_freq", "kind": "table", "files": ["drift.tab"]}
TABLE |= {"title": "Drift", "description": "Simulated."}


def test_a_dry_run_prints_its_table_once(tmp_path):
    said = Project(tmp_path, {"VC001A": redr_tape(2)}).build("--dry-run")
    assert said.count("Job stats:") == 1 and "individual jobs above" not in said


def test_notes_that_need_no_action_are_said_when_they_are_new(tmp_path):
    project = Project(tmp_path, {"VC001A": redr_tape(2) + b"junk", "drift.tab": "1 2\n"}, ancillary_products=[TABLE])
    first = project.build("--cores", 1)
    assert "Names, as read" in first and "Supplied tables, as read" in first
    (kept,) = next(file["set_aside"] for file in project.report["inputs"] if file["path"] == "VC001A")
    assert f"Set aside:\n  VC001A: 4 bytes: {kept['reason']}\n" in first

    assert ", as read" not in project.build("--cores", 1)
    assert project.report["names"] and project.report["inferred"]
    assert "Names, as read" in project.build("--dry-run")

    project.configure(ancillary_products=[TABLE], bundle={"authors": ["Roe, Jane"]})
    third = project.build("--cores", 1)
    assert "family name Roe" in third and "Supplied tables, as read" not in third


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("T1: record 3 is cut", "T1: record 3 is cut"),
        ("T1A: record 3 is cut", "T1A: record 3 is cut"),
        ("record 3: cut", "T1: record 3: cut"),
    ],
)
def test_a_warning_names_its_file_once(text, shown):
    assert str(Notice(Kind.DAMAGE, "T1", text)) == shown


def test_a_gap_inside_a_tape_is_not_said_to_follow_it(tmp_path):
    project = Project(tmp_path, {"VC001A": redr_tape([*range(5), *range(7, 12)])}, restore={"fill_gaps": False})
    assert "0.04 s from 1979-03-05T16:03:00.100Z, within VC001" in project.build("--cores", 1)


def test_the_demo_has_the_guide_and_names_its_tables_columns(demo_bundle):
    assert (demo_bundle / "document" / "archive_guide.txt").is_file()
    assert label_texts(demo_bundle / "geometry" / "trajectory.xml", "Field_Character/name") == [
        "elapsed_time",
        "x",
        "y",
    ]
