"""What the Snakefile sees of a build: for each rule, its inputs, its parameters and a way to run its step."""

import contextlib
import os
import re
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import ancient

from dsn2pds import validation
from dsn2pds.formats import all_formats
from dsn2pds.plan.model import AncillaryProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.workflow import launch, storage
from dsn2pds.workflow.execution import Execution
from dsn2pds.workflow.outputs import NOT_PLAIN, Output
from dsn2pds.workflow.steps.labels import validator_digest
from dsn2pds.workflow.workers import Step

# A slow shared disk, at a tenth of a local one's speed.
_NBYTES_A_MINUTE = 1_000_000_000
_MINUTES_TO_START = 2
# A step's worker stays under 500 MB. On a node Snakemake adds two processes: one for the job, one for its Slurm step.
_MEMORY_MB = 500 + 2 * 250
_Files = str | list[str]


def open_build(workflow: Any, config: Mapping[str, Any]) -> "Rules":
    return Rules(launch.attach(workflow, config))


class Rules:
    """Paths are given as from `home`, and Snakemake adds any `prefix` of a module."""

    def __init__(self, execution: Execution) -> None:
        self._execution, self._engine, self._outputs = execution, execution.engine, execution.outputs
        outputs, build = execution.outputs, execution.build
        self.bundle_id, self.mem_mb = outputs.folders.bundle_id, _MEMORY_MB
        self.home = execution.given_home
        self.workdir = (build.workdir if build else outputs.folders.out) if self._engine.may_change_folder else None
        self.validates = not build or build.request.validate
        self.labels = outputs.labels
        kept = (name for each in outputs.plan.recordings for name in each.set_aside)
        self.set_aside = [self.home + outputs[name].paths[0] for name in kept]
        self.version, self.validator = storage.program_version(), validation.fingerprint()
        self.bundle_validator = validator_digest(outputs)
        plan = outputs.folders.relative(outputs.folders.plan)
        self._plan, self._has_plan = self.home + plan, Path(self.workdir or "", execution.home + plan).exists()
        self._facts = self._path(outputs.folders.facts)
        self._markers: set[str] = set()

    @property
    def constraints(self) -> dict[str, str]:
        """Which rule makes which file."""
        plan, formats = self._outputs.plan, all_formats().values()
        extra = [(each, name) for each in plan.ancillary for files in each.labels.values() for name in files]
        data = f"{_any_of(each.collection for each in formats)}/[^/]+"
        binary = _any_of(
            filter(None, (name for each in formats for name in (each.extension, each.companion_extension)))
        )
        return {
            "binary": rf"{data}\.{binary}",
            "table": rf"(?![^/]+/collection_){data}\.(?!xml)[a-z]+",
            "plot": rf"{BROWSE}/[^/]+\.pdf",
            "supplied": _any_of(name for each, name in extra if not (each.measured_from or each.generated)),
            "generated": _any_of(name for each, name in extra if each.generated),
            "signal": _any_of(name for each, name in extra if each.measured_from),
            "product": "[^/]+/(?!collection_)[^/]+",
            "collection": "[^/.]+",
            "kept": "[^/]+",
        }

    def raw_files(self, wildcards: Any) -> _Files:
        return _files(self._given(self._output(wildcards).raw))

    def binaries(self, wildcards: Any) -> _Files:
        return _files([self.home + self._outputs[name].paths[-1] for name in self._output(wildcards).inputs])

    product_files = member_labels = collection_labels = binaries

    def facts(self, wildcards: Any) -> _Files:
        """Of the files that a job is made from."""
        return _files([f"{self._facts}/{name}.json" for name in self._output(wildcards).inputs])

    def earlier(self, wildcards: Any) -> list[str]:
        """The label or plot of the earlier release, which the job compares with its own."""
        output, plan = self._output(wildcards), self._outputs.plan
        labels = output.product.labels.items() if output.product and plan.earlier else ()
        label = next((label for label, files in labels if output.name in (label, *files)), None)
        released = plan.earlier.get(plan.lid_of(label)) if label else None
        if not released:
            return []
        path = Path(released.path)
        return self._given([path if output.is_label else path.with_name(Path(output.name).name)])

    def checked_files(self, wildcards: Any) -> list[str]:
        """The files of a product. A converted table is also checked against its twin's label and binary."""
        output = self._output(wildcards)
        labels = list(output.product.labels) if isinstance(output.product, AncillaryProduct) else [output.name]
        sources = labels[: labels.index(output.name)]
        names = [*sources, *(name for label in (*sources, output.name) for name in self._outputs[label].inputs)]
        return [self.home + self._outputs[name].paths[0] for name in names]

    def plan(self, wildcards: Any) -> _Files:
        return self._plan_input(self._why_stale(self._output(wildcards)))

    def plan_of_check(self, wildcards: Any) -> _Files:
        """A check that is out of date is redone by `validate_bundle`, whatever Snakemake makes of its parameters."""
        return self._plan_input(None)

    def plan_of_verdict(self, wildcards: Any) -> _Files:
        folders, build = self._outputs.folders, self._execution.build
        if not build or self._engine.only_touches or not folders.verdict.is_file():
            return self._plan_input(None)
        is_current = storage.load(folders.validator, str) == self.bundle_validator
        return self._plan_input(None if is_current else "checked_by_other_rules")

    def content(self, wildcards: Any) -> str:
        return self._output(wildcards).content

    def minutes(self, wildcards: Any) -> int:
        return _MINUTES_TO_START + self.minutes_of_work(wildcards)

    def minutes_of_work(self, wildcards: Any) -> int:
        """Snakemake adds up a group's minutes. Tables and plots need none to start, as a label follows in their job."""
        output = self._output(wildcards)
        return round((output.nbytes + sum(self._outputs[name].nbytes for name in output.inputs)) / _NBYTES_A_MINUTE)

    def restore_priority(self, wildcards: Any) -> float:
        """Below 1, and highest for the tapes of the longest signal table, which must not be left to run alone."""
        name, plan = self._output(wildcards).name, self._outputs.plan
        lengths = (len(each.measured_from) for each in plan.ancillary if name in each.measured_from)
        return max(lengths, default=0) / (len(plan.recordings) + 1)

    def group_of_product(self, wildcards: Any) -> str:
        product = self._output(wildcards).product
        if not isinstance(product, AncillaryProduct):
            return "recordings"
        # The guide waits for the other labels, so in a group with any of them it would wait for itself.
        return str(product.key) if product.generated else "ancillary"

    def run(self, step: Step, output: Any, log: Any) -> None:
        if error := self._execution.run(step, output[0].removeprefix(self._execution.home), log[0]):
            raise WorkflowError(error)

    def _output(self, wildcards: Any) -> Output:
        name = next(iter(wildcards), self._outputs.folders.bundle_label.name)
        if hasattr(wildcards, "product"):
            name += ".xml"
        if name not in self._outputs:
            raise WorkflowError(f"{name} is not a file of this bundle; --summary lists them.")
        return self._outputs[name]

    def _path(self, path: Path) -> str:
        return self.home + self._outputs.folders.relative(path)

    def _given(self, paths: Iterable[str | Path]) -> list[str]:
        """Files that no job makes. It is their checksums that count, and not their times."""
        return [ancient(name) for path in paths if (name := self._nameable(Path(path)))]

    def _nameable(self, path: Path) -> str | None:
        """A file that Snakemake cannot take is left out of the inputs; its checksum still drives the job."""
        with contextlib.suppress(OSError):
            # Snakemake fails a job whose output is older than its input, as after a wrong clock.
            if max(path.stat().st_mtime, path.lstat().st_mtime) < time.time():
                if not NOT_PLAIN.search(str(path)):
                    return str(path)
                relative = os.path.relpath(path.resolve(), Path.cwd())
                if not self._engine.is_guest and not NOT_PLAIN.search(relative):
                    return relative
        return None

    def _why_stale(self, output: Output) -> str | None:
        """Why an output must be made again, where Snakemake might take it for sound."""
        build, name = self._execution.build, output.name
        if build is None or self._engine.only_touches:
            return None
        if name in build.audit.changed.values():
            return "changed_by_hand"
        if name in build.audit.unrecorded:
            return "not_on_record"
        facts = build.audit.facts.get(name)
        if facts is None or (facts.content, facts.version) == (output.content, self.version):
            return None
        recorded = self._engine.recorded_params(self._execution.home + output.paths[0])
        if repr(output.content) in recorded and repr(self.version) in recorded:
            # --touch may pass a label or a new version, but not a data file that was made from other bytes.
            return None if output.is_label or facts.content == output.content else "made_from_other_input"
        if build.request.dry_run and recorded and self._engine.compares_params:
            return None  # Snakemake gives the better reason
        return "made_from_other_input"

    def _plan_input(self, why_stale: str | None) -> _Files:
        """The plan is new in each run, so a job is due unless it is `ancient`, whatever --rerun-triggers are in force.

        A dry run saves no plan. There, a new input that is named for the cause has the same effect.
        """
        build = self._execution.build
        if not build:  # this process was started for jobs of ours, even if the workflow is another's
            self._engine.use_threads()
        plan = [ancient(self._plan)] if self._has_plan else []
        if not why_stale:
            return _files(plan)
        if not build or not build.request.dry_run:
            return self._plan
        marker = build.folders.work / why_stale
        if why_stale not in self._markers:
            self._markers.add(why_stale)
            marker.write_text(f"{time.time()}\n")
        return [*plan, self._path(marker)]


def _files(paths: list[str]) -> _Files:
    """Snakemake keeps 600 bytes for each named list, which counts among ten thousand jobs."""
    return paths[0] if len(paths) == 1 else paths


def _any_of(names: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, sorted(set(names)))) or '(?!)'})"
