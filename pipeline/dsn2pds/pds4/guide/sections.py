"""The facts for the guide's section on each format, and for its section on calibrations.

A section's template asks these what the bundle really holds, and leaves out the rest.
"""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.formats.calibration.contents import SEASONAL_MODEL_LID, Calibration, Medium, names_of_sites
from dsn2pds.formats.declared.format import DeclaredTape
from dsn2pds.formats.interface import Format
from dsn2pds.formats.rsr.facts import RsrFacts
from dsn2pds.formats.rsr.format import Rsr
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.pds4.format_documents import FORMAT_DOCUMENTS, document_of, revisions_for
from dsn2pds.pds4.passes import calibrations_in
from dsn2pds.plan.model import BundlePlan
from dsn2pds.restore.recording import Recording

_GENERAL_TEMPLATE = "archive_guide/other_format.txt"


@dataclass(frozen=True)
class CitedDocument:
    title: str
    lids: list[str]
    """Of the revisions that the labels cite."""


@dataclass(frozen=True)
class FormatSection:
    """What the bundle's products of one format hold, all taken together."""

    format: Format
    products: int
    template: str
    """The name of the section's own template."""
    document: CitedDocument | None
    is_users: bool
    """Whether the archivist declared the format."""
    tables: list[tuple[str, str]]
    """How the names of its ASCII tables end, and their titles."""
    record_types: set[str]
    """The names that the format has for them, such as "ramps" or "type09"."""
    data_types: set[int]
    """Of a TDF's or an ODF's measurements."""
    replacement_rule: str
    """Empty unless some tape of this format has a replacement record."""
    tunings: list[tuple[str, str]]
    """For a declared format, each receiver's name and its formula for the sky frequency."""
    first_sample_rule: str
    """For a declared format, when a record's first sample was taken."""
    has_mro_mode: bool
    """Whether some RSR file lacks the tuning between whole seconds."""


def format_sections(recordings: list[Recording], templates: Path | None) -> list[FormatSection]:
    """Return a section for each format, in the order of their names. `templates` is the user's folder."""
    by_format = defaultdict(list)
    for each in recordings:
        by_format[each.format_name].append(each)
    return [_format_section(by_format[name], templates) for name in sorted(by_format)]


def _format_section(recordings: list[Recording], templates: Path | None) -> FormatSection:
    found = recordings[0].format
    series = [each for recording in recordings for each in recording.contents.series]
    has_replacements = any(each.replacements for each in recordings)
    return FormatSection(
        format=found,
        products=len(recordings),
        template=_template_for(recordings[0], templates),
        document=_document_for(recordings),
        is_users=recordings[0].declaration is not None,
        tables=_table_endings(recordings),
        record_types={each.kind for each in series},
        data_types={each.values["data_type"] for each in series if "data_type" in each.values},
        replacement_rule=found.replacement_rule if isinstance(found, TapeFormat) and has_replacements else "",
        tunings=_tunings(recordings),
        first_sample_rule=found.first_sample_rule if isinstance(found, DeclaredTape) else "",
        has_mro_mode=isinstance(found, Rsr) and any(RsrFacts.of(each.contents).mode == "MRO" for each in recordings),
    )


def _template_for(recording: Recording, templates: Path | None) -> str:
    """A user's declaration may take the name of a format of ours, and must not get our text on that format."""
    own = f"archive_guide/{recording.format_name}.txt"
    user_wrote_it = templates is not None and (templates / own).is_file()
    return own if recording.declaration is None or user_wrote_it else _GENERAL_TEMPLATE


def _document_for(recordings: list[Recording]) -> CitedDocument | None:
    document = document_of(recordings[0])
    if document is None:
        return None
    return CitedDocument(document.title, sorted({lid for each in recordings for lid in revisions_for(each)}))


def _table_endings(recordings: list[Recording]) -> list[tuple[str, str]]:
    tables = (table for each in recordings for table in each.format.tables(each.contents))
    return list(dict.fromkeys((f"{table.suffix}.{table.extension}", table.title) for table in tables))


def _tunings(recordings: list[Recording]) -> list[tuple[str, str]]:
    found = recordings[0].format
    if not isinstance(found, DeclaredTape):
        return []
    return sorted({pair for each in recordings for pair in found.tuning_formulas(each.contents).items()})


@dataclass(frozen=True)
class CalibrationSection:
    """What the bundle's calibrations hold, all taken together."""

    documents: dict[Medium, CitedDocument]
    """For each medium that the bundle has calibrations of."""
    folders: dict[Medium, list[str]]
    series: set[str]
    """The forms that the commands take: CONST, NRMPOW or TRIG."""
    has_open_limits: bool
    with_seasonal_model: str
    with_whole_delays: str
    with_corrections_only: str
    """These three name the sites whose troposphere is given in each way. Each is empty if there is none."""
    seasonal_model_lid: str = SEASONAL_MODEL_LID


def calibration_section(plan: BundlePlan) -> CalibrationSection:
    """Return the facts of the calibrations, whether found among the raw files or listed in the config."""
    placed = [(product.entry.collection, each) for product in plan.ancillary for each in calibrations_in(product)]
    calibrations = [each for _, each in placed]
    folders: dict[Medium, set[str]] = defaultdict(set)
    for collection, each in placed:
        for medium in each.media:
            folders[medium].add(f"{collection}/")
    seasonal, whole, corrections = _troposphere_sites(calibrations)
    return CalibrationSection(
        documents={medium: _calibration_document(medium, calibrations) for medium in sorted(folders)},
        folders={medium: sorted(names) for medium, names in folders.items()},
        series={name for each in calibrations for name in each.series},
        has_open_limits=any(each.has_open_start or each.has_open_stop for each in calibrations),
        with_seasonal_model=names_of_sites(seasonal),
        with_whole_delays=names_of_sites(whole),
        with_corrections_only=names_of_sites(corrections),
    )


def _calibration_document(medium: Medium, calibrations: list[Calibration]) -> CitedDocument:
    document = FORMAT_DOCUMENTS[medium]
    lids = {document.lid(each.start) for each in calibrations if medium in each.media}
    return CitedDocument(document.title, sorted(filter(None, lids)))


def _troposphere_sites(calibrations: list[Calibration]) -> tuple[list[int], list[int], list[int]]:
    """Return the sites that have the seasonal model, those that have whole delays, and those that have neither."""
    seasonal = {site for each in calibrations for site in each.seasonal_sites}
    whole = {site for each in calibrations for site in each.whole_delay_sites} - seasonal
    calibrated = {site for each in calibrations for site in each.troposphere_sites}
    return sorted(seasonal), sorted(whole), sorted(calibrated - seasonal - whole)
