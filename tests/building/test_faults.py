"""Builds that are killed, crowded, or given bad input. All tapes are simulated."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pikepdf
import pytest

from dsn2pds import InputError
from dsn2pds.workflow.build import Build
from dsn2pds.workflow.planning import Request
from support import PROGRAM, Project, checksums, later, redr_tape, run, write_files

TAPES = {f"VC00{n}A": redr_tape(200, later(4 * n)) for n in range(4)}
MOMENTS = {
    "planning": "trial_report/.work/build.lock",
    "starting": "trial_report/.work/run/started",
    "writing": "trial/data/*.odr",
    "labelling": "trial/data/*.xml",
    "validating": "trial/bundle_trial.xml",
}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("unbroken"), TAPES)
    project.build()
    return checksums(project.bundle)


def start_until(project, moment):
    process = subprocess.Popen(
        [*PROGRAM, *project.arguments()],
        start_new_session=True,
        # A shell's background job ignores SIGINT, and the build would inherit that from the test run.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    deadline = time.monotonic() + 300
    while not list(project.out.glob(MOMENTS[moment])):
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.002)
    return process


@pytest.mark.parametrize(
    ("moment", "send", "number"),
    [
        *((moment, os.killpg, signal.SIGKILL) for moment in MOMENTS),
        ("writing", os.kill, signal.SIGKILL),
        ("writing", os.killpg, signal.SIGINT),
    ],
)
def test_the_same_command_finishes_a_killed_build(tmp_path, unbroken, moment, send, number):
    project = Project(tmp_path, TAPES)
    process = start_until(project, moment)
    send(process.pid, number)
    output = process.communicate(timeout=120)[0]
    if number == signal.SIGINT:
        assert process.returncode == 130 and "same command" in output and "Traceback" not in output
    if moment == "writing":
        run("validate", project.bundle, status=(1, 2))
    project.build()
    assert checksums(project.bundle) == unbroken
    assert list(project.out.rglob("*.part")) == []


def test_a_rebuild_that_is_killed_leaves_no_bundle_label(tmp_path):
    project = Project(tmp_path, {"VC001A": TAPES["VC001A"]})
    project.build()
    shutil.rmtree(project.out / "trial_report/.work/run")
    write_files(project.raw, TAPES)
    process = start_until(project, "starting")
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (project.bundle / "bundle_trial.xml").exists()
    run("validate", project.bundle, status=1)


def test_a_second_build_is_refused(tmp_path, unbroken):
    project = Project(tmp_path, TAPES)
    process = start_until(project, "starting")
    os.killpg(process.pid, signal.SIGSTOP)
    try:
        assert "another build is running" in project.build(status=2)
    finally:
        os.killpg(process.pid, signal.SIGCONT)
    process.communicate()
    assert process.returncode == 0 and checksums(project.bundle) == unbroken


def test_too_little_space_is_found_first(tmp_path, monkeypatch):
    project = Project(tmp_path, TAPES)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=5_000_000))
    with ExitStack() as resources, pytest.raises(InputError, match=r"needs 1\d\.\d MB, and 5\.0 MB is free"):
        Build(Request(project.config, project.raw, project.out, dry_run=True), lambda *_: None, resources)


FULL_DISK = """
import errno, os, dsn2pds.files as files
write, room = files.OutputFile.write, [2_000_000]
def write_until_full(self, data):
    room[0] -= memoryview(data).nbytes
    if room[0] < 0 and memoryview(data).nbytes > 100_000:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    write(self, data)
files.OutputFile.write = write_until_full
"""


def test_a_disk_that_fills_midway(tmp_path, unbroken):
    project = Project(tmp_path, TAPES)
    environment = os.environ | {"PYTHONPATH": str(write_files(tmp_path / "site", {"sitecustomize.py": FULL_DISK}))}
    assert "the disk is full" in run(*project.arguments("--cores", 1), env=environment, status=1)
    assert not (project.bundle / "bundle_trial.xml").exists()
    project.build()
    assert checksums(project.bundle) == unbroken and len(project.report["rebuilt"]) == 3


def test_bad_tapes_do_not_stop_the_others(tmp_path):
    bad = {"VC010A": b"", "VC011A": bytes(range(256)) * 50, "VC012A": redr_tape([0, 1, 400, 401], later(99))}
    bad |= {"VC013A": redr_tape(5, later(200)), "VC014A": redr_tape(6, later(200))}
    bad["VC015A"] = redr_tape(1, later(300)).replace(b"\x2a\x1f\x3f", b"\x2a\x20\x3f")
    with pikepdf.new() as pdf:
        pdf.add_blank_page()
        pdf.save(write_files(tmp_path / "raw", bad) / "guide.pdf")
    guide = {
        "id": "guide",
        "collection": "document",
        "kind": "document",
        "files": ["guide.pdf"],
        "title": "G",
        "description": "G",
    }
    project = Project(tmp_path, {"VC001A": TAPES["VC001A"]}, ancillary_products=[guide])
    output = project.build(status=2, validate=True)
    causes = ["VC010A: is empty", "VC011A: holds no readable record", "a gap of 398 records", "spacecraft 32"]
    causes += [
        "VC013 and VC014 hold different data, but would all be product vg1j_63mr_1979064t160620",
        "guide.pdf: is not PDF/A",
    ]
    assert [cause for cause in causes if cause not in output] == [] and len(project.report["failures"]) == 6
    assert (project.bundle / "data" / "vg1j_63mr_1979064t160304.xml").exists()
    assert not (project.bundle / "bundle_trial.xml").exists()


@pytest.mark.parametrize("raw", ["out", "out/trial", "out/trial/data", "out/trial_report", "."])
def test_an_output_folder_that_overlaps_the_raw_files_is_refused(tmp_path, raw):
    project = Project(tmp_path, {})
    write_files(tmp_path / raw, {"vc001a.odr": TAPES["VC001A"]})
    before = checksums(tmp_path)
    assert "overlaps" in run("build", project.config, "--raw", tmp_path / raw, "--out", project.out, status=2)
    assert checksums(tmp_path) == before


@pytest.mark.parametrize("name", ["trial/notes.txt", "trial/data/vc001a.odr", "trial_report/index.html"])
def test_files_that_are_not_ours_are_never_touched(tmp_path, name):
    project = Project(tmp_path, {"VC001A": TAPES["VC001A"]})
    write_files(project.out, {name: "mine"})
    assert "ove them, or choose another" in project.build(status=2)
    assert (project.out / name).read_text() == "mine"


def test_a_raw_link_into_the_bundle_is_refused(tmp_path):
    project = Project(tmp_path, {"VC001A": TAPES["VC001A"]})
    write_files(project.out, {"beside.txt": "mine"})
    project.build()
    (project.raw / "VC001A").unlink()
    (project.raw / "VC009A").symlink_to(project.bundle / "data" / "vc001a.odr")
    assert "lies in the output folder" in project.build(status=2)
    assert (project.raw / "VC009A").read_bytes() == TAPES["VC001A"] and (project.out / "beside.txt").exists()


def test_a_wrong_snakemake_option_changes_nothing(tmp_path):
    project = Project(tmp_path, {"VC001A": TAPES["VC001A"]})
    assert "--no-such-option" in project.build("--", "--no-such-option", status=2)
    assert not project.bundle.exists()
