"""PDS3 labels against the data: where they disagree, and what a product takes from its label."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath

from dsn2pds import times
from dsn2pds.containers.layers import framing_nbytes
from dsn2pds.formats.calibration.contents import Calibration, site_of
from dsn2pds.formats.pds3.label import LabelTable, LabelTime, Pds3Label
from dsn2pds.notices import Kind, notices
from dsn2pds.records.model import Contents
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.credit import Credit as Credit
from dsn2pds.survey.credit import credit_for as credit_for
from dsn2pds.survey.label_pairing import LabelledFile, labelled_files
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.wording import counted, listed, printable


@dataclass(frozen=True)
class _DataFacts:
    """What the data themselves say."""

    start: int | None
    stop: int | None
    stations: list[int]
    record_ns: int = 0
    is_whole: bool = True
    """False where the times are those of a tape of which the file is one part."""
    calibration: Calibration | None = None
    label_span_may_exceed_data: bool = False
    """If so, its label may give a wider span, and only the station that the file was asked for."""


def check_labels(surveyed: list[RawFile], survey: Survey) -> dict[str, Credit]:
    """The credit for each labelled file, by its path. Disagreements become warnings in `survey`."""
    recordings = [*survey.recordings, *(copy for copy, _ in survey.duplicates)]
    by_path = {part.path: each for each in recordings for part in each.parts}
    credits = {}
    for labelled in labelled_files([file for file in surveyed if file.path not in survey.ignored]):
        file, product_type = labelled.file, labelled.label.product_type
        if not labelled.is_attached:
            survey.passed_over[labelled.label_file.path] = f"the PDS3 label of {_name_of(file)}"
            survey.pds3_labels.add(labelled.label_file.path)
        if data := _data_facts(file, by_path.get(file.path)):
            credits[file.path], warnings = _check(labelled, data)
            survey.warnings += notices(Kind.PDS3_LABEL, warnings, labelled.label_file.path)
        elif product_type and file.path in survey.passed_over and not (file.format or file.identity):
            survey.passed_over[file.path] += f"; its PDS3 label calls it {product_type}"
    for copy, original in survey.duplicates:
        if (credit := credit_for(copy, credits)).sentence and not credit_for(original, credits).sentence:
            credits[original.parts[0].path] = credit
    return credits


def _name_of(file: RawFile) -> str:
    return printable(PurePath(file.path).name)


def _data_facts(file: RawFile, recording: Recording | None) -> _DataFacts | None:
    if recording:
        seen = recording.observation
        facts = _DataFacts(seen.start, seen.stop, seen.antennas, seen.record_ns, len(recording.parts) == 1)
        return replace(facts, label_span_may_exceed_data=recording.format.label_span_may_exceed_data)
    if file.identity and (calibration := file.identity.calibration):
        return _DataFacts(calibration.start, calibration.stop, calibration.sites, calibration=calibration)
    return None


def _check(labelled: LabelledFile, data: _DataFacts) -> tuple[Credit, list[str]]:
    """The credit, and warnings about the label."""
    label, name = labelled.label, _name_of(labelled.file)
    differences = [*_time_differences(label, data), *_station_differences(label, data)]
    # A calibration's lines are counted without a label at its top, which that label's own count includes.
    if not (labelled.is_attached and data.calibration):
        differences += _count_differences(label, labelled.file, data.calibration)
    # Another name may be a renaming, and other times a slip; both together are another file.
    if not (labelled.is_named or _meets_in_time(label, data)):
        differences.insert(0, f"it describes {listed(label.file_names)}")
        credit = _foreign_credit(label, name, differences)
    else:
        credit = _credit(label, name, differences)
    warnings = []
    if differences:
        opening = "its attached label disagrees with the data" if labelled.is_attached else f"disagrees with {name}"
        warnings.append(f"{opening}: {'; '.join(differences)}. The data are trusted.")
    if label.unreadable:
        warnings.append(f"its {listed(label.unreadable)} cannot be read as PDS3")
    return credit, warnings


def _meets_in_time(label: Pds3Label, data: _DataFacts) -> bool:
    """Also true where either does not tell."""
    if not (label.start and label.stop) or data.start is None or data.stop is None:
        return True
    return label.start.instant <= data.stop + data.record_ns and data.start <= label.stop.instant + label.stop.precision


def _time_differences(label: Pds3Label, data: _DataFacts) -> Iterator[str]:
    if data.start is None or data.stop is None:
        return

    def fits(claim: LabelTime, earliest: int, latest: int) -> bool:
        return earliest - claim.precision <= claim.instant <= latest + data.record_ns + claim.precision

    for keyword, claim, own in (("START_TIME", label.start, data.start), ("STOP_TIME", label.stop, data.stop)):
        is_wider = claim and (claim.instant < own if keyword == "START_TIME" else claim.instant > own)
        if data.label_span_may_exceed_data and is_wider:
            continue
        if claim and not (fits(claim, own, own) if data.is_whole else fits(claim, data.start, data.stop)):
            verb = "start" if keyword == "START_TIME" else "stop"
            yield f"its {keyword} is {claim.text}, but the data {verb} at {times.ordinal_text(own)}"


def _station_differences(label: Pds3Label, data: _DataFacts) -> Iterator[str]:
    claimed = set(map(site_of, label.stations) if data.calibration else label.stations)
    if data.label_span_may_exceed_data and claimed <= set(data.stations):
        return
    if claimed and data.stations and claimed != set(data.stations):
        word = "stations" if len(data.stations) > 1 else "station"
        yield f"its DSN_STATION_NUMBER is {listed(label.stations)}, but the data are of {word} {listed(data.stations)}"


def _count_differences(label: Pds3Label, file: RawFile, calibration: Calibration | None) -> Iterator[str]:
    if len(label.file_names) > 1 or label.file_records is None:
        return
    # A text keeps its lines, but not its length, when its line endings are changed.
    if calibration and calibration.lines == label.file_records:
        return
    claim = f"its FILE_RECORDS is {label.file_records:,}"
    if not label.record_nbytes:
        if calibration:
            yield f"{claim}, but the file holds {counted(calibration.lines, 'line')}"
    elif label.file_records * label.record_nbytes in (file.nbytes, file.nbytes + framing_nbytes(file.layers)):
        yield from _row_differences(label.main_table, label.record_nbytes, file.contents)
    else:
        records, rest = divmod(file.nbytes, label.record_nbytes)
        more = f" and {counted(rest, 'byte')} more" if rest else ""
        yield f"{claim}, but the file holds {counted(records, 'record')} of {label.record_nbytes} bytes{more}"


def _row_differences(table: LabelTable | None, record_nbytes: int, contents: Contents | None) -> Iterator[str]:
    """A table may span several runs of records, but must end where one does."""
    if not (table and contents) or contents.damage:
        return
    start = (table.first_record - 1) * record_nbytes
    run = next((each for each in contents.runs if each.offset == start), None)
    # Where its records are not the data's, its rows cannot be compared.
    if run is None or run.first - contents.runs[0].first != (start - contents.runs[0].offset) / record_nbytes:
        return
    if run.first + table.rows not in {each.first + each.count for each in contents.runs}:
        yield f"its {table.name} has ROWS = {table.rows:,}, but the data have {counted(run.count, 'record')} there"


def _product_in_words(label: Pds3Label) -> str:
    product = f"product {label.product_id}" if label.product_id else "a product"
    return f"{product} of data set {listed(label.data_sets)}" if label.data_sets else product


def _credit(label: Pds3Label, name: str, differences: list[str]) -> Credit:
    sentences, sources, doubts = [], [], []
    if label.product_id or label.data_sets:
        sentences.append(f"By its PDS3 label, {name} is {_product_in_words(label)}.")
        product = label.product_id or (label.file_names[0] if len(label.file_names) == 1 else name)
        sources = [f"{data_set}:{product}" for data_set in label.data_sets] or [product]
    if differences:
        doubts.append(f"The PDS3 label of {name} is not followed where the data differ: {'; '.join(differences)}.")
    return Credit(" ".join(sentences + doubts), label.targets, label.hosts, label.missions, sources, doubts)


def _foreign_credit(label: Pds3Label, name: str, differences: list[str]) -> Credit:
    doubt = (
        f"The PDS3 label found with {name} is that of {_product_in_words(label)}, but was written for another file: "
        f"{'; '.join(differences)}. Nothing is taken from it."
    )
    return Credit(doubt, doubts=[doubt])
