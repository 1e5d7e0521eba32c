"""Snakemake's own options, with plain `snakemake` and after `dsn2pds build ... --`. The tapes are simulated."""

import csv
import os
import re
import shutil
import subprocess

import pytest

from dsn2pds.resources import ROOT, SNAKEFILE
from support import Project, checksums, later, modified, redr_tape
from warm_parent import run_module

pytestmark = pytest.mark.xdist_group("snakemake")
TAPES = {"VC001A": redr_tape(5), "VC002A": redr_tape(3, later(10)), "VC002B": redr_tape([4, 5, 6], later(10))}
FILES = TAPES | {"guide.txt": "A guide.", "VC001B": b"\xa5" * 9}
GUIDE = {"id": "guide", "collection": "document", "kind": "document", "files": ["guide.txt"], "title": "Guide"}
SIGNAL = {"id": "signal", "collection": "browse", "kind": "table", "files": ["signal.tab"], "title": "Signal"}
WINDOW = {"start": "1979-03-05T16:03:00", "stop": "1979-03-05T16:03:05"}
SETTINGS = {"ancillary_products": [GUIDE | {"description": "G"}, SIGNAL | {"description": "S", "measure": WINDOW}]}
# Users' profiles and command lines name these rules, so they must stay.
RULES = {"restore_tape", "write_table", "draw_plot", "archive_ancillary", "measure_signal", "label_product"}
RULES |= {"write_collection", "label_bundle", "validate_bundle"}
PLAN = "trial_report/.work/plan.json"
TABLE = "data/vg1j_63sr_1979064t160310.tab"


@pytest.fixture(params=["snakemake", "dsn2pds"])
def snakemake(request):
    def call(project, *options, status=0, **settings):
        options = ("--cores=1", *options)  # a second worker would only cost time
        if request.param == "dsn2pds":
            words = project.arguments("--", *options)
        else:
            words = [*options, "-s", SNAKEFILE, "--configfile", project.config]
            words += ["--config", f"raw={project.raw}", f"out={project.out}"]
        done = run_module(request.param, *words, cwd=project.folder, **settings)
        assert (done.returncode == 0) == (status == 0), done.stdout + done.stderr
        return done

    return call


@pytest.fixture
def fresh(tmp_path):
    return Project(tmp_path, FILES, **SETTINGS)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("built"), FILES, **SETTINGS)
    project.build("--cores", 1, validate=True)
    return project


@pytest.fixture
def built(fresh, original):
    shutil.copytree(original.out, fresh.out)
    return fresh


def remade(project, before):
    return {name for name, time in modified(project.bundle).items() if time != before.get(name)}


def test_dry_run(snakemake, fresh):
    shown = snakemake(fresh, "-n").stdout
    assert set(re.findall(r"rule (\w+):", shown)) > RULES and "Would write" not in shown
    inputs = f"{fresh.raw}/VC002A, {fresh.raw}/VC002B, {PLAN}"
    assert f"input: {inputs} output: trial/data/vc002x.odr" in " ".join(shown.split())
    assert not fresh.out.exists()


def test_dry_run_after_a_change_names_only_that_tape(snakemake, built):
    (built.raw / "VC002B").write_bytes(redr_tape([4, 5, 6, 7], later(10)))
    before, shown = modified(built.bundle), snakemake(built, "-n").stdout
    assert re.findall(r"wildcards: binary=(\S+)", shown) == ["data/vc002x.odr"] and "Params have changed" in shown
    assert modified(built.bundle) == before


def test_dag_and_rulegraph_are_dot(snakemake, fresh):
    jobs, rules = (snakemake(fresh, option).stdout for option in ("--dag", "--rulegraph"))
    assert all(text.startswith("digraph") and text.rstrip().endswith("}") for text in (jobs, rules))
    assert "binary: data/vc002x.odr" in jobs and not fresh.out.exists()
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', rules))
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", rules)}
    drawn = set(re.findall(r"(\w+) --> (\w+)", (ROOT / "README.md").read_text()))
    # The README leaves out that a check also reads the files of the label that it checks.
    edges -= {(rule, "validate_product") for rule, to in edges if to == "label_product"}
    assert {edge for edge in edges if edge[1] != "all"} == {edge for edge in drawn if {*edge} <= {*names.values()}}


