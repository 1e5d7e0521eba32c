"""Builds that are killed, crowded, or given bad input. All tapes are simulated."""

import os
import re
import shutil
import signal
import time

import pikepdf
import psutil
import pytest

from dsn2pds.resources import SNAKEFILE
from support import Project, checksums, later, modified, redr_tape, run, write_files
from warm_parent import Fork, run_module

TAPES = {f"VC00{n}A": redr_tape(20, later(4 * n)) for n in range(1, 3)}
# Each is a pattern of the file that is about to be written.
MOMENTS = {
    "planning": "survey.json",
    "starting": "ledger.json",
    "writing": "*.tab",
    "labelling": "vg1j*.xml",
    "validating": "validation.json",
}


@pytest.fixture(scope="module")
def unbroken(made_once):
    folder = made_once("unbroken", lambda folder: Project(folder, TAPES).build("--cores", 1))
    return checksums(folder / "out" / "trial")


def on_writing(pattern, action):
    """Code for a build's process and its workers, which acts in the midst of writing each file of such a name."""
    return f"""
import errno, os, pathlib, signal, time, dsn2pds.files as files
leader, write = os.getpid(), files.OutputFile.write
def act_and_write(self, data):
    if self._path.match({pattern!r}):
        {action}
    write(self, data)
files.OutputFile.write = act_and_write
"""


@pytest.mark.parametrize(
    ("moment", "send", "number"),
    [
        *((moment, "killpg", signal.SIGKILL) for moment in MOMENTS),
        ("writing", "kill", signal.SIGKILL),
        ("writing", "killpg", signal.SIGINT),
    ],
)
def test_the_same_command_finishes_a_killed_build(tmp_path, unbroken, moment, send, number):
    project = Project(tmp_path, TAPES)
    fault = on_writing(MOMENTS[moment], f"os.{send}(leader, {number:d}); time.sleep(60)")
    output = run(*project.arguments(), before=fault, status=130 if number == signal.SIGINT else -number)
    if number == signal.SIGINT:
        assert "same command" in output
    if moment == "writing":
        run("validate", project.bundle, status=(1, 2))
    project.build("--cores", 1)
    assert checksums(project.bundle) == unbroken
    assert list(project.out.rglob("*.part")) == []


def test_a_rebuild_that_is_killed_leaves_no_bundle_label(tmp_path):
    project = Project(tmp_path, {"VC001A": TAPES["VC001A"]})
    project.build("--cores", 1)
    write_files(project.raw, TAPES)
    run(*project.arguments(), before=on_writing("vc002a.odr", "os.killpg(leader, 9)"), status=-9)
    assert not (project.bundle / "bundle_trial.xml").exists()
    run("validate", project.bundle, status=1)


NO_FLOCK = """
import errno, fcntl, os
def refuse(*_):
    raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))
fcntl.flock = refuse
"""


@pytest.mark.parametrize("code", ["", NO_FLOCK], ids=["flock", "no flock"])
def test_a_second_build_is_refused_until_the_first_is_dead(tmp_path, unbroken, code):
    project = Project(tmp_path, TAPES)
    halting = code + on_writing("ledger.json", "os.kill(leader, signal.SIGSTOP)")
    first = Fork("dsn2pds", *project.arguments(), before=halting)
    try:
        while psutil.Process(first.pid).status() != psutil.STATUS_STOPPED:
            assert first.poll() is None
            time.sleep(0.05)
        assert "another build is running" in run(*project.arguments(), before=code, status=2)
    finally:
        os.killpg(first.pid, signal.SIGKILL)
    first.communicate()
    run(*project.arguments("--no-validate", "--cores", 1), before=code)
    assert checksums(project.bundle) == unbroken


def test_too_little_space_is_found_first(tmp_path):
    project = Project(tmp_path, {"VC001A": redr_tape(1000)})
    small_disk = "import shutil, types\nshutil.disk_usage = lambda _: types.SimpleNamespace(free=5e6)"
    for options in ([], ["--dry-run"]):
        output = run(*project.arguments(*options), before=small_disk, status=2)
        assert re.search(r"needs 1\d\.\d MB, and 5\.0 MB is free", output) and not project.bundle.exists()


