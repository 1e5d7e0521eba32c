"""plan.json: how the plan reaches a process that Snakemake starts for a job, here or on a cluster's node."""

import argparse
import os
import time
from dataclasses import dataclass

from dsn2pds.errors import InputError
from dsn2pds.plan.model import BundlePlan
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders

# Names the runs that the leading process has open. The Snakefile has Snakemake hand it on to each job.
RUNS_VARIABLE = "DSN2PDS_RUNS"


@dataclass
class _Saved:
    run: str
    """New for each run. A shared file system may go on showing a node the plan of the last one."""
    plan: BundlePlan


def save_plan(plan: BundlePlan, folders: Folders) -> None:
    run = os.urandom(8).hex()
    storage.save(folders.plan, _Saved(run, plan), folders.scratch)
    os.environ[RUNS_VARIABLE] = f"{os.environ.get(RUNS_VARIABLE, '')} {run}".strip()


def wait_for_plan(folders: Folders) -> BundlePlan:
    """The Snakefile needs the plan before Snakemake waits for a job's inputs, so it waits as long itself."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--latency-wait", type=float, default=0)
    deadline = time.monotonic() + parser.parse_known_args()[0].latency_wait
    runs = os.environ.get(RUNS_VARIABLE, "").split()
    while True:
        saved = storage.load(folders.plan, _Saved)
        if saved and (saved.run in runs or not runs):
            return saved.plan
        if time.monotonic() > deadline:
            raise InputError(
                f"{folders.plan}: this node cannot read the plan of this run. All nodes must share that folder; "
                "if they do, raise --latency-wait."
            )
        time.sleep(0.5)
