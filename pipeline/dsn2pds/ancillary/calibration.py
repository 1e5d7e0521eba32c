"""The products that are made of media calibrations and weather files, which need no entry in the config.

The survey has decided which files these are (`survey/calibrations.py`). Here each gets an entry, as if the
archivist had written one, and its text is copied into the bundle.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.ancillary.model import SuppliedProduct, is_stand_in
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.context.names import same_name
from dsn2pds.files import write_file
from dsn2pds.formats.calibration.contents import Calibration
from dsn2pds.restore.recording import Part
from dsn2pds.survey.calibrations import CalibrationFile
from dsn2pds.survey.credit import Credit
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import part_of
from dsn2pds.tables.description import CRLF, LF, FileDescription
from dsn2pds.wording import counted, listed, printable

_SUBJECTS = {"ion": "Ionosphere calibration", "tro": "Troposphere calibration", "wea": "Weather"}
_PROVISIONAL_ID = "calibration"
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


def calibrations_to_archive(survey: Survey, config: Config) -> list[CalibrationProduct]:
    """Return a product for each calibration that the survey found. `plan/calibrations.py` then gives each its id."""
    return [
        CalibrationProduct(
            entry=_entry(found.calibration),
            source=part_of(found.file),
            calibration=found.calibration,
            spacecraft=_spacecraft_served(found, config),
            credit=found.credit,
            copies=found.copies,
        )
        for found in survey.calibrations
    ]


def _spacecraft_served(found: CalibrationFile, config: Config) -> list[int]:
    """Return those of the config's spacecraft that the text numbers, or else those that its PDS3 label names."""
    known = config.context.spacecraft
    numbered = sorted({each.number for each in known} & set(found.calibration.spacecraft))
    return numbered or [each.number for each in known if any(same_name(host, each.name) for host in found.credit.hosts)]


def _entry(calibration: Calibration) -> Ancillary:
    subject = _SUBJECTS[calibration.medium]
    if calibration.spacecraft:
        subject += f" for spacecraft {listed(calibration.spacecraft)}"
    if calibration.sites:
        subject += f" at {calibration.site_names}"
    when = calibration.time_text
    return Ancillary(
        id=_PROVISIONAL_ID,
        collection=f"calib_{calibration.medium}",
        kind="text",
        files=[f"{_PROVISIONAL_ID}.{calibration.medium}"],
        title=subject[: 200 - len(when)] + when,
        description=f"{subject[:2000]}{when}: {calibration.entries_text}. {calibration.statement}",
    )


def archive_calibration(product: CalibrationProduct, folder: Path, scratch: Path) -> SuppliedProduct:
    """Write a calibration's text into `folder`, and return what its label is to say."""
    entry = product.entry
    source = product.source
    calibration = product.calibration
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
    """Return the bytes as they are, unless PDS4 could not describe them as text; and what had to change."""
    with source.open() as content:
        data = bytes(content.read(0, source.nbytes))
    changes = []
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
