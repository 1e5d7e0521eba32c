"""PDS3 labels as witnesses: which file each speaks of, where it and the data disagree, and how it is credited."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePath

from dsn2pds import times
from dsn2pds.config.model import Config
from dsn2pds.config.names import same_name
from dsn2pds.restore.calibration import Calibration, site_of
from dsn2pds.restore.containers.layers import framing_nbytes
from dsn2pds.restore.holdings import Holdings
from dsn2pds.restore.pds3_label import LabelTime, Pds3Label
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.survey import RawFile
from dsn2pds.wording import counted, listed, printable

LABEL_OF = "the PDS3 label of"
_PACKED = (".gz", ".bz2", ".xz")


@dataclass(frozen=True)
class Credit:
    """What a product takes from its PDS3 label. A label that was written for another file names nothing."""

    sentence: str = ""
    targets: list[str] = field(default_factory=list)
    hosts: list[str] = field(default_factory=list)
    missions: list[str] = field(default_factory=list)

    def narrow(self, config: Config) -> Config:
        """Without the `by_label` targets that the label does not name, if it names any of the config's."""
        targets = config.context.targets
        named = [each for each in targets if any(same_name(name, each.name) for name in self.targets)]
        kept = [each for each in targets if each in named or not each.by_label]
        if not named or kept == targets:
            return config
        return config.model_copy(update={"context": config.context.model_copy(update={"targets": kept})})


@dataclass(frozen=True)
class _Evidence:
    """What the data themselves say."""

    start: int | None
    stop: int | None
    stations: list[int]
    record_ns: int = 0
    is_whole: bool = True
    """False where the times are those of a tape of which the file is one part."""


def hear_labels(surveyed: list[RawFile], holdings: Holdings) -> dict[str, Credit]:
    """The credit for each labelled file, by its path. Disagreements become warnings in `holdings`."""
    recordings = [*holdings.recordings, *(copy for copy, _ in holdings.duplicates)]
    by_path = {part.path: each for each in recordings for part in each.parts}
    heard = [file for file in surveyed if not holdings.passed_over.get(file.path, "").startswith("ignored")]
    credits = {}
    for witness, label, file in _pairs(heard):
        calibration, name = file.identity.calibration if file.identity else None, printable(PurePath(file.path).name)
        if witness is not file:
            holdings.passed_over[witness.path] = f"{LABEL_OF} {name}"
        if not (evidence := _evidence(by_path.get(file.path), calibration)):
            if not (file.format or file.identity) and label.product_type and file.path in holdings.passed_over:
                holdings.passed_over[file.path] += f"; its PDS3 label calls it {label.product_type}"
            continue
        disputes = [*_time_disputes(label, evidence), *_station_disputes(label, evidence, bool(calibration))]
        disputes += _count_disputes(label, file, calibration) if witness is not file else []
        is_foreign = _is_of_another_file(label, file, evidence)
        if is_foreign:
            disputes.insert(0, f"it describes {listed(label.file_names)}")
        if disputes:
            holdings.warnings.append(
                f"{witness.path}: disagrees with {name}: {'; '.join(disputes)}. The data are trusted."
            )
        if label.unreadable:
            holdings.warnings.append(f"{witness.path}: its {listed(label.unreadable)} cannot be read as PDS3")
        sentence = _sentence(label, name, disputes, is_foreign)
        credits[file.path] = (
            Credit(sentence) if is_foreign else Credit(sentence, label.targets, label.hosts, label.missions)
        )
    for copy, original in holdings.duplicates:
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
    for witness, label in labels:
        folder = PurePath(witness.path).parent
        named = [file for name in label.file_names for file in by_name[_file_name(name)]]
        beside = [file for file in named if PurePath(file.path).parent == folder]
        namesakes = by_stem[folder, PurePath(_file_name(witness.path)).stem]
        # Files get renamed and labels get copied, so the best claim is one that both names bear out.
        choices = [
            [file for file in beside if file in namesakes],
            beside,
            [file for file in namesakes if file.format or file.identity],
            named * (len(named) == 1),
            namesakes,
        ]
        rank, files = next(((rank, files) for rank, files in enumerate(choices) if files), (0, []))
        for file in beside or files:
            if file.path not in claims or rank < claims[file.path][0]:
                claims[file.path] = (rank, witness, label, file)
    for file in surveyed:
        if file.path in claims:
            yield claims[file.path][1:]
        elif file.identity and file.identity.calibration and file.identity.label:
            yield file, file.identity.label, file


def _evidence(recording: Recording | None, calibration: Calibration | None) -> _Evidence | None:
    if recording:
        seen = recording.observation
        return _Evidence(seen.start, seen.stop, seen.antennas, seen.record_ns, not recording.parts[1:])
    return _Evidence(calibration.start, calibration.stop, calibration.sites) if calibration else None


def _is_of_another_file(label: Pds3Label, file: RawFile, data: _Evidence) -> bool:
    """Another name may be a renaming, and other times a slip; both together are another file."""
    if _names(label, file) or not (label.start and label.stop) or data.start is None or data.stop is None:
        return False
    return label.start.instant > data.stop + data.record_ns or label.stop.instant + label.stop.precision < data.start


def _names(label: Pds3Label, file: RawFile) -> bool:
    return not label.file_names or _file_name(file.path) in map(_file_name, label.file_names)


def _time_disputes(label: Pds3Label, data: _Evidence) -> Iterator[str]:
    if data.start is None or data.stop is None:
        return

    def fits(claim: LabelTime, earliest: int, latest: int) -> bool:
        return earliest - claim.precision <= claim.instant <= latest + data.record_ns + claim.precision

    for keyword, claim, own in (("START_TIME", label.start, data.start), ("STOP_TIME", label.stop, data.stop)):
        if claim and not (fits(claim, own, own) if data.is_whole else fits(claim, data.start, data.stop)):
            verb = "start" if keyword == "START_TIME" else "stop"
            yield f"its {keyword} is {claim.text}, but the data {verb} at {times.ordinal_text(own)}"


def _station_disputes(label: Pds3Label, data: _Evidence, by_complex: bool) -> Iterator[str]:
    claimed = set(map(site_of, label.stations) if by_complex else label.stations)
    if claimed and data.stations and claimed != set(data.stations):
        word = "station" + "s" * (len(data.stations) > 1)
        yield f"its DSN_STATION_NUMBER is {listed(label.stations)}, but the data are of {word} {listed(data.stations)}"


def _count_disputes(label: Pds3Label, file: RawFile, calibration: Calibration | None) -> Iterator[str]:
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


def _sentence(label: Pds3Label, name: str, disputes: list[str], is_foreign: bool) -> str:
    product = f"product {label.product_id}" if label.product_id else "a product"
    source = product + (f" of data set {listed(label.data_sets)}" if label.data_sets else "")
    if is_foreign:
        return (
            f"The PDS3 label found with {name} is that of {source}, but was written for another file: "
            f"{'; '.join(disputes)}. Nothing is taken from it."
        )
    sentences = [f"By its PDS3 label, {name} is {source}."] if label.product_id or label.data_sets else []
    if disputes:
        sentences.append(f"The PDS3 label of {name} is not followed where the data differ: {'; '.join(disputes)}.")
    return " ".join(sentences)