@pytest.mark.parametrize("option", ["--summary", "--detailed-summary"])
def test_a_summary_has_a_row_for_each_file(snakemake, built, option):
    rows = list(csv.DictReader(snakemake(built, option).stdout.splitlines(), delimiter="\t"))
    files = {row["output_file"].removeprefix("trial/"): row for row in rows if row["output_file"].startswith("trial/")}
    assert files.keys() == checksums(built.bundle).keys() and {row["plan"] for row in rows} == {"no update"}
    assert files[TABLE]["rule"] == "write_table"
    if option == "--detailed-summary":
        read = {"trial/data/vc002x.odr", "trial_report/.work/facts/data/vc002x.odr.json", PLAN}
        assert set(files[TABLE]["input-file(s)"].split(",")) == read


def test_one_file_as_the_target(snakemake, fresh, original):
    assert snakemake(fresh, f"trial/{TABLE}").stdout == ""
    assert checksums(fresh.bundle) == {name: checksums(original.bundle)[name] for name in (TABLE, "data/vc002x.odr")}
    assert "is not a file of this bundle" in snakemake(fresh, "trial/data/vc999a.odr", status=1).stderr


def test_forcerun(snakemake, built, original):
    before = modified(built.bundle)
    assert snakemake(built, "--forcerun", "draw_plot").stdout == ""
    made = remade(built, before)
    assert {name for name in before if name.endswith(".pdf")} < made and not any(n.startswith("data/") for n in made)
    assert checksums(built.bundle) == checksums(original.bundle)


def test_until(snakemake, fresh):
    assert snakemake(fresh, "--until", "restore_tape").stdout == ""
    assert checksums(fresh.bundle).keys() == {"data/vc001a.odr", "data/vc002x.odr"}


def test_touch_keeps_every_byte_and_accepts_no_edit(snakemake, built, original):
    subprocess.run(["chmod", "-R", "g+w", built.out], check=True)
    os.utime(built.bundle / "data" / "vc002x.odr")
    assert snakemake(built, "--touch").stdout == ""
    assert checksums(built.bundle) == checksums(original.bundle)
    assert "Nothing to be done" in snakemake(built, "-n").stdout

    (built.bundle / TABLE).write_text("edited")
    (built.raw / "VC001A").write_bytes(redr_tape(6))
    snakemake(built, "--touch", "--forceall")
    assert (built.bundle / TABLE).read_text() == "edited"
    snakemake(built)
    assert checksums(built.bundle)[TABLE] == checksums(original.bundle)[TABLE]
    assert (built.bundle / "data" / "vc001a.odr").read_bytes() == redr_tape(6)


def test_delete_all_output(snakemake, built, original):
    (built.out / "mine.txt").write_text("mine")
    raw = checksums(built.raw)
    assert snakemake(built, "--delete-all-output").stdout == ""
    assert checksums(built.bundle) == {} and (built.out / "mine.txt").exists() and checksums(built.raw) == raw
    snakemake(built)
    assert checksums(built.bundle) == checksums(original.bundle)


def test_set_resources(snakemake, fresh):
    shown = snakemake(fresh, "-n", "--set-resources", "draw_plot:mem_mb=1234", "write_labels:mem_mb=4321").stdout
    memory = set(re.findall(r"rule (\w+):\n(?: +.*\n)*? +resources: .*mem_mb=(\d+)", shown))
    assert {("draw_plot", "1234"), ("write_table", "1000"), ("label_product", "4321")} < memory


def test_lint(snakemake, fresh):
    done = snakemake(fresh, "--lint")
    assert done.stdout == "" and "good condition" in done.stderr


def test_without_snakemakes_records_a_changed_tape_is_still_redone(built):
    shutil.rmtree(built.out / ".snakemake")
    (built.raw / "VC001A").write_bytes(redr_tape(6))
    built.build()
    assert built.report["rebuilt"] == ["browse.signal", "data.vg1j_63mr_1979064t160300"]


def test_an_unwritable_home(snakemake, fresh):
    # Not even root can make a folder below a file.
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "MPL"))}
    done = snakemake(fresh, env=environment | {"HOME": str(fresh.config / "home")})
    assert fresh.report["bundle"]["complete"] and "Traceback" not in done.stderr and "atplotlib" not in done.stderr
