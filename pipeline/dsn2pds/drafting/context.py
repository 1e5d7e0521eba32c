"""A draft's missions, spacecraft and targets: from the data's spacecraft numbers, and from the PDS3 labels.

A spacecraft's number is looked up in our catalog, and the names in its files' labels in NASA's registered list. Where
the two disagree the data are trusted. What neither tells becomes a placeholder for the archivist.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from dsn2pds.config.model import PLACEHOLDER
from dsn2pds.context import names
from dsn2pds.context.catalog import Mission, catalog, find_antenna, find_mission
from dsn2pds.context.model import Antenna, Component, Context, Investigation, Spacecraft, Target
from dsn2pds.context.registry import ContextProduct, registered_products
from dsn2pds.context.targets import TargetList
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.calibrations import CalibrationFile
from dsn2pds.survey.credit import Credit
from dsn2pds.survey.model import Survey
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
        """Return the `targets`, `hosts` or `missions` that the recordings' labels name, or else the calibrations'.

        A calibration serves weeks of passes, and its label is often a copy of another, so it is trusted less.
        """
        said = _distinct([name for credit in self.of_recordings for name in getattr(credit, what)])
        return said or _distinct([name for credit in self.of_calibrations for name in getattr(credit, what)])


class ContextFinder:
    """`notes` gathers what the user should know of its guesses."""

    def __init__(self) -> None:
        self._registered = registered_products()
        self._targets = TargetList(self._registered)
        self._lids: dict[str, str | None] = {}
        self.notes: list[str] = []

    def find(self, recordings: list[Recording], calibrations: list[CalibrationFile], survey: Survey) -> Context:
        """Return the context that these recordings and calibrations of a survey need."""
        spacecraft: list[Spacecraft] = []
        investigations: dict[str, Investigation] = {}
        targets: dict[str, Target] = {}
        by_number = _by_spacecraft(recordings, calibrations, survey)
        for number, labels in sorted(by_number.items()):
            mission = find_mission(number, labels.moment)
            craft = self._spacecraft(number, labels, mission, {each.code for each in spacecraft})
            if craft:
                spacecraft.append(craft)
            for investigation in self._investigations(labels, mission, craft):
                shared = investigations.setdefault(investigation.lid, investigation.model_copy(deep=True))
                shared.spacecraft.append(number)
            own_targets = self._own_targets(labels)
            for target in own_targets:
                entry = targets.setdefault(target.description or str(target.lid), target.model_copy(deep=True))
                entry.spacecraft.append(number)
                entry.by_label |= len(own_targets) > 1
        entries: list[Investigation | Target] = [*investigations.values(), *targets.values()]
        for each in entries:
            goes_with_all = set(each.spacecraft) == set(by_number)
            each.spacecraft = [] if goes_with_all else sorted(set(each.spacecraft))
        return Context(
            investigations=list(investigations.values()),
            targets=list(targets.values()),
            spacecraft=spacecraft,
            antennas=antennas_in_use(recordings, None),
        )

    def names_in(self, targets: list[Target], labelled: list[str]) -> tuple[str, ...]:
        """Return the names that a config's `targets` have for those of a PDS3 label; none, unless it has them all."""
        found = [self._name_in(targets, name) for name in labelled]
        return tuple(dict.fromkeys(found)) if all(found) else ()

    def _name_in(self, targets: list[Target], name: str) -> str:
        lid = self._registered_lid(name)
        fitting = [each for each in targets if lid and each.lid == lid]
        fitting = fitting or [each for each in targets if names.same_name(name, each.name)]
        return fitting[0].name if fitting else ""

    def _registered_lid(self, target: str) -> str | None:
        """A search of NASA's list is slow, and a volume's labels name the same few targets a thousand times."""
        if target not in self._lids:
            try:
                self._lids[target] = self._targets.find(target).lid
            except LookupError:
                self._lids[target] = None
        return self._lids[target]

    def _one(self, kind: str, said: list[str]) -> tuple[str, ContextProduct] | None:
        """Return the first name that stands for just one registered product, as it is registered; and that product."""
        choices = names.of_kind(kind, self._registered)
        for name in said:
            if len(found := names.find_named(name, choices)) == 1:
                return names.registered_spelling(name, found[0]), found[0]
        return None

    def _spacecraft(self, number: int, labels: _Labels, mission: Mission | None, codes: set[str]) -> Spacecraft | None:
        """Return the catalog's spacecraft, or else the one that the labels name. `codes` are those that are taken."""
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
        labels_fit = not mission or bool(host and host[1].lid == mission.spacecraft.lid)
        found = self._missions_named(labels.all_of("missions")) if labels_fit else []
        if mission:
            is_catalogued = all(each.lid == mission.investigation.lid for each in found)
            return [mission.investigation] if is_catalogued else found
        if craft and not found:
            found = self._mission_named_after(craft)
        if craft and not found:
            self.notes.append(
                f"No registered mission was found for {craft.name}. Give it under context.investigations."
            )
        return found or [catalog().unknown_investigation]

    def _missions_named(self, said: list[str]) -> list[Investigation]:
        found = filter(None, (self._one("investigation", [name]) for name in said))
        return [Investigation(name=name, lid=product.lid) for name, product in found if "Mission" in product.types]

    def _mission_named_after(self, craft: Spacecraft) -> list[Investigation]:
        """The name of a registered spacecraft may have two words more: Mars Exploration Rover 1, for example."""
        words = re.split("[ -]", craft.name)
        beginnings = [" ".join(words[:count]) for count in range(len(words), 0, -1)]
        found = self._one("investigation", beginnings[: 3 if craft.lid else 1])
        return self._missions_named([found[0]]) if found else []

    def _own_targets(self, labels: _Labels) -> list[Target]:
        """Return the registered targets that the labels name, and a placeholder if any is not found or none named."""
        said = labels.all_of("targets") or ([] if labels.of_recordings else [_CALIBRATION_TARGET])
        self._note_doubts_on_targets(labels, said)
        found = {}
        unfound = []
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

    def _note_doubts_on_targets(self, labels: _Labels, said: list[str]) -> None:
        calibrated = _distinct([name for credit in labels.of_calibrations for name in credit.targets])
        if others := [name for name in calibrated if not any(names.same_name(name, each) for each in said)]:
            self.notes.append(
                f"The labels of calibrations name the target {listed(others)}, and those of the data {listed(said)}. "
                "The draft follows the data's labels."
            )
        if said and (unlabelled := sum(not credit.targets for credit in labels.of_recordings)):
            self.notes.append(
                f"No PDS3 label gives the target of {counted(unlabelled, 'recording')}. Those of other files say "
                f"{listed(said)}. Check the config's targets, or fill in the index's `target`."
            )

    @property
    def _not_found(self) -> str:
        if self._registered:
            return "is not in NASA's registered list, so it has no LID"
        return "cannot be looked up without NASA's list; run `dsn2pds schemas fetch`, then `init` again"


