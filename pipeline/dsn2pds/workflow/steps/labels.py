"""The steps that write labels and inventories, and those that validate them."""

import functools
from pathlib import Path
from typing import cast

from dsn2pds import validation
from dsn2pds.errors import InputError
from dsn2pds.files import file_digest
from dsn2pds.pds4.bundle import LabelWriter
from dsn2pds.pds4.drafts import draft_label
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.guide.products import write_generated
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.pds4.templates import Templates
from dsn2pds.plan.model import AncillaryProduct, Product
from dsn2pds.workflow import storage
from dsn2pds.workflow.outputs import Outputs

# A worker reads the templates once, and uses them for all its labels.
_templates = functools.cache(Templates)


class AlreadyReportedError(Exception):
    """Fails a job for a cause that the report gives elsewhere, so that it is not listed twice."""


def label_product(outputs: Outputs, name: str) -> FileFacts:
    """Write a product's label from the plan and from its files' facts. `name` is the label's path in the bundle."""
    output = outputs[name]
    draft = draft_label(outputs.plan, cast(Product, output.product), name, _facts(outputs, output.inputs))
    writer = _writer(outputs)
    member = writer.product(draft)
    return FileFacts(writer.written, member=member)


def write_guide(outputs: Outputs, name: str) -> FileFacts:
    """Write the archive guide, the product index or the table of passes, from the facts of the other products."""
    output = outputs[name]
    product = cast(AncillaryProduct, output.product)
    facts = dict(zip(output.inputs, _facts(outputs, output.inputs), strict=True))
    return write_generated(outputs.plan, product, facts, outputs.folders.bundle, outputs.folders.scratch)


def write_collection(outputs: Outputs, name: str) -> FileFacts:
    """Write a collection's inventory and label. `name` is the collection's id."""
    if outputs.plan.refused:
        raise AlreadyReportedError("some input files were refused, so the bundle gets no inventory and no label")
    writer = _writer(outputs)
    member = writer.collection(name, _members(outputs, outputs[name].inputs))
    return FileFacts(writer.written, member=member)


def label_bundle(outputs: Outputs, name: str) -> FileFacts:
    """Write the readme, and then the bundle's label."""
    collections = dict(zip(outputs.collections, _members(outputs, outputs.collections), strict=True))
    writer = _writer(outputs)
    member = writer.bundle(collections, _members(outputs, outputs.labels))
    return FileFacts(writer.written, member=member)


def validate_product(outputs: Outputs, name: str) -> None:
    """Check one label and its files, and save the findings. They fail no job until `validate_bundle` gathers them."""
    validation.save_product_check(outputs.folders.bundle, name, outputs.check_path(name))


def validate_bundle(outputs: Outputs, name: str) -> None:
    """Check the bundle as a whole, add each product's saved findings, and write the verdict."""
    folders = outputs.folders
    validator = validator_digest(outputs)
    report = validation.validate(
        folders.bundle,
        saved=map(outputs.check_path, outputs.labels),
        context_products=[Path(path) for path in outputs.plan.context_products],
        cores=1,
    )
    if report.exit_code == 1:
        storage.save(folders.failed_verdict, report.to_dict(), folders.scratch)
        raise AlreadyReportedError("the bundle has errors; see the report")
    storage.save(folders.verdict, report.to_dict(), folders.scratch)
    storage.save(folders.validator, validator, folders.scratch)


def validator_digest(outputs: Outputs) -> str:
    """Return a digest of all that decides a bundle's verdict, besides the bundle: code, schemas and context lists."""
    added_context_lists = [file_digest(Path(path)) for path in outputs.plan.context_products]
    return storage.digest_of(validation.fingerprint(), added_context_lists)


def _writer(outputs: Outputs) -> LabelWriter:
    plan = outputs.plan
    folders = outputs.folders
    templates = _templates(Path(plan.templates) if plan.templates else None)
    return LabelWriter(plan, folders.bundle, folders.scratch, templates)


def _facts(outputs: Outputs, names: list[str]) -> list[FileFacts]:
    """Return the facts of outputs that earlier jobs have made."""
    found = []
    for name in names:
        facts = outputs.facts(name)
        if facts is None:
            raise InputError(f"{outputs.facts_path(name)}: was removed while the build was running. Build again.")
        found.append(facts)
    return found


def _members(outputs: Outputs, names: list[str]) -> list[WrittenLabel]:
    """Return what an inventory or the bundle's label needs to know of each of these labels."""
    return [facts.member for facts in _facts(outputs, names) if facts.member]
