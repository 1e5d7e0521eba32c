"""The `bundle` section: its name, its release and how it is cited."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, AliasChoices, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from dsn2pds.config.authors import Authors, one_or_more
from dsn2pds.config.citation import AnyDoi, Fundings, Keywords, NamedLicense, References
from dsn2pds.config.information_models import DEFAULT_VERSION, VERSIONS, InformationModel
from dsn2pds.config.supplied_names import folder_name
from dsn2pds.user_input.values import LISTED, LOWER, Date, Lid, Name, Section, Text, matching

BundleId = Annotated[
    str,
    LOWER,
    matching("[a-z0-9][a-z0-9._-]{0,199}", "made of a-z, 0-9, _, - and ., and begin with a letter or digit"),
    AfterValidator(folder_name),
]
Reason = Annotated[Text, AfterValidator(lambda text: " ".join(text.split()))]

CollectionLid = Annotated[
    str,
    LOWER,
    matching("urn(:[a-z0-9][a-z0-9._-]*){4}", "a collection's LID with no version, like urn:nasa:pds:jpl.dsn.mmm:tro"),
    Field(max_length=255),
]
_TYPE_BY_WORD = {
    **dict.fromkeys(["tro", "ion", "wea", "calib", "calibration"], "Calibration"),
    **dict.fromkeys(["document", "documents", "documentation"], "Document"),
    "spice": "SPICE Kernel",
    "browse": "Browse",
    "context": "Context",
    "data": "Data",
    "geometry": "Geometry",
}


def _model_version(value: Any) -> str:
    """Takes 1.19 or 1.19.0.0."""
    version = str(value).strip().removesuffix(".0.0")
    if version not in VERSIONS:
        raise ValueError(f"{version!r} must be a model from {VERSIONS[0]} to {VERSIONS[-1]}")
    return version


def _capitalised(value: Any) -> Any:
    return value.strip().title().replace("Spice", "SPICE") if isinstance(value, str) else value


class SecondaryCollection(Section):
    """A collection of another bundle that this one lists as a member. Its LID alone is enough."""

    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"]})

    lid: CollectionLid
    type: Annotated[
        Literal["Browse", "Calibration", "Context", "Data", "Document", "Geometry", "Miscellaneous", "SPICE Kernel"]
        | None,
        BeforeValidator(_capitalised),
    ] = Field(None, description="The collection's PDS4 type. By default, what its LID suggests.")
    description: Reason | None = Field(None, description="What it holds, for the readme and the guide.")

    @model_validator(mode="before")
    @classmethod
    def _from_a_lid_alone(cls, value: Any) -> Any:
        return {"lid": value} if isinstance(value, str) else value

    @property
    def pds4_type(self) -> str:
        """The type that was given; else that which a word of the collection's id, or of its bundle's, suggests."""
        if self.type:
            return self.type
        *_, bundle_id, collection_id = self.lid.split(":")
        words = re.split("[._-]", f"{collection_id}.{bundle_id}")
        return next((_TYPE_BY_WORD[word] for word in words if word in _TYPE_BY_WORD), "Miscellaneous")

    def __str__(self) -> str:
        return self.lid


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
        str, BeforeValidator(_model_version), WithJsonSchema({"enum": [*VERSIONS, *map(float, VERSIONS)]})
    ] = DEFAULT_VERSION
    lid_root: Annotated[str, LOWER, matching("urn(:[a-z0-9]+){2}", "like urn:nasa:pds")] = "urn:nasa:pds"
    doi: AnyDoi | None = Field(None, description="This bundle's own DOI. Cite another bundle's under references.")
    references: References = Field([], description="Works that the bundle label cites.")
    documents: Annotated[list[Lid], LISTED] = Field(
        [], description="Documents archived elsewhere: cited by data labels, and secondary members of `document`."
    )
    secondary_collections: Annotated[list[SecondaryCollection], BeforeValidator(one_or_more), LISTED] = Field(
        [], description="Collections of other bundles, such as the DSN's troposphere, to list as secondary members."
    )

    @model_validator(mode="after")
    def _secondary_collections_are_other_bundles(self) -> Self:
        lids = [each.lid for each in self.secondary_collections]
        for lid in lids:
            if lid.startswith(f"{self.lid}:"):
                raise ValueError(f"secondary_collections lists {lid}, but is only for the collections of other bundles")
            if lids.count(lid) > 1:
                raise ValueError(f"secondary_collections lists {lid} twice")
        return self

    @property
    def label_model(self) -> InformationModel:
        """What labels of this `information_model` have a place for."""
        return InformationModel(self.information_model)

    @property
    def lid(self) -> str:
        return f"{self.lid_root}:{self.id}"
