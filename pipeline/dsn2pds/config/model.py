"""A whole config. The descriptions of its settings reach editors through the JSON Schema."""

import re
import string
from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator, model_validator

from dsn2pds.config.ancillary import AncillaryProducts
from dsn2pds.config.bundle import Bundle, Reason
from dsn2pds.config.simulation import Simulation
from dsn2pds.context.model import Context
from dsn2pds.user_input.values import LISTED, LOWER, SIS_NAME_LENGTH, TITLED, Id, Name, NameLength, Section, Text

FORMAT_VERSION = 1
PLACEHOLDER = "EDIT ME"
ID_PARTS = ("spacecraft", "antenna", "band", "polarization", "time", "channel", "tape")


def _id_pattern(pattern: str) -> str:
    """Return a pattern for product ids, or raise ValueError if it holds what no id may."""
    for literal, name, spec, conversion in string.Formatter().parse(pattern):
        if not re.fullmatch("[a-z0-9._-]*", literal) or (
            name is not None and (name not in ID_PARTS or spec or conversion)
        ):
            raise ValueError(f"may hold only a-z, 0-9, _, -, . and {', '.join('{' + part + '}' for part in ID_PARTS)}")
    if not pattern:
        raise ValueError("is empty")
    return pattern


class Restore(Section):
    max_gap_records: int = Field(250, ge=0, le=10**6, description="A longer gap within a tape stops the build.")
    merge_parts: bool = Field(True, description="Whether names such as T01A and T01B are parts of one tape.")
    fill_gaps: bool = Field(
        True,
        description="Whether missing records are replaced. If not, nothing is fabricated and labels list the gaps.",
    )


class Collection(Section):
    type: Annotated[
        Literal["Browse", "Calibration", "Data", "Document", "Geometry", "Miscellaneous"] | None,
        TITLED,
    ] = None
    description: Text | None = None


class Withdrawal(Section):
    product: Annotated[Name, LOWER] = Field(description="A product id, or a whole LID.")
    reason: Reason


class Correction(Section):
    product: Annotated[Name, LOWER] = Field(description="A product id, or a whole LID.")
    reason: Reason = Field(description="Goes into the history of the product's next version, once.")
    file: Annotated[str, Field(min_length=1)] | None = Field(
        None, description="The raw file that now stands for the product, if its start time has moved."
    )


class Config(Section):
    """A dsn2pds config."""

    format_version: Annotated[int, Field(ge=1, le=FORMAT_VERSION)]
    bundle: Bundle
    context: Context
    tape_index: Annotated[str, Field(min_length=1)] | None = Field(None, description="Relative to this file.")
    index_settings: bool = Field(
        False, description="Whether the tape index's optional columns, such as `antenna`, `lost` and `id`, count."
    )
    product_id: Annotated[str, LOWER, AfterValidator(_id_pattern)] = (
        "{spacecraft}_{antenna}{band}{polarization}_{time}{channel}"
    )
    max_name_length: NameLength = Field(
        SIS_NAME_LENGTH, description="The most characters in a product's id, or in a file's name less its extension."
    )
    templates: str | None = Field(None, description="A folder whose files replace the shipped templates of that name.")
    archive_guide: bool = Field(
        False, description="Whether the bundle gets a generated guide, product index and table of passes."
    )
    ignore: Annotated[list[Name], LISTED] = Field([], description="Shell patterns of raw files to pass over.")
    restore: Restore = Field(default_factory=lambda: Restore())
    formats: dict[str, dict[str, Any]] = Field({}, description="Settings by format.")
    collections: dict[Id, Collection] = Field({}, description="Type and description, where the defaults do not suit.")
    ancillary_products: AncillaryProducts = Field([])
    withdrawn: list[Withdrawal] = Field([], description="Products of an earlier release that are left out from now on.")
    corrections: list[Correction] = Field([], description="Why released products have changed.")
    simulation: Simulation = Field(default_factory=lambda: Simulation(), description="Read only by `simulate`.")

    @field_validator("ancillary_products", mode="before")
    @classmethod
    def _hand_down_name_length(cls, entries: Any, info: ValidationInfo) -> Any:
        """Give each entry the config's limit, since an entry works out and checks its own files' names."""
        if not isinstance(entries, list) or "max_name_length" not in info.data:
            return entries
        limit = {"max_name_length": info.data["max_name_length"]}
        return [limit | entry if isinstance(entry, dict) else entry for entry in entries]

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        paths = Counter(
            f"{product.collection}/{name}"
            for product in self.ancillary_products
            for name in (*(f"{each}.xml" for each in product.ids), *product.archive_names)
        )
        if twice := next((path for path, count in paths.items() if count > 1), None):
            raise ValueError(f"two ancillary products would both write {twice}")
        if any(product.collection == "context" for product in self.ancillary_products):
            raise ValueError("the collection `context` holds only references; put ancillary products elsewhere")
        return self
