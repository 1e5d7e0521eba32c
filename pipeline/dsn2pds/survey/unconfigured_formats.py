"""Keeps a config building when a format that is newer than it turns up among its raw files."""

from collections.abc import Iterable, Iterator, Set
from dataclasses import replace

from dsn2pds.formats import all_formats
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Kind, notices
from dsn2pds.survey.model import Failure, Survey
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.wording import listed

NEW_FORMATS = frozenset(name for name, found in all_formats().items() if found.skip_if_unconfigured)
"""Configs of format version 1 were written while files of these formats were still passed over as unknown."""


def skip_unconfigured_formats(
    survey: Survey, surveyed: list[RawFile], listed_tapes: Set[str], configured: Iterable[str] = ()
) -> Survey:
    """A new format's failure stops a build only if the tape index asks for the file, or the config names its tapes."""
    unknown = NEW_FORMATS - {name for name in configured if isinstance(all_formats()[name], TapeFormat)}
    unasked = {file.path for file in surveyed if file.format in unknown and file.name not in listed_tapes}
    failures = [*survey.failures, *_lacking_settings(survey)]
    skipped = [each for each in failures if each.paths and unasked.issuperset(each.paths)]
    causes = {path: each.message.removeprefix(f"{path}: ") for each in skipped for path in each.paths}
    for copy, original in survey.duplicates:
        if original.parts[0].path in causes:
            causes[copy.parts[0].path] = causes[original.parts[0].path]
    warnings = [f"{each.message.removesuffix('.')}. It is passed over." for each in skipped]
    return replace(
        survey,
        recordings=[each for each in survey.recordings if each.parts[0].path not in causes],
        duplicates=[pair for pair in survey.duplicates if pair[1].parts[0].path not in causes],
        failures=[each for each in survey.failures if each not in skipped],
        passed_over=survey.passed_over | causes,
        warnings=survey.warnings + notices(Kind.NOT_ARCHIVED, warnings),
    )


def _lacking_settings(survey: Survey) -> Iterator[Failure]:
    for each in survey.recordings:
        if names := [name for name, value in each.contents.settings.items() if value is None]:
            paths = [part.path for part in each.parts]
            cure = f"Give that under formats.{each.format_name} in the config"
            yield Failure(each.tape, f"{paths[0]}: its records do not tell their {listed(names)}. {cure}", paths)


def naming_turn(format_name: str) -> int:
    """Formats choose their products' ids in the order of their release, so that a rebuild keeps those that it had."""
    if format_name not in NEW_FORMATS:
        return 0
    return 1 if format_name == "odf" else 2
