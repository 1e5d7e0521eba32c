"""The `bundle` section: its name, its release and how it is cited."""

from typing import Annotated, Literal

from pydantic import AfterValidator, AliasChoices, BeforeValidator, Field, WithJsonSchema

from dsn2pds.config.authors import Authors
from dsn2pds.config.citation import AnyDoi, Fundings, Keywords, NamedLicense, References
from dsn2pds.config.supplied_names import folder_name
from dsn2pds.user_input.values import LISTED, LOWER, Date, Lid, Name, Section, Text, matching

BundleId = Annotated[
    str, LOWER, matching("[a-z0-9][a-z0-9_]{0,99}", "made of a-z, 0-9 and _"), AfterValidator(folder_name)
]
Reason = Annotated[Text, AfterValidator(lambda text: " ".join(text.split()))]


class Bundle(Section):
    id: BundleId
    title: Name
    description: Text
    authors: Authors = Field(
        min_length=1, description="'Family, Given' for a person; a name with no comma is an organization."
    )
    editors: Authors = Field([], description="In the same forms as authors.")
    keywords: Keywords = Field([], description="Words by which the products may be searched for.")
    funding: Fundings = Field([], description="Who paid for the work.")
    license: NamedLicense | None = Field(
        None, validation_alias=AliasChoices("license", "licence"), description="The terms of use, such as CC0-1.0."
    )
    release_date: Date = Field(description="Goes into new and changed labels. The clock is never read.")
    release_note: Reason | None = Field(None, description="Goes into the history of the bundle's next version, once.")
    information_model: Annotated[
        Literal["1.16", "1.24"],
        BeforeValidator(lambda value: str(value).strip().removesuffix(".0.0")),
        WithJsonSchema({"enum": ["1.16", "1.24", 1.16, 1.24]}),
    ] = "1.24"
    lid_root: Annotated[str, LOWER, matching("urn(:[a-z0-9]+){2}", "like urn:nasa:pds")] = "urn:nasa:pds"
    doi: AnyDoi | None = Field(None, description="This bundle's own DOI. Cite another bundle's under references.")
    references: References = Field([], description="Works that the bundle label cites.")
    documents: Annotated[list[Lid], LISTED] = Field(
        [], description="Documents archived elsewhere: cited by data labels, and secondary members of `document`."
    )

    @property
    def lid(self) -> str:
        return f"{self.lid_root}:{self.id}"
