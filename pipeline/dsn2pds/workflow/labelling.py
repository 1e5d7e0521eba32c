"""Writing every label, from the receipts of the jobs that wrote the files."""

from pathlib import Path

from dsn2pds.pds4 import products, provenance
from dsn2pds.pds4.bundle import LabelWriter, collection_kind
from dsn2pds.pds4.templates import Templates
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.plan import Plan, Receipt, read_receipt
from dsn2pds.workflow.planning import refuse_vanishing

_PURPOSES = {"Calibration": "Calibration", "Geometry": "Observation Geometry"}


def write_labels(plan: Plan, folders: Folders) -> Receipt:
    """Products that failed get no label, and then neither do the collections or the bundle."""
    config, templates = plan.config, Templates(Path(plan.templates) if plan.templates else None)
    writer = LabelWriter(config, folders.bundle, folders.scratch, templates, plan.earlier)
    whole = not plan.failed
    for order in plan.recordings:
        receipt = read_receipt(folders, order.key, order.fingerprint)
        if receipt and receipt.recording:
            writer.add_product(
                products.data_product(config, order.recording, order.names, receipt.recording, order.duplicates)
            )
            writer.add_product(products.browse_product(config, order.recording, order.names, receipt.recording))
        else:
            whole = False
    for extra in plan.ancillary:
        receipt = read_receipt(folders, extra.key, extra.fingerprint)
        whole &= bool(receipt and receipt.supplied)
        purpose = _PURPOSES.get(collection_kind(config, extra.entry.collection)[0], "Science")
        for product in receipt.supplied if receipt else []:
            writer.add_product(products.supplied_product(config, extra.entry, product, purpose))

    made = {member.lid.removeprefix(f"{config.bundle.lid}:") for member in writer.labelled}
    not_made = [lid.replace(":", "/") for order in plan.orders for lid in order.lids() if lid not in made]
    for name in not_made:
        (folders.bundle / f"{name}.xml").unlink(missing_ok=True)
    if whole:
        refuse_vanishing(plan, list(made))
        repaired = [(order.names.product, provenance.replaced_records(order.recording)) for order in plan.recordings]
        missing = plan.missing + [f"{name}, which could not be made" for name in not_made]
        writer.close(missing, [each for each in repaired if each[1]])
    labels = {
        m.lid: {"version": m.version, "title": m.title, "label": m.path, "simulated": m.simulated}
        for m in writer.labelled
    }
    error = None if whole else "some products could not be made, so the bundle has no label"
    return Receipt(plan.labels_fingerprint, error=error, details={"labels": labels})
