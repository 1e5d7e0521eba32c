"""What the labels of ancillary products say: of all products but the recordings and their plots.

There are three kinds, with a template each: documents; the bundle's own generated tables; and observations, which are
supplied texts, tables and binaries, calibrations, and the tables that are measured from the recordings.
"""

from dataclasses import replace

from dsn2pds import times
from dsn2pds.ancillary import pointing
from dsn2pds.ancillary.model import SuppliedProduct
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.label_xml import Element, node, reference
from dsn2pds.pds4 import references
from dsn2pds.pds4.binary_objects import table_binary
from dsn2pds.pds4.context import context_elements, coverage_of, media_coverage, time_coordinates
from dsn2pds.pds4.file_objects import edition, file_area, file_element
from dsn2pds.pds4.model import Draft
from dsn2pds.pds4.passes import calibrations_in
from dsn2pds.plan.model import AncillaryProduct
from dsn2pds.records.columns import BinaryTable
from dsn2pds.restore.recording import Recording
from dsn2pds.tables.description import FileDescription

_MEASURED_ORIGIN = (
    "Measured from the recordings in this bundle; not the published table. The table's description gives the method."
)


def document_draft(entry: Ancillary, product: SuppliedProduct) -> Draft:
    """The draft of a document's label. `entry` is what the config says of it, and `product` what was archived."""
    draft = _plain_draft("document.xml", entry, product)
    draft.values = {"publication_date": entry.publication_date, "editions": len(product.files)}
    draft.inserts = {"files": [edition(each) for each in product.files]}
    return draft


def generated_table_draft(entry: Ancillary, product: SuppliedProduct) -> Draft:
    """The draft of the label of the product index, or of the table of passes."""
    draft = _plain_draft("ancillary.xml", entry, product)
    draft.inserts = {"files": [file_area(each, "File_Area_Ancillary") for each in product.files]}
    return draft


def observation_draft(config: Config, planned: AncillaryProduct, product: SuppliedProduct, purpose: str) -> Draft:
    """The draft of the label of a supplied or measured product that is no document, or of a calibration.

    `purpose` is the one that its collection suggests. A file of the DSN's calibrations has its own, wherever it is put.
    """
    start, stop = _time_span(planned.entry, product)
    if calibrations := calibrations_in(planned):
        purpose = "Calibration"
        spacecraft = {number for each in calibrations for number in each.spacecraft}
        sites = {site for each in calibrations for site in each.sites}
        coverage = media_coverage(config.context, start, stop, spacecraft, sites)
    else:
        coverage = coverage_of(config.context, start, stop, product.spacecraft, product.antennas)
    coverage = replace(coverage, levels=frozenset({"Derived"}), purposes=frozenset({purpose}))
    cited = [reference(f"{config.bundle.lid}:{name}", "data_to_raw_product") for name in product.related]
    if planned.calibration:
        cited += references.documents(config, planned)
        cited += references.pds3_sources(planned.calibration.credit.sources, "derived")
    draft = _plain_draft("observational.xml", planned.entry, product)
    draft.coverage = coverage
    draft.values = {"purpose": purpose, "level": "Derived"}
    draft.inserts = {
        "times": [time_coordinates(coverage)],
        "context": context_elements(config.context, coverage, "data"),
        "references": references.reference_list(cited),
        "files": [_observation_area(product, each) for each in product.files],
    }
    return draft


def measured_product(
    entry: Ancillary, table: FileDescription, seconds: range, sources: dict[str, Recording]
) -> SuppliedProduct:
    """A table of the signal, described as if it had been supplied, so that it is labelled in the same way.

    `sources` are the recordings that it was measured from, by collection:id, and `seconds` the times of its rows.
    """
    seen = [each.observation for each in sources.values()]
    return SuppliedProduct(
        entry.id,
        entry.title,
        _MEASURED_ORIGIN,
        [table],
        simulated=any(each.simulated for each in seen),
        start=seconds[0] * times.SECOND,
        stop=seconds[-1] * times.SECOND,
        related=list(sources),
        spacecraft=sorted({each.spacecraft for each in seen}),
        antennas=sorted({antenna for each in seen for antenna in each.antennas}),
    )


def _plain_draft(template: str, entry: Ancillary, product: SuppliedProduct) -> Draft:
    """A draft with what all three kinds have in common."""
    return Draft(
        template=template,
        collection=entry.collection,
        id=product.id,
        title=f"Simulated: {product.title}" if product.simulated else product.title,
        description=entry.description,
        origin=product.origin,
        simulated=product.simulated,
        authors=entry.authors,
    )


def _time_span(entry: Ancillary, product: SuppliedProduct) -> tuple[int | None, int | None]:
    """The start and stop that the product's own files show; or, if they show none, the config's `span`."""
    if entry.span and product.start is None:
        return times.from_datetime(entry.span.start), times.from_datetime(entry.span.stop)
    return product.start, product.stop


def _observation_area(product: SuppliedProduct, described: FileDescription) -> Element:
    """The file area of one file. Antenna pointing in a confirmed layout is described word by word."""
    if not product.pointing_record_nbytes:
        return file_area(described)
    layout = pointing.layout(product.pointing_record_nbytes)
    table = BinaryTable(str(described.key), described.title, described.description, layout, 0, described.records)
    return node("File_Area_Observational", file_element(described.file), table_binary(table))
