"""A change to anything that a file is made from makes it again. The tapes are simulated."""

import shutil
from pathlib import Path

import pytest

import dsn2pds
from dsn2pds import resources
from dsn2pds.workflow import storage
from support import Project, modified, redr_tape, run, write_files

TAPE = {"VC001A": redr_tape(2)}


def test_a_file_that_a_template_includes(tmp_path):
    project = Project(tmp_path, TAPE, templates="mine")
    write_files(
        tmp_path / "mine", {"bundle_readme.txt": '{% include "parts/thanks.txt" %}', "parts/thanks.txt": "Ann\n"}
    )
    project.build("--cores", 1)
    before = modified(project.bundle)
    write_files(tmp_path / "mine", {"parts/thanks.txt": "Bob\n"})
    project.build("--cores", 1)
    assert (project.bundle / "bundle_readme.txt").read_bytes() == b"Bob\r\n"
    assert modified(project.bundle)["data/vc001a.odr"] == before["data/vc001a.odr"]


@pytest.fixture(scope="module")
def copy_of_the_program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("program")
    shutil.copytree(Path(dsn2pds.__file__).parent, folder / "dsn2pds", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(resources.CONFIGS, folder / "config")
    return folder


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("dsn2pds/formats/tnf/fields.csv", True),
        ("dsn2pds/formats/tnf/fields.py", True),
        ("config/formats/rsc119p.csv", True),
        ("dsn2pds/formats/__pycache__/tape.pyc", False),
        ("dsn2pds/formats/tnf/.fields.csv.swp", False),
        ("config/voyager2_jupiter.yaml", False),
    ],
)
def test_the_programs_version_follows_its_code_and_data(copy_of_the_program, monkeypatch, name, counts):
    monkeypatch.setattr(dsn2pds, "__file__", str(copy_of_the_program / "dsn2pds" / "__init__.py"))
    monkeypatch.setattr(resources, "CONFIGS", copy_of_the_program / "config")
    uncached_version = storage.program_version.__wrapped__
    before = uncached_version()
    assert (copy_of_the_program / name).exists() or not counts
    write_files(copy_of_the_program, {name: "edited"})
    assert (uncached_version() != before) == counts


def test_another_version_of_the_program_redoes_everything(tmp_path):
    project = Project(tmp_path, TAPE)
    project.build("--cores", 1)
    before = modified(project.bundle)
    edited = "from dsn2pds.workflow import storage\nstorage.program_version = lambda: 'edited'"
    run(*project.arguments("--no-validate", "--cores", 1), before=edited)
    assert [name for name, time in modified(project.bundle).items() if time == before[name]] == []


def test_a_comment_in_the_index_redoes_only_labels_and_a_moved_raw_folder_nothing(tmp_path):
    project = Project(tmp_path, TAPE, tape_index="tapes.csv", index_settings=True)
    index = "tape,start,records,note,comment\nVC001,1979-064T16:03:00,2,,{}\n"
    write_files(tmp_path, {"tapes.csv": index.format("Noisy.")})
    project.build("--cores", 1)
    write_files(tmp_path, {"tapes.csv": index.format("A test of the receiver.")})
    project.build("--cores", 1)
    assert "A test of the receiver." in (project.bundle / "data" / "vg1j_63mr_1979064t160300.xml").read_text()
    assert project.report["rebuilt"] == []

    before = modified(project.bundle)
    project.raw = project.raw.rename(tmp_path / "moved")
    project.build("--cores", 1)
    assert modified(project.bundle) == before
