"""The products that `archive_guide: true` adds: the guide, the product index and the table of passes.

This module says which of them a bundle has. `pds4/guide/` writes them, from the bundle's other products.
"""

from collections.abc import Container

from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.plan.identities import is_name_of
from dsn2pds.plan.model import AncillaryProduct, RecordingProduct

GUIDE_COLLECTION = "document"
GUIDE_ID = "archive_guide"

GUIDE = Ancillary(
    id=GUIDE_ID,
    collection=GUIDE_COLLECTION,
    kind="document",
    files=[f"{GUIDE_ID}.txt"],
    title="Archive guide",
    description="What this bundle holds, how its files are named, its formats and their documents, how to get from "
    "a record to a frequency, what was repaired or is in doubt, its known limits, and the software that made it.",
)
PRODUCT_INDEX = Ancillary(
    id="product_index",
    collection=GUIDE_COLLECTION,
    kind="table",
    files=["product_index.csv"],
    title="Index of products",
    description="A row for each product of this bundle, with its label, time span, stations, files and sources.",
)
PASSES = Ancillary(
    id="passes",
    collection=GUIDE_COLLECTION,
    kind="table",
    files=["passes.csv"],
    title="Table of passes",
    description="A row for each link of each pass of Doppler in this bundle, with its noise, outliers and gaps, and "
    "how much of it the bundle's calibrations cover.",
)


def generated_products(
    config: Config, recordings: list[RecordingProduct], released: Container[str]
) -> list[AncillaryProduct]:
    """Return the generated products of a bundle. `released` holds the LIDs of the earlier release.

    There is a table of passes if there are tracking data. Once released it stays, even if it is empty.
    """
    if not config.archive_guide:
        return []
    has_tracking_data = any(each.recording.format.panels for each in recordings)
    if has_tracking_data or _lid(config, PASSES) in released:
        entries = [PRODUCT_INDEX, PASSES, GUIDE]
    else:
        entries = [PRODUCT_INDEX, GUIDE]
    for withdrawal in config.withdrawn:
        if any(is_name_of(withdrawal.product, _lid(config, entry)) for entry in entries):
            raise InputError(
                f"withdrawn: {withdrawal.product} is made because archive_guide is true. Set that to false, or take it "
                "off `withdrawn`."
            )
    return [AncillaryProduct(entry, {entry.id: entry.files}, generated=True) for entry in entries]


def _lid(config: Config, entry: Ancillary) -> str:
    return f"{config.bundle.lid}:{entry.collection}:{entry.id}"
