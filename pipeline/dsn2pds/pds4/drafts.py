"""The way into the drafts: from a planned product and the facts of its files, to the draft of one of its labels."""

from pathlib import PurePosixPath

from dsn2pds.pds4 import ancillary, recordings
from dsn2pds.pds4.collection_kinds import collection_kind
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.model import Draft
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, Product, RecordingProduct
from dsn2pds.plan.naming import BROWSE

_PURPOSE_BY_COLLECTION_TYPE = {"Calibration": "Calibration", "Geometry": "Observation Geometry"}


def draft_label(plan: BundlePlan, product: Product, label: str, facts: list[FileFacts]) -> Draft:
    """The draft of the label at the path `label` in the bundle. `facts` are those of the files that it describes.

    A product of the plan may have two labels: a recording has a data label and a browse label, and antenna pointing
    has one for its binary and one for its ASCII twin.
    """
    if isinstance(product, RecordingProduct):
        return _draft_of_recording(plan, product, label, facts)
    return _draft_of_ancillary(plan, product, label, facts)


def _draft_of_recording(plan: BundlePlan, product: RecordingProduct, label: str, facts: list[FileFacts]) -> Draft:
    config = product.credit.narrow(plan.config)
    made = recordings.RecordingFiles.of(facts)
    if label.startswith(f"{BROWSE}/"):
        return recordings.browse_draft(config, product, made, earlier=plan.earlier.get(plan.lid_of(label)))
    return recordings.data_draft(config, product, made)


def _draft_of_ancillary(plan: BundlePlan, product: AncillaryProduct, label: str, facts: list[FileFacts]) -> Draft:
    entry = product.entry
    supplied = next(each for each in facts[0].supplied if each.id == PurePosixPath(label).stem)
    if entry.kind == "document":
        return ancillary.document_draft(entry, supplied)
    if product.generated:
        return ancillary.generated_table_draft(entry, supplied)
    config = product.calibration.credit.narrow(plan.config) if product.calibration else plan.config
    collection_type, _ = collection_kind(plan, entry.collection)
    purpose = _PURPOSE_BY_COLLECTION_TYPE.get(collection_type, "Science")
    return ancillary.observation_draft(config, entry, supplied, purpose, product.calibration)
