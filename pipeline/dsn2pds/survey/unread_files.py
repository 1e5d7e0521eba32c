"""The fate of a file that holds no readable record, and is no companion, calibration or label.

Its bytes do not tell whether it is a ruined recording or just another file of the volume, so its name must. A ruined
recording must not be left out in silence, and a stray file must not stop a build.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.config.index import Listing
from dsn2pds.formats import all_formats, why_not_declared
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Kind, Notice
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.fates import Decisions, Failure, FateKind
from dsn2pds.survey.label_pairing import LabelledFile
from dsn2pds.survey.raw_files import SurveyedFile, extension_of, part_of
from dsn2pds.survey.row_matching import RowFinder
from dsn2pds.survey.unconfigured_formats import NEW_FORMATS
from dsn2pds.wording import listed

_NOT_RAW = "not a raw data file"
_NEVER_RAW = {"txt", "xml", "lbl", "lblx", "tab", "hdr", "csv", "pdf", "md5", "md", "log", "yaml", "json", "html"}
_NEVER_RAW |= {"png", "jpg", "jpeg", "gif", "tif", "tiff", "doc", "docx", "xls", "xlsx", "db", "ini"}
_TAPE_LIKE = re.compile(r"[A-Z]{2}\d{3,5}[A-Z]?")


@dataclass(frozen=True)
class RawNames:
    """The names by which an unreadable file may be known as a recording, or as a part of one."""

    finder: RowFinder
    missing_rows: set[Listing]
    recordings: Mapping[str, list[Recording]]
    """Those that were read, by name."""

    @classmethod
    def of(cls, recordings: Iterable[Recording], finder: RowFinder, missing_rows: Iterable[Listing]) -> "RawNames":
        by_name = defaultdict(list)
        for recording in recordings:
            by_name[recording.tape].append(recording)
        return cls(finder, set(missing_rows), by_name)

    def is_text_about_a_recording(self, file: SurveyedFile) -> bool:
        """Return whether a text only shares a recording's name, as 9066071A.AMD does with 9066071A.ODF."""
        namesakes = [*self.recordings.get(file.name, []), *self.recordings.get(self.finder.name_of(file), [])]
        extensions = {extension_of(part.path) for recording in namesakes for part in recording.parts}
        is_other_kind = file.extension not in extensions | _raw_extensions()
        return bool(namesakes) and file.is_text and not file.error and is_other_kind

    def tape_lacking(self, file: SurveyedFile) -> Recording | None:
        """Return the tape of which a file is named as a part, if the rest of that tape was read."""
        name = self.finder.tape_names.tape_of(file)
        row = self.finder.tape_names.row_of(file.path)
        for recording in self.recordings.get(name or "", []):
            has_same_row = self.finder.tape_names.row_of(recording.parts[0].path) == row
            if isinstance(recording.format, TapeFormat) and has_same_row:
                return recording
        return None

    def is_named_as_raw(self, file: SurveyedFile) -> bool:
        """Return whether a file has a raw format's extension, a tape's kind of name, or that of a row not yet found.

        A row that has been found says nothing of other files with its name. So `init`, which has no index yet, and the
        build of its draft judge a file alike.
        """
        is_listed = not self.missing_rows.isdisjoint(self.finder.rows_naming(file))
        return is_listed or file.extension in _raw_extensions() or bool(_TAPE_LIKE.fullmatch(file.name))


def sort_unread_files(
    unread: Iterable[SurveyedFile], names: RawNames, labelled: Iterable[LabelledFile], optional_paths: frozenset[str]
) -> tuple[dict[str, list[SurveyedFile]], Decisions]:
    """Return the ruined parts of tapes, by the key of their tape, and the fates of all these files."""
    product_types = {each.file.path: each.label.product_type for each in labelled}
    ruined_parts = defaultdict(list)
    decisions = Decisions()
    for file in unread:
        if file.identity and not _is_hidden(file) and not _may_be_a_ruined_recording(file, names):
            title = file.identity.title
            warning = f"is {title}; passed over. {file.identity.advice}" if file.identity.known_kind else ""
            decisions.pass_over(file.path, title, warning)
        elif _is_never_raw(file) or names.is_text_about_a_recording(file):
            decisions.pass_over(file.path, _NOT_RAW + _as_labelled(file, product_types))
        elif file.md5 and not file.error and (tape := names.tape_lacking(file)):
            ruined_parts[tape.key].append(file)
            decisions.give([file.path], FateKind.PART)
            warning = f"{_why_unread(file)}; tape {tape.tape} is archived without it"
            decisions.warnings.append(Notice(Kind.DAMAGE, file.path, warning))
        elif file.error or names.is_named_as_raw(file):
            decisions.refuse(_failure(file, names.finder.name_of(file)), optional_paths)
        elif file.is_text:
            decisions.pass_over(file.path, _NOT_RAW + _as_labelled(file, product_types))
        else:
            cause = _why_unread(file)
            warning = f"{cause}; passed over{_what_to_declare(file)}"
            decisions.pass_over(file.path, cause + _as_labelled(file, product_types), warning)
    return ruined_parts, decisions


def with_ruined_parts(tape: Recording, files: Sequence[SurveyedFile]) -> Recording:
    """Return the tape with these files as further parts, each set aside whole, so that its label names them."""
    for file in files:
        tape = tape.with_unreadable_part(part_of(file), f"the whole file {_why_unread(file)}")
    return tape


def _raw_extensions() -> set[str]:
    """Those of the newer formats do not count: see `unconfigured_formats`."""
    established = [found for found in all_formats().values() if found.name not in NEW_FORMATS]
    return {name for found in established for name in (found.extension, found.name)}


def _is_hidden(file: SurveyedFile) -> bool:
    return Path(file.path).name.startswith(".")


def _is_never_raw(file: SurveyedFile) -> bool:
    companions = {found.companion_extension for found in all_formats().values()}
    return not file.format and (file.extension in _NEVER_RAW | companions or _is_hidden(file))


def _may_be_a_ruined_recording(file: SurveyedFile, names: RawNames) -> bool:
    """SFDU records of no known kind, under a recording's name, are more likely that recording damaged."""
    return bool(file.identity and file.identity.known_kind == "sfdu" and names.is_named_as_raw(file))


def _why_unread(file: SurveyedFile) -> str:
    if not file.nbytes:
        return "is empty"
    titles = listed(found.title for found in all_formats().values())
    return f"holds no readable record in a known format ({titles})"


def _what_to_declare(file: SurveyedFile) -> str:
    """Return sentences on why a binary file fits no declared format, and on how it could be declared."""
    if not file.nbytes or file.identity or file.is_text:
        return ""
    with part_of(file).open() as source:
        return why_not_declared(source)


def _as_labelled(file: SurveyedFile, product_types: Mapping[str, str]) -> str:
    product_type = product_types.get(file.path)
    return f"; its PDS3 label calls it {product_type}" if product_type and not file.identity else ""


def _failure(file: SurveyedFile, name: str) -> Failure:
    message = file.error or f"{file.path}: {_why_unread(file)}{_what_to_declare(file)}"
    advice = "Replace it, move it away, or list it under `ignore` in the config."
    return Failure(name, f"{message.removesuffix('.')}. {advice}", [file.path])
