"""The fates of the media calibrations and weather files in a raw folder. They need no entry in the config."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.survey.credit import Credit
from dsn2pds.survey.fates import Decisions, FateKind
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.wording import listed


@dataclass(frozen=True)
class CalibrationFile:
    """A calibration that is to be archived."""

    file: SurveyedFile
    calibration: Calibration
    credit: Credit
    copies: list[str]
    """The paths of other files with the same bytes."""


def sort_calibrations(
    files: Iterable[SurveyedFile], credits: Mapping[str, Credit], spacecraft: Set[int] | None
) -> tuple[list[CalibrationFile], Decisions]:
    """Return the calibrations among these files that are to be archived, and the fates of all of them.

    Of equal files one is archived, by choice one that has a label. A calibration for other spacecraft than the bundle's
    is passed over. `spacecraft` is None for a draft, which takes in whatever spacecraft it meets.
    """
    alike: dict[str, list[tuple[SurveyedFile, Calibration]]] = defaultdict(list)
    for file in files:
        if file.identity and file.identity.calibration:
            alike[file.md5].append((file, file.identity.calibration))
    archived = []
    decisions = Decisions()
    for group in alike.values():
        file, calibration = next((pair for pair in group if pair[0].path in credits), group[0])
        copies = [other.path for other, _ in group if other.path != file.path]
        if spacecraft is not None and calibration.spacecraft and spacecraft.isdisjoint(calibration.spacecraft):
            numbers = listed(calibration.spacecraft)
            reason = f"a calibration for spacecraft {numbers}, which context.spacecraft does not list"
            decisions.give([file.path, *copies], FateKind.PASSED_OVER, reason)
            warning = f"is {reason}; passed over. Add the spacecraft to archive it."
            decisions.warnings.append(Notice(Kind.NOT_ARCHIVED, file.path, warning))
            continue
        archived.append(CalibrationFile(file, calibration, credits.get(file.path, Credit()), copies))
        decisions.give([file.path], FateKind.CALIBRATION)
        decisions.give(
            copies, FateKind.CALIBRATION_COPY, f"the same bytes as {Path(file.path).name}, which is archived"
        )
        decisions.warnings += notices(Kind.CALIBRATION, calibration.notes, file.path)
    return archived, decisions
