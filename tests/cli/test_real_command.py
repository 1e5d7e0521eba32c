"""Other tests run the program in a fork that has imported everything. Here each command starts as a user's does."""

import subprocess
import sys
from pathlib import Path

import pytest

from support import checksums

SCRIPT = Path(sys.executable).with_name("dsn2pds")


def start(*arguments):
    done = subprocess.run([SCRIPT, *map(str, arguments)], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_new_process_with_another_hash_seed_builds_the_same_demo(demo_bundle, tmp_path):
    said = start("demo", "--out", tmp_path)
    assert f"read {len(list(demo_bundle.rglob('*.xml')))} products and found 0 faults" in said
    assert checksums(tmp_path / demo_bundle.name) == checksums(demo_bundle)


def test_starting_a_build_loads_no_library_that_only_some_jobs_need():
    code = "import sys, dsn2pds.workflow.start.from_command, dsn2pds.workflow.start.from_snakefile; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "snakemake" in loaded and {"matplotlib", "pikepdf", "pypdfium2", "openpyxl"}.isdisjoint(loaded)


@pytest.mark.usefixtures("schemas")
@pytest.mark.parametrize("command", ["init", "inspect", "validate", "compare", "package"])
def test_each_command_imports_all_that_it_needs(command, demo_bundle, tmp_path):
    raw = demo_bundle.with_name("raw")
    arguments = {
        "init": [raw, "--out", tmp_path / "new.yaml"],
        "inspect": sorted(raw.glob("*.*")),
        "validate": [demo_bundle],
        "compare": [demo_bundle, demo_bundle],
        "package": [demo_bundle, "--out", tmp_path],
    }
    assert start(command, *arguments[command])
