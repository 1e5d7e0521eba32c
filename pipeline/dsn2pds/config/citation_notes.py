"""What a build tells the user of the citation in a config."""

from dsn2pds.config.authors import Author, as_contributor, as_read, slips
from dsn2pds.config.bundle import Bundle
from dsn2pds.config.citation import Funding
from dsn2pds.config.information_models import DEFAULT_VERSION, LONGEST_SHORT_STRING, InformationModel
from dsn2pds.config.model import PLACEHOLDER, Config
from dsn2pds.wording import listed

_INSTEAD = "so labels state it in their description"


def _name_lists(config: Config) -> dict[str, list[Author]]:
    lists = {"bundle.authors": config.bundle.authors, "bundle.editors": config.bundle.editors}
    lists |= {f"authors of {each.id or each.each}": list(each.authors) for each in config.ancillary_products}
    return {key: names for key, names in lists.items() if names and PLACEHOLDER not in str(names)}


def names_as_read(config: Config) -> list[str]:
    """A line for each list of names, which says of each name whether it was read as a person or an organization."""
    return [f"{key}: {as_read(names)}" for key, names in _name_lists(config).items()]


def citation_warnings(config: Config) -> list[str]:
    """The likely slips among the names, and what labels can state only in their description."""
    warnings = [f"{key}: {slip}" for key, names in _name_lists(config).items() for slip in slips(names)]
    return warnings + _without_a_place(config.bundle)


def _without_a_place(bundle: Bundle) -> list[str]:
    """Warnings of what the bundle's Information Model has no element for."""
    model = bundle.label_model
    warnings = []
    if lacking := _unknown_to_the_model(bundle):
        warnings.append(
            f"model {model.version} has no place for {listed(lacking)}, {_INSTEAD}. "
            f"Model {DEFAULT_VERSION} has a place for these."
        )
    for number, funding in enumerate(bundle.funding, 1):
        if model.has_funding and not model.funding_source(funding):
            warnings.append(f"bundle.funding[{number}]: {_rule_broken(funding, model)}, {_INSTEAD}")
    if bundle.license and model.has_license and not bundle.license.document:
        warnings.append(f"bundle.license: PDS4 has a place for a licence only with the `lid` of its text, {_INSTEAD}")
    return warnings


def _unknown_to_the_model(bundle: Bundle) -> list[str]:
    """The kinds of fact that the config gives, and for which the model has no class at all."""
    model = bundle.label_model
    people = [] if model.has_name_lists else [as_contributor(each) for each in bundle.authors + bundle.editors]
    is_lacking = {
        "ORCIDs": any(each.orcid for each in people),
        "ROR ids": any(each.rorid for each in people),
        "affiliations": any(each.affiliation for each in people),
        "funding": bundle.funding and not model.has_funding,
        "a licence": bundle.license and not model.has_license,
    }
    return [name for name, holds in is_lacking.items() if holds]


def _rule_broken(funding: Funding, model: InformationModel) -> str:
    """Why a model that has a class for funding cannot hold this one."""
    if model.funding_sources is None:
        return "PDS4 has a place for funding only with its `source`"
    if (funding.source or "").upper() not in model.funding_sources:
        return f"model {model.version} takes as `source` only {', '.join(model.funding_sources)}"
    return f"model {model.version} takes an acknowledgement of at most {LONGEST_SHORT_STRING} characters"