def antennas_in_use(recordings: list[Recording], given: Context | None) -> list[Antenna]:
    """Return the antennas of these recordings. They are chosen by date, so an undated one's is left to the build."""
    dated = [each.observation for each in recordings if each.observation.start is not None]
    found = (find_antenna(given, number, seen.start) for seen in dated for number in seen.antennas)
    distinct = {(antenna.number, antenna.name): antenna for antenna in found}
    return [distinct[key] for key in sorted(distinct)]


def _by_spacecraft(
    recordings: list[Recording], calibrations: list[CalibrationFile], survey: Survey
) -> dict[int, _Labels]:
    labels: dict[int, _Labels] = defaultdict(_Labels)
    for recording in recordings:
        seen = recording.observation
        labels[seen.spacecraft].moment = seen.start or seen.created
        labels[seen.spacecraft].of_recordings.append(survey.credit_of(recording))
    for found in sorted(calibrations, key=lambda each: not each.calibration.spacecraft):
        for number in found.calibration.spacecraft or _numbers_served(found.credit, set(labels)):
            labels[number].moment = labels[number].moment or found.calibration.start
            labels[number].of_calibrations.append(found.credit)
    return labels


def _numbers_served(credit: Credit, known: set[int]) -> list[int]:
    """Troposphere and weather files serve every spacecraft, and bring one in only where there is no other."""
    numbers = [number for number in _catalog_numbers(credit.hosts) if number in known or not known]
    if not numbers and known <= {_NO_NUMBER}:
        return [_NO_NUMBER]
    return numbers


def _catalog_numbers(hosts: list[str]) -> list[int]:
    known = (mission.spacecraft for mission in catalog().missions)
    return [each.number for each in known if any(names.same_name(host, each.name) for host in hosts)]


def _distinct(said: list[str]) -> list[str]:
    return list({name.casefold(): name for name in said}.values())
