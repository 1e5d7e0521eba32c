"""Media calibrations and weather files, which become products with no entry in the config."""

import itertools
import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from dsn2pds import times
from dsn2pds.ancillary.model import SuppliedProduct, is_stand_in
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.config.supplied_names import is_archival, is_prohibited
from dsn2pds.context.names import same_name
from dsn2pds.files import write_file
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.records.source import matches
from dsn2pds.restore.recording import Part
from dsn2pds.survey.label_check import Credit
from dsn2pds.survey.model import Survey, part_of
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.tables.description import CRLF, LF, FileDescription
from dsn2pds.wording import counted, listed, printable

_SUBJECTS = {"ion": "Ionosphere calibration", "tro": "Troposphere calibration", "wea": "Weather"}
_CONTENTS = {
    "ion": "Each gives the one-way range delay along the line of sight, in metres at 2295 MHz, over its own interval. "
    "They are ADJUST commands, as defined in DSN document 820-013, module TRK-2-23.",
    "tro": "Each gives, over its own interval and in metres, a wet or dry one-way zenith delay: a seasonal model, or a "
    "correction to be added to one. They are ADJUST commands, as defined in DSN document 820-013, module TRK-2-23.",
    "wea": "Each gives the UTC time, dew point, temperature, pressure, water vapour pressure and relative humidity, "
    "under a heading for each day, as defined in DSN document 820-013, module TRK-2-24.",
}
_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0e-\x1f\x7f]")


@dataclass
class CalibrationProduct:
    entry: Ancillary
    source: Part
    calibration: Calibration
    spacecraft: list[int]
    """Those of the text, or else of its PDS3 label; none where it serves them all."""
    credit: Credit
    copies: list[str]
    """The paths of other files with the same bytes."""


def plan_calibrations(
    surveyed: list[RawFile], config: Config, survey: Survey, credits: dict[str, Credit]
) -> list[CalibrationProduct]:
    """Takes those that it plans out of `survey.passed_over`, and adds its warnings.

    Their ids are those of a first release.
    """
    alike: dict[str, list[tuple[RawFile, Calibration]]] = defaultdict(list)
    for file in surveyed:
        if file.identity and file.identity.calibration and not matches(file.path, config.ignore):
            alike[file.md5].append((file, file.identity.calibration))
    known = {each.number for each in config.context.spacecraft}
    products, taken = [], supplied_names(config)
    for group in alike.values():
        file, calibration = next((pair for pair in group if pair[0].path in credits), group[0])
        copies = [other.path for other, _ in group if other is not file]
        if calibration.spacecraft and not known & set(calibration.spacecraft):
            cause = (
                f"a calibration for spacecraft {listed(calibration.spacecraft)}, which context.spacecraft does not list"
            )
            survey.passed_over |= dict.fromkeys([file.path, *copies], cause)
            text = f"is {cause}; passed over. Add the spacecraft to archive it."
            survey.warnings.append(Notice(Kind.NOT_ARCHIVED, file.path, text))
            continue
        survey.passed_over.pop(file.path, None)
        survey.passed_over |= dict.fromkeys(copies, f"the same bytes as {Path(file.path).name}, which is archived")
        survey.warnings += notices(Kind.CALIBRATION, calibration.notes, file.path)
        credit = credits.get(file.path, Credit())
        labelled = [s.number for s in config.context.spacecraft if any(same_name(h, s.name) for h in credit.hosts)]
        spacecraft = sorted(known & set(calibration.spacecraft)) or labelled
        entry = _entry(free_id(part_of(file), calibration, taken), calibration)
        products.append(CalibrationProduct(entry, part_of(file), calibration, spacecraft, credit, copies))
    return products


def calibrations_to_archive(survey: Survey, config: Config) -> list[CalibrationProduct]:
    """Return a product for each calibration that the survey found. Their ids are those of a first release."""
    return plan_calibrations(survey.files, config, survey, survey.credits)


def supplied_names(config: Config) -> set[str]:
    """As collection/base, the names that no calibration may take."""
    return {
        f"{entry.collection}/{base}"
        for entry in config.ancillary_products
        for base in (entry.id, *(name.rpartition(".")[0] for name in entry.archive_names))
    }


