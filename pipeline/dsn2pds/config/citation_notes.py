"""What a build tells the user of the citation in a config."""

from dsn2pds.config.authors import Author, as_contributor, as_read, slips
from dsn2pds.config.bundle import Bundle
from dsn2pds.config.citation import FUNDING_SOURCES
from dsn2pds.config.model import PLACEHOLDER, Config
from dsn2pds.wording import listed


def _name_lists(config: Config) -> dict[str, list[Author]]:
    lists = {"bundle.authors": config.bundle.authors, "bundle.editors": config.bundle.editors}
    lists |= {f"authors of {each.id}": list(each.authors) for each in config.ancillary_products}
    return {key: names for key, names in lists.items() if names and PLACEHOLDER not in str(names)}


def names_as_read(config: Config) -> list[str]:
    """A line for each list of names."""
    return [f"{key}: {as_read(names)}" for key, names in _name_lists(config).items()]


def citation_warnings(config: Config) -> list[str]:
    warnings = [f"{key}: {slip}" for key, names in _name_lists(config).items() for slip in slips(names)]
    return warnings + _without_a_place(config.bundle)


def _without_a_place(bundle: Bundle) -> list[str]:
    instead = "so labels state it in their description"
    if bundle.information_model == "1.16":
        people = [as_contributor(each) for each in bundle.authors + bundle.editors]
        given = {
            "ORCIDs": any(each.orcid for each in people),
            "ROR ids": any(each.rorid for each in people),
            "affiliations": any(each.affiliation for each in people),
            "funding": bundle.funding,
            "a licence": bundle.license,
        }
        lacking = listed(name for name, value in given.items() if value)
        return [f"model 1.16 has no place for {lacking}, {instead}; model 1.24 has"] if lacking else []
    warnings = [
        f"bundle.funding[{number}]: PDS4 takes as `source` only {', '.join(FUNDING_SOURCES)}, {instead}"
        for number, each in enumerate(bundle.funding, 1)
        if not each.listed_source
    ]
    if bundle.license and not bundle.license.document:
        warnings.append(f"bundle.license: PDS4 has a place for a licence only with the `lid` of its text, {instead}")
    return warnings
