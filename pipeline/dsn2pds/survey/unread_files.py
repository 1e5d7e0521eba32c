"""What becomes of a file that holds no readable record."""

import re
from pathlib import Path

from dsn2pds.formats import all_formats, why_not_declared
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Kind, Notice
from dsn2pds.restore.recording import Extent
from dsn2pds.survey.model import Failure, Survey, part_of
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.survey.tape_parts import TapeNames
from dsn2pds.survey.unconfigured_formats import NEW_FORMATS
from dsn2pds.wording import listed

_NEVER_RAW = {"txt", "xml", "lbl", "lblx", "tab", "hdr", "csv", "pdf", "md5", "md", "log", "yaml", "json", "html"}
_NEVER_RAW |= {"png", "jpg", "jpeg", "gif", "tif", "tiff", "doc", "docx", "xls", "xlsx", "db", "ini"}
_TAPE_LIKE = re.compile(r"[A-Z]{2}\d{3,5}[A-Z]?")


def sort_unread_files(unread: list[RawFile], survey: Survey, listed_tapes: set[str], names: TapeNames) -> None:
    """An unreadable file is a lost part of a tape, a failed tape, or no raw file, as its name suggests."""
    everything = survey.recordings + [copy for copy, _ in survey.duplicates]
    tapes = {each.tape: each for each in everything if isinstance(each.format, TapeFormat)}
    established = [found for found in all_formats().values() if found.name not in NEW_FORMATS]
    raw_extensions = {name for found in established for name in (found.extension, found.name)}
    not_raw = _NEVER_RAW | {found.companion_extension for found in all_formats().values()}
    titles = listed(found.title for found in all_formats().values())
    for file in unread:
        cause = f"holds no readable record in a known format ({titles})" if file.nbytes else "is empty"
        if file.nbytes and not (file.error or file.identity or file.is_text or file.extension in not_raw):
            with part_of(file).open() as source:
                cause += why_not_declared(source)
        message, tape = file.error or f"{file.path}: {cause}", names.tape_of(file) or file.name
        named_as_raw = (
            {tape, file.name} & listed_tapes or file.extension in raw_extensions or _TAPE_LIKE.fullmatch(file.name)
        )
        # Records of no particular kind, under a recording's name, are more likely that recording damaged.
        is_vague = file.identity and file.identity.known_kind == "sfdu" and named_as_raw
        if file.identity and not is_vague and not Path(file.path).name.startswith("."):
            survey.passed_over[file.path] = file.identity.title
            if file.identity.known_kind:
                survey.warnings.append(
                    Notice(
                        Kind.NOT_ARCHIVED, file.path, f"is {file.identity.title}; passed over. {file.identity.advice}"
                    )
                )
        elif not file.format and (file.extension in not_raw or Path(file.path).name.startswith(".")):
            survey.passed_over[file.path] = "not a raw data file"
        elif names.tape_of(file) in tapes and file.md5 and not file.error:
            recording = tapes[tape]
            recording.set_aside.append(Extent(len(recording.parts), 0, file.nbytes, f"the whole file {cause}"))
            recording.parts.append(part_of(file))
            survey.warnings.append(Notice(Kind.DAMAGE, file.path, f"{cause}; tape {tape} is archived without it"))
        elif file.error or named_as_raw:
            advice = "Replace it, move it away, or list it under `ignore` in the config."
            survey.failures.append(Failure(tape, f"{message.removesuffix('.')}. {advice}", [file.path]))
        else:
            survey.passed_over[file.path] = "not a raw data file" if file.is_text else cause
            if not file.is_text:
                survey.warnings.append(Notice(Kind.NOT_ARCHIVED, file.path, f"{cause}; passed over"))
