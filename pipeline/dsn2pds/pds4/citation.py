"""The parts of a label that say whom to credit, and on what terms: authors, editors, keywords, funding and licence.

A template needs instructions only for the authors. The rest is added to whatever Citation_Information it has, so that
a user's copy of an older template still gets it. What the Information Model has no element for is said in the
citation's description, so that nothing in the config is lost.
"""

from collections.abc import Mapping
from typing import Any

from anyascii import anyascii

from dsn2pds.config.authors import Author, Contributor, as_contributor
from dsn2pds.config.bundle import Bundle
from dsn2pds.config.citation import Funding
from dsn2pds.config.information_models import LONGEST_SHORT_STRING, InformationModel
from dsn2pds.label_xml import Element, find, leaf, node, reference, tag
from dsn2pds.pds4.model import Draft
from dsn2pds.pds4.templates import Templates

SIMULATOR = "dsn2pds simulator"
_MISSION_TEAM = "radio science team"
_CITATION_ORDER = (
    *("author_list", "editor_list", "publication_year", "doi", "keyword", "description"),
    *("Funding_Acknowledgement", "List_Author", "List_Editor", "List_Contributor"),
)


def credited(bundle: Bundle, simulated: bool) -> Bundle:
    """The bundle's settings, with the authors that a label or the readme should name.

    Simulated data are not a mission team's work, so they are credited to the simulator if no one else is an author.
    """
    if simulated and all(str(author).lower().endswith(_MISSION_TEAM) for author in bundle.authors):
        return bundle.model_copy(update={"authors": [SIMULATOR]})
    return bundle


def cited_label(templates: Templates, draft: Draft, bundle: Bundle, values: Mapping[str, Any]) -> Element:
    """A draft's template, filled and with its whole citation. `values` are the variables that every label has."""
    values = {**values, "bundle": credited(bundle, draft.simulated), **draft.values}
    credit = _credit_of(draft, bundle)
    description = " ".join([values["description"], *_sentences_for_description(credit)])
    inserts = _author_inserts(credit) | draft.inserts
    root = templates.label(draft.template, {**values, "description": description}, inserts)
    if (citation := find(root, "Identification_Area/Citation_Information")) is not None:
        _complete_citation(citation, credit)
    area = find(root, "Identification_Area")
    if area is not None and find(area, "License_Information") is None:
        area.extend(_license(credit))
    return root


def _credit_of(draft: Draft, bundle: Bundle) -> Bundle:
    """The bundle's settings as they apply to one label.

    A product with authors of its own is other people's work, so the bundle's editors, funding and licence do not apply.
    """
    if draft.authors:
        bundle = bundle.model_copy(update={"authors": draft.authors, "editors": [], "funding": [], "license": None})
    return credited(bundle, draft.simulated)


def _author_inserts(bundle: Bundle) -> dict[str, list[Element]]:
    """The two instructions for the authors, of which the model uses one and leaves the other empty."""
    if bundle.label_model.has_name_lists:
        return {"author_list": [], "List_Author": [_name_list("List_Author", bundle.authors)]}
    return {"author_list": [leaf("author_list", _joined(bundle.authors))], "List_Author": []}


def _complete_citation(citation: Element, bundle: Bundle) -> None:
    """Adds the keywords, funding and editors, each in its place. What a user's template already holds is kept."""
    present = {each.text for each in citation.iterfind(tag("keyword"))}
    added: list[Element] = [leaf("keyword", word) for word in dict.fromkeys(bundle.keywords) if word not in present]
    model = bundle.label_model
    added += [_funding(each, model) for each in bundle.funding if model.funding_source(each)]
    if bundle.editors and model.has_name_lists:
        added.append(_name_list("List_Editor", bundle.editors))
    elif bundle.editors and find(citation, "editor_list") is None:
        added.append(leaf("editor_list", _joined(bundle.editors)))
    if added:
        ranks = {tag(name): rank for rank, name in enumerate(_CITATION_ORDER)}
        citation[:] = sorted([*citation, *added], key=lambda each: ranks.get(each.tag, len(ranks)))


def _sentences_for_description(bundle: Bundle) -> list[str]:
    """What the model has no element for, as sentences."""
    model = bundle.label_model
    sentences = []
    for role, names in (("Authors", bundle.authors), ("Editors", bundle.editors)):
        in_full = "; ".join(map(_in_full, names))
        if model.has_name_lists and not in_full.isascii():
            sentences.append(f"{role}, in their own spelling: {in_full}")
        elif not model.has_name_lists and in_full != _joined(names):
            sentences.append(f"{role}: {in_full}")
    sentences += [f"Funding: {each}" for each in bundle.funding if not model.funding_source(each)]
    if bundle.license and not model.has_place_for(bundle.license):
        sentences.append(f"Licence: {bundle.license}")
    return [f"{each.removesuffix('.')}." for each in sentences[:-1]] + sentences[-1:]


def _joined(names: list[Author]) -> str:
    return "; ".join(map(str, names))


def _in_full(author: Author) -> str:
    """A name with its affiliations and identifiers: "Roe, Jane (Brown University, https://orcid.org/...)"."""
    who = as_contributor(author)
    details = ", ".join(filter(None, [*who.affiliation, who.orcid, who.rorid]))
    return f"{author} ({details})" if details else str(author)


def _short_ascii_leaf(name: str, text: str | None) -> Element | None:
    """An element that the schema limits to 255 characters of ASCII, with `text` transliterated and cut to fit."""
    if not text:
        return None
    return leaf(name, anyascii(text).strip()[:LONGEST_SHORT_STRING] or "?")


def _name_list(name: str, authors: list[Author]) -> Element:
    """A List_Author or List_Editor.

    The schema wants organizations before persons, so sequence_number carries the order of credit.
    """
    contributors = list(enumerate(map(as_contributor, authors), 1))
    organizations = [_organization(who, number) for number, who in contributors if who.organization]
    persons = [_person(who, number) for number, who in contributors if not who.organization]
    return node(name, *organizations, *persons)


def _organization(who: Contributor, number: int) -> Element:
    return node(
        "Organization",
        _short_ascii_leaf("organization_name", who.organization),
        leaf("organization_rorid", who.rorid),
        leaf("sequence_number", number),
    )


def _person(who: Contributor, number: int) -> Element:
    return node(
        "Person",
        _short_ascii_leaf("given_name", who.given_name),
        _short_ascii_leaf("family_name", who.family_name),
        leaf("person_orcid", who.orcid),
        leaf("sequence_number", number),
        *(node("Affiliation", _short_ascii_leaf("organization_name", each)) for each in who.affiliation),
    )


def _funding(funding: Funding, model: InformationModel) -> Element:
    """A Funding_Acknowledgement. Its text has the year too, for the models that have no other place for it."""
    return node(
        "Funding_Acknowledgement",
        leaf("funding_source", model.funding_source(funding)),
        leaf("funding_year", funding.year) if model.has_funding_year else None,
        _short_ascii_leaf("funding_award", funding.award),
        leaf("funding_acknowledgement_text", funding.in_ascii),
    )


def _license(bundle: Bundle) -> list[Element]:
    """The License_Information, if there is a licence and the model has a place for it."""
    terms = bundle.license
    if terms is None or not bundle.label_model.has_place_for(terms):
        return []
    link = reference(str(terms.document), "product_to_license")
    return [node("License_Information", leaf("name", terms.name), leaf("description", terms.description), link)]
