"""plan.json: how the plan reaches a process that Snakemake starts for a job, here or on a cluster's node.

A shared file system may go on showing a node the plan of the last run. So each plan carries a random id, which the
job also gets through its environment, and the job waits until the two agree.
"""

import argparse
import os
import time
from dataclasses import dataclass

from dsn2pds.errors import InputError
from dsn2pds.plan.model import BundlePlan
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders

# Holds the ids of the plans that the leading process has saved. The Snakefile has Snakemake hand it on to each job.
RUNS_VARIABLE = "DSN2PDS_RUNS"


@dataclass
class _SavedPlan:
    run: str
    """The random id."""
    plan: BundlePlan


def save_plan(plan: BundlePlan, folders: Folders) -> None:
    """Write plan.json, and add its id to the environment. One workflow may build several bundles, each with an id."""
    run = os.urandom(8).hex()
    storage.save(folders.plan, _SavedPlan(run, plan), folders.scratch)
    os.environ[RUNS_VARIABLE] = f"{os.environ.get(RUNS_VARIABLE, '')} {run}".strip()


def wait_for_plan(folders: Folders) -> BundlePlan:
    """Return the plan of this run, waiting for it as long as Snakemake would wait for a job's input."""
    deadline = time.monotonic() + _latency_wait_seconds()
    runs = os.environ.get(RUNS_VARIABLE, "").split()
    while True:
        saved = storage.load(folders.plan, _SavedPlan)
        if saved and (saved.run in runs or not runs):
            return saved.plan
        if time.monotonic() > deadline:
            raise InputError(
                f"{folders.plan}: this node cannot read the plan of this run. All nodes must share that folder; "
                "if they do, raise --latency-wait."
            )
        time.sleep(0.5)


def _latency_wait_seconds() -> float:
    """Read --latency-wait from the job's command line, since Snakemake applies it only after reading the Snakefile."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--latency-wait", type=float, default=0)
    options, _ = parser.parse_known_args()
    return options.latency_wait
