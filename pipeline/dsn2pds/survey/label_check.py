"""PDS3 labels against the data: where they disagree, and what a product takes from its label.

The data are always trusted. Real volumes have labels that were copied from another file and only half edited, so a
disagreement is a warning, and a sentence in the product's label.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.containers.layers import framing_nbytes
from dsn2pds.formats.calibration.contents import Calibration, site_of
from dsn2pds.formats.pds3.label import LabelTable, LabelTime, Pds3Label
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.records.model import Contents
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.credit import Credit, credit_for
from dsn2pds.survey.label_pairing import LabelledFile
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.wording import counted, listed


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
    given_by_archivist: frozenset[str] = frozenset()
    """Names of settings. A `year` or `antenna` among them is the archivist's word, and not the records'."""


def check_labels(
    labelled: Iterable[LabelledFile],
    recordings: list[Recording],
    duplicates: list[tuple[Recording, Recording]],
    rows: Mapping[str, Listing],
) -> tuple[dict[str, Credit], list[Notice]]:
    """Return the credit for each labelled recording or calibration, by path, and the warnings about their labels.

    A recording that has no label takes the credit of a copy that has one. `rows` are by the recordings' keys.
    """
    with_copies = [*recordings, *(copy for copy, _ in duplicates)]
    by_path = {part.path: recording for recording in with_copies for part in recording.parts}
    credits = {}
    warnings = []
    for each in labelled:
        if data := _data_facts(each.file, by_path.get(each.file.path), rows):
            credit, texts = _check(each, data)
            credits[each.file.path] = credit
            warnings += notices(Kind.PDS3_LABEL, texts, each.label_file.path)
    for copy, original in duplicates:
        credit = credit_for(copy, credits)
        if credit.sentence and not credit_for(original, credits).sentence:
            credits[original.key] = credit
    return credits, warnings


def _data_facts(file: SurveyedFile, recording: Recording | None, rows: Mapping[str, Listing]) -> _DataFacts | None:
    """Return None for a file that is neither part of a recording nor a calibration."""
    if recording:
        seen = recording.observation
        cells = rows[recording.key].settings.format_settings if recording.key in rows else {}
        settings = recording.contents.settings | cells
        return _DataFacts(
            start=seen.start,
            stop=seen.stop,
            stations=seen.antennas,
            record_ns=seen.record_ns,
            is_whole=len(recording.parts) == 1,
            label_span_may_exceed_data=recording.format.label_span_may_exceed_data,
            given_by_archivist=frozenset(name for name, value in settings.items() if value is not None),
        )
    if file.identity and (calibration := file.identity.calibration):
        return _DataFacts(calibration.start, calibration.stop, calibration.sites, calibration=calibration)
    return None


def _check(labelled: LabelledFile, data: _DataFacts) -> tuple[Credit, list[str]]:
    """Return the credit from one label, and the warnings about it."""
    label = labelled.label
    name = labelled.file.file_name
    differences = [*_time_differences(label, data), *_station_differences(label, data)]
    # A calibration's lines are counted without a label at its top, which that label's own count includes.
    if not (labelled.is_attached and data.calibration):
        differences += _count_differences(label, labelled.file, data.calibration)
    # Another name may be a renaming, and other times a slip; both together are another file.
    if labelled.is_named or _meets_in_time(label, data):
        credit = _credit(label, name, differences)
    else:
        differences.insert(0, f"it describes {listed(label.file_names)}")
        credit = _foreign_credit(label, name, differences)
    warnings = []
    if differences:
        opening = "its attached label disagrees with the data" if labelled.is_attached else f"disagrees with {name}"
        trusted = "data and the archivist are" if data.given_by_archivist & {"year", "antenna"} else "data are"
        warnings.append(f"{opening}: {'; '.join(differences)}. The {trusted} trusted.")
    if label.unreadable:
        warnings.append(f"its {listed(label.unreadable)} cannot be read as PDS3")
    return credit, warnings


def _meets_in_time(label: Pds3Label, data: _DataFacts) -> bool:
    """Return whether the label's span overlaps the data's, or either is not known."""
    if not (label.start and label.stop) or data.start is None or data.stop is None:
        return True
    return label.start.instant <= data.stop + data.record_ns and data.start <= label.stop.instant + label.stop.precision


def _time_differences(label: Pds3Label, data: _DataFacts) -> Iterator[str]:
    if data.start is None or data.stop is None:
        return
    the_data = "with the archivist's year the data" if "year" in data.given_by_archivist else "the data"
    # The label of one part may give any time within its tape.
    start_range = (data.start, data.start if data.is_whole else data.stop)
    stop_range = (data.stop if data.is_whole else data.start, data.stop)
    if label.start and not _lies_in(label.start, start_range, data.record_ns):
        is_allowed = data.label_span_may_exceed_data and label.start.instant < data.start
        if not is_allowed:
            yield f"its START_TIME is {label.start.text}, but {the_data} start at {times.ordinal_text(data.start)}"
    if label.stop and not _lies_in(label.stop, stop_range, data.record_ns):
        is_allowed = data.label_span_may_exceed_data and label.stop.instant > data.stop
        if not is_allowed:
            yield f"its STOP_TIME is {label.stop.text}, but {the_data} stop at {times.ordinal_text(data.stop)}"


def _lies_in(claim: LabelTime, tags: tuple[int, int], record_ns: int) -> bool:
    """Return whether a label's time lies between two tags. It may be rounded, or be the end of the later record."""
    earliest, latest = tags
    return earliest - claim.precision <= claim.instant <= latest + record_ns + claim.precision


