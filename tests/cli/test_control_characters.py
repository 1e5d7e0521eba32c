"""A control character in a file's name reaches the terminal only spelt out, whatever the command."""

import re
import shutil

import pytest

from dsn2pds.resources import SNAKEFILE
from dsn2pds.wording import terminal_line
from support import Project, later, redr_tape, run, write_files
from warm_parent import run_module

# Printed as it is, this would begin a line of its own and turn it red.
ODD = "x\nFORGED\x1b[31m\r\tq"
FILES = {
    f"{ODD}1A": redr_tape(2) + b"junk",
    f"{ODD}1B": b"\xa5" * 9,
    f"{ODD}2A": redr_tape(2),
    f"{ODD}/VC003A": redr_tape([0, 1, 3, 4], later(10)),
    f"{ODD}.txt": "A stray file.",
    f"{ODD}.tab": "a b\n1 2\n3 4\n",
}


def assert_harmless(said):
    assert "forged" in said.lower(), said
    assert not re.search(r"(?im)^forged|[\x00-\x09\x0b-\x1f]", said), said


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("odd"), FILES)
    project.out = project.folder / f"out{ODD}"
    return project, project.build("--cores", 1)


def test_each_kind_of_character_is_spelt_out():
    assert terminal_line("é a\n\r\t\x1b\x85\u2028\u202e\udc80") == r"é a\n\r\t\x1b\x85\u2028\u202e\udc80"


def test_build(built):
    project, said = built
    assert_harmless(said)
    assert_harmless(run("build", project.config, "--raw", project.raw, "--out", project.folder / "new", "--dry-run"))


def test_a_refusal_keeps_its_own_lines(tmp_path):
    project = Project(
        tmp_path, {f"{ODD}{n}A": redr_tape([*range(25), *range(400, 425)], later(99 * n)) for n in (1, 2)}
    )
    said = project.build(status=2)
    assert_harmless(said)
    assert len([line for line in said.splitlines() if "FORGED" in line]) == 2

    words = ["-s", SNAKEFILE, "--configfile", "my.yaml", "--config", "raw=raw", "out=out"]
    assert_harmless(run_module("snakemake", *words, cwd=tmp_path).stderr)


def test_init(built, tmp_path):
    project, _ = built
    assert_harmless(run("init", project.raw, "--out", tmp_path / ODD / "my.yaml"))
    assert_harmless(run("init", project.raw, "--out", tmp_path / ODD / "my.yaml", "--update"))


@pytest.mark.parametrize("name", FILES, ids=range(len(FILES)))
@pytest.mark.parametrize("options", [[], ["--record", 1]], ids=["summary", "record"])
def test_inspect(built, name, options):
    assert_harmless(run("inspect", built[0].raw / name, *options, status=(0, 2)))


def test_validate_compare_and_package(built, tmp_path):
    project, _ = built
    assert_harmless(run("package", project.bundle, "--out", tmp_path / ODD, status=(0, 1)))
    copy = write_files(shutil.copytree(project.bundle, tmp_path / "copy"), {f"data/{ODD}.xml": "<a"})
    assert_harmless(run("validate", copy, status=(0, 1, 3)))
    label = copy / "data" / "vg1j_63mr_1979064t160300.xml"
    label.write_text(label.read_text().replace("<file_name>", "<file_name>x&#10;FORGED"))
    assert_harmless(run("compare", project.bundle, copy, status=(1, 2)))


def test_simulate(tmp_path):
    assert_harmless(run("simulate", "voyager1_saturn", "--records", 1, "--out", tmp_path / ODD))


@pytest.mark.parametrize(
    "words",
    [
        ["build", ODD, "--raw", ".", "--out", "out"],
        ["build", "demo", "--raw", ODD, "--out", "out"],
        ["init", ODD, "--out", "my.yaml"],
        ["declare", ODD, "--out", "own.yaml"],
        ["inspect", ODD],
        ["validate", ODD],
        ["compare", ODD, ODD],
        ["package", ODD, "--out", "out"],
    ],
    ids=lambda words: words[0],
)
def test_a_path_that_is_not_there(tmp_path, words):
    assert_harmless(run(*words, cwd=tmp_path, status=2))
