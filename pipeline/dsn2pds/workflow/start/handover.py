"""How `dsn2pds build` passes the build that it has prepared to the Snakefile, and how a refusal comes back.

Snakemake runs in the command's own process, but lets no object be passed to a Snakefile. So the build waits here.
"""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from dsn2pds.errors import InputError
from dsn2pds.wording import terminal_text
from dsn2pds.workflow.jobs.dispatcher import JobDispatcher
from dsn2pds.workflow.preparation import PreparedBuild


@dataclass
class Handover:
    """A build that the command has prepared, and on which it will report."""

    build: PreparedBuild
    resources: ExitStack
    """Holds the lock and the workers until the command has written its report."""
    runs_jobs_here: bool = False
    """True if the command knows that Snakemake will run jobs, and on this machine."""
    dispatcher: JobDispatcher | None = None
    """Set when Snakemake reads the Snakefile. It stays None if Snakemake stops before that."""


class RefusalExit(SystemExit):
    """Ends Snakemake with exit code 2. Any other exception would make it print a traceback."""

    def __init__(self, error: Exception) -> None:
        lines = error.lines if isinstance(error, InputError) else [str(error)]
        print(f"error: {terminal_text(lines)}", file=sys.stderr)
        super().__init__(2)
        self.error = error


_waiting: list[Handover] = []


@contextmanager
def offering(handover: Handover) -> Iterator[None]:
    """Let the Snakefile find this build while Snakemake runs, and turn its refusal back into the error."""
    _waiting.append(handover)
    try:
        yield
    except RefusalExit as refusal:
        raise refusal.error from None
    finally:
        _waiting.clear()


def offered() -> Handover | None:
    """Return the build of `dsn2pds build`, or None if Snakemake was started in another way."""
    return _waiting[0] if _waiting else None


@contextmanager
def refusing_bad_input() -> Iterator[None]:
    """End Snakemake with a plain message if the code inside refuses its input, or cannot reach a file."""
    try:
        yield
    except (InputError, OSError) as error:
        raise RefusalExit(error) from None
