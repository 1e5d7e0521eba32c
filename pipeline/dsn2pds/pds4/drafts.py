"""The way into the drafts: from a planned product and the facts of its files, to the draft of one of its labels."""

from dsn2pds.config.index_settings import SETTING_COLUMNS, RowSettings
from dsn2pds.pds4 import ancillary, recordings
from dsn2pds.pds4.collection_kinds import collection_type
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.model import Draft
from dsn2pds.pds4.targets import with_own_targets
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, Product, RecordingProduct
from dsn2pds.plan.naming import BROWSE

_PURPOSE_BY_COLLECTION_TYPE = {"Calibration": "Calibration", "Geometry": "Observation Geometry"}


def draft_label(plan: BundlePlan, product: Product, label: str, facts: list[FileFacts]) -> Draft:
    """The draft of the label at the path `label` in the bundle. `facts` are those of the files that it describes.

    A product of the plan may have two labels: a recording has a data label and a browse label, and antenna pointing
    has one for its binary and one for its ASCII twin.
    """
    if isinstance(product, RecordingProduct):
        draft = _draft_of_recording(plan, product, label, facts)
        row = product.row
    else:
        draft = _draft_of_ancillary(plan, product, label, facts)
        row = RowSettings()
    # Every label knows every column, so that one template serves the products that have a row and those that do not.
    empty_row = dict.fromkeys([*SETTING_COLUMNS, *plan.other_index_columns], "")
    draft.columns = empty_row | row.cells()
    return draft


def _draft_of_recording(plan: BundlePlan, product: RecordingProduct, label: str, facts: list[FileFacts]) -> Draft:
    config = with_own_targets(plan.config, product)
    made = recordings.RecordingFiles.of(facts)
    if label.startswith(f"{BROWSE}/"):
        return recordings.browse_draft(config, product, made, earlier=plan.earlier.get(plan.lid_of(label)))
    return recordings.data_draft(config, product, made)


def _draft_of_ancillary(plan: BundlePlan, product: AncillaryProduct, label: str, facts: list[FileFacts]) -> Draft:
    entry = product.entry
    product_id = next(key.id for key in product.file_names if key.label == label)
    archived = next(each for each in facts[0].supplied if each.id == product_id)
    if entry.kind == "document":
        return ancillary.document_draft(entry, archived)
    if product.generated:
        return ancillary.generated_table_draft(entry, archived)
    purpose = _PURPOSE_BY_COLLECTION_TYPE.get(collection_type(plan.config, entry.collection), "Science")
    return ancillary.observation_draft(with_own_targets(plan.config, product), product, archived, purpose)
