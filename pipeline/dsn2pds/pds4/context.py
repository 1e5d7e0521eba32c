"""The parts of a label that say when an observation was made, by which mission, with what, and of what.

A product's `ObservationCoverage` is taken from its data. A collection's or the bundle's is that of its members,
combined, so it cites just what they do. The config's `context` supplies the names and LIDs.

The DSN's media calibrations and weather are about the Earth's air, whatever the mission was looking at. As in Dawn's
bundles, their target is the Earth, and they have an investigation and an instrument of their own.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from dsn2pds import times
from dsn2pds.config.index_settings import PURPOSES
from dsn2pds.context.catalog import catalog, find_antenna
from dsn2pds.context.model import Component, Context, Investigation, Target
from dsn2pds.label_xml import XSI, Element, leaf, node, reference

_Entry = TypeVar("_Entry", Investigation, Target)


@dataclass(frozen=True)
class ObservationCoverage:
    """What a product, a collection or the bundle covers. A time is None where it is not known."""

    start: int | None = None
    stop: int | None = None
    spacecraft: frozenset[int] = frozenset()
    antennas: frozenset[tuple[int, str, str]] = frozenset()
    """Number, name and LID. An antenna that was rebuilt counts twice, and a calibration's complex counts as one."""
    levels: frozenset[str] = frozenset({"Raw"})
    """PDS4's processing levels."""
    purposes: frozenset[str] = frozenset({"Science"})
    investigations: tuple[Investigation, ...] = ()
    targets: tuple[Target, ...] = ()
    has_mission_data: bool = True
    """False if it covers nothing but media calibrations and weather."""
    has_media_data: bool = False
    """Whether it covers any of those."""


class _SystemComponent(NamedTuple):
    """One part of the observing system, with PDS4's words for its role."""

    component: Component
    type: str
    reference_type: str


def coverage_of(
    context: Context, start: int | None, stop: int | None, spacecraft: Iterable[int], antennas: Iterable[int]
) -> ObservationCoverage:
    """The coverage of a product of the mission. One that names no spacecraft, as a supplied table, has them all."""
    usual = [each for each in context.spacecraft if not each.only_if_named] or context.spacecraft
    numbers = frozenset(spacecraft) or frozenset(each.number for each in usual)
    own = context.of(numbers)
    found = [find_antenna(context, number, start) for number in antennas]
    return ObservationCoverage(
        start,
        stop,
        spacecraft=numbers,
        antennas=frozenset((each.number, each.name, each.lid or "") for each in found),
        investigations=tuple(own.investigations),
        targets=tuple(own.targets),
    )


def media_coverage(
    context: Context, start: int | None, stop: int | None, spacecraft: Iterable[int], sites: Iterable[int]
) -> ObservationCoverage:
    """The coverage of a media calibration or a weather file. `spacecraft` are those whose line of sight it follows."""
    return replace(
        coverage_of(context, start, stop, spacecraft=[], antennas=sites),
        spacecraft=frozenset(spacecraft) & {each.number for each in context.spacecraft},
        purposes=frozenset({"Calibration"}),
        investigations=(catalog().media_investigation,),
        targets=(catalog().media_target,),
        has_mission_data=False,
        has_media_data=True,
    )


def combined(coverages: list[ObservationCoverage]) -> ObservationCoverage:
    """The least coverage that holds all of `coverages`."""
    return ObservationCoverage(
        start=min((each.start for each in coverages if each.start is not None), default=None),
        stop=max((each.stop for each in coverages if each.stop is not None), default=None),
        spacecraft=frozenset().union(*(each.spacecraft for each in coverages)),
        antennas=frozenset().union(*(each.antennas for each in coverages)),
        levels=frozenset().union(*(each.levels for each in coverages)),
        purposes=frozenset().union(*(each.purposes for each in coverages)),
        investigations=_distinct(investigation for each in coverages for investigation in each.investigations),
        targets=_distinct(target for each in coverages for target in each.targets),
        has_mission_data=any(each.has_mission_data for each in coverages),
        has_media_data=any(each.has_media_data for each in coverages),
    )


def time_coordinates(coverage: ObservationCoverage) -> Element:
    return node("Time_Coordinates", _time("start_date_time", coverage.start), _time("stop_date_time", coverage.stop))


def context_elements(context: Context, coverage: ObservationCoverage, owner: str) -> list[Element]:
    """The investigations, the observing system and the targets.

    `owner` is the kind of label, with which PDS4's reference types begin: data, collection or bundle.
    """
    investigations = _in_order_of(context.investigations, coverage.investigations)
    targets = _in_order_of(context.targets, coverage.targets)
    return [
        *(_investigation_area(each, owner) for each in investigations),
        node("Observing_System", *map(_system_component, _observing_system(context, coverage))),
        *(_target_identification(each, owner) for each in targets),
    ]


