"""Running one job's step in this process, and turning whatever goes wrong into a message for the report."""

import contextlib
import errno
import logging
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from dsn2pds import files
from dsn2pds.errors import InputError
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.report.outcome import JobFailure
from dsn2pds.workflow import storage
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.steps.labels import AlreadyReportedError

DISK_FULL = "the disk is full. Free some space and run the same command again; finished products are kept"
DISK_FULL_CODES = (errno.ENOSPC, errno.EDQUOT)

Step = Callable[[Outputs, str], FileFacts | None]
"""The function of a rule. It writes the output of the given name, and returns its facts; a check returns None."""


@dataclass(frozen=True)
class StepFault:
    """Why a step did not finish."""

    reason: str
    failure: JobFailure | None = None
    """What the report is to list, or None if it gives the cause already."""


def attempt(outputs: Outputs, step: Step, name: str, log: str) -> StepFault | None:
    """Run a step, and leave its facts and its log. Return its fault, or None if it succeeded."""
    quieten_matplotlib()
    began = time.monotonic()
    fault = None
    details = ""
    try:
        if facts := step(outputs, name):
            _save_facts(outputs, name, facts)
    except AlreadyReportedError as error:
        fault = StepFault(str(error))
    except InputError as error:
        fault = vanished_input(outputs, name) or step_fault(outputs, name, str(error), input_at_fault=True)
    except OSError as error:
        fault = vanished_input(outputs, name) or step_fault(outputs, name, _system_message(outputs, name, error))
    except Exception as error:  # noqa: BLE001 (a fault of ours on one tape must not cost the others)
        fault = step_fault(outputs, name, f"{name}: a fault in dsn2pds ({error!r}); see {log}")
        details = traceback.format_exc()

    result = fault.reason if fault else "done"
    seconds = time.monotonic() - began
    with contextlib.suppress(OSError):
        Path(log).write_text(f"{details}{name}: {result} ({seconds:.3f} s)\n", errors="backslashreplace")
    return fault


def quieten_matplotlib() -> None:
    """Keep matplotlib from warning that the home folder is not writable, which it does without. Call it first."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)


def vanished_input(outputs: Outputs, name: str) -> StepFault | None:
    """Return a fault that names a raw or supplied file of this output that has gone since the survey, if one has."""
    raw_files = outputs[name].raw if name in outputs else []
    for path in raw_files:
        if not Path(path).exists():
            message = f"{path}: vanished while the build was running. Put it back, and build again."
            return step_fault(outputs, name, message, input_at_fault=True)
    return None


def step_fault(outputs: Outputs, name: str, message: str, *, input_at_fault: bool = False) -> StepFault:
    """Return a fault that the report lists under the output's product."""
    return StepFault(message, JobFailure(outputs.subject(name), message, input_at_fault))


def _system_message(outputs: Outputs, name: str, error: OSError) -> str:
    place = error.filename or (outputs.files(name)[0] if name in outputs else name)
    if error.errno in DISK_FULL_CODES:
        return f"{place}: {DISK_FULL}"
    return f"{place}: {error.strerror or error}"


def _save_facts(outputs: Outputs, name: str, facts: FileFacts) -> None:
    """Record what the output was made from. That is known only if its raw files are still as they were surveyed."""
    for path in outputs[name].raw:
        if files.stamp(Path(path)) != outputs.plan.stamps[path]:
            raise InputError(f"{path}: changed while the build was running. Build again.")
    facts.content = outputs[name].content
    facts.version = storage.program_version()
    storage.save(outputs.facts_path(name), facts, outputs.folders.scratch)
