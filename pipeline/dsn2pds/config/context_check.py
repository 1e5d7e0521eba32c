"""The config's context, against NASA's list of registered context products."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, field

from dsn2pds.config.loading import LoadedConfig
from dsn2pds.context import registry
from dsn2pds.context.model import Component, Context, Investigation
from dsn2pds.user_input.yaml_source import Location


@dataclass
class ContextFaults:
    refusals: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def check_context(loaded: LoadedConfig, spacecraft: Set[int], antennas: Set[int]) -> ContextFaults:
    """An unknown LID is refused where a label would cite it, given the spacecraft and antennas in the data."""
    faults, registered, context = ContextFaults(), registry.registered_products(), loaded.config.context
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


def _entries(context: Context) -> Iterator[tuple[Location, Component | Investigation]]:
    for section in ("investigations", "targets", "spacecraft", "antennas"):
        yield from (((section, number), each) for number, each in enumerate(getattr(context, section)))
    for number, each in enumerate(context.spacecraft):
        if each.instrument:
            yield ("spacecraft", number, "instrument"), each.instrument
    if context.network:
        yield ("network", "facility"), context.network.facility
        yield ("network", "instrument"), context.network.instrument
