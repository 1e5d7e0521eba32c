"""Every setting of a config. The descriptions reach editors through the JSON Schema."""

import datetime as dt
import re
import string
from collections.abc import Set
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from dsn2pds.config.dates import parse_time

FORMAT_VERSION = 1
PLACEHOLDER = "EDIT ME"
ID_PARTS = ("spacecraft", "antenna", "band", "polarization", "time", "channel", "tape")


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _matching(pattern: str, rule: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(f"{text!r} must be {rule}")
        return text

    return AfterValidator(check)


def _time(value: Any) -> Any:
    return parse_time(value) if isinstance(value, str) else value


def _as_list(value: Any) -> Any:
    return [part for part in value.split(";") if part.strip()] if isinstance(value, str) else value


def _id_pattern(pattern: str) -> str:
    for literal, name, spec, conversion in string.Formatter().parse(pattern):
        if not re.fullmatch("[a-z0-9_]*", literal) or (
            name is not None and (name not in ID_PARTS or spec or conversion)
        ):
            raise ValueError(f"may hold only a-z, 0-9, _ and {', '.join('{' + part + '}' for part in ID_PARTS)}")
    if "{band}" not in pattern:
        raise ValueError("must hold {band}, which tells the files of two bands apart")
    return pattern


_LOWER = BeforeValidator(_lower)
_LISTED = BeforeValidator(_as_list)
_AS_TEXT = WithJsonSchema({"type": "string"})
_NOT_RESERVED = _matching("(?!bundle|collection|readme).*", "a name that PDS4 does not reserve")
Id = Annotated[str, _LOWER, _matching("[a-z0-9][a-z0-9_]{0,26}", "up to 27 of a-z, 0-9 and _"), _NOT_RESERVED]
Lid = Annotated[str, _LOWER, _matching("urn(:[a-z0-9._-]+){3,5}", "a logical identifier, urn:..., with no version")]
FileName = Annotated[
    str, _LOWER, _matching(r"[a-z0-9][a-z0-9_]{0,26}\.(?!xml|lblx)[a-z0-9]{1,4}", "like name_1.txt"), _NOT_RESERVED
]
Name = Annotated[str, AfterValidator(lambda text: " ".join(text.split())), Field(min_length=1, max_length=200)]
_TITLED = BeforeValidator(lambda value: value.strip().title() if isinstance(value, str) else value)
InvestigationType = Literal[
    "Field Campaign", "Individual Investigation", "Mission", "Observing Campaign", "Other Investigation"
]
TargetType = Literal[
    "Asteroid", "Astrophysical", "Calibration Field", "Calibrator", "Centaur", "Comet", "Dust", "Dwarf Planet",
    "Equipment", "Exoplanet System", "Galaxy", "Globular Cluster", "Magnetic Field", "Meteoroid",
    "Meteoroid Stream", "Nebula", "Open Cluster", "Planet", "Planetary Nebula", "Planetary System",
    "Plasma Cloud", "Plasma Stream", "Ring", "Satellite", "Star", "Star Cluster", "Trans-Neptunian Object",
]  # fmt: skip
Text = Annotated[str, Field(min_length=1, max_length=3500)]
Time = Annotated[dt.datetime, BeforeValidator(_time), _AS_TEXT]
Date = Annotated[dt.date, BeforeValidator(lambda v: parse_time(v).date() if isinstance(v, str) else v), _AS_TEXT]
Count = Annotated[int, Field(ge=1, le=10**7)]
ForSpacecraft = Annotated[list[int], Field(description="Numbers of the spacecraft that it goes with; by default, all.")]
Doi = Annotated[str, _matching(r"10\.[!-~]+/[!-~]+", "a DOI such as 10.1000/182")]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", str_strip_whitespace=True, defer_build=True)


class Citation(Section):
    text: Text
    doi: Doi | None = None


class Bundle(Section):
    id: Annotated[str, _LOWER, _matching("[a-z0-9][a-z0-9_]{0,99}", "made of a-z, 0-9 and _")]
    title: Name
    description: Text
    authors: Annotated[list[Name], _LISTED] = Field(
        min_length=1, description="'Family, Given' for a person; a name with no comma is an organization."
    )
    release_date: Date = Field(description="Goes into new and changed labels. The clock is never read.")
    information_model: Annotated[
        Literal["1.16", "1.24"],
        BeforeValidator(lambda value: str(value).strip().removesuffix(".0.0")),
        WithJsonSchema({"enum": ["1.16", "1.24", 1.16, 1.24]}),
    ] = "1.24"
    lid_root: Annotated[str, _LOWER, _matching("urn(:[a-z0-9]+){2}", "like urn:nasa:pds")] = "urn:nasa:pds"
    doi: Doi | None = Field(None, description="This bundle's own DOI. Cite another bundle's under references.")
    references: list[Citation] = Field([], description="Works that the bundle label cites.")
    documents: Annotated[list[Lid], _LISTED] = Field(
        [], description="Documents archived elsewhere: cited by data labels, and secondary members of `document`."
    )

    @property
    def lid(self) -> str:
        return f"{self.lid_root}:{self.id}"


class Component(Section):
    name: Name
    lid: Lid | None = Field(None, description="The registered context product, if there is one.")


class Investigation(Section):
    name: Name
    lid: Lid
    type: Annotated[InvestigationType, _TITLED] = "Mission"
    spacecraft: ForSpacecraft = []


class Target(Component):
    type: Annotated[TargetType, _TITLED]
    description: Text | None = None
    spacecraft: ForSpacecraft = []


class Spacecraft(Component):
    number: int = Field(ge=0, description="The DSN's number, as the records give it.")
    code: Annotated[Id, Field(description="Stands for {spacecraft} in product ids.")]
    instrument: Component | None = None


class Antenna(Component):
    number: int = Field(ge=0)
    since: Date | None = None
    until: Date | None = Field(None, description="The first day on which this entry no longer holds.")


class Network(Section):
    facility: Component
    instrument: Component


class Context(Section):
    investigations: list[Investigation] = Field(min_length=1)
    targets: list[Target] = Field(min_length=1)
    spacecraft: list[Spacecraft] = Field(min_length=1)
    antennas: list[Antenna] = Field([], description="An antenna not listed is taken from the shipped catalog, by date.")
    network: Network | None = Field(None, description="By default, the Deep Space Network.")

    def of(self, numbers: Set[int]) -> "Context":
        """Only what goes with these spacecraft; with none given, everything."""

        def applying(entries: list[Any]) -> list[Any]:
            return [each for each in entries if not each.spacecraft or numbers & set(each.spacecraft)] or entries

        spacecraft = [each for each in self.spacecraft if each.number in numbers] or self.spacecraft
        changes = {"investigations": applying(self.investigations), "targets": applying(self.targets)}
        return self.model_copy(update=changes | {"spacecraft": spacecraft}) if numbers else self


class Restore(Section):
    max_gap_records: int = Field(250, ge=0, le=10**6, description="A longer gap within a tape stops the build.")
    merge_parts: bool = Field(True, description="Whether names such as T01A and T01B are parts of one tape.")


class TableColumn(Section):
    name: Name
    description: Text | None = None
    unit: Name | None = None
    data_type: Name | None = Field(
        None, description="A PDS4 type, such as ASCII_Real. By default, found from the data."
    )
    start: Count | None = Field(None, description="First byte, from 1. Give start and width for all columns or none.")
    width: Count | None = None
    missing: Name | None = Field(None, description="The value that stands for a missing one.")


class Window(Section):
    start: Time
    stop: Time

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.stop <= self.start:
            raise ValueError("stop must be later than start")
        return self


class Twin(Section):
    id: Id
    title: Name


class Ancillary(Section):
    id: Id
    collection: Id
    kind: Annotated[Literal["text", "table", "binary", "document", "antenna_pointing"], _LOWER]
    files: Annotated[list[FileName], _LISTED] = Field(
        min_length=1, description="Names under --ancillary. A document may list several editions; one is enough."
    )
    title: Name
    description: Text
    authors: Annotated[list[Name], _LISTED] = Field([], description="By default, the bundle's.")
    publication_date: Date | None = Field(None, description="Of a document. By default, the release date.")
    span: Window | None = Field(None, description="The time that the data cover.")
    encoding: Name | None = Field(None, description="Code page of a text that is not Unicode, such as cp850.")
    columns: list[TableColumn] = Field([], description="By default, from a label beside the file, else from the data.")
    record_length: Count | None = Field(None, description="Of a binary file, in bytes.")
    measure: Window | None = Field(
        None, description="If the table is not supplied, measure the carrier in this window."
    )
    twin: Twin | None = Field(None, description="The ASCII product made from an antenna_pointing file.")

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if len(self.files) > 1 and self.kind != "document":
            raise ValueError("only a document may list several files")
        if (self.twin is not None) != (self.kind == "antenna_pointing"):
            raise ValueError("twin belongs to kind antenna_pointing, which needs it")
        if (self.measure and self.kind != "table") or (self.columns and self.kind not in ("table", "binary")):
            raise ValueError(f"measure and columns do not apply to kind {self.kind}")
        placed = {value is not None for column in self.columns for value in (column.start, column.width)}
        if len(placed) > 1:
            raise ValueError("give start and width for all columns, or for none")
        typed = self.record_length and all(column.data_type and column.start for column in self.columns)
        if self.kind == "binary" and self.columns and not typed:
            raise ValueError("a binary file's columns need record_length, and each its data_type, start and width")
        return self


class Collection(Section):
    type: Annotated[
        Literal["Browse", "Calibration", "Data", "Document", "Geometry", "Miscellaneous"] | None,
        _TITLED,
    ] = None
    description: Text | None = None


class Withdrawal(Section):
    product: Annotated[Name, _LOWER] = Field(description="A product id, or a whole LID.")
    reason: Text


class SimulatedFile(Section):
    name: FileName
    format: Annotated[Literal["tdf", "rsr", "rsc116"], _LOWER]
    start: Time
    records: Count
    spacecraft: int = Field(ge=0, le=255)
    antenna: int = Field(ge=1, le=255)


class Simulation(Section):
    format: Annotated[Literal["redr", "rsc116"], _LOWER] = Field("redr", description="Of the tapes in the index.")
    antenna: int = Field(14, ge=1, le=255)
    usual_records: Count = Field(10_000, description="For a tape whose count the index leaves empty.")
    oscillator_hz: float = Field(41_500_000.0, ge=4e7, le=5e7, description="The POCA frequency at the start.")
    lost_records: dict[str, list[Count]] = Field({}, description="By tape. The tape's file is split at each loss.")
    duplicates: dict[str, list[Id]] = Field({}, description="By tape: the names of its copies.")
    occultation: Window | None = Field(None, description="When the carrier is gone.")
    other_files: list[SimulatedFile] = []


class Config(Section):
    """A dsn2pds config."""

    format_version: Annotated[int, Field(ge=1, le=FORMAT_VERSION)]
    bundle: Bundle
    context: Context
    tape_index: Annotated[str, Field(min_length=1)] | None = Field(None, description="Relative to this file.")
    product_id: Annotated[str, _LOWER, AfterValidator(_id_pattern)] = (
        "{spacecraft}_{antenna}{band}{polarization}_{time}{channel}"
    )
    templates: str | None = Field(None, description="A folder whose files replace the shipped templates of that name.")
    ignore: Annotated[list[Name], _LISTED] = Field([], description="Shell patterns of raw files to pass over.")
    restore: Restore = Field(default_factory=lambda: Restore())
    formats: dict[str, dict[str, Any]] = Field({}, description="Settings by format.")
    collections: dict[Id, Collection] = Field({}, description="Type and description, where the defaults do not suit.")
    ancillary_products: list[Ancillary] = []
    withdrawn: list[Withdrawal] = Field([], description="Products of an earlier release that are left out from now on.")
    simulation: Simulation = Field(default_factory=lambda: Simulation(), description="Read only by `simulate`.")

    @model_validator(mode="after")
    def _names_are_unique(self) -> Self:
        names = [
            f"{product.collection}/{name}"
            for product in self.ancillary_products
            for name in (f"{product.id}.xml", *product.files, *([f"{product.twin.id}.xml"] if product.twin else []))
        ]
        if twice := next((name for name in names if names.count(name) > 1), None):
            raise ValueError(f"two ancillary products would both write {twice}")
        if any(product.collection == "context" for product in self.ancillary_products):
            raise ValueError("the collection `context` holds only references; put ancillary products elsewhere")
        return self
