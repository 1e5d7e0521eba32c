"""Writing the generated products: the product index, the table of passes and the archive guide.

`plan/generated.py` says which of them a bundle has. The workflow asks `inputs_of` what each must wait for, and then
calls `write_generated`. They come last, as they describe the other products.
"""

from collections.abc import Mapping
from pathlib import Path

from dsn2pds.ancillary.model import SuppliedProduct
from dsn2pds.files import write_file
from dsn2pds.pds4 import passes
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.guide import examples, tables, text
from dsn2pds.plan.generated import GUIDE, PASSES, PRODUCT_INDEX
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, RecordingProduct
from dsn2pds.tables.description import CRLF, FileDescription


def inputs_of(plan: BundlePlan, product: AncillaryProduct) -> list[str]:
    """Return the files that a generated product is made from, by their paths in the bundle."""
    if product.entry.id == GUIDE.id:
        labels = [label for each in plan.products if each is not product for label in each.labels]
        return labels + passes.sources(plan) + examples.sources(plan)
    labels = [label for each in plan.products if not _is_generated(each) for label in each.labels]
    if product.entry.id == PASSES.id:
        return labels + passes.sources(plan)
    return labels


def write_generated(
    plan: BundlePlan, product: AncillaryProduct, facts: Mapping[str, FileFacts], bundle: Path, scratch: Path
) -> FileFacts:
    """Write the file of a generated product, and return what its label needs. `facts` are those of its inputs."""
    entry = product.entry
    path = bundle / entry.collection / entry.files[0]
    members = {label: each.member for label, each in facts.items() if each.member}
    origin = "Made from the other products of this bundle."
    if entry.id == PRODUCT_INDEX.id:
        described = tables.write_index(plan, members, path, scratch)
    elif entry.id == PASSES.id:
        described = tables.write_passes(passes.pass_rows(plan, facts), path, scratch)
    else:
        data, origin = text.guide_and_origin(plan, members, passes.pass_rows(plan, facts), bundle)
        standard = "7-Bit ASCII Text" if data.isascii() else "UTF-8 Text"
        described = FileDescription(write_file(path, data, scratch), "document", standard=standard, line_ending=CRLF)
    simulated = any(each.simulated for each in members.values())
    made = SuppliedProduct(entry.id, entry.title, origin, [described], simulated=simulated)
    return FileFacts([described.file], supplied=[made])


def _is_generated(product: RecordingProduct | AncillaryProduct) -> bool:
    return isinstance(product, AncillaryProduct) and product.generated
