"""The Reference_List of a label: the documents, related products and PDS3 sources that it cites.

Each function gives references in any order. `reference_list` then sorts them as the schema demands.
"""

from anyascii import anyascii

from dsn2pds.config.model import Config
from dsn2pds.label_xml import Element, leaf, node, reference, tag
from dsn2pds.pds4.format_documents import FORMAT_DOCUMENTS
from dsn2pds.plan.generated import GUIDE_COLLECTION, GUIDE_ID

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


def documents(config: Config, format_name: str, start: int | None) -> list[Element]:
    """References to the guide, and to the document of a format in the revision for data that begin at `start`.

    They are cited by LID and not by LIDVID, so that a new version of either changes no label.
    """
    cited = []
    if config.archive_guide:
        guide = f"{config.bundle.lid}:{GUIDE_COLLECTION}:{GUIDE_ID}"
        cited.append(explained(guide, "data_to_document", "The guide to this bundle."))
    if document := FORMAT_DOCUMENTS.get(format_name):
        if lid := document.lid(start):
            cited.append(explained(lid, "data_to_document", f"{document.title}."))
        else:
            cited.append(node("External_Reference", leaf("reference_text", f"{document.title}.")))
    return cited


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
