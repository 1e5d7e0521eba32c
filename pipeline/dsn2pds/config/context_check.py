"""The config's context, against NASA's list of registered context products."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, field

from dsn2pds.config.loading import LoadedConfig
from dsn2pds.context import names, registry
from dsn2pds.context.catalog import catalog
from dsn2pds.context.model import Component, Context, Investigation, Spacecraft
from dsn2pds.user_input.problems import line_of
from dsn2pds.user_input.yaml_source import Location


@dataclass
class ContextFaults:
    refusals: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def check_context(loaded: LoadedConfig, spacecraft: Set[int], antennas: Set[int]) -> ContextFaults:
    """The faults of the config's context, given the numbers of the spacecraft and antennas in the data.

    A LID that is not registered is refused if a label would cite it, and is otherwise warned of.
    """
    context = loaded.config.context
    registered = registry.registered_products()
    faults = ContextFaults(warnings=list(_without_a_lid(loaded, spacecraft, registered)))
    if not registered:
        return faults
    declared = registry.read_declared(filter(None, [loaded.added_context_products]))
    in_use = context.of(spacecraft).model_copy(
        update={"antennas": [a for a in context.antennas if a.number in antennas]}
    )
    cited = {each.lid for _, each in _entries(in_use)}
    for place, each in _entries(context):
        if each.lid and each.lid not in registered and each.lid not in declared:
            line = loaded.lines.get(("context", *place, "lid"), 1)
            (faults.refusals if each.lid in cited else faults.warnings).append(
                f"{loaded.path}, line {line}: {registry.why_not_registered(each.lid, registered, each.name)}. Correct "
                "it, or if it awaits registration, declare it in a file named by context.add_context_products."
            )
    return faults


def _without_a_lid(loaded: LoadedConfig, spacecraft: Set[int], registered: registry.ContextList) -> Iterator[str]:
    """A warning for each spacecraft and mission of the data that labels cannot link to its context product."""
    in_use = loaded.config.context.of(spacecraft)
    # Calibrations cite the DSN's own investigation, so a bundle with no recording needs no mission.
    missions = in_use.investigations if spacecraft else []
    placeholder = catalog().unknown_investigation
    for place, each in _entries(loaded.config.context):
        if isinstance(each, Spacecraft) and each in in_use.spacecraft and not each.lid:
            fault = f"the spacecraft {each.name!r} has no LID, so labels only name it"
            advice = _advice(each.name, "instrument_host", registered)
        elif isinstance(each, Investigation) and each in missions and each.lid == placeholder.lid:
            fault = f"the mission {each.name!r} has no LID of its own, so labels cite {placeholder.lid}"
            advice = _advice(each.name, "investigation", registered)
        else:
            continue
        yield f"{loaded.path}, line {line_of(('context', *place), loaded.lines)}: {fault}. {advice}"


def _advice(name: str, kind: str, registered: registry.ContextList) -> str:
    if not registered:
        return "Run `dsn2pds schemas fetch`, so that its name can be looked up in NASA's list, or give its `lid`."
    if near := [each for each in names.similar_names(name, names.of_kind(kind, registered)) if each != name]:
        return f"Did you mean {' or '.join(map(repr, near))}? If not, give its `lid`."
    return "Give its registered name or its `lid`. If it has none, ask your node to register it."


def _entries(context: Context) -> Iterator[tuple[Location, Component | Investigation]]:
    """Each entry that may have a LID, with its place under `context`."""
    for section in ("investigations", "targets", "spacecraft", "antennas"):
        yield from (((section, number), each) for number, each in enumerate(getattr(context, section)))
    for number, each in enumerate(context.spacecraft):
        if each.instrument:
            yield ("spacecraft", number, "instrument"), each.instrument
    if context.network:
        yield ("network", "facility"), context.network.facility
        yield ("network", "instrument"), context.network.instrument