def context_area(context: Context, coverage: ObservationCoverage, owner: str) -> Element:
    """The Context_Area of a collection or the bundle."""
    summary = node(
        "Primary_Result_Summary",
        *(leaf("purpose", each) for each in PURPOSES if each in coverage.purposes),
        *(leaf("processing_level", each) for each in sorted(coverage.levels)),
    )
    return node("Context_Area", time_coordinates(coverage), summary, *context_elements(context, coverage, owner))


def context_lids(context: Context, coverage: ObservationCoverage) -> list[str]:
    """The LIDs that `context_elements` cites. For the whole bundle, they are the members of its context collection."""
    cited: list[Component | Investigation] = [
        *coverage.investigations,
        *coverage.targets,
        *(each.component for each in _observing_system(context, coverage)),
    ]
    return sorted({each.lid for each in cited if each.lid})


def _identity(entry: Investigation | Target) -> tuple[str, str]:
    """What tells one investigation or target from another. Two that are not registered may share a placeholder LID."""
    return entry.lid or "", entry.name.casefold()


def _distinct(entries: Iterable[_Entry]) -> tuple[_Entry, ...]:
    return tuple({_identity(each): each for each in entries}.values())


def _in_order_of(configured: list[_Entry], entries: tuple[_Entry, ...]) -> list[_Entry]:
    """`entries`, in the config's order. Those that it does not list, such as the Earth of a calibration, come last."""
    places = {_identity(each): place for place, each in enumerate(configured)}
    return sorted(entries, key=lambda each: places.get(_identity(each), len(configured)))


def _time(name: str, moment: int | None) -> Element:
    """A start or a stop. PDS4 requires both, so one that is not known is marked nil."""
    if moment is not None:
        return leaf(name, times.calendar_text(moment))
    unknown = node(name)
    unknown.attrib.update({f"{{{XSI}}}nil": "true", "nilReason": "unknown"})
    return unknown


def _investigation_area(investigation: Investigation, owner: str) -> Element:
    return node(
        "Investigation_Area",
        leaf("name", investigation.name),
        leaf("type", investigation.type),
        reference(investigation.lid, f"{owner}_to_investigation"),
    )


def _target_identification(target: Target, owner: str) -> Element:
    return node(
        "Target_Identification",
        leaf("name", target.name),
        leaf("type", target.type),
        leaf("description", target.description),
        reference(target.lid, f"{owner}_to_target") if target.lid else None,
    )


def _system_component(part: _SystemComponent) -> Element:
    return node(
        "Observing_System_Component",
        leaf("name", part.component.name),
        leaf("type", part.type),
        reference(part.component.lid, part.reference_type) if part.component.lid else None,
    )


def _observing_system(context: Context, coverage: ObservationCoverage) -> list[_SystemComponent]:
    """Each spacecraft with its radio instrument; then the network, and what observed on the ground."""
    in_space = []
    for spacecraft in context.spacecraft:
        if spacecraft.number in coverage.spacecraft:
            in_space.append(_SystemComponent(spacecraft, "Host", "is_instrument_host"))
            if spacecraft.instrument and coverage.has_mission_data:
                in_space.append(_instrument(spacecraft.instrument))
    if in_space and not (coverage.antennas or coverage.has_media_data):
        return in_space
    return in_space + _on_the_ground(context, coverage)


def _on_the_ground(context: Context, coverage: ObservationCoverage) -> list[_SystemComponent]:
    """The network; its radio science instrument and the antennas; and its media instrument and the complexes."""
    network = context.network or catalog().network
    complex_lids = {each.lid for each in catalog().complexes}
    sites = [Component(name=name, lid=lid or None) for _, name, lid in sorted(coverage.antennas)]
    antennas = [_SystemComponent(each, "Telescope", "is_telescope") for each in sites if each.lid not in complex_lids]
    complexes = [_facility(each) for each in sites if each.lid in complex_lids]
    components = [_facility(network.facility)]
    if antennas and coverage.has_mission_data:
        components.append(_instrument(network.instrument))
    components += antennas
    if complexes or coverage.has_media_data:
        components.append(_instrument(catalog().media_instrument))
    return components + complexes


def _instrument(component: Component) -> _SystemComponent:
    return _SystemComponent(component, "Instrument", "is_instrument")


def _facility(component: Component) -> _SystemComponent:
    return _SystemComponent(component, "Host", "is_facility")
