"""Releases of a small simulated bundle, built in this process by the workflow's own steps, with no Snakemake."""

import itertools
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.config.loading import load_config
from dsn2pds.plan.model import RecordingProduct
from dsn2pds.report.preview import foreseen_changes
from dsn2pds.workflow import steps, storage
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.outputs import Outputs
from dsn2pds.workflow.planning import Request, make_plan
from support import Project, checksums, label_texts, later, redr_record, write_files

LID = "urn:nasa:pds:trial"


def tape(second, variant=0):
    """Two records; `variant` changes one sample."""
    data = bytearray(b"".join(redr_record(slot, later(second)) for slot in range(2)))
    data[12] = variant
    return bytes(data)


def tape_id(second, letter="t"):
    return f"vg1j_63mr_1979064{letter}1603{second:02d}"


def document(name, file=None, **more):
    entry = {"id": name, "collection": "document", "kind": "document", "title": name, "description": "Simulated."}
    return entry | {"files": [file or f"{name}.txt"]} | more


@dataclass
class Built:
    bundle: Path
    outputs: Outputs
    warnings: list[str]

    def version(self, label):
        return label_texts(self.bundle / f"{label}.xml", "Identification_Area/version_id")[0]

    def history(self, label):
        return label_texts(self.bundle / f"{label}.xml", "Modification_Detail/description")

    @property
    def files(self):
        return checksums(self.bundle)

    @property
    def readme(self):
        return " ".join((self.bundle / "bundle_readme.txt").read_text().split())

    @property
    def foreseen(self):
        return {heading: lines for heading, lines in foreseen_changes(self.outputs.plan).items() if lines}


class Releases:
    """Each call builds a release against the last one, a year later."""

    def __init__(self, folder, previous=None):
        self._folder, self.previous, self._years = folder, previous, itertools.count(2030)

    def __call__(self, files, bundle=None, index=None, columns="", **settings):
        year = next(self._years)
        if index:
            write_files(self._folder / str(year), {"tapes.csv": f"tape,start,records,note{columns}\n{index}"})
            settings["index_settings"] = bool(columns)
            settings["tape_index"] = "tapes.csv"
        bundle = {"release_date": f"{year}-01-01", **(bundle or {})}
        built = build(Project(self._folder / str(year), files, bundle=bundle, **settings), self.previous)
        self.previous = built.bundle
        return built


def build(project, previous):
    folders = Folders(project.out, "trial")
    folders.scratch.mkdir(parents=True, exist_ok=True)
    request = Request(project.config, project.raw, project.out, previous=previous)
    plan, inputs = make_plan(request, load_config(project.config), folders, lambda *_: None)
    assert inputs.survey.failures == []
    outputs = Outputs(plan, folders)
    for name in outputs:
        outputs.files(name)[0].parent.mkdir(parents=True, exist_ok=True)
        facts = _step(outputs, name)(outputs, name)
        facts.content, facts.version = outputs[name].content, storage.program_version()
        storage.save(outputs.facts_path(name), facts, folders.scratch)
    return Built(folders.bundle, outputs, [str(each) for each in inputs.warnings if each.kind.name != "CONFIG"])


def _step(outputs, name):
    output = outputs[name]
    if output.product is None:
        return steps.write_collection if name in outputs.collections else steps.label_bundle
    if output.is_label:
        return steps.label_product
    if not isinstance(output.product, RecordingProduct):
        return steps.write_guide if output.product.generated else steps.archive_ancillary
    if name in output.product.set_aside:
        return steps.set_aside
    if output.raw:
        return steps.restore_tape
    return steps.draw_plot if name.endswith(".pdf") else steps.write_table
