"""However Snakemake is started, the bundle has the bytes of the usual one. The tapes are simulated."""

import json
import re
import shutil
import threading

import pytest
import yaml

from dsn2pds.errors import InputError
from dsn2pds.resources import ROOT, SNAKEFILE
from dsn2pds.workflow import saved_plan
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.outputs import Outputs
from rsc116_records import SETTINGS as RSC116_SETTINGS
from rsc116_records import rsc116_tape
from support import Project, checksums, modified, read_report, redr_tape, run, write_files
from warm_parent import run_module

FILES = {"VC001A": redr_tape(2) + b"junk"}
TABLE = "data/vg1j_63sr_1979064t160300.tab"
SETTINGS = ["--configfile", "my.yaml", "--config", "raw=raw", "out=out"]
MODULE = """
import dsn2pds

module archive:
    snakefile: dsn2pds.SNAKEFILE
    {settings}

use rule * from archive as archive_*

rule count_lines:
    default_target: True
    input: rules.archive_all.input, table="{out}/trial/data/vg1j_63sr_1979064t160300.tab"
    output: "lines.txt"
    log: "<logs>/count_lines.log"
    shell: "wc -l < {{input.table}} > {{output}} 2> {{log}}"
"""
OWN_CONFIG = 'config: {"configfile": "my.yaml", "raw": "raw", "out": "out"}'


@pytest.fixture(scope="module")
def usual(made_once):
    return checksums(made_once("usual", lambda folder: Project(folder, FILES).build("--cores", 1)) / "out" / "trial")


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path, FILES)


def snakemake(project, *words, status=0, **options):
    done = run_module("snakemake", *words, cwd=project.folder, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(params=["snakemake", "dsn2pds"])
def build(request, project):
    def call(*words, **options):
        if request.param == "dsn2pds":
            return run(*project.arguments("--no-validate", "--", *words), cwd=project.folder, **options)
        return snakemake(project, *words, "-s", SNAKEFILE, *SETTINGS, "validate=false", **options)

    return call


def write_profile(folder, **settings):
    return write_files(folder, {"config.yaml": yaml.safe_dump({k.replace("_", "-"): v for k, v in settings.items()})})


def assert_as_usual(bundle, usual):
    report = read_report(bundle)
    assert checksums(bundle) == usual and report["bundle"]["complete"] and report["failures"] == []


def test_with_no_workflow_profile(build, project, usual):
    build("--workflow-profile", "none", "--cores", 1)
    assert_as_usual(project.bundle, usual)


def test_with_no_hooks(build, project, usual):
    assert "Bundle (simulated), version 1.0" in build("--no-hooks", "--cores", 1)
    assert_as_usual(project.bundle, usual)


def test_with_a_sites_workflow_profile_that_reruns_by_time_alone(build, project, usual):
    site = write_profile(project.folder / "site", cores=1, rerun_triggers=["mtime"], scheduler="greedy")
    write_files(project.raw, {"VC001A": redr_tape(3) + b"junk"})
    project.configure(bundle={"title": "A draft"})
    build("--workflow-profile", site)
    write_files(project.raw, FILES)
    project.configure()
    build("--workflow-profile", site)
    assert_as_usual(project.bundle, usual)


def test_snakemakes_own_triggers_redo_a_changed_file_once(project, usual):
    words = ["--workflow-profile", "none", "--scheduler", "greedy", "-s", SNAKEFILE, *SETTINGS]
    snakemake(project, *words)
    (project.bundle / TABLE).write_text("edited")
    snakemake(project, *words)
    assert_as_usual(project.bundle, usual)
    assert "Nothing to be done" in snakemake(project, *words)


FAILS_ONCE = """
import errno, os, pathlib, dsn2pds.files as files
write = files.OutputFile.write
def fail_once(self, data):
    if self._path.suffix == ".odr" and not os.path.exists("failed"):
        pathlib.Path("failed").touch()
        raise OSError(errno.EIO, os.strerror(errno.EIO))
    write(self, data)
files.OutputFile.write = fail_once
"""


def test_with_a_retry(build, project, usual):
    build("--retries", 2, "--cores", 1, before=FAILS_ONCE)
    assert (project.out / "failed").exists()
    assert_as_usual(project.bundle, usual)


TWICE_FROM_PYTHON = """
import os, pathlib
from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, ResourceSettings
import dsn2pds

for _ in range(2):
    with SnakemakeApi() as api:
        settings = ConfigSettings(config={"configfile": "my.yaml", "raw": pathlib.Path("raw"), "out": "out"})
        api.workflow(ResourceSettings(cores=1), settings, snakefile=dsn2pds.SNAKEFILE).dag().execute_workflow()
    pathlib.Path("out/trial_report/report.json").stat()
os._exit(0)
"""


def test_through_snakemakes_api_which_lets_go_of_the_folder_as_it_ends(project, usual):
    assert "Nothing to be done" in snakemake(project, before=TWICE_FROM_PYTHON)
    assert_as_usual(project.bundle, usual)


def test_with_a_working_directory(project, usual):
    words = ["--directory", "work", "--configfile", "my.yaml", "--config", "raw=../raw", "out=out", "validate=false"]
    snakemake(project, "-s", SNAKEFILE, *words)
    assert_as_usual(project.folder / "work" / "out" / "trial", usual)


def test_as_a_module_whose_files_another_rule_reads(project, usual):
    write_files(project.folder, {"Snakefile": MODULE.format(settings=OWN_CONFIG, out="out")})
    assert "archive_restore_tape" in snakemake(project, "-n") and not project.out.exists()
    snakemake(project, "--cores", 1, "--force-use-threads", "out/trial/data/vc001x.odr")
    assert list(checksums(project.bundle)) == ["data/vc001x.odr"]
    first = modified(project.bundle)
    snakemake(project, "--cores", 1, "--force-use-threads")
    assert_as_usual(project.bundle, usual)
    assert first.items() < modified(project.bundle).items() and project.report["validation"]["errors"] == 0
    lines = (project.bundle / TABLE).read_bytes().count(b"\n")
    assert int((project.folder / "lines.txt").read_text()) == lines
    assert (project.folder / "logs" / "count_lines.log").exists()


def test_the_manuals_module_as_typed_which_starts_a_process_for_each_job(tmp_path):
    # Each job costs seconds, and a tape of one band has the fewest.
    project = Project(tmp_path, {"VJ001": rsc116_tape(range(11))}, formats={"rsc116": RSC116_SETTINGS})
    section = (ROOT / "docs" / "building.md").read_text().partition("### As a module")[2]
    snakefile, command = re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)[:2]
    write_files(project.folder, {"Snakefile": snakefile})
    assert command.split() == ["snakemake", "-c2"]
    snakemake(project, "-c2")
    project.build("--cores", 1)
    assert_as_usual(project.folder / "pds" / "trial", checksums(project.bundle))
    assert read_report(project.folder / "pds" / "trial")["validation"]["errors"] == 0


