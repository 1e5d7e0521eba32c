"""The steps that write labels and inventories, and those that validate them."""

import functools
from pathlib import Path
from typing import cast

from dsn2pds import validation
from dsn2pds.errors import InputError
from dsn2pds.files import file_digest
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.bundle import LabelWriter, Member
from dsn2pds.pds4.drafts import draft_label
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.guide.products import write_generated
from dsn2pds.pds4.templates import Templates
from dsn2pds.plan.model import AncillaryProduct, Product
from dsn2pds.workflow import storage
from dsn2pds.workflow.outputs import Outputs

_templates = functools.cache(Templates)


class AlreadyReportedError(Exception):
    """Fails a job for a cause that the report already gives."""


def label_product(outputs: Outputs, name: str) -> FileFacts:
    output, writer = outputs[name], _writer(outputs)
    draft = draft_label(outputs.plan, cast(Product, output.product), name, _facts(outputs, output.inputs))
    return FileFacts(writer.written, member=writer.product(draft))


def write_guide(outputs: Outputs, name: str) -> FileFacts:
    output, folders = outputs[name], outputs.folders
    facts = dict(zip(output.inputs, _facts(outputs, output.inputs), strict=True))
    return write_generated(outputs.plan, cast(AncillaryProduct, output.product), facts, folders.bundle, folders.scratch)


def write_collection(outputs: Outputs, name: str) -> FileFacts:
    if outputs.plan.refused:
        raise AlreadyReportedError("some input files were refused, so the bundle gets no inventory and no label")
    writer = _writer(outputs)
    return FileFacts(writer.written, member=writer.collection(name, _members(outputs, outputs[name].inputs)))


def label_bundle(outputs: Outputs, name: str) -> FileFacts:
    plan, writer = outputs.plan, _writer(outputs)
    collections = dict(zip(outputs.collections, _members(outputs, outputs.collections), strict=True))
    replaced = [(each.names.product, provenance.replaced_records(each.recording)) for each in plan.recordings]
    member = writer.bundle(collections, _members(outputs, outputs.labels), plan.missing, [r for r in replaced if r[1]])
    return FileFacts(writer.written, member=member)


def validate_product(outputs: Outputs, name: str) -> None:
    validation.save_product_check(outputs.folders.bundle, name, outputs.check_path(name))


def validate_bundle(outputs: Outputs, name: str) -> None:
    folders, declared = outputs.folders, [Path(path) for path in outputs.plan.context_products]
    validator = validator_digest(outputs)
    saved = map(outputs.check_path, outputs.labels)
    report = validation.validate(folders.bundle, saved=saved, context_products=declared, cores=1)
    # Snakemake removes the output of a job that fails, and the report needs the findings.
    failed = report.exit_code == 1
    storage.save((folders.scratch if failed else folders.report) / name, report.to_dict(), folders.scratch)
    if failed:
        raise AlreadyReportedError("the bundle has errors; see the report")
    storage.save(folders.validator, validator, folders.scratch)


def validator_digest(outputs: Outputs) -> str:
    """Of all besides the bundle that decides its verdict."""
    declared = [file_digest(Path(path)) for path in outputs.plan.context_products]
    return storage.digest_of(validation.fingerprint(), declared)


def _writer(outputs: Outputs) -> LabelWriter:
    plan, folders = outputs.plan, outputs.folders
    templates = _templates(Path(plan.templates) if plan.templates else None)
    return LabelWriter(plan.config, folders.bundle, folders.scratch, templates, plan.earlier, plan.release)


def _facts(outputs: Outputs, names: list[str]) -> list[FileFacts]:
    found = {name: outputs.facts(name) for name in names}
    if lost := [name for name, facts in found.items() if facts is None]:
        raise InputError(f"{outputs.facts_path(lost[0])}: was removed while the build was running. Build again.")
    return [facts for facts in found.values() if facts]


def _members(outputs: Outputs, names: list[str]) -> list[Member]:
    return [each.member for each in _facts(outputs, names) if each.member]
