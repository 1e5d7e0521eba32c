"""Which raw file each PDS3 label speaks of."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath

from dsn2pds.formats.attached_label import ATTACHED_LABEL
from dsn2pds.formats.pds3.label import Pds3Label, read_label
from dsn2pds.survey.model import part_of
from dsn2pds.survey.raw_files import RawFile

_PACKED = (".gz", ".bz2", ".xz")


@dataclass(frozen=True)
class LabelledFile:
    file: RawFile
    label: Pds3Label
    label_file: RawFile
    """The file itself, if the label is attached."""

    @property
    def is_attached(self) -> bool:
        return self.label_file is self.file

    @property
    def is_named(self) -> bool:
        """Whether the label names this file, or names none."""
        names = [_plain_name(name) for name in self.label.file_names]
        return not names or _plain_name(self.file.path) in names


def labelled_files(surveyed: list[RawFile]) -> Iterator[LabelledFile]:
    """A file has one label at most: the detached one that fits it best, or else the one at its own top."""
    labels = [(file, label) for file in surveyed if (label := _detached_label(file))]
    data_files = _DataFiles([file for file in surveyed if not _detached_label(file)])
    best: dict[str, tuple[int, LabelledFile]] = {}
    for label_file, label in labels:
        rank, files = data_files.spoken_of(label_file, label)
        for file in files:
            if file.path not in best or rank < best[file.path][0]:
                best[file.path] = (rank, LabelledFile(file, label, label_file))
    for file in surveyed:
        if file.path in best:
            yield best[file.path][1]
        elif attached := _attached_label(file):
            yield LabelledFile(file, attached, file)


class _DataFiles:
    def __init__(self, files: list[RawFile]) -> None:
        self._by_name: dict[str, list[RawFile]] = defaultdict(list)
        self._by_stem: dict[tuple[PurePath, str], list[RawFile]] = defaultdict(list)
        for file in files:
            name = _plain_name(file.path)
            self._by_name[name].append(file)
            for stem in {name, PurePath(name).stem}:
                self._by_stem[PurePath(file.path).parent, stem].append(file)

    def spoken_of(self, label_file: RawFile, label: Pds3Label) -> tuple[int, list[RawFile]]:
        """How well the label fits, from 0 for the best, and the files that it is taken to describe."""
        folder = PurePath(label_file.path).parent
        named = [file for name in label.file_names for file in self._by_name[_plain_name(name)]]
        named_beside = [file for file in named if PurePath(file.path).parent == folder]
        namesakes = self._by_stem[folder, PurePath(_plain_name(label_file.path)).stem]
        # Files get renamed and labels get copied, so the best fit is where both names agree.
        if any(file in namesakes for file in named_beside):
            return 0, named_beside
        if named_beside:
            return 1, named_beside
        if recognised := [file for file in namesakes if file.format or file.identity]:
            return 2, recognised
        if len(named) == 1:
            return 3, named
        return 4, namesakes


def _detached_label(file: RawFile) -> Pds3Label | None:
    return file.identity.label if file.identity and not file.identity.calibration else None


def _attached_label(file: RawFile) -> Pds3Label | None:
    if file.identity and file.identity.calibration:
        return file.identity.label
    for each in file.contents.structure if file.contents else []:
        if each.name == ATTACHED_LABEL:
            with part_of(file).open() as source:
                return read_label(source.read(each.offset, each.nbytes).decode("latin-1"))
    return None


def _plain_name(path: str) -> str:
    """Without case, compression, or the version that a CD-ROM adds."""
    name = PurePath(PurePath(path).name.lower().removesuffix(";1") or "_")
    return name.stem if name.suffix in _PACKED else name.name