def free_id(file: Part, calibration: Calibration, taken: set[str]) -> str:
    """The file's own name where PDS4 allows it and it is free; else one made from what it holds."""
    medium, site = calibration.medium, calibration.sites[0] if len(calibration.sites) == 1 else "mm"
    days = [times.id_text(end)[:7] for end in (calibration.start, calibration.stop) if end is not None]
    dated = f"{medium}_{site}_{'_'.join(days) or 'undated'}"
    summed = (f"{dated[:15]}{file.md5[:length]}" for length in range(6, 12))
    choices = itertools.chain([re.sub("[^a-z0-9]+", "_", file.name.lower()).strip("_"), dated], summed)
    allowed = (each for each in choices if is_archival(f"{each}.txt") and not is_prohibited(f"{each}.xml"))
    chosen = next(each for each in allowed if f"calib_{medium}/{each}" not in taken)
    taken.add(f"calib_{medium}/{chosen}")
    return chosen


def _entry(product_id: str, calibration: Calibration) -> Ancillary:
    subject = _SUBJECTS[calibration.medium]
    if calibration.spacecraft:
        subject += f" for spacecraft {listed(calibration.spacecraft)}"
    if calibration.sites:
        subject += f" at {calibration.site_names}"
    ends = [times.calendar_text(end) for end in (calibration.start, calibration.stop) if end is not None]
    when = f" from {ends[0]} to {ends[1]}" if ends else ", with no time limits"
    return Ancillary(
        id=product_id,
        collection=f"calib_{calibration.medium}",
        kind="text",
        files=[f"{product_id}.{calibration.medium}"],
        title=subject[: 200 - len(when)] + when,
        description=f"{subject[:2000]}{when}: {calibration.entries_text}. {_CONTENTS[calibration.medium]}",
    )


def archive_calibration(product: CalibrationProduct, folder: Path, scratch: Path) -> SuppliedProduct:
    entry, source, calibration = product.entry, product.source, product.calibration
    text, changes = archived_text(source)
    sentences = [
        f"Made from the raw file {printable(Path(source.path).name)} ({source.nbytes} bytes, MD5 {source.md5}).",
        f"No value was changed, but {listed(changes)}." if changes else "The text is that file's, byte for byte.",
        "The time span, the sites and any spacecraft number are read from the text.",
        *(f"Note: {note}." for note in calibration.notes),
        product.credit.sentence,
    ]
    described = FileDescription(
        write_file(folder / entry.files[0], text, scratch),
        "text",
        entry.title,
        standard="7-Bit ASCII Text" if text.isascii() else "UTF-8 Text",
        line_ending=CRLF if b"\r\n" in text else LF,
    )
    return SuppliedProduct(
        entry.id,
        entry.title,
        " ".join(filter(None, sentences)),
        [described],
        simulated=is_stand_in(text),
        start=calibration.start,
        stop=calibration.stop,
        spacecraft=product.spacecraft,
        antennas=calibration.sites,
    )


def archived_text(source: Part) -> tuple[bytes, list[str]]:
    """The bytes as they are, unless PDS4 could not describe them as text; and what had to change."""
    with source.open() as content:
        data, changes = bytes(content.read(0, source.nbytes)), []
    if padding := len(data) - len(data.rstrip(b"\0\x1a")):
        data = data[:-padding]
        changes.append(f"{counted(padding, 'byte')} of padding at the end {'were' if padding > 1 else 'was'} dropped")
    data, controls = _CONTROL.subn(b"?", data)
    if controls:
        changes.append(f"{counted(controls, 'control character')} became '?'")
    try:
        data.decode()
    except UnicodeDecodeError:
        data = data.decode("latin-1").encode()
        changes.append("bytes outside ASCII were read as Latin-1 and written as UTF-8")
    if b"\r" in data and not data.count(b"\r") == data.count(b"\n") == data.count(b"\r\n"):
        data = re.sub(b"\r+\n?|\n", b"\r\n", data)
        changes.append("its line endings were all made CRLF")
    return data, changes
