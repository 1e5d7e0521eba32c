"""What the Snakefile's rules call: functions that give a job its inputs, parameters and resources, and run its step.

Snakemake passes each function the job's wildcards. Their one value names an output in `Outputs`, which has the answer.
"""

import contextlib
import os
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import ancient

from dsn2pds import validation
from dsn2pds.plan.model import AncillaryProduct
from dsn2pds.wording import terminal_line
from dsn2pds.workflow import storage
from dsn2pds.workflow.jobs.attempt import Step
from dsn2pds.workflow.jobs.dispatcher import JobDispatcher
from dsn2pds.workflow.outputs import UNFIT_FOR_SNAKEMAKE, Output
from dsn2pds.workflow.staleness import Staleness
from dsn2pds.workflow.steps.labels import validator_digest
from dsn2pds.workflow.wildcards import wildcard_constraints

# A slow shared disk, at a tenth of a local one's speed.
_NBYTES_A_MINUTE = 1_000_000_000
_MINUTES_TO_START = 2
# A step's worker stays under 500 MB. On a node Snakemake adds two processes: one for the job, one for its Slurm step.
_MEMORY_MB = 500 + 2 * 250

Wildcards = Any
InputFiles = str | list[str]


class RuleFunctions:
    """The Snakefile's `build`. Its paths begin with `rule_prefix`; Snakemake adds a module's own."""

    def __init__(self, dispatcher: JobDispatcher) -> None:
        self._dispatcher = dispatcher
        self._outputs = outputs = dispatcher.outputs
        build = dispatcher.build

        self.bundle_id = outputs.folders.bundle_id
        self.rule_prefix = dispatcher.rule_prefix
        self.workdir: Path | None = None
        """The folder in which Snakemake is to work, unless that is not ours to choose."""
        if dispatcher.snakemake.may_change_folder:
            self.workdir = build.workdir if build else outputs.folders.out
        self.wildcard_constraints = wildcard_constraints(outputs)

        self.validates = build is None or build.request.validate
        self.product_labels = outputs.labels
        self.set_aside_files = [self._path(name) for name, output in outputs.items() if output.rule == "set_aside"]
        self.mem_mb = _MEMORY_MB
        self.program_version = storage.program_version()
        self.product_validator = validation.fingerprint()
        """A digest of the schemas and checks, so that each product is checked again when they change."""
        self.bundle_validator = validator_digest(outputs)

        self._facts_folder = self.rule_prefix + outputs.folders.relative(outputs.folders.facts)
        self._staleness = Staleness(dispatcher, self.workdir)

    # Inputs

    def raw_files(self, wildcards: Wildcards) -> InputFiles:
        """Return the raw or supplied files that the job reads."""
        return _compact(self._outside_files(self._output(wildcards).raw))

    def archived_binaries(self, wildcards: Wildcards) -> InputFiles:
        """Return the binary that a table or plot shows, or those in which a signal is measured."""
        return self._outputs_read(wildcards)

    def files_of_product(self, wildcards: Wildcards) -> InputFiles:
        """Return the files that a label describes."""
        return self._outputs_read(wildcards)

    def files_of_other_products(self, wildcards: Wildcards) -> InputFiles:
        """Return the labels and files from which the guide, or one of its tables, is written."""
        return self._outputs_read(wildcards)

    def member_labels(self, wildcards: Wildcards) -> InputFiles:
        """Return the labels of a collection's products."""
        return self._outputs_read(wildcards)

    def collection_labels(self, wildcards: Wildcards) -> InputFiles:
        """Return the labels of the bundle's collections."""
        return self._outputs_read(wildcards)

    def facts_of_inputs(self, wildcards: Wildcards) -> InputFiles:
        """Return the files of facts that were left by the jobs whose outputs this job reads."""
        return _compact([f"{self._facts_folder}/{name}.json" for name in self._output(wildcards).inputs])

    def released_label(self, wildcards: Wildcards) -> list[str]:
        """Return the earlier release's label of this product, if it has one. The job compares its own with it."""
        released = self._released_label(self._output(wildcards).name)
        return self._outside_files([released]) if released else []

    def released_plot(self, wildcards: Wildcards) -> list[str]:
        """Return the earlier release's copy of this plot, if it has one. The job may keep it."""
        output = self._output(wildcards)
        if not self._outputs.plan.earlier or output.product is None:
            return []
        label = next(label for label, files in output.product.labels.items() if output.name in files)
        released = self._released_label(label)
        return self._outside_files([released.with_name(Path(output.name).name)]) if released else []

    def files_to_validate(self, wildcards: Wildcards) -> list[str]:
        """Return the files of a product. A converted table is also checked against its twin's label and binary."""
        output = self._output(wildcards)
        twins: list[str] = []
        if isinstance(output.product, AncillaryProduct):
            labels = list(output.product.labels)
            twins = labels[: labels.index(output.name)]
        files = [name for label in (*twins, output.name) for name in self._outputs[label].inputs]
        return [self._path(name) for name in (*twins, *files)]

    def saved_plan(self, wildcards: Wildcards) -> InputFiles:
        """Return the plan, in a way that makes the job due if our records show its output to be out of date."""
        cause = self._staleness.cause_for(self._output(wildcards))
        return _compact(self._staleness.plan_input(cause))

    def saved_plan_for_check(self, wildcards: Wildcards) -> InputFiles:
        """Return the plan, forcing nothing: `validate_bundle` itself redoes a product's check that is out of date."""
        return _compact(self._staleness.plan_input(None))

    def saved_plan_for_verdict(self, wildcards: Wildcards) -> InputFiles:
        """Return the plan, in a way that makes the job due if the verdict was given by other schemas or checks."""
        cause = self._staleness.cause_for_verdict(self.bundle_validator)
        return _compact(self._staleness.plan_input(cause))

    # Parameters and resources

    def content_digest(self, wildcards: Wildcards) -> str:
        """Return a digest of the raw files' checksums and of the settings that decide the output's bytes."""
        return self._output(wildcards).content

    def minutes_with_start(self, wildcards: Wildcards) -> int:
        """Return the time to ask of a cluster for a job that may be the only one of its group."""
        return _MINUTES_TO_START + self.minutes_of_work(wildcards)

    def minutes_of_work(self, wildcards: Wildcards) -> int:
        """Return the time for a table or plot. Snakemake adds up a group's, and the label's has time for the start."""
        output = self._output(wildcards)
        nbytes = output.nbytes + sum(self._outputs[name].nbytes for name in output.inputs)
        return round(nbytes / _NBYTES_A_MINUTE)

    def restore_priority(self, wildcards: Wildcards) -> float:
        """Return a priority below 1, highest for the tapes of the longest signal table, which must not be left last."""
        name = self._output(wildcards).name
        plan = self._outputs.plan
        lengths = (len(product.measured_from) for product in plan.ancillary if name in product.measured_from)
        return max(lengths, default=0) / (len(plan.recordings) + 1)

    def group_of_product(self, wildcards: Wildcards) -> str:
        """Return the cluster group of a label's job, which is that of the jobs that write its files."""
        product = self._output(wildcards).product
        if not isinstance(product, AncillaryProduct):
            return "recordings"
        # The guide waits for the other labels, so in a group with any of them it would wait for itself.
        return str(product.key) if product.generated else "ancillary"

    # Running

    def run(self, step: Step, output: Any, log: Any) -> None:
        """Run the step for a job. `output` and `log` are the job's own, as a rule's `run:` has them."""
        path = output[0].removeprefix(self._dispatcher.job_prefix)
        if reason := self._dispatcher.run(step, path, log[0]):
            raise WorkflowError(terminal_line(reason))

    def _output(self, wildcards: Wildcards) -> Output:
        """Return the output of the job that has these wildcards. Only the bundle's label has none."""
        name = next(iter(wildcards), self._outputs.folders.bundle_label.name)
        if hasattr(wildcards, "product"):
            name += ".xml"
        if name not in self._outputs:
            raise WorkflowError(f"{name} is not a file of this bundle; --summary lists them.")
        return self._outputs[name]

    def _outputs_read(self, wildcards: Wildcards) -> InputFiles:
        return _compact([self._path(name) for name in self._output(wildcards).inputs])

    def _path(self, name: str) -> str:
        """Return an output's path as the rules have it. Of a collection, that is its label."""
        return self.rule_prefix + self._outputs[name].paths[-1]

    def _released_label(self, label: str) -> Path | None:
        plan = self._outputs.plan
        released = plan.earlier.get(plan.lid_of(label)) if plan.earlier else None
        return Path(released.path) if released else None

    def _outside_files(self, paths: Iterable[str | Path]) -> list[str]:
        """Return files that no job makes, marked `ancient` since it is their checksums that count, not their times."""
        names = (self._name_for_snakemake(Path(path)) for path in paths)
        return [ancient(name) for name in names if name]

    def _name_for_snakemake(self, path: Path) -> str | None:
        """Return None for a file that Snakemake cannot take as an input. Its checksum still drives the job."""
        with contextlib.suppress(OSError):
            # Snakemake fails a job whose output is older than its input, as after a wrong clock.
            if max(path.stat().st_mtime, path.lstat().st_mtime) >= time.time():
                return None
            if not UNFIT_FOR_SNAKEMAKE.search(str(path)):
                return str(path)
            # The awkward part may be a folder that holds the output too. A module's prefix would spoil this path.
            relative = os.path.relpath(path.resolve(), Path.cwd())
            if not self._dispatcher.snakemake.is_module and not UNFIT_FOR_SNAKEMAKE.search(relative):
                return relative
        return None


def _compact(paths: list[str]) -> InputFiles:
    """Return a single path without its list. Snakemake keeps 600 bytes for each, which counts among 10,000 jobs."""
    return paths[0] if len(paths) == 1 else paths
