"""PDS3 labels against the data: which file each speaks of, where it and the data disagree, and how it is credited."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath

from dsn2pds import times
from dsn2pds.config.model import Config
from dsn2pds.containers.layers import framing_nbytes
from dsn2pds.context.names import same_name
from dsn2pds.formats.calibration.contents import Calibration, site_of
from dsn2pds.formats.pds3.label import LabelTime, Pds3Label
from dsn2pds.notices import Kind, Notice
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.wording import counted, listed, printable

_PACKED = (".gz", ".bz2", ".xz")


@dataclass(frozen=True)
class Credit:
    """What a product takes from its PDS3 label. A label that was written for another file names nothing."""

    sentence: str = ""
    targets: list[str] = field(default_factory=list)
    hosts: list[str] = field(default_factory=list)
    missions: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    """Each as DATA_SET_ID:PRODUCT_ID (Data Provider's Handbook, E.2.6.1.2)."""
    doubts: list[str] = field(default_factory=list)
    """Those of its sentences that say where the label and the data disagree."""

    def narrow(self, config: Config) -> Config:
        """Without the `by_label` targets that the label does not name, if it names any of the config's."""
        targets = config.context.targets
        named = [each for each in targets if any(same_name(name, each.name) for name in self.targets)]
        kept = [each for each in targets if each in named or not each.by_label]
        if not named or kept == targets:
            return config
        return config.model_copy(update={"context": config.context.model_copy(update={"targets": kept})})


@dataclass(frozen=True)
class _DataFacts:
    """What the data themselves say."""

    start: int | None
    stop: int | None
    stations: list[int]
    record_ns: int = 0
    is_whole: bool = True
    """False where the times are those of a tape of which the file is one part."""


def check_labels(surveyed: list[RawFile], survey: Survey) -> dict[str, Credit]:
    """The credit for each labelled file, by its path. Disagreements become warnings in `survey`."""
    recordings = [*survey.recordings, *(copy for copy, _ in survey.duplicates)]
    by_path = {part.path: each for each in recordings for part in each.parts}
    wanted = [file for file in surveyed if file.path not in survey.ignored]
    credits = {}
    for label_file, label, file in _pairs(wanted):
        calibration, name = file.identity.calibration if file.identity else None, printable(PurePath(file.path).name)
        if label_file is not file:
            survey.passed_over[label_file.path] = f"the PDS3 label of {name}"
            survey.pds3_labels.add(label_file.path)
        if not (data := _data_facts(by_path.get(file.path), calibration)):
            if not (file.format or file.identity) and label.product_type and file.path in survey.passed_over:
                survey.passed_over[file.path] += f"; its PDS3 label calls it {label.product_type}"
            continue
        differences = [*_time_differences(label, data), *_station_differences(label, data, bool(calibration))]
        differences += _count_differences(label, file, calibration) if label_file is not file else []
        is_foreign = _is_of_another_file(label, file, data)
        if is_foreign:
            differences.insert(0, f"it describes {listed(label.file_names)}")
        if differences:
            text = f"disagrees with {name}: {'; '.join(differences)}. The data are trusted."
            survey.warnings.append(Notice(Kind.PDS3_LABEL, label_file.path, text))
        if label.unreadable:
            text = f"its {listed(label.unreadable)} cannot be read as PDS3"
            survey.warnings.append(Notice(Kind.PDS3_LABEL, label_file.path, text))
        credits[file.path] = (_foreign_credit if is_foreign else _credit)(label, name, differences)
    for copy, original in survey.duplicates:
        if (credit := credit_for(copy, credits)).sentence and not credit_for(original, credits).sentence:
            credits[original.parts[0].path] = credit
    return credits


def credit_for(recording: Recording, credits: dict[str, Credit]) -> Credit:
    own = [credits[part.path] for part in recording.parts if part.path in credits]
    return Credit(
        " ".join(each.sentence for each in own),
        [name for each in own for name in each.targets],
        [name for each in own for name in each.hosts],
        [name for each in own for name in each.missions],
        [source for each in own for source in each.sources],
        [doubt for each in own for doubt in each.doubts],
    )


def _file_name(path: str) -> str:
    """Without case, compression, or the version that a CD-ROM adds."""
    name = PurePath(PurePath(path).name.lower().removesuffix(";1") or "_")
    return name.stem if name.suffix in _PACKED else name.name


def _pairs(surveyed: list[RawFile]) -> Iterator[tuple[RawFile, Pds3Label, RawFile]]:
    """Each label's file, the label, and a file that it speaks of; a file has one label at most."""
    labels, by_name, by_stem = [], defaultdict(list), defaultdict(list)
    for file in surveyed:
        if file.identity and file.identity.label and not file.identity.calibration:
            labels.append((file, file.identity.label))
        else:
            by_name[name := _file_name(file.path)].append(file)
            for stem in {name, PurePath(name).stem}:
                by_stem[PurePath(file.path).parent, stem].append(file)
    claims: dict[str, tuple[int, RawFile, Pds3Label, RawFile]] = {}
    for label_file, label in labels:
        folder = PurePath(label_file.path).parent
        named = [file for name in label.file_names for file in by_name[_file_name(name)]]
        beside = [file for file in named if PurePath(file.path).parent == folder]
        namesakes = by_stem[folder, PurePath(_file_name(label_file.path)).stem]
        # Files get renamed and labels get copied, so the best claim is one that both names bear out.
        choices = [
            [file for file in beside if file in namesakes],
            beside,
            [file for file in namesakes if file.format or file.identity],
            named if len(named) == 1 else [],
            namesakes,
        ]
        rank, files = next(((rank, files) for rank, files in enumerate(choices) if files), (0, []))
        for file in beside or files:
            if file.path not in claims or rank < claims[file.path][0]:
                claims[file.path] = (rank, label_file, label, file)
    for file in surveyed:
        if file.path in claims:
            yield claims[file.path][1:]
        elif file.identity and file.identity.calibration and file.identity.label:
            yield file, file.identity.label, file


def _data_facts(recording: Recording | None, calibration: Calibration | None) -> _DataFacts | None:
    if recording:
        seen = recording.observation
        return _DataFacts(seen.start, seen.stop, seen.antennas, seen.record_ns, not recording.parts[1:])
    return _DataFacts(calibration.start, calibration.stop, calibration.sites) if calibration else None


def _is_of_another_file(label: Pds3Label, file: RawFile, data: _DataFacts) -> bool:
    """Another name may be a renaming, and other times a slip; both together are another file."""
    if _names(label, file) or not (label.start and label.stop) or data.start is None or data.stop is None:
        return False
    return label.start.instant > data.stop + data.record_ns or label.stop.instant + label.stop.precision < data.start


def _names(label: Pds3Label, file: RawFile) -> bool:
    return not label.file_names or _file_name(file.path) in map(_file_name, label.file_names)


def _time_differences(label: Pds3Label, data: _DataFacts) -> Iterator[str]:
    if data.start is None or data.stop is None:
        return

    def fits(claim: LabelTime, earliest: int, latest: int) -> bool:
        return earliest - claim.precision <= claim.instant <= latest + data.record_ns + claim.precision

    for keyword, claim, own in (("START_TIME", label.start, data.start), ("STOP_TIME", label.stop, data.stop)):
        if claim and not (fits(claim, own, own) if data.is_whole else fits(claim, data.start, data.stop)):
            verb = "start" if keyword == "START_TIME" else "stop"
            yield f"its {keyword} is {claim.text}, but the data {verb} at {times.ordinal_text(own)}"


def _station_differences(label: Pds3Label, data: _DataFacts, by_complex: bool) -> Iterator[str]:
    claimed = set(map(site_of, label.stations) if by_complex else label.stations)
    if claimed and data.stations and claimed != set(data.stations):
        word = "stations" if len(data.stations) > 1 else "station"
        yield f"its DSN_STATION_NUMBER is {listed(label.stations)}, but the data are of {word} {listed(data.stations)}"


def _count_differences(label: Pds3Label, file: RawFile, calibration: Calibration | None) -> Iterator[str]:
    if label.file_names[1:] or label.file_records is None:
        return
    sizes = file.nbytes, file.nbytes + framing_nbytes(file.layers)
    claim = f"its FILE_RECORDS is {label.file_records:,}"
    if label.record_nbytes and label.file_records * label.record_nbytes not in sizes:
        records, rest = divmod(file.nbytes, label.record_nbytes)
        # A text keeps its lines, but not its length, when its line endings are changed.
        if not (calibration and calibration.lines == label.file_records):
            more = f" and {counted(rest, 'byte')} more" if rest else ""
            yield f"{claim}, but the file holds {counted(records, 'record')} of {label.record_nbytes} bytes{more}"
    elif not label.record_nbytes and calibration and calibration.lines != label.file_records:
        yield f"{claim}, but the file holds {counted(calibration.lines, 'line')}"
    elif label.record_nbytes and (table := label.main_table) and file.contents and not file.contents.damage:
        runs, start = file.contents.runs, (table.first_record - 1) * label.record_nbytes
        run = next((each for each in runs if each.offset == start and each.first == table.first_record), None)
        if run and table.first_record + table.rows not in {each.first + each.count for each in runs}:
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