@pytest.mark.parametrize("word", ["validate=ture", "partial=maybe", "force=2", "validate="])
def test_a_mistyped_truth_value_is_refused(project, word):
    said = snakemake(project, "-s", SNAKEFILE, *SETTINGS, word, status=2)
    assert f"{word}: is neither true nor false" in said and not project.out.exists()


def test_as_a_module_with_a_prefix_and_the_workflows_config(project, usual):
    snakefile = 'configfile: "my.yaml"\n' + MODULE.format(settings='config: config\n    prefix: "pds"', out="pds/out")
    write_files(project.folder, {"Snakefile": snakefile + "use rule draw_plot from archive as archive_draw_plot\n"})
    words = ["--cores", 1, "--force-use-threads", "--config", "raw=raw", "out=out", "validate=false", "theirs=1"]
    snakemake(project, *words)
    assert_as_usual(project.folder / "pds" / "out" / "trial", usual)
    assert "has another `product_id`" in snakemake(project, *words, "product_id=other", status=2)


def test_a_module_with_no_config_is_told_what_to_give(project):
    write_files(project.folder, {"Snakefile": MODULE.format(settings="", out="out")})
    assert '"configfile": "CONFIG.yaml"' in snakemake(project, "-n", status=2)


# An executor whose nodes are shells on this machine. It notes what each job asks for.
CLUSTER = """
import json, os, subprocess, sys, types
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.remote import RemoteExecutor
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry
from snakemake_interface_executor_plugins.settings import CommonSettings

notes = os.path.abspath("jobs.jsonl")

class Executor(RemoteExecutor):
    def run_job(self, job):
        command, info = self.format_job_exec(job), SubmittedJobInfo(job)
        with open(notes, "a") as file:
            note = {"group": job.groupid, "cores": job.threads, "mem_mb": job.resources["mem_mb"], "command": command}
            print(json.dumps(note | {"components": self.workflow.group_settings.group_components}), file=file)
        if os.environ.get("DSN2PDS_TEST_NODES") == "down" or subprocess.run(command, shell=True).returncode:
            self.report_job_error(info, msg="the node is down")
        else:
            self.report_job_success(info)

    async def check_active_jobs(self, active_jobs):
        return
        yield

    def cancel_jobs(self, active_jobs):
        pass

    def shutdown(self):
        self.wait = False

plugin = types.ModuleType("site_queue")
plugin.Executor = Executor
plugin.common_settings = CommonSettings(non_local_exec=True, implies_no_shared_fs=False, job_deploy_sources=False)
ExecutorPluginRegistry().register_plugin("snakemake_executor_plugin_queue", plugin)
"""
NODES_DOWN = CLUSTER + 'os.environ["DSN2PDS_TEST_NODES"] = "down"'


