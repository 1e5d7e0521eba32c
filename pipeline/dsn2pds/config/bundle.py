"""The `bundle` section: its name, its release and how it is cited."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from dsn2pds.config.values import LISTED, LOWER, Date, Doi, Lid, Name, Section, Text, matching


class Citation(Section):
    text: Text
    doi: Doi | None = None


class Bundle(Section):
    id: Annotated[str, LOWER, matching("[a-z0-9][a-z0-9_]{0,99}", "made of a-z, 0-9 and _")]
    title: Name
    description: Text
    authors: Annotated[list[Name], LISTED] = Field(
        min_length=1, description="'Family, Given' for a person; a name with no comma is an organization."
    )
    release_date: Date = Field(description="Goes into new and changed labels. The clock is never read.")
    information_model: Annotated[
        Literal["1.16", "1.24"],
        BeforeValidator(lambda value: str(value).strip().removesuffix(".0.0")),
        WithJsonSchema({"enum": ["1.16", "1.24", 1.16, 1.24]}),
    ] = "1.24"
    lid_root: Annotated[str, LOWER, matching("urn(:[a-z0-9]+){2}", "like urn:nasa:pds")] = "urn:nasa:pds"
    doi: Doi | None = Field(None, description="This bundle's own DOI. Cite another bundle's under references.")
    references: list[Citation] = Field([], description="Works that the bundle label cites.")
    documents: Annotated[list[Lid], LISTED] = Field(
        [], description="Documents archived elsewhere: cited by data labels, and secondary members of `document`."
    )

    @property
    def lid(self) -> str:
        return f"{self.lid_root}:{self.id}"
