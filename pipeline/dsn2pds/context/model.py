"""The `context` section: missions, spacecraft, antennas and targets."""

from collections.abc import Set
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from dsn2pds.user_input.values import TITLED, Date, Id, Lid, Name, Section, Text

InvestigationType = Literal[
    "Field Campaign", "Individual Investigation", "Mission", "Observing Campaign", "Other Investigation"
]
TargetType = Literal[
    "Asteroid", "Astrophysical", "Calibration Field", "Calibrator", "Centaur", "Comet", "Dust", "Dwarf Planet",
    "Equipment", "Exoplanet System", "Galaxy", "Globular Cluster", "Magnetic Field", "Meteoroid",
    "Meteoroid Stream", "Nebula", "Open Cluster", "Planet", "Planetary Nebula", "Planetary System",
    "Plasma Cloud", "Plasma Stream", "Ring", "Satellite", "Star", "Star Cluster", "Trans-Neptunian Object",
]  # fmt: skip
ForSpacecraft = Annotated[list[int], Field(description="Numbers of the spacecraft that it goes with; by default, all.")]


class Component(Section):
    name: Name
    lid: Lid | None = Field(None, description="The registered context product, if there is one.")


class Investigation(Section):
    """A name alone is enough for a registered mission: the rest is looked up as the config is read."""

    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"], "required": ["name"]})

    name: Name
    lid: Lid
    type: Annotated[InvestigationType, TITLED] = "Mission"
    spacecraft: ForSpacecraft = Field([])


class Target(Component):
    """A name alone is enough for a registered target: the rest is looked up as the config is read."""

    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"], "required": []})

    type: Annotated[TargetType, TITLED]
    description: Text | None = None
    spacecraft: ForSpacecraft = Field([])
    by_label: bool = Field(False, description="Leave it out of a product whose PDS3 label names other targets only.")
    only_if_named: bool = Field(
        False, description="Use it only for a product whose row of the index, or PDS3 label, names it."
    )


class Spacecraft(Component):
    """A name alone is enough for a spacecraft of the shipped catalog. Another needs its number and a code too."""

    model_config = ConfigDict(json_schema_extra={"type": ["object", "string"], "required": ["name"]})

    number: int = Field(ge=0, description="The DSN's number, as the records give it.")
    code: Annotated[Id, Field(description="Stands for {spacecraft} in product ids.")]
    instrument: Component | None = None
    only_if_named: bool = Field(
        False, description="Leave it out of the products whose data name no spacecraft, such as supplied tables."
    )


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
    spacecraft: list[Spacecraft] = Field([], description="Every spacecraft whose data are to be archived.")
    antennas: list[Antenna] = Field([], description="An antenna not listed is taken from the shipped catalog, by date.")
    network: Network | None = Field(None, description="By default, the Deep Space Network.")
    add_context_products: Annotated[str, Field(min_length=1)] | None = Field(
        None,
        description="A JSON file, relative to this one, of context products that await registration, in the form that "
        "NASA's validate takes with --add-context-products.",
    )

    def of(self, numbers: Set[int]) -> "Context":
        """Only what goes with these spacecraft; with none given, everything."""

        def applying(entries: list[Any]) -> list[Any]:
            return [each for each in entries if not each.spacecraft or numbers & set(each.spacecraft)] or entries

        spacecraft = [each for each in self.spacecraft if each.number in numbers] or self.spacecraft
        changes = {"investigations": applying(self.investigations), "targets": applying(self.targets)}
        return self.model_copy(update=changes | {"spacecraft": spacecraft}) if numbers else self
