"""The versions of the PDS4 Information Model that labels can follow, and what each has a place for.

For our labels the versions differ only in the citation. The facts are those of NASA's schemas. None was at hand for
1.17 or 1.25, so each is given only what the versions on both sides of it allow.
"""

import string
from dataclasses import dataclass

from dsn2pds.config.citation import Funding, License

DEFAULT_VERSION = "1.24"
VERSIONS = tuple(f"1.{minor}" for minor in range(16, 27))
LONGEST_SHORT_STRING = 255


@dataclass(frozen=True)
class InformationModel:
    version: str
    """Such as 1.24."""

    @property
    def schema_code(self) -> str:
        """The version as NASA's file names have it, a character for each number: 1G00 for 1.16.0.0."""
        return f"1{(string.digits + string.ascii_uppercase)[self._minor]}00"

    @property
    def has_name_lists(self) -> bool:
        """Whether it has List_Author and List_Editor. If so, the older author_list and editor_list are deprecated."""
        return self._minor >= 22

    @property
    def has_funding(self) -> bool:
        return self._minor >= 20

    @property
    def has_funding_year(self) -> bool:
        """Whether funding_year can hold a year. Earlier schemas let it be only the very text 9999."""
        return self._minor >= 26

    @property
    def funding_sources(self) -> tuple[str, ...] | None:
        """The only sources that a Funding_Acknowledgement may name; None if it may name any."""
        if self._minor >= 26:
            return None
        if self._minor >= 24:
            return ("ESA", "NASA", "NSF", "RAS")
        return ("NASA", "NSF", "RAS") if self.has_funding else ()

    @property
    def has_short_acknowledgements(self) -> bool:
        """Whether the text of a Funding_Acknowledgement is limited to `LONGEST_SHORT_STRING` characters."""
        return self._minor < 24

    @property
    def has_license(self) -> bool:
        return self._minor >= 21

    def funding_source(self, funding: Funding) -> str | None:
        """The source as this model names it; None if it has no place for this funding."""
        if self.has_short_acknowledgements and len(funding.in_ascii) > LONGEST_SHORT_STRING:
            return None
        if self.funding_sources is None:
            return funding.source
        source = (funding.source or "").upper()
        return source if source in self.funding_sources else None

    def has_place_for(self, terms: License) -> bool:
        """Whether a licence can be a License_Information, which must cite the licence's text by its LID."""
        return self.has_license and terms.document is not None

    @property
    def _minor(self) -> int:
        return int(self.version.partition(".")[2])
