"""The parts of a label that say who, with what, of what and when."""

from collections.abc import Iterable
from dataclasses import dataclass

from dsn2pds import times
from dsn2pds.context.catalog import catalog, find_antenna
from dsn2pds.context.model import Component, Context, Investigation
from dsn2pds.label_xml import XSI, Element, leaf, node, reference


@dataclass(frozen=True)
class Coverage:
    start: int | None = None
    stop: int | None = None
    spacecraft: frozenset[int] = frozenset()
    antennas: frozenset[tuple[int, str, str]] = frozenset()
    """Number, name and LID; an antenna that was rebuilt counts twice. A calibration's complex counts as one."""
    levels: frozenset[str] = frozenset({"Raw"})


def coverage_of(
    context: Context, start: int | None, stop: int | None, spacecraft: Iterable[int], antennas: Iterable[int]
) -> Coverage:
    found = [find_antenna(context, number, start) for number in antennas]
    numbers = frozenset(spacecraft) or frozenset(each.number for each in context.spacecraft)
    return Coverage(start, stop, numbers, frozenset((a.number, a.name, a.lid or "") for a in found))


def combined(coverages: list[Coverage]) -> Coverage:
    return Coverage(
        min((each.start for each in coverages if each.start is not None), default=None),
        max((each.stop for each in coverages if each.stop is not None), default=None),
        frozenset().union(*(each.spacecraft for each in coverages)),
        frozenset().union(*(each.antennas for each in coverages)),
        frozenset().union(*(each.levels for each in coverages)),
    )


def time_coordinates(coverage: Coverage) -> Element:
    def end(name: str, moment: int | None) -> Element:
        if moment is not None:
            return leaf(name, times.calendar_text(moment))
        unknown = node(name)
        unknown.attrib.update({f"{{{XSI}}}nil": "true", "nilReason": "unknown"})
        return unknown

    return node("Time_Coordinates", end("start_date_time", coverage.start), end("stop_date_time", coverage.stop))


def context_elements(context: Context, coverage: Coverage, owner: str) -> list[Element]:
    """`owner` begins the reference types: data, collection or bundle."""
    context = context.of(coverage.spacecraft)
    investigations = [
        node(
            "Investigation_Area",
            leaf("name", each.name),
            leaf("type", each.type),
            reference(each.lid, f"{owner}_to_investigation"),
        )
        for each in context.investigations
    ]
    components = [
        node(
            "Observing_System_Component",
            leaf("name", each.name),
            leaf("type", kind),
            reference(each.lid, link) if each.lid else None,
        )
        for each, kind, link in _components(context, coverage)
    ]
    targets = [
        node(
            "Target_Identification",
            leaf("name", each.name),
            leaf("type", each.type),
            leaf("description", each.description),
            reference(each.lid, f"{owner}_to_target") if each.lid else None,
        )
        for each in context.targets
    ]
    return [*investigations, node("Observing_System", *components), *targets]


def context_area(context: Context, coverage: Coverage, owner: str) -> Element:
    summary = node(
        "Primary_Result_Summary",
        leaf("purpose", "Science"),
        *(leaf("processing_level", each) for each in sorted(coverage.levels)),
    )
    return node("Context_Area", time_coordinates(coverage), summary, *context_elements(context, coverage, owner))


def context_lids(context: Context, coverage: Coverage) -> list[str]:
    context = context.of(coverage.spacecraft)
    named: list[Component | Investigation] = [
        *context.investigations,
        *context.targets,
        *(each for each, _, _ in _components(context, coverage)),
    ]
    return sorted({each.lid for each in named if each.lid})


def _components(context: Context, coverage: Coverage) -> list[tuple[Component, str, str]]:
    components: list[tuple[Component, str, str]] = []
    for spacecraft in context.spacecraft:
        components.append((spacecraft, "Host", "is_instrument_host"))
        if spacecraft.instrument:
            components.append((spacecraft.instrument, "Instrument", "is_instrument"))
    network, facilities = context.network or catalog().network, {each.lid for each in catalog().complexes}
    sites = [Component(name=name, lid=lid or None) for _, name, lid in sorted(coverage.antennas)]
    antennas = [(each, "Telescope", "is_telescope") for each in sites if each.lid not in facilities]
    complexes = [(each, "Host", "is_facility") for each in sites if each.lid in facilities]
    if sites or not components:
        components.append((network.facility, "Host", "is_facility"))
    if antennas:
        components += [(network.instrument, "Instrument", "is_instrument"), *antennas]
    if complexes:
        components += [(catalog().media_instrument, "Instrument", "is_instrument"), *complexes]
    return components
