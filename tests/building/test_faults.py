"""Builds that are killed, crowded, or given bad input. All tapes are simulated."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pikepdf
import pytest

from dsn2pds.resources import SNAKEFILE
from support import PROGRAM, Project, checksums, later, modified, redr_tape, run, write_files

TAPES = {f"VC00{n}A": redr_tape(200, later(4 * n)) for n in range(4)}
MOMENTS = {
    "planning": "trial_report/.work/build.lock",
    "starting": "trial_report/.work/ledger.json",
    "writing": "trial/data/*.odr",
    "labelling": "trial/data/*.xml",
    "validating": "trial/bundle_trial.xml",
}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("unbroken"), TAPES)
    project.build()
    return checksums(project.bundle)


def start_until(project, moment, environment=None):
    process = subprocess.Popen(
        [*PROGRAM, *project.arguments()],
        env=environment,
        start_new_session=True,
        # A shell's background job ignores SIGINT, and the build would inherit that from the test run.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    deadline = time.monotonic() + 300
    while not list(project.out.glob(MOMENTS.get(moment, "trial/data/vc00[023]a.odr"))):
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
    write_files(project.raw, TAPES)
    process = start_until(project, "adding")
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert not (project.bundle / "bundle_trial.xml").exists()
    run("validate", project.bundle, status=1)


def patched(folder, code):
    """An environment in which each process first runs this code."""
    site = write_files(folder / "site", {"sitecustomize.py": code})
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))}


NO_FLOCK = """
import errno, fcntl, os
def refuse(*_):
    raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))
fcntl.flock = refuse
"""


@pytest.mark.parametrize("code", ["", NO_FLOCK], ids=["flock", "no flock"])
def test_a_second_build_is_refused_until_the_first_is_dead(tmp_path, unbroken, code):
    project, environment = Project(tmp_path, TAPES), patched(tmp_path, code)
    process = start_until(project, "starting", environment)
    os.killpg(process.pid, signal.SIGSTOP)
    try:
        assert "another build is running" in run(*project.arguments(), env=environment, status=2)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    run(*project.arguments("--no-validate"), env=environment)
    assert checksums(project.bundle) == unbroken


def test_too_little_space_is_found_first(tmp_path):
    project = Project(tmp_path, TAPES)
    environment = patched(
        tmp_path, "import shutil, types\nshutil.disk_usage = lambda _: types.SimpleNamespace(free=5e6)"
    )
    for options in ([], ["--dry-run"]):
        output = run(*project.arguments(*options), env=environment, status=2)
        assert re.search(r"needs 1\d\.\d MB, and 5\.0 MB is free", output) and not project.bundle.exists()


KILLED_PLOT = """
import os, dsn2pds.files as files
write = files.OutputFile.write
def die_in_one_plot(self, data):
    if self._path.name == "vg1j_63sr_1979064t160304.pdf":
        os.kill(os.getpid(), 9)
    write(self, data)
files.OutputFile.write = die_in_one_plot
"""


def test_a_job_that_is_killed_costs_only_its_own_product(tmp_path):
    project = Project(tmp_path, TAPES)
    assert "its job was killed" in run(*project.arguments("--cores", 1), env=patched(tmp_path, KILLED_PLOT), status=1)
    assert (
        len(list(project.bundle.glob("browse/vg1j*.xml"))) == 3 and not (project.bundle / "bundle_trial.xml").exists()
    )
    assert [each["name"] for each in project.report["failures"]] == ["data.vg1j_63mr_1979064t160304"]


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
    environment = patched(tmp_path, FULL_DISK)
    assert "the disk is full" in run(*project.arguments("--cores", 1), env=environment, status=1)
    assert not (project.bundle / "bundle_trial.xml").exists()
    finished = {name: time for name, time in modified(project.bundle).items() if name.endswith((".odr", ".tab"))}
    project.build()
    assert checksums(project.bundle) == unbroken and {}.items() < finished.items() <= modified(project.bundle).items()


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


def test_a_deleted_report_folder_is_named_as_the_cause(tmp_path):
    project = Project(tmp_path, {"VC001A": TAPES["VC001A"]})
    project.build()
    shutil.rmtree(project.out / "trial_report")
    before = checksums(project.bundle)
    assert "its report folder trial_report" in project.build(status=2) and checksums(project.bundle) == before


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


NO_FORKS = """
import os, dsn2pds.workflow.workers as workers
workers._MOST_OUTPUTS_TO_FORK = 0
del os.fork
"""


@pytest.mark.parametrize("plain", [False, True], ids=["dsn2pds", "snakemake"])
def test_the_fresh_workers_of_a_large_build_write_the_same_bytes(tmp_path, unbroken, plain):
    project = Project(tmp_path, TAPES)
    settings = ["--configfile", project.config, "--config", f"raw={project.raw}", f"out={project.out}"]
    command = [Path(sys.executable).with_name("snakemake"), "-s", SNAKEFILE, *settings]
    subprocess.run(
        command if plain else [*PROGRAM, *project.arguments()],
        env=patched(tmp_path, NO_FORKS),
        cwd=tmp_path,
        check=True,
    )
    assert checksums(project.bundle) == unbroken
