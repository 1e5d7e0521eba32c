"""The Reference_List of a label: the documents, related products and PDS3 sources that it cites.

Each function gives references in any order. `reference_list` then sorts them as the schema demands.
"""

from anyascii import anyascii

from dsn2pds.config.model import Config
from dsn2pds.label_xml import Element, leaf, node, reference, tag
from dsn2pds.pds4.format_documents import FORMAT_DOCUMENTS, FormatDocument, document_of, revisions_for
from dsn2pds.plan.generated import GUIDE_COLLECTION, GUIDE_ID
from dsn2pds.plan.model import BundlePlan, Product, RecordingProduct

_LONGEST_IDENTIFIER = 255
_SCHEMA_ORDER = ("Internal_Reference", "External_Reference", "Source_Product_Internal", "Source_Product_External")


def reference_list(references: list[Element]) -> list[Element]:
    """The Reference_List, as a list to insert in a template: empty if there is nothing to cite."""
    return [node("Reference_List", *sorted(references, key=_schema_rank))] if references else []


def merge_reference_lists(label: Element) -> None:
    """Joins a label's Reference_Lists. A user's template may add one of its own, and PDS4 allows only one."""
    lists = label.findall(tag("Reference_List"))
    if len(lists) > 1:
        references = [each for found in lists for each in found]
        lists[0][:] = sorted(references, key=_schema_rank)
        for emptied in lists[1:]:
            label.remove(emptied)


def explained(lid: str, kind: str, comment: str) -> Element:
    """An Internal_Reference with a comment that says what the cited product is."""
    element = reference(lid, kind)
    element.append(leaf("comment", comment))
    return element


def documents(config: Config, product: Product) -> list[Element]:
    """References to the guide, and to the document that defines a product's format.

    They are cited by LID and not by LIDVID, so that a new version of either changes no label.
    """
    cited = []
    if config.archive_guide:
        guide = f"{config.bundle.lid}:{GUIDE_COLLECTION}:{GUIDE_ID}"
        cited.append(explained(guide, "data_to_document", "The guide to this bundle."))
    document, lids = _format_document(product)
    if document and lids:
        cited += [explained(lid, "data_to_document", f"{document.title}.") for lid in lids]
    elif document:
        cited.append(node("External_Reference", leaf("reference_text", f"{document.title}.")))
    return cited


def documents_archived_elsewhere(plan: BundlePlan) -> list[str]:
    """The LIDs of the secondary members of the collection `document`.

    They are those of `bundle.documents`; and, if the bundle has the guide, the DSN's documents that its labels cite.
    Without the guide there may be no such collection, and an older config must give the collections that it gave.
    """
    lids = set(plan.config.bundle.documents)
    if plan.config.archive_guide:
        for product in plan.products:
            _, cited = _format_document(product)
            lids.update(cited)
    return sorted(lids)


def _format_document(product: Product) -> tuple[FormatDocument | None, list[str]]:
    """The document of a recording's or a calibration's format, and the LIDs of those of its revisions that apply."""
    if isinstance(product, RecordingProduct):
        return document_of(product.recording), revisions_for(product.recording)
    if product.calibration is None:
        return None, []
    calibration = product.calibration.calibration
    document = FORMAT_DOCUMENTS[calibration.medium]
    lid = document.lid(calibration.start)
    return document, [lid] if lid else []


def configured_documents(config: Config, cited: list[Element]) -> list[Element]:
    """References to those of the config's `bundle.documents` that are not among `cited` already."""
    known = {each.findtext(tag("lid_reference")) for each in cited}
    return [reference(lid, "data_to_document") for lid in dict.fromkeys(config.bundle.documents) if lid not in known]


def pds3_sources(identifiers: list[str], level: str) -> list[Element]:
    """The reference to the PDS3 products that a product was made from, if any. `level` is theirs: raw or derived."""
    plain = dict.fromkeys(anyascii(each).strip() for each in identifiers)
    # One that is too long stays in the label's description; cut short, it would name another product.
    named = [leaf("external_source_product_identifier", each) for each in plain if 0 < len(each) <= _LONGEST_IDENTIFIER]
    if not named:
        return []
    source = node(
        "Source_Product_External",
        *named,
        leaf("reference_type", f"data_to_{level}_source_product"),
        leaf("curating_facility", "Planetary Data System"),
        leaf("description", "The PDS3 product that this one was made from, as the raw file's PDS3 label names it."),
    )
    return [source]


def _schema_rank(element: Element) -> int:
    """The place of a reference's class in the schema's order."""
    tags = [tag(name) for name in _SCHEMA_ORDER]
    return tags.index(element.tag) if element.tag in tags else len(tags)
