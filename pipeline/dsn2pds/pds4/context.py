"""The parts of a label that say when an observation was made, by which mission, with what, and of what.

A product's `ObservationCoverage` is taken from its data. A collection's or the bundle's is that of its members,
combined. The config's `context` then supplies the names and LIDs.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from dsn2pds import times
from dsn2pds.context.catalog import catalog, find_antenna
from dsn2pds.context.model import Component, Context, Investigation, Target
from dsn2pds.label_xml import XSI, Element, leaf, node, reference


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


class _SystemComponent(NamedTuple):
    """One part of the observing system, with PDS4's words for its role."""

    component: Component
    type: str
    reference_type: str


def coverage_of(
    context: Context, start: int | None, stop: int | None, spacecraft: Iterable[int], antennas: Iterable[int]
) -> ObservationCoverage:
    """The coverage of one product. One that names no spacecraft, such as a supplied table, goes with them all."""
    found = [find_antenna(context, number, start) for number in antennas]
    return ObservationCoverage(
        start,
        stop,
        spacecraft=frozenset(spacecraft) or frozenset(each.number for each in context.spacecraft),
        antennas=frozenset((each.number, each.name, each.lid or "") for each in found),
    )


def combined(coverages: list[ObservationCoverage]) -> ObservationCoverage:
    """The least coverage that holds all of `coverages`."""
    return ObservationCoverage(
        start=min((each.start for each in coverages if each.start is not None), default=None),
        stop=max((each.stop for each in coverages if each.stop is not None), default=None),
        spacecraft=frozenset().union(*(each.spacecraft for each in coverages)),
        antennas=frozenset().union(*(each.antennas for each in coverages)),
        levels=frozenset().union(*(each.levels for each in coverages)),
    )


def time_coordinates(coverage: ObservationCoverage) -> Element:
    return node("Time_Coordinates", _time("start_date_time", coverage.start), _time("stop_date_time", coverage.stop))


def context_elements(context: Context, coverage: ObservationCoverage, owner: str) -> list[Element]:
    """The investigations, the observing system and the targets.

    `owner` is the kind of label, with which PDS4's reference types begin: data, collection or bundle.
    """
    context = context.of(coverage.spacecraft)
    return [
        *(_investigation_area(each, owner) for each in context.investigations),
        node("Observing_System", *map(_system_component, _observing_system(context, coverage))),
        *(_target_identification(each, owner) for each in context.targets),
    ]


def context_area(context: Context, coverage: ObservationCoverage, owner: str) -> Element:
    """The Context_Area of a collection or the bundle."""
    summary = node(
        "Primary_Result_Summary",
        leaf("purpose", "Science"),
        *(leaf("processing_level", each) for each in sorted(coverage.levels)),
    )
    return node("Context_Area", time_coordinates(coverage), summary, *context_elements(context, coverage, owner))


def context_lids(context: Context, coverage: ObservationCoverage) -> list[str]:
    """The LIDs that `context_elements` cites. For the whole bundle, they are the members of its context collection."""
    context = context.of(coverage.spacecraft)
    cited: list[Component | Investigation] = [
        *context.investigations,
        *context.targets,
        *(each.component for each in _observing_system(context, coverage)),
    ]
    return sorted({each.lid for each in cited if each.lid})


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
        in_space.append(_SystemComponent(spacecraft, "Host", "is_instrument_host"))
        if spacecraft.instrument:
            in_space.append(_instrument(spacecraft.instrument))
    if in_space and not coverage.antennas:
        return in_space
    return in_space + _on_the_ground(context, coverage)


def _on_the_ground(context: Context, coverage: ObservationCoverage) -> list[_SystemComponent]:
    """The network; its radio science instrument with the antennas; and its media instrument with the complexes."""
    network = context.network or catalog().network
    complex_lids = {each.lid for each in catalog().complexes}
    sites = [Component(name=name, lid=lid or None) for _, name, lid in sorted(coverage.antennas)]
    antennas = [_SystemComponent(each, "Telescope", "is_telescope") for each in sites if each.lid not in complex_lids]
    complexes = [_facility(each) for each in sites if each.lid in complex_lids]
    components = [_facility(network.facility)]
    if antennas:
        components += [_instrument(network.instrument), *antennas]
    if complexes:
        components += [_instrument(catalog().media_instrument), *complexes]
    return components


def _instrument(component: Component) -> _SystemComponent:
    return _SystemComponent(component, "Instrument", "is_instrument")


def _facility(component: Component) -> _SystemComponent:
    return _SystemComponent(component, "Host", "is_facility")
