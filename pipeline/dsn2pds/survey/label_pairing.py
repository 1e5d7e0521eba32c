"""Which raw file each PDS3 label speaks of, and which labels speak of a file that is not there.

On a sound volume a label lies beside its file, shares its stem and names it. But files get renamed, and labels get
copied and moved, so the best fit is taken. `label_check` then holds each label against its file's data.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from pathlib import PurePath

from dsn2pds.config.model import Config
from dsn2pds.formats import all_formats
from dsn2pds.formats.attached_label import ATTACHED_LABEL
from dsn2pds.formats.pds3.label import Pds3Label, read_label
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.source import matches
from dsn2pds.survey.raw_files import SurveyedFile, extension_of, part_of
from dsn2pds.wording import listed

_VOLUME_FILES = ("cat", "fmt")
"""Labels point to catalog and format files, which hold no data and lie elsewhere on the volume."""


class _LabelFit(IntEnum):
    """How a label and a file fit, from the best way to the worst."""

    NAMED_NAMESAKE = 0
    NAMED_BESIDE = 1
    RECOGNISED_NAMESAKE = 2
    NAMED_ELSEWHERE = 3
    NAMESAKE = 4


@dataclass(frozen=True)
class LabelledFile:
    file: SurveyedFile
    label: Pds3Label
    label_file: SurveyedFile
    """The file itself, if the label is attached."""

    @property
    def is_attached(self) -> bool:
        return self.label_file is self.file

    @property
    def is_named(self) -> bool:
        """Whether the label names this file, or names none."""
        names = [_comparable(name) for name in self.label.file_names]
        return not names or _comparable(self.file.path) in names


def labelled_files(files: list[SurveyedFile]) -> list[LabelledFile]:
    """Return each file that has a label, with the detached one that fits it best, or else the one at its own top."""
    data_files = _DataFiles([file for file in files if not _detached_label(file)])
    best: dict[str, tuple[_LabelFit, LabelledFile]] = {}
    for label_file in files:
        if label := _detached_label(label_file):
            fit, described = data_files.described_by(label_file, label)
            for file in described:
                if file.path not in best or fit < best[file.path][0]:
                    best[file.path] = (fit, LabelledFile(file, label, label_file))
    labelled = []
    for file in files:
        if file.path in best:
            labelled.append(best[file.path][1])
        elif attached := _attached_label(file):
            labelled.append(LabelledFile(file, attached, file))
    return labelled


def labels_without_files(
    files: Iterable[SurveyedFile], all_files: Iterable[SurveyedFile], labelled: Iterable[LabelledFile], config: Config
) -> list[Notice]:
    """Return a warning for each label among `files` that describes a file which is nowhere in the raw folder.

    That is the only sign that a volume was not copied whole. A file is not missed if it was only renamed, or if the
    config ignores it or has it as a supplied product. `all_files` includes the ignored ones.
    """
    present = {_comparable(file.path) for file in all_files}
    present |= {_comparable(name) for entry in config.ancillary_products for name in entry.files}
    of_renamed_files = {
        each.label_file.path for each in labelled if not each.is_named and not _is_plain_text(each.file)
    }
    warnings = []
    for label_file in files:
        label = _detached_label(label_file)
        if not label or label_file.path in of_renamed_files:
            continue
        if absent := [name for name in label.file_names if _is_missed(name, label_file, present, config)]:
            text = (
                f"describes {listed(absent)}, which {'are' if absent[1:] else 'is'} missing from the raw folder. "
                "Add what is missing, or list the label under `ignore`."
            )
            warnings.append(Notice(Kind.PDS3_LABEL, label_file.path, text))
    return warnings


def _is_missed(name: str, label_file: SurveyedFile, present: set[str], config: Config) -> bool:
    if _comparable(name) in present or extension_of(name) in _VOLUME_FILES:
        return False
    return not matches(str(PurePath(label_file.path).parent / name), config.ignore)


class _DataFiles:
    """The files that a label could describe, to be looked up by name, and by folder and stem."""

    def __init__(self, files: list[SurveyedFile]) -> None:
        self._by_name: dict[str, list[SurveyedFile]] = defaultdict(list)
        self._by_stem: dict[tuple[PurePath, str], list[SurveyedFile]] = defaultdict(list)
        for file in files:
            name = _comparable(file.path)
            self._by_name[name].append(file)
            # Both x.lbl and x.dat.lbl are labels of x.dat.
            for stem in {name, PurePath(name).stem}:
                self._by_stem[PurePath(file.path).parent, stem].append(file)

    def described_by(self, label_file: SurveyedFile, label: Pds3Label) -> tuple[_LabelFit, list[SurveyedFile]]:
        """Return how well a label fits the files that it is taken to describe, and those files."""
        folder = PurePath(label_file.path).parent
        named = [file for name in label.file_names for file in self._by_name[_comparable(name)]]
        named_beside = [file for file in named if PurePath(file.path).parent == folder]
        namesakes = self._by_stem[folder, PurePath(_comparable(label_file.path)).stem]
        if any(file in namesakes for file in named_beside):
            return _LabelFit.NAMED_NAMESAKE, named_beside
        if named_beside:
            return _LabelFit.NAMED_BESIDE, named_beside
        namesakes = [file for file in namesakes if not _names_another_format(label, file)]
        if recognised := [file for file in namesakes if file.format or file.identity]:
            return _LabelFit.RECOGNISED_NAMESAKE, recognised
        if len(named) == 1:
            return _LabelFit.NAMED_ELSEWHERE, named
        return _LabelFit.NAMESAKE, namesakes


def _names_another_format(label: Pds3Label, file: SurveyedFile) -> bool:
    """The label of A330.TDF is not that of the ODF a330.odf, though they share a stem."""
    if not file.format:
        return False
    others = {found.extension for found in all_formats().values()} - {all_formats()[file.format].extension}
    return bool(label.file_names) and all(extension_of(name) in others for name in label.file_names)


def _is_plain_text(file: SurveyedFile) -> bool:
    return file.is_text and not file.identity


def _detached_label(file: SurveyedFile) -> Pds3Label | None:
    return file.identity.label if file.identity and not file.identity.calibration else None


def _attached_label(file: SurveyedFile) -> Pds3Label | None:
    if file.identity and file.identity.calibration:
        return file.identity.label
    for each in file.contents.structure if file.contents else []:
        if each.name == ATTACHED_LABEL:
            with part_of(file).open() as source:
                return read_label(source.read(each.offset, each.nbytes).decode("latin-1"))
    return None


def _comparable(path: str) -> str:
    """Return a file's name without case, compression, or the version that a CD-ROM adds."""
    return re.sub(r"(?<=.)(;\d+|\.gz|\.bz2|\.xz)+$", "", PurePath(path).name.lower()) or "_"
