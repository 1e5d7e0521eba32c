"""From a planned product and the facts of its files to the draft of one of its labels."""

from pathlib import PurePosixPath

from dsn2pds.pds4 import products
from dsn2pds.pds4.bundle import collection_kind
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.products import Draft
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, Product, RecordingProduct
from dsn2pds.plan.naming import BROWSE

_PURPOSES = {"Calibration": "Calibration", "Geometry": "Observation Geometry"}


def draft_label(plan: BundlePlan, product: Product, label: str, facts: list[FileFacts]) -> Draft:
    """`label` is its path in the bundle, and `facts` are those of the files that it describes."""
    if isinstance(product, RecordingProduct):
        return _of_recording(plan, product, label, facts)
    return _of_ancillary(plan, product, label, facts)


def _of_recording(plan: BundlePlan, product: RecordingProduct, label: str, facts: list[FileFacts]) -> Draft:
    config = product.credit.narrow(plan.config)
    made = products.RecordingFiles(
        {each.written[0].name: each.written[0] for each in facts},
        [each.companion for each in facts if each.companion],
        sorted({column for each in facts for column in each.odd_text}),
        [panel for each in facts for panel in each.panels],
        any(each.passes for each in facts),
    )
    if label.startswith(f"{BROWSE}/"):
        earlier = plan.earlier.get(plan.lid_of(label))
        return products.browse_product(config, product.recording, product.names, made, earlier)
    return products.data_product(config, product.recording, product.names, made, product.duplicates, product.credit)


def _of_ancillary(plan: BundlePlan, product: AncillaryProduct, label: str, facts: list[FileFacts]) -> Draft:
    entry, calibration = product.entry, product.calibration
    config = calibration.credit.narrow(plan.config) if calibration else plan.config
    supplied = next(each for each in facts[0].supplied if each.id == PurePosixPath(label).stem)
    if product.generated and entry.kind == "table":
        return products.generated_table(entry, supplied)
    purpose = _PURPOSES.get(collection_kind(config, entry.collection)[0], "Science")
    return products.supplied_product(config, entry, supplied, purpose, calibration)
