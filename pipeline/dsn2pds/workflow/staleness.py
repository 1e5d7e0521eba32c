"""Making Snakemake run a job that it would take for up to date, when our own records show that it is not.

Snakemake cannot see a file that was edited by hand, and a site's --rerun-triggers may keep it from comparing
parameters. But it always reruns a job that has an input newer than its output. Every job has the saved plan as an
input, and the plan is written anew in each run. So the plan is marked `ancient`, which makes its time count for
nothing, for every job but those that must run.
"""

import time
from pathlib import Path

from snakemake.io import ancient

from dsn2pds.workflow import storage
from dsn2pds.workflow.jobs.dispatcher import JobDispatcher
from dsn2pds.workflow.outputs import Output


class Staleness:
    """Gives each job the plan as an input. A cause is a few words that serve as a file's name in a dry run."""

    def __init__(self, dispatcher: JobDispatcher, workdir: Path | None) -> None:
        self._dispatcher = dispatcher
        self._snakemake = dispatcher.snakemake
        self._build = dispatcher.build
        self._folders = dispatcher.outputs.folders
        plan = self._folders.relative(self._folders.plan)
        self._plan = dispatcher.rule_prefix + plan
        self._plan_exists = Path(workdir or "", dispatcher.job_prefix + plan).exists()
        self._edited = set(self._build.audit.changed.values()) if self._build else set()
        self._causes_written: set[str] = set()

    def cause_for(self, output: Output) -> str | None:
        """Return why an output must be made again, or None if Snakemake can be left to decide."""
        if self._build is None or self._snakemake.only_touches:
            return None
        if output.name in self._edited:
            return "changed_by_hand"
        if output.name in self._build.audit.unrecorded:
            return "not_on_record"
        facts = self._build.audit.facts.get(output.name)
        if facts is None:  # it was never made
            return None
        has_same_input = facts.content == output.content
        if has_same_input and facts.version == storage.program_version():
            return None
        if self._may_leave_to_snakemake(output, has_same_input, is_dry_run=self._build.request.dry_run):
            return None
        return "made_from_other_input"

    def cause_for_verdict(self, validator: str) -> str | None:
        """Return why the bundle must be validated again. `validator` is a digest of today's schemas and checks."""
        if self._build is None or self._snakemake.only_touches or not self._folders.verdict.is_file():
            return None
        return None if storage.load(self._folders.validator, str) == validator else "checked_by_other_rules"

    def plan_input(self, cause: str | None) -> list[str]:
        """Return the input that makes a job due if there is a cause, and otherwise only lets it find the plan."""
        if self._build is None:
            # This process was started for jobs of ours, so we may set how they run even in another's workflow.
            self._snakemake.use_threads()
        plan_that_forces_nothing = [ancient(self._plan)] if self._plan_exists else []
        if cause is None:
            return plan_that_forces_nothing
        if self._build and self._build.request.dry_run:
            return [*plan_that_forces_nothing, self._file_named_for(cause)]
        return [self._plan]

    def _may_leave_to_snakemake(self, output: Output, has_same_input: bool, *, is_dry_run: bool) -> bool:
        """Judge an output whose facts are out of date by what Snakemake has on record for it."""
        recorded = self._snakemake.recorded_params(self._dispatcher.job_prefix + output.paths[0])
        was_touched = repr(output.content) in recorded and repr(storage.program_version()) in recorded
        if was_touched:
            # --touch may pass a label or a new version, but not a data file that was made from other bytes.
            return output.is_label or has_same_input
        # Where Snakemake will see that the parameters changed, a dry run shows that as the better reason.
        return is_dry_run and bool(recorded) and self._snakemake.compares_params

    def _file_named_for(self, cause: str) -> str:
        """Return a new file in .work/. A dry run saves no plan, and shows this file as the reason for the job."""
        marker = self._folders.work / cause
        if cause not in self._causes_written:
            self._causes_written.add(cause)
            marker.write_text(f"{time.time()}\n")
        return self._dispatcher.rule_prefix + self._folders.relative(marker)
