"""What a Snakemake rule runs: `python -m dsn2pds.workflow.job RULE NAME THREADS`, in the run's folder.

Each step imports its own libraries, as a job should not pay for another's.
"""

import errno
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from dsn2pds import files
from dsn2pds.errors import InputError
from dsn2pds.formats.kit.source import keep_freed_blocks
from dsn2pds.workflow import locking, schedule, storage
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.plan import (
    LABELS,
    VALIDATION,
    AncillaryOrder,
    Batch,
    Plan,
    Receipt,
    RecordingOrder,
    write_receipt,
)
from dsn2pds.workflow.schedule import Schedule, orders_path

DISK_FULL = "the disk is full. Free some space and run the same command again; finished products are kept"


def run(rule: str, name: str, threads: int) -> bool:
    folders, orders = Schedule.load(Path()).folders, orders_path(Path(), rule, name)
    if rule == schedule.VALIDATION_RULE:
        return _validate(storage.load(orders, Plan), folders, threads)
    tempfile.tempdir = str(Path.cwd())  # so that the next run clears whatever a killed job leaves
    with locking.join_jobs(folders):
        if rule == schedule.LABELS_RULE:
            return _label(storage.load(orders, Plan), folders)
        batch = storage.load(orders, Batch)
        for order in batch.recordings or batch.ancillary:
            # A product that fails does not fail the job: the others go on, and write_labels stops the build.
            _archive(order, folders)
            Path("finished", order.key).touch()
    return True


def _archive(order: RecordingOrder | AncillaryOrder, folders: Folders) -> None:
    def make() -> Receipt:
        if isinstance(order, RecordingOrder):
            from dsn2pds.workflow.archive_recording import RecordingArchiver

            receipt = RecordingArchiver(order, folders).archive()
        else:
            from dsn2pds.workflow.archive_ancillary import archive_ancillary

            receipt = archive_ancillary(order, folders)
        for path, stamp in order.stamps.items():
            if files.stamp(Path(path)) != stamp:
                raise InputError(f"{path}: changed while the build was running. Build again.")
        return receipt

    receipt = _attempt(order.key, order.fingerprint, make, folders)
    if receipt.error:
        for path in order.paths(folders):
            path.unlink(missing_ok=True)
    write_receipt(folders, order.key, receipt, order.paths(folders))


def _label(plan: Plan, folders: Folders) -> bool:
    from dsn2pds.workflow.labelling import write_labels
    from dsn2pds.workflow.planning import label_paths

    receipt = _attempt(LABELS, plan.labels_fingerprint, lambda: write_labels(plan, folders), folders)
    write_receipt(folders, LABELS, receipt, label_paths(plan, folders))
    return not receipt.error


def _validate(plan: Plan, folders: Folders, threads: int) -> bool:
    from dsn2pds.validation import validate

    def check() -> Receipt:
        report = validate(folders.bundle, cores=threads, cache=folders.work / "validation_cache.json")
        error = "the bundle has errors; see the report" if report.exit_code == 1 else None
        return Receipt(plan.validation_fingerprint, error=error, details=report.to_dict())

    receipt = _attempt(VALIDATION, plan.validation_fingerprint, check, folders)
    write_receipt(folders, VALIDATION, receipt, [])
    return not receipt.error


def _attempt(key: str, fingerprint: str, step: Callable[[], Receipt], folders: Folders) -> Receipt:
    began = time.monotonic()
    try:
        receipt = step()
    except InputError as error:
        receipt = Receipt(fingerprint, error=str(error), input_at_fault=True)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
        receipt = Receipt(fingerprint, error=f"{folders.out}: {DISK_FULL}" if full else f"{key}: {error}")
    except Exception as error:  # noqa: BLE001 (a fault of ours on one tape must not cost the others)
        traceback.print_exc()
        receipt = Receipt(fingerprint, error=f"{key}: a fault in dsn2pds ({error!r}); the job's log has the details")
    print(
        f"{key}: {receipt.error or 'done'} ({time.monotonic() - began:.2f} s)", *receipt.warnings, sep="\n", flush=True
    )
    return receipt


if __name__ == "__main__":
    locking.follow_leader()
    keep_freed_blocks()
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        sys.exit(0 if run(sys.argv[1], sys.argv[2], int(sys.argv[3])) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
