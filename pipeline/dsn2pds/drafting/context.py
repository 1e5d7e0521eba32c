"""A draft's missions, spacecraft and targets: from the data's spacecraft numbers, and from the PDS3 labels."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from dsn2pds.config.model import PLACEHOLDER
from dsn2pds.context import names
from dsn2pds.context.catalog import Mission, catalog, find_antenna, find_mission
from dsn2pds.context.model import Component, Context, Investigation, Spacecraft, Target
from dsn2pds.context.registry import ContextProduct, registered_products
from dsn2pds.context.targets import TargetList
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.label_check import Credit, credit_for
from dsn2pds.wording import counted, listed

_NO_NUMBER = 0
_CALIBRATION_TARGET = "Earth"


@dataclass
class _Labels:
    """The labels of one spacecraft's files."""

    moment: int | None = None
    of_recordings: list[Credit] = field(default_factory=list)
    of_calibrations: list[Credit] = field(default_factory=list)

    def all_of(self, what: str) -> list[str]:
        """A calibration serves weeks of passes, and its label is often a copy, so it has the second word."""
        said = _distinct([name for credit in self.of_recordings for name in getattr(credit, what)])
        return said or _distinct([name for credit in self.of_calibrations for name in getattr(credit, what)])


class ContextFinder:
    def __init__(self) -> None:
        self._registered = registered_products()
        self._targets = TargetList(self._registered)
        self.notes: list[str] = []

    def find(
        self, recordings: list[Recording], calibrations: dict[str, Calibration], credits: dict[str, Credit]
    ) -> Context:
        spacecraft: list[Spacecraft] = []
        investigations: dict[str, Investigation] = {}
        targets: dict[str, Target] = {}
        by_number = _by_spacecraft(recordings, calibrations, credits)
        for number, labels in sorted(by_number.items()):
            mission = find_mission(number, labels.moment)
            if craft := self._spacecraft(number, labels, mission, {each.code for each in spacecraft}):
                spacecraft.append(craft)
            for investigation in self._investigations(labels, mission, craft):
                investigations.setdefault(investigation.lid, investigation.model_copy(deep=True)).spacecraft.append(
                    number
                )
            own = self._own_targets(labels)
            for target in own:
                entry = targets.setdefault(target.description or str(target.lid), target.model_copy(deep=True))
                entry.spacecraft.append(number)
                entry.by_label |= len(own) > 1
        entries: list[Investigation | Target] = [*investigations.values(), *targets.values()]
        for each in entries:
            each.spacecraft = sorted(set(each.spacecraft)) if set(each.spacecraft) != set(by_number) else []
        # An antenna is chosen by date, so one whose recordings have no known time is left to the build.
        seen = [each.observation for each in recordings if each.observation.start is not None]
        found = (find_antenna(None, number, each.start) for each in seen for number in each.antennas)
        antennas = {(antenna.number, antenna.name): antenna for antenna in found}
        return Context(
            investigations=list(investigations.values()),
            targets=list(targets.values()),
            spacecraft=spacecraft,
            antennas=[antennas[key] for key in sorted(antennas)],
        )

    def _one(self, kind: str, said: list[str]) -> tuple[str, ContextProduct] | None:
        """The first name that stands for just one registered product, as it is registered; and that product."""
        choices = names.of_kind(kind, self._registered)
        for name in said:
            if len(found := names.find_named(name, choices)) == 1:
                return names.registered_spelling(name, found[0]), found[0]
        return None

    def _spacecraft(self, number: int, labels: _Labels, mission: Mission | None, codes: set[str]) -> Spacecraft | None:
        hosts = labels.all_of("hosts")
        host = self._one("instrument_host", hosts)
        if mission:
            if host and host[1].lid != mission.spacecraft.lid:
                self.notes.append(
                    f"The PDS3 labels name the spacecraft {listed(hosts)}, but the data are from number {number}, "
                    f"which was {mission.spacecraft.name}. The data are trusted."
                )
            return mission.spacecraft
        if number == _NO_NUMBER and not (hosts or labels.of_recordings):
            return None
        if host:
            name, product = host
            own_id = product.lid.rpartition(":")[2].partition(".")[2]
            code = own_id if re.fullmatch("[a-z0-9]{2,4}", own_id) and own_id not in codes else f"s{number % 1000}"
            return Spacecraft(number=number, code=code, name=name, lid=product.lid, instrument=self._instrument(own_id))
        if hosts:
            self.notes.append(f"The PDS3 labels name the spacecraft {listed(hosts)}, which {self._not_found}.")
        name = hosts[0] if len(hosts) == 1 else f"Spacecraft {number} ({PLACEHOLDER})"
        return Spacecraft(number=number, code=f"s{number % 1000}", name=name)

    def _instrument(self, host_id: str) -> Component | None:
        for product in names.of_kind("instrument", self._registered):
            radio = [name for name in product.names if re.search("radio science|gravity|rotation and", name, re.I)]
            if radio and host_id in product.lid.rpartition(":")[2].split("."):
                return Component(name=min(radio, key=lambda name: (name.isupper(), len(name))), lid=product.lid)
        return None

    def _investigations(
        self, labels: _Labels, mission: Mission | None, craft: Spacecraft | None
    ) -> list[Investigation]:
        """A spacecraft may serve several missions, as New Horizons did, so labels that fit it come first."""
        host = self._one("instrument_host", labels.all_of("hosts"))
        fits = not mission or bool(host and host[1].lid == mission.spacecraft.lid)
        missions = labels.all_of("missions") if fits else []
        found = [each for name in missions if (each := self._one("investigation", [name]))]
        if not found and not mission and craft:
            # "Mars Exploration Rover 1" flew on "Mars Exploration Rover".
            words = re.split("[ -]", craft.name)
            beginnings = [" ".join(words[:count]) for count in range(len(words), 0, -1)]
            found = list(filter(None, [self._one("investigation", beginnings[: 3 if craft.lid else 1])]))
        found = [(name, product) for name, product in found if "Mission" in product.types]
        if mission and {product.lid for _, product in found} <= {mission.investigation.lid}:
            return [mission.investigation]
        if not found and craft:
            self.notes.append(
                f"No registered mission was found for {craft.name}. Give it under context.investigations."
            )
        return [Investigation(name=name, lid=product.lid) for name, product in found] or [
            catalog().unknown_investigation
        ]

    def _own_targets(self, labels: _Labels) -> list[Target]:
        said = labels.all_of("targets") or ([] if labels.of_recordings else [_CALIBRATION_TARGET])
        calibrated = _distinct([name for credit in labels.of_calibrations for name in credit.targets])
        if others := [name for name in calibrated if not any(names.same_name(name, each) for each in said)]:
            self.notes.append(
                f"The labels of calibrations name the target {listed(others)}, and those of the data {listed(said)}. "
                "The draft follows the data's labels."
            )
        if said and (unlabelled := sum(not credit.targets for credit in labels.of_recordings)):
            self.notes.append(
                f"No PDS3 label gives the target of {counted(unlabelled, 'recording')}. Check that {listed(said)}, "
                "from the labels of other files, is right."
            )
        found, unfound = {}, []
        for name in said:
            try:
                target = self._targets.find(name)
                found[target.lid] = target
            except LookupError as error:
                unfound.append(name)
                self.notes.append(f"The target of the PDS3 labels is left open: {error}.")
        if found and not unfound:
            return list(found.values())
        hint = f" The PDS3 labels say {listed(unfound)[:1000]}." if unfound else ""
        advice = f"{PLACEHOLDER}: replace this whole entry with the target's name, as in '- Titan'.{hint}"
        return [*found.values(), catalog().unknown_target.model_copy(update={"description": advice})]

    @property
    def _not_found(self) -> str:
        if self._registered:
            return "is not in NASA's registered list, so it has no LID"
        return "cannot be looked up without NASA's list; run `dsn2pds schemas fetch`, then `init` again"


