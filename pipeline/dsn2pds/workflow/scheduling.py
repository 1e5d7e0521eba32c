"""From a plan and the receipts of earlier runs to the jobs of this one."""

import math
from pathlib import Path

from dsn2pds.workflow import folders as output
from dsn2pds.workflow import schedule as rules
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.plan import LABELS, VALIDATION, Batch, Order, Plan, is_current, receipt_path
from dsn2pds.workflow.planning import Request, label_paths
from dsn2pds.workflow.schedule import Job, Schedule, orders_path

# Starting a job costs as much as three tapes do, so a job takes many. Two plots cost as much as writing this much.
_PLOTS_AS_NBYTES = 60_000_000
_MOST_NBYTES_A_JOB = 4_000_000_000
_MOST_PRODUCTS_A_JOB = 250


def make_schedule(plan: Plan, request: Request, folders: Folders) -> Schedule:
    def stale(key: str, fingerprint: str) -> bool:
        return request.force or not is_current(folders, key, fingerprint)

    redo = {order.key: order for order in plan.orders if stale(order.key, order.fingerprint)}
    owned, labels = output.read_ledger(folders), [folders.relative(path) for path in label_paths(plan, folders)]
    files = {order.key: [folders.relative(path) for path in order.paths(folders)] for order in plan.orders}
    planned = {*labels, *(path for paths in files.values() for path in paths)}
    output.refuse_foreign_files(folders, owned, planned)

    schedule = Schedule(str(folders.out), folders.bundle_id, planned=sorted(planned))
    total, keys = sum(order.nbytes for order in plan.orders), [order.key for order in plan.orders]
    if redo or owned != planned or stale(LABELS, plan.labels_fingerprint):
        schedule.jobs = [*_product_jobs(plan, redo, request.cores), Job(rules.LABELS_RULE, "bundle", keys, 0)]
        leftovers = sorted((owned - planned) | (owned & {path for key in redo for path in files[key]}))
        receipts = [folders.relative(receipt_path(folders, key)) for key in (LABELS, VALIDATION, *redo)]
        # The bundle label goes first: from then on, nobody can take the folder for a finished bundle.
        schedule.outdated = [labels[0], *receipts, *leftovers]
        freed = sum(_size(folders.out / path) for path in leftovers)
        output.require_space(folders, sum(order.nbytes for order in redo.values()), freed)
    if request.validate and not plan.failed and (schedule.jobs or stale(VALIDATION, plan.validation_fingerprint)):
        schedule.jobs.append(Job(rules.VALIDATION_RULE, "bundle", keys, total))
    return schedule


def save_run(schedule: Schedule, plan: Plan, folder: Path) -> None:
    """Gives each job its orders in a file of its own, so that the work stays linear in the number of tapes."""
    recordings, ancillary = ({order.key: order for order in each} for each in (plan.recordings, plan.ancillary))
    (folder / "orders").mkdir(parents=True)
    (folder / "finished").mkdir()
    for job in schedule.jobs:
        content: object = plan
        if job.rule == rules.RECORDINGS:
            content = Batch(recordings=[recordings[key] for key in job.keys])  # type: ignore[misc]
        elif job.rule in (rules.SUPPLIED, rules.MEASURED):
            content = Batch(ancillary=[ancillary[key] for key in job.keys])  # type: ignore[misc]
        orders_path(folder, job.rule, job.name).write_bytes(storage.to_json(content))
    schedule.save(folder)


def _product_jobs(plan: Plan, redo: dict[str, Order], cores: int) -> list[Job]:
    recordings: list[Order] = [order for order in plan.recordings if order.key in redo]
    jobs = [
        Job(rules.RECORDINGS, batch[0].key, [order.key for order in batch], sum(order.nbytes for order in batch))
        for batch in _batches(recordings, cores)
    ]
    ancillary = [order for order in plan.ancillary if order.key in redo]
    jobs += [
        Job(rules.MEASURED, order.key, [order.key], sum(each.contents.nbytes for each in order.recordings.values()))
        for order in ancillary
        if order.recordings
    ]
    if supplied := [order for order in ancillary if order.sources]:
        jobs.append(Job(rules.SUPPLIED, "supplied", [order.key for order in supplied], sum(o.nbytes for o in supplied)))
    return jobs


def _batches(orders: list[Order], cores: int) -> list[list[Order]]:
    """Batches of about equal cost, as many as keep every core busy to the end."""
    needed = max(sum(order.nbytes for order in orders) / _MOST_NBYTES_A_JOB, len(orders) / _MOST_PRODUCTS_A_JOB)
    count = min(math.ceil(needed / cores) * cores, len(orders))
    batches: list[list[Order]] = [[] for _ in range(count)]
    costs = [0] * count
    for order in sorted(orders, key=lambda each: -each.nbytes):
        lightest = costs.index(min(costs))
        batches[lightest].append(order)
        costs[lightest] += order.nbytes + _PLOTS_AS_NBYTES
    return [sorted(batch, key=lambda each: each.key) for batch in batches]


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0