def _station_differences(label: Pds3Label, data: _DataFacts) -> Iterator[str]:
    # A calibration holds for a whole complex, of which its label may list the antennas.
    claimed = set(map(site_of, label.stations) if data.calibration else label.stations)
    if data.label_span_may_exceed_data and claimed <= set(data.stations):
        return
    if claimed and data.stations and claimed != set(data.stations):
        word = "stations" if len(data.stations) > 1 else "station"
        source = "the archivist gave" if "antenna" in data.given_by_archivist else "the data are of"
        yield f"its DSN_STATION_NUMBER is {listed(label.stations)}, but {source} {word} {listed(data.stations)}"


def _count_differences(label: Pds3Label, file: SurveyedFile, calibration: Calibration | None) -> Iterator[str]:
    """Compare the label's counts with the file. A label of several files does not tell which has how many records."""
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
    """Compare the main table's ROWS, which may span several runs of records but must end where one does."""
    if not (table and contents) or contents.damage:
        return
    start = (table.first_record - 1) * record_nbytes
    run = next((each for each in contents.runs if each.offset == start), None)
    if run is None:
        return
    records_before = run.first - contents.runs[0].first
    if records_before * record_nbytes != start - contents.runs[0].offset:
        return  # The label's records are not the data's, so its rows cannot be compared.
    if run.first + table.rows not in {each.first + each.count for each in contents.runs}:
        yield f"its {table.name} has ROWS = {table.rows:,}, but the data have {counted(run.count, 'record')} there"


def _product_in_words(label: Pds3Label) -> str:
    product = f"product {label.product_id}" if label.product_id else "a product"
    return f"{product} of data set {listed(label.data_sets)}" if label.data_sets else product


def _credit(label: Pds3Label, name: str, differences: list[str]) -> Credit:
    """Return the credit from a label that is the file's own."""
    sentences = []
    sources = []
    doubts = []
    if label.product_id or label.data_sets:
        sentences.append(f"By its PDS3 label, {name} is {_product_in_words(label)}.")
        product = label.product_id or (label.file_names[0] if len(label.file_names) == 1 else name)
        sources = [f"{data_set}:{product}" for data_set in label.data_sets] or [product]
    if differences:
        doubts.append(f"The PDS3 label of {name} is not followed where the data differ: {'; '.join(differences)}.")
    return Credit(
        sentence=" ".join(sentences + doubts),
        targets=label.targets,
        hosts=label.hosts,
        missions=label.missions,
        sources=sources,
        doubts=doubts,
        phases=label.phases,
        notes=label.notes,
    )


def _foreign_credit(label: Pds3Label, name: str, differences: list[str]) -> Credit:
    """Return the credit from a label that was written for another file, which only says so."""
    doubt = (
        f"The PDS3 label found with {name} is that of {_product_in_words(label)}, but was written for another file: "
        f"{'; '.join(differences)}. Nothing is taken from it."
    )
    return Credit(doubt, doubts=[doubt])
