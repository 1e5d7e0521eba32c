"""The parts of a label that say whom to credit, and on what terms."""

from collections.abc import Mapping
from typing import Any

from anyascii import anyascii

from dsn2pds.config.authors import Author, Contributor, as_contributor
from dsn2pds.config.bundle import Bundle
from dsn2pds.config.citation import Funding, License
from dsn2pds.label_xml import Element, find, leaf, node, reference, tag
from dsn2pds.pds4.products import Draft
from dsn2pds.pds4.templates import Templates

SIMULATOR = "dsn2pds simulator"
_MISSION_TEAM = "radio science team"
_LONGEST_SHORT_STRING = 255
_CITATION_ORDER = (
    *("author_list", "editor_list", "publication_year", "doi", "keyword", "description"),
    *("Funding_Acknowledgement", "List_Author", "List_Editor", "List_Contributor"),
)


def credited(bundle: Bundle, simulated: bool) -> Bundle:
    """The bundle's settings for a label or the readme. Simulated data are not a mission team's work."""
    if simulated and all(str(author).lower().endswith(_MISSION_TEAM) for author in bundle.authors):
        return bundle.model_copy(update={"authors": [SIMULATOR]})
    return bundle


def cited_label(templates: Templates, draft: Draft, bundle: Bundle, values: Mapping[str, Any]) -> Element:
    """Fills a draft's template, and completes its citation. Only the authors need an instruction in the template."""
    values = {**values, "bundle": credited(bundle, draft.simulated), **draft.values}
    if draft.authors:  # other people's work
        bundle = bundle.model_copy(update={"authors": draft.authors, "editors": [], "funding": [], "license": None})
    bundle = credited(bundle, draft.simulated)
    has_classes = bundle.information_model != "1.16"
    # author_list is the only form in 1.16, and is deprecated in 1.24.
    authors = {
        "author_list": [] if has_classes else [leaf("author_list", _joined(bundle.authors))],
        "List_Author": [_name_list("List_Author", bundle.authors)] if has_classes else [],
    }
    description = " ".join([values["description"], *_without_a_place(bundle, has_classes)])
    root = templates.label(draft.template, {**values, "description": description}, authors | draft.inserts)
    if (citation := find(root, "Identification_Area/Citation_Information")) is not None:
        _complete(citation, bundle, has_classes)
    area = find(root, "Identification_Area")
    if area is not None and has_classes and bundle.license and find(area, "License_Information") is None:
        area.extend(_license(bundle.license))
    return root


def _complete(citation: Element, bundle: Bundle, has_classes: bool) -> None:
    """What a user's template already holds is kept."""
    present = {each.text for each in citation.iterfind(tag("keyword"))}
    added: list[Element] = [leaf("keyword", word) for word in dict.fromkeys(bundle.keywords) if word not in present]
    if has_classes:
        added += [_funding(each) for each in bundle.funding if each.listed_source]
        added += [_name_list("List_Editor", bundle.editors)] if bundle.editors else []
    elif bundle.editors and find(citation, "editor_list") is None:
        added.append(leaf("editor_list", _joined(bundle.editors)))
    if added:
        ranks = {tag(name): rank for rank, name in enumerate(_CITATION_ORDER)}
        citation[:] = sorted([*citation, *added], key=lambda each: ranks.get(each.tag, len(ranks)))


def _without_a_place(bundle: Bundle, has_classes: bool) -> list[str]:
    """Sentences for the description, so that nothing in the config is lost."""
    sentences = []
    for role, names in (("Authors", bundle.authors), ("Editors", bundle.editors)):
        in_full = "; ".join(map(_in_full, names))
        if has_classes and not in_full.isascii():
            sentences.append(f"{role}, in their own spelling: {in_full}")
        elif not has_classes and in_full != _joined(names):
            sentences.append(f"{role}: {in_full}")
    sentences += [f"Funding: {each}" for each in bundle.funding if not (has_classes and each.listed_source)]
    if bundle.license and not (has_classes and bundle.license.document):
        sentences.append(f"Licence: {bundle.license}")
    return [f"{each.removesuffix('.')}." for each in sentences[:-1]] + sentences[-1:]


def _joined(names: list[Author]) -> str:
    return "; ".join(map(str, names))


def _in_full(author: Author) -> str:
    who = as_contributor(author)
    details = ", ".join(filter(None, [*who.affiliation, who.orcid, who.rorid]))
    return f"{author} ({details})" if details else str(author)


def _ascii(name: str, text: str | None) -> Element | None:
    return leaf(name, anyascii(text).strip()[:_LONGEST_SHORT_STRING] or "?") if text else None


def _name_list(name: str, authors: list[Author]) -> Element:
    """The schema wants organizations before persons, so sequence_number carries the order of credit."""
    numbered = sorted(enumerate(map(as_contributor, authors), 1), key=lambda pair: not pair[1].organization)
    return node(name, *(_contributor(who, number) for number, who in numbered))


def _contributor(who: Contributor, number: int) -> Element:
    place = leaf("sequence_number", number)
    if who.organization:
        name = _ascii("organization_name", who.organization)
        return node("Organization", name, leaf("organization_rorid", who.rorid), place)
    return node(
        "Person",
        _ascii("given_name", who.given_name),
        _ascii("family_name", who.family_name),
        leaf("person_orcid", who.orcid),
        place,
        *(node("Affiliation", _ascii("organization_name", each)) for each in who.affiliation),
    )


def _funding(funding: Funding) -> Element:
    # The 1.24 schema lets funding_year be only the very text 9999, so the year is in the acknowledgement.
    return node(
        "Funding_Acknowledgement",
        leaf("funding_source", funding.listed_source),
        _ascii("funding_award", funding.award),
        leaf("funding_acknowledgement_text", anyascii(str(funding))),
    )


def _license(terms: License) -> list[Element]:
    if not terms.document:
        return []
    link = reference(terms.document, "product_to_license")
    return [node("License_Information", leaf("name", terms.name), leaf("description", terms.description), link)]
