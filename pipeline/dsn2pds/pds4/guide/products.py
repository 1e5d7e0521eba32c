"""The generated products: which there are, what each is made from, and how it is written."""

from collections.abc import Container, Mapping
from pathlib import Path

from dsn2pds.ancillary.model import SuppliedProduct
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.files import write_file
from dsn2pds.pds4 import passes
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.guide import examples, tables, text
from dsn2pds.pds4.references import GUIDE_COLLECTION, GUIDE_ID
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, RecordingProduct
from dsn2pds.tables.description import CRLF, FileDescription

_GUIDE = Ancillary(
    id=GUIDE_ID,
    collection=GUIDE_COLLECTION,
    kind="document",
    files=[f"{GUIDE_ID}.txt"],
    title="Archive guide",
    description="What this bundle holds, how its files are named, its formats and their documents, how to get from "
    "a record to a frequency, what was repaired or is in doubt, its known limits, and the software that made it.",
)
_INDEX = Ancillary(
    id="product_index",
    collection=GUIDE_COLLECTION,
    kind="table",
    files=["product_index.csv"],
    title="Index of products",
    description="A row for each product of this bundle, with its label, time span, stations, files and sources.",
)
_PASSES = Ancillary(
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
    """`released` holds the LIDs of the earlier release. A table of passes that it had stays, even if it is empty."""
    if not config.archive_guide:
        return []
    has_tracking_data = any(each.recording.format.panels for each in recordings)
    entries = [_INDEX, _PASSES, _GUIDE] if has_tracking_data or _lid(config, _PASSES) in released else [_INDEX, _GUIDE]
    for name in (each.product.partition("::")[0] for each in config.withdrawn):
        if any(f":{_lid(config, entry)}".endswith(f":{name}") for entry in entries):
            raise InputError(
                f"withdrawn: {name} is made because archive_guide is true. Set that to false, or take it off "
                "`withdrawn`."
            )
    return [AncillaryProduct(entry, {entry.id: entry.files}, generated=True) for entry in entries]


def inputs_of(plan: BundlePlan, product: AncillaryProduct) -> list[str]:
    """The files of the bundle that a generated product is made from, by their paths there."""
    if product.entry.id == _GUIDE.id:
        labels = [label for each in plan.products if each is not product for label in each.labels]
        return labels + passes.sources(plan) + examples.sources(plan)
    labels = [label for each in plan.products if not _is_generated(each) for label in each.labels]
    return labels + passes.sources(plan) if product.entry.id == _PASSES.id else labels


def write_generated(
    plan: BundlePlan, product: AncillaryProduct, facts: Mapping[str, FileFacts], bundle: Path, scratch: Path
) -> FileFacts:
    """`facts` are those of its inputs."""
    entry = product.entry
    path = bundle / entry.collection / entry.files[0]
    members = {label: each.member for label, each in facts.items() if each.member}
    origin = "Made from the other products of this bundle."
    if entry.id == _INDEX.id:
        described = tables.write_index(plan, members, path, scratch)
    elif entry.id == _PASSES.id:
        described = tables.write_passes(passes.pass_rows(plan, facts), path, scratch)
    else:
        data, origin = text.guide_and_origin(plan, members, passes.pass_rows(plan, facts), bundle)
        standard = "7-Bit ASCII Text" if data.isascii() else "UTF-8 Text"
        described = FileDescription(write_file(path, data, scratch), "document", standard=standard, line_ending=CRLF)
    simulated = any(each.simulated for each in members.values())
    made = SuppliedProduct(entry.id, entry.title, origin, [described], simulated=simulated)
    return FileFacts([described.file], supplied=[made])


def _lid(config: Config, entry: Ancillary) -> str:
    return f"{config.bundle.lid}:{entry.collection}:{entry.id}"


def _is_generated(product: RecordingProduct | AncillaryProduct) -> bool:
    return isinstance(product, AncillaryProduct) and product.generated