def _by_spacecraft(
    recordings: list[Recording], calibrations: dict[str, Calibration], credits: dict[str, Credit]
) -> dict[int, _Labels]:
    labels: dict[int, _Labels] = defaultdict(_Labels)
    for recording in recordings:
        seen = recording.observation
        labels[seen.spacecraft].moment = seen.start or seen.created
        labels[seen.spacecraft].of_recordings.append(credit_for(recording, credits))
    for path, calibration in sorted(calibrations.items(), key=lambda pair: not pair[1].spacecraft):
        credit = credits.get(path, Credit())
        # Troposphere and weather files serve every spacecraft, and bring one in only where there is no other.
        numbers = calibration.spacecraft or [n for n in _catalog_numbers(credit.hosts) if n in labels or not labels]
        if not numbers and set(labels) <= {_NO_NUMBER}:
            numbers = [_NO_NUMBER]
        for number in numbers:
            labels[number].moment = labels[number].moment or calibration.start
            labels[number].of_calibrations.append(credit)
    return labels


def _catalog_numbers(hosts: list[str]) -> list[int]:
    known = (mission.spacecraft for mission in catalog().missions)
    return [each.number for each in known if any(names.same_name(host, each.name) for host in hosts)]


def _distinct(said: list[str]) -> list[str]:
    return list({name.casefold(): name for name in said}.values())