def test_a_job_that_is_killed_costs_only_its_own_product(tmp_path):
    project = Project(tmp_path, TAPES)
    fault = on_writing("vg1j_63sr_1979064t160304.pdf", "os.kill(os.getpid(), 9)")
    assert "its job was killed" in run(*project.arguments("--no-validate", "--cores", 1), before=fault, status=1)
    assert [path.name for path in project.bundle.glob("browse/vg1j*.xml")] == ["vg1j_63mr_1979064t160308.xml"]
    assert not (project.bundle / "bundle_trial.xml").exists()
    assert [each["name"] for each in project.report["failures"]] == ["data.vg1j_63mr_1979064t160304"]


def test_a_disk_that_fills_midway(tmp_path, unbroken):
    project, table = Project(tmp_path, TAPES), "data/vg1j_63xr_1979064t160308.tab"
    fault = on_writing(table, "self._stream.close(); self._stream = open('/dev/full', 'wb', buffering=0)")
    output = run(*project.arguments("--no-validate", "--cores", 1), before=fault, status=1)
    assert f"{project.bundle / table}: the disk is full" in output
    assert [each["message"].partition(". ")[0] for each in project.report["failures"]] == [
        f"trial/{table}: the disk is full"
    ]
    assert not (project.bundle / "bundle_trial.xml").exists()
    finished = {name: time for name, time in modified(project.bundle).items() if name.endswith((".odr", ".tab"))}
    project.build("--cores", 1)
    assert checksums(project.bundle) == unbroken and {}.items() < finished.items() <= modified(project.bundle).items()


SNAKEMAKE_FINDS_THE_DISK_FULL = """
import errno, os
makedirs = os.makedirs
def refuse(path, *more, **options):
    if str(path).endswith("browse"):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path))
    makedirs(path, *more, **options)
os.makedirs = refuse
"""


def test_a_full_disk_that_stops_snakemake_itself_is_reported(tmp_path):
    project = Project(tmp_path, {"VC001A": TAPES["VC001A"]})
    run(*project.arguments("--no-validate", "--cores", 1), before=SNAKEMAKE_FINDS_THE_DISK_FULL, status=1)
    (failure,) = project.report["failures"]
    assert "the disk is full" in failure["message"] and "trial/browse" in failure["message"]


@pytest.mark.parametrize("moment", ["ledger.json", "vc002a.odr"], ids=["before its job", "in its job"])
def test_a_raw_file_that_vanishes_is_named(tmp_path, moment):
    project = Project(tmp_path, TAPES)
    fault = on_writing(moment, f"pathlib.Path({str(project.raw / 'VC002A')!r}).unlink(missing_ok=True)")
    arguments = project.arguments("--no-validate", "--cores", 1, "--", "--latency-wait", 0)
    assert f"{project.raw / 'VC002A'}: vanished" in run(*arguments, before=fault, status=2)
    (failure,) = project.report["failures"]
    assert failure["name"] == "data.vg1j_63mr_1979064t160308" and failure["message"].startswith("VC002A: vanished")


def test_bad_tapes_do_not_stop_the_others(tmp_path):
    bad = {
        "VC010A": b"",
        "VC011A": bytes(range(256)) * 50,
        "VC012A": redr_tape([*range(25), *range(423, 448)], later(99)),
    }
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
import os, dsn2pds.workflow.jobs.workers as workers
workers._MOST_OUTPUTS_TO_FORK = 0
del os.fork
"""


@pytest.mark.parametrize("program", ["dsn2pds", "snakemake"])
def test_the_fresh_workers_of_a_large_build_write_the_same_bytes(tmp_path, unbroken, program):
    project = Project(tmp_path, TAPES)
    plain = ["-s", SNAKEFILE, "--configfile", project.config, "--config", f"raw={project.raw}", f"out={project.out}"]
    words = plain if program == "snakemake" else project.arguments()
    done = run_module(program, *words, "--cores", 1, cwd=tmp_path, before=NO_FORKS)
    assert done.returncode == 0 and checksums(project.bundle) == unbroken
