"""Matching the input to released products, before any id is made."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds import times
from dsn2pds.ancillary.calibration import CalibrationProduct, archived_text
from dsn2pds.config.model import Config, Correction
from dsn2pds.files import digest
from dsn2pds.formats import all_formats
from dsn2pds.plan.matching import Candidate, Matcher
from dsn2pds.plan.naming import BROWSE
from dsn2pds.records.source import matches
from dsn2pds.releases.earlier_release import EarlierRelease
from dsn2pds.releases.release import correction_text
from dsn2pds.releases.released import Released
from dsn2pds.restore.reading import restored_md5
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.model import Survey
from dsn2pds.wording import listed, printable


@dataclass
class Identities:
    """Every product that a release has held, and the recording or calibration that now stands for each."""

    config: Config
    earlier: EarlierRelease
    known: dict[str, Released] = field(init=False)
    """By LID; the withdrawn ones too."""
    refusals: list[str] = field(default_factory=list)
    _candidates: dict[int, Candidate] = field(default_factory=dict)
    _matches: dict[Candidate, Released] = field(default_factory=dict)

    def __post_init__(self) -> None:
        everything, depth = self.earlier.withdrawn | self.earlier.labels, self.config.bundle.lid.count(":") + 2
        self.known = {lid: each for lid, each in everything.items() if lid.count(":") == depth}

    def lid(self, collection: str, product: str) -> str:
        return f"{self.config.bundle.lid}:{collection}:{product}"

    def candidate(self, source: Recording | CalibrationProduct) -> Candidate:
        return self._candidates[id(source)]

    def released_as(self, source: Recording | CalibrationProduct) -> Released | None:
        return self._matches.get(self._candidates[id(source)]) if self._matches else None

    def plots_of(self, data: Released) -> Released | None:
        is_recording = data.parent.rpartition(":")[2] in {each.collection for each in all_formats().values()}
        return self.known.get(self.lid(BROWSE, data.id)) if is_recording else None

    def named_by(self, text: str, lids: Iterable[str]) -> list[str]:
        """Those that an id, a collection:id, a LID or a LIDVID names. Plots stand for their data product."""
        name, lids = text.partition("::")[0], list(lids)
        found = [lid for lid in lids if f":{lid}".endswith(f":{name}")]
        data = {self.lid(each.collection, name.rpartition(":")[2]) for each in all_formats().values()} & set(lids)
        plots = self.lid(BROWSE, name.rpartition(":")[2])
        if data and f":{plots}".endswith(f":{name}"):
            return sorted({*found, *data} - {plots})
        return found

    def corrected_by(self, correction: Correction) -> list[str]:
        """Unlike a withdrawal, a correction may be of the plots alone."""
        exact = [lid for lid in self.known if f":{lid}".endswith(f":{correction.product.partition('::')[0]}")]
        return exact if len(exact) == 1 else self.named_by(correction.product, self.known)

    def is_given(self, correction: Correction) -> bool:
        """Whether an earlier release has given its reason."""
        texts = (correction_text(lid, correction.reason) for lid in self.corrected_by(correction))
        return any(text in self.earlier.history for text in texts)

    def match(self, survey: Survey, calibrations: list[CalibrationProduct]) -> None:
        if not (self.known or self.config.withdrawn):
            return  # which saves reading each repaired tape for its checksum
        self._candidates = {id(each): self._of_recording(each) for each in survey.recordings}
        self._candidates |= {id(each): self._of_calibration(each) for each in calibrations}
        for copy, original in survey.duplicates:
            if candidate := self._candidates.get(id(original)):
                candidate.other_names.append(copy.tape)
                candidate.paths += [part.path for part in copy.parts]
        supplied = {self.lid(entry.collection, entry.id) for entry in self.config.ancillary_products}
        from_raw = {lid: each for lid, each in self.known.items() if each.raw_files or lid not in supplied}
        matcher = Matcher(list(self._candidates.values()), from_raw.values())
        self._matches = matcher.matches
        matcher.by_content()
        corrected = set()
        for correction in self.config.corrections:
            for lid in filter(from_raw.__contains__, self.corrected_by(correction)):
                if correction.file:
                    self._assign(correction, correction.file, from_raw[lid], matcher)
                elif not self.is_given(correction):
                    corrected.add(lid)
        # A withdrawal is of the data that were released, and must not pass to a file that only resembles them.
        withdrawn = {lid for each in self.config.withdrawn for lid in self.named_by(each.product, from_raw)}
        matcher.by_name_and_start(corrected)
        matcher.by_name_and_start(from_raw.keys() - withdrawn)
        matcher.by_start(corrected)

    def _assign(self, correction: Correction, file: str, product: Released, matcher: Matcher) -> None:
        found = [
            each
            for each in self._candidates.values()
            if each.collection == product.parent and any(matches(path, [file]) for path in each.paths)
        ]
        holder = next((each for each, matched in matcher.matches.items() if matched is product), None)
        free = [each for each in found if each not in matcher.matches]
        if holder is None and len(free) == 1:
            matcher.assign(free[0], product)
            return
        if holder in found or self.is_given(correction):
            return
        if holder:
            cause = f"its released data are still here, in {listed(holder.paths)}. Remove those, or `ignore` them"
        elif free:
            cause = f"that fits {listed(each.paths[0] for each in free)}. Give the file's folder too"
        elif found:
            cause = f"that holds the data of {matcher.matches[found[0]].lid}, and a LID stays with its data"
        else:
            cause = "no raw file of that name could be such a product. Check the name"
        self.refusals.append(f"corrections: {file} is to stand for {product.lid}, but {cause}.")

    def _of_recording(self, recording: Recording) -> Candidate:
        return Candidate(
            f"{self.config.bundle.lid}:{recording.format.collection}",
            restored_md5(recording),
            {part.md5: printable(part.name) for part in recording.parts},
            [part.path for part in recording.parts],
            time_text(recording.observation.start),
            [recording.tape],
        )

    def _of_calibration(self, product: CalibrationProduct) -> Candidate:
        source = product.source
        return Candidate(
            f"{self.config.bundle.lid}:{product.entry.collection}",
            digest(archived_text(source)[0]),
            {source.md5: printable(Path(source.path).name)},
            [source.path, *product.copies],
            time_text(product.calibration.start),
            [Path(path).name for path in product.copies],
        )


def time_text(moment: int | None) -> str:
    return "" if moment is None else times.calendar_text(moment)