def first_job(project):
    jobs = [json.loads(line) for line in (project.folder / "jobs.jsonl").read_text().splitlines()]
    (project.folder / "jobs.jsonl").unlink()
    job = next(each for each in jobs if each["group"] == "recordings")
    return job | {"latency": int(re.search(r"--latency-wait (\d+)", job["command"])[1])}


def test_on_a_cluster(project, usual):
    site = write_profile(project.folder / "our_site", executor="queue")
    run(*project.arguments("--no-validate", "--", "--profile", site), cwd=project.folder, before=CLUSTER)
    assert_as_usual(project.bundle, usual)


def test_on_a_cluster_with_a_process_for_each_job(project, usual):
    site = write_profile(project.folder / "our_site", executor="queue", groups=["write_table=apart"])
    run(*project.arguments("--", f"trial/{TABLE}", "--profile", site), cwd=project.folder, before=CLUSTER)
    assert len((project.folder / "jobs.jsonl").read_text().splitlines()) == 2
    assert checksums(project.bundle) == {name: usual[name] for name in (TABLE, "data/vc001x.odr")}


def test_a_clusters_defaults_go_by_the_executor_and_yield_to_the_sites(build, project):
    site = write_profile(project.folder / "our_site", executor="queue", jobs=9)
    output = build("--profile", site, before=NODES_DOWN, status=1)
    job = first_job(project)
    assert (job["cores"], job["mem_mb"], job["latency"], job["components"]["recordings"]) == (2, 2000, 60, 30)
    assert "its job ended before its work was done" in output
    assert "data.vg1j_63mr_1979064t160300" in [each["name"] for each in project.report["failures"]]

    write_profile(site, executor="queue", jobs=9, cores=3, latency_wait=7, group_components={"recordings": 2})
    build("--profile", site, before=NODES_DOWN, status=1)
    job = first_job(project)
    assert (job["cores"], job["latency"]) == (3, 7)
    assert job["components"] == {"recordings": 2, "set_aside": 100, "ancillary": 50, "checks": 60}


def test_what_a_job_reads_is_among_its_inputs(project):
    shown = " ".join(snakemake(project, "-n", "-s", SNAKEFILE, *SETTINGS).split())
    jobs = re.findall(r"rule (?!all)(\w+): input: (.*?) output: (\S+?),? ", shown)
    inputs = {(rule, output): set(files.split(", ")) for rule, files, output in jobs}
    assert len(inputs) >= 15 and all("trial_report/.work/plan.json" in files for files in inputs.values())
    labelled = [files for (rule, _), files in inputs.items() if rule == "label_product" and f"trial/{TABLE}" in files]
    checked = [files for (rule, _), files in inputs.items() if rule == "validate_product" and f"trial/{TABLE}" in files]
    assert f"trial_report/.work/facts/{TABLE}.json" in labelled[0] and "trial/data/vc001x.odr" in checked[0]


def test_the_saved_plan_of_every_format_is_the_leaders(demo_bundle, monkeypatch):
    monkeypatch.delenv(saved_plan.RUNS_VARIABLE, raising=False)
    folders = Folders(demo_bundle.parent, demo_bundle.name)
    outputs = Outputs(saved_plan.wait_for_plan(folders), folders)
    assert [name for name, output in outputs.items() if outputs.facts(name).content != output.content] == []


def test_a_node_waits_for_the_plan_of_its_own_run(demo_bundle, tmp_path, monkeypatch):
    monkeypatch.setenv(saved_plan.RUNS_VARIABLE, "")
    demo, late, folders = Folders(demo_bundle.parent, demo_bundle.name), Folders(tmp_path, "a"), Folders(tmp_path, "b")
    plan = saved_plan.wait_for_plan(demo)
    saved_plan.save_plan(plan, late)
    shutil.copy(demo.plan, write_files(folders.work, {"plan.json": ""}))
    with pytest.raises(InputError, match="raise --latency-wait"):
        saved_plan.wait_for_plan(folders)
    monkeypatch.setattr("sys.argv", ["snakemake", "--latency-wait", "60"])
    threading.Timer(0.2, late.plan.replace, [folders.plan]).start()
    assert saved_plan.wait_for_plan(folders).config == plan.config and not late.plan.exists()
