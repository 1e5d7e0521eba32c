"""What the Snakefile sees of a build: for each rule, its inputs, its parameters and a way to run its step."""

import contextlib
import os
import re
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.io import IOFile, ancient

from dsn2pds import validation
from dsn2pds.files import file_digest
from dsn2pds.formats import all_formats
from dsn2pds.pds4.plan import AncillaryProduct
from dsn2pds.pds4.products import BROWSE
from dsn2pds.workflow import launch, storage
from dsn2pds.workflow.execution import Execution
from dsn2pds.workflow.outputs import Output
from dsn2pds.workflow.workers import Step

# A slow shared disk, at a tenth of a local one's speed.
_NBYTES_A_MINUTE = 1_000_000_000
# Snakemake would read these in a path as a wildcard or a path variable, or could not print it.
_NOT_PLAIN = re.compile(r"[{}<>\x00-\x1f\ud800-\udfff]|\s$")


def open_build(workflow: Any) -> "Rules":
    return Rules(launch.attach(workflow))


class Rules:
    def __init__(self, execution: Execution) -> None:
        self._execution, self._outputs = execution, execution.outputs
        self.start, self.finish = execution.start, execution.finish
        outputs, build = execution.outputs, execution.build
        self.folder, self.bundle_id = build.workdir if build else outputs.folders.out, outputs.folders.bundle_id
        self.validates = not build or build.request.validate
        self.labels, self.all_files = outputs.labels, sorted(outputs.paths)
        self.version, self.validator = storage.program_version(), validation.fingerprint()
        self.declared_context = [file_digest(Path(path)) for path in outputs.plan.context_products]
        self._names = {outputs[name].paths[0]: name for name in outputs}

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

    def raw_files(self, wildcards: Any) -> list[str]:
        output = self._output(wildcards)
        return [ancient(name) for path in output.raw if (name := self._nameable(path))] + self._doubts(output)

    def binaries(self, wildcards: Any) -> list[str]:
        output = self._output(wildcards)
        return [self._outputs[name].paths[-1] for name in output.inputs] + self._doubts(output)

    product_files = member_labels = collection_labels = binaries

    def source_labels(self, wildcards: Any) -> list[str]:
        """A converted table is checked against the binary of its twin."""
        output = self._output(wildcards)
        labels = list(output.product.labels) if isinstance(output.product, AncillaryProduct) else [output.name]
        return [self._outputs[name].paths[0] for name in labels[: labels.index(output.name)]]

    def content(self, wildcards: Any) -> str:
        self._execution.prepare()
        return self._output(wildcards).content

    def minutes(self, wildcards: Any) -> int:
        output = self._output(wildcards)
        return 2 + (output.nbytes + sum(self._outputs[name].nbytes for name in output.inputs)) // _NBYTES_A_MINUTE

    def group_of_product(self, wildcards: Any) -> str:
        product = self._output(wildcards).product
        if not isinstance(product, AncillaryProduct):
            return "recordings"
        # The guide waits for the other labels, so in a group with any of them it would wait for itself.
        return product.key if product.generated else "ancillary"

    def run(self, step: Step, output: Any, log: Any) -> None:
        checked = output[0].partition("/.work/checks/")[2].removesuffix(".json")
        name = self._names.get(output[0]) or checked or Path(output[0]).name
        if error := self._execution.run(step, name, log[0]):
            raise WorkflowError(error)

    def _output(self, wildcards: Any) -> Output:
        self._execution.prepare()
        name = next(iter(wildcards), self._outputs.folders.bundle_label.name) + ".xml" * hasattr(wildcards, "product")
        if name not in self._outputs:
            raise WorkflowError(f"{name} is not a file of this bundle; --summary lists them.")
        return self._outputs[name]

    def _nameable(self, path: str) -> str | None:
        """A raw file that Snakemake cannot take is left out of the inputs; its checksum still drives the job."""
        with contextlib.suppress(OSError):
            # Snakemake fails a job whose output is older than its input, as after a wrong clock.
            if max(os.stat(path).st_mtime, os.lstat(path).st_mtime) < time.time():  # noqa: PTH116
                forms = (path, os.path.relpath(Path(path).resolve(), self.folder.resolve()))
                return next((each for each in forms if not _NOT_PLAIN.search(each)), None)
        return None

    def _doubts(self, output: Output) -> list[str]:
        """A new input, named for the cause, if Snakemake would wrongly take the output for sound."""
        build, name = self._execution.build, output.name
        if build is None or self._execution.workflow.touch:
            return []
        if name in build.audit.changed.values():
            return [self._execution.marker("changed_by_hand")]
        facts = build.audit.facts.get(name)
        if facts and (facts.content, facts.version) != (output.content, self.version):
            # --touch may vouch for a label or a new version, but not for a data file made from other bytes.
            params = self._execution.workflow.persistence.params(IOFile(output.paths[0]))
            touched = params and facts.content != output.content and repr(output.content) in params
            if params is None or (touched and not output.is_label):
                return [self._execution.marker("made_from_other_input")]
        return [self._execution.marker("not_on_record")] if name in build.audit.unrecorded else []


def _any_of(names: Iterable[str]) -> str:
    return f"(?:{'|'.join(map(re.escape, sorted(set(names)))) or '(?!)'})"
