"""Deciding the fate of every raw file, once, for `init` and `build` alike.

`sort_files` goes through these stages. Each takes its files from those that no earlier stage has taken.

1. Files that the config ignores, and containers, whose members are files of their own.
2. Files with readable records, which become recordings or copies of them (`assembling`).
3. Companions of those recordings (`companions`).
4. PDS3 labels of other files (`label_pairing`).
5. Ruined parts of tapes, ruined recordings, and strays (`unread_files`).
6. Calibrations (`calibrations`), which wait for their labels to be checked (`label_check`).
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from dsn2pds.config.index import Listing, tape_id
from dsn2pds.config.model import Config
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.records.source import matches
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.assembling import Assembly, assemble_recordings, drop_duplicates, with_named_settings
from dsn2pds.survey.calibrations import sort_calibrations
from dsn2pds.survey.companions import attach_companions
from dsn2pds.survey.fates import Decisions, Failure, FateKind
from dsn2pds.survey.label_check import check_labels
from dsn2pds.survey.label_pairing import LabelledFile, labelled_files, labels_without_files
from dsn2pds.survey.model import Survey, open_settings_of
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.survey.row_matching import RowFinder
from dsn2pds.survey.unconfigured_formats import optional_files
from dsn2pds.survey.unread_files import RawNames, sort_unread_files, with_ruined_parts
from dsn2pds.wording import listed


def sort_files(
    surveyed: Iterable[SurveyedFile], config: Config, index: Sequence[Listing] = (), *, for_draft: bool = False
) -> Survey:
    """Return what these files hold, and what is to become of each.

    A build passes over what its config cannot describe, such as a calibration for another spacecraft. A survey
    `for_draft` keeps those files, as `init` is about to describe them.
    """
    finder = RowFinder(index, config.restore.merge_parts)
    files = with_named_settings(surveyed, config, finder)
    optional = frozenset() if for_draft else optional_files(files, config, finder)
    spacecraft = None if for_draft else {each.number for each in config.context.spacecraft}

    of_ignored = _ignore(files, config.ignore)
    wanted = _undecided(files, of_ignored)
    of_containers = _sort_containers(wanted)
    left = _undecided(wanted, of_containers)

    assemblies = assemble_recordings([file for file in left if file.contents], config, finder)
    recordings, duplicates, of_recordings = _sort_assemblies(assemblies, optional)
    rows, unfound_rows = _rows_found(index, assemblies)
    left = _undecided(left, of_recordings)

    recordings, of_companions = attach_companions(recordings, left)
    left = _undecided(left, of_companions)

    labelled = labelled_files(wanted)
    of_labels = _sort_labels(labelled, left)
    left = _undecided(left, of_labels)

    names = RawNames.of([*recordings, *(copy for copy, _ in duplicates)], finder, unfound_rows)
    others = [file for file in left if not (file.identity and file.identity.calibration)]
    ruined_parts, of_others = sort_unread_files(others, names, labelled, optional)
    recordings, duplicates = _with_ruined_parts(recordings, duplicates, ruined_parts)
    left = _undecided(left, of_others)

    credits, label_warnings = check_labels(labelled, recordings, duplicates, rows)
    calibrations, of_calibrations = sort_calibrations(left, credits, spacecraft)

    stages = [of_ignored, of_containers, of_recordings, of_companions, of_labels, of_others, of_calibrations]
    decided = Decisions.joined(stages)
    return Survey(
        files=files,
        fates=decided.fates,
        recordings=recordings,
        duplicates=duplicates,
        calibrations=calibrations,
        failures=decided.failures,
        warnings=decided.warnings + label_warnings + labels_without_files(wanted, files, labelled, config),
        credits=credits,
        rows=rows,
        missing_rows=_missing_rows(unfound_rows, decided.failures),
        optional_paths=optional,
    )


def with_failures(survey: Survey, failures: Iterable[Failure]) -> Survey:
    """Return the survey as it stands once the plan has refused these files, as it does a recording it cannot name.

    A recording's copies and companions share its fate. One that is only passed over leaves the survey's recordings.
    """
    dependents = {recording.key: [part.path for part in recording.companions] for recording in survey.recordings}
    for copy, original in survey.duplicates:
        dependents[original.key] += [part.path for part in copy.parts]
    decisions = Decisions()
    for failure in failures:
        decisions.refuse(failure, survey.optional_paths)
        for path in failure.paths:
            decisions.fates |= dict.fromkeys(dependents.get(path, []), decisions.fates[path])
    fates = survey.fates | decisions.fates
    return replace(
        survey,
        fates=fates,
        recordings=[each for each in survey.recordings if not fates[each.key].is_left_out],
        duplicates=[pair for pair in survey.duplicates if not fates[pair[1].key].is_left_out],
        failures=survey.failures + decisions.failures,
        warnings=survey.warnings + decisions.warnings,
    )


def _undecided(files: list[SurveyedFile], decisions: Decisions) -> list[SurveyedFile]:
    return [file for file in files if file.path not in decisions.fates]


def _ignore(files: list[SurveyedFile], patterns: Sequence[str]) -> Decisions:
    decisions = Decisions()
    for file in files:
        if _is_ignored(file, patterns):
            decisions.give([file.path], FateKind.IGNORED, "ignored by the config")
            if file.format:
                warning = "holds raw data, but the config says to ignore it"
                decisions.warnings.append(Notice(Kind.NOT_ARCHIVED, file.path, warning))
    return decisions


def _is_ignored(file: SurveyedFile, patterns: Sequence[str]) -> bool:
    """Return whether a pattern fits a file, or a container that it lies in: to ignore old.tar ignores all it holds."""
    if not patterns:
        return False
    inside = Path(file.path).relative_to(file.file).parents if file.layers else ()
    return any(matches(path, patterns) for path in (file.path, *(str(file.file / each) for each in inside)))


def _sort_containers(files: list[SurveyedFile]) -> Decisions:
    """Decide on containers and links, and pass on what was noticed as any file was unpacked."""
    decisions = Decisions()
    for file in files:
        decisions.warnings += notices(Kind.NOT_ARCHIVED if file.passed_over else Kind.CONTAINER, file.warnings)
        if not (file.members or file.passed_over):
            continue
        if file.error:
            decisions.refuse(Failure(file.name, file.error, [file.path]))
        elif file.passed_over:
            decisions.pass_over(file.path, file.passed_over)
        else:
            decisions.give([file.path], FateKind.CONTAINER)
    return decisions


def _sort_assemblies(
    assemblies: list[Assembly], optional: frozenset[str]
) -> tuple[list[Recording], list[tuple[Recording, Recording]], Decisions]:
    """Return the distinct recordings, each copy with its original, and the fates of the files of all the groups."""
    decisions = Decisions()
    assembled = []
    for assembly in assemblies:
        name = assembly.group.name
        paths = assembly.group.paths
        if assembly.recording is None:
            decisions.refuse(Failure(name, assembly.refusal, paths), optional)
        elif optional.issuperset(paths) and (lacking := open_settings_of(assembly.recording)):
            found = assembly.group.format
            message = (
                f"{listed(paths)}: {found.title} records do not tell their {listed(lacking)}; give it under "
                f"formats.{found.name}"
            )
            decisions.refuse(Failure(name, message, paths), optional)
        else:
            assembled.append(assembly.recording)
    recordings, duplicates = drop_duplicates(assembled)
    decisions.give((part.path for each in recordings for part in each.parts), FateKind.PART)
    decisions.give((part.path for copy, _ in duplicates for part in copy.parts), FateKind.COPY)
    return recordings, duplicates, decisions


def _rows_found(index: Sequence[Listing], assemblies: list[Assembly]) -> tuple[dict[str, Listing], list[Listing]]:
    """Return each listed recording's row by its key, and the rows that no readable file was matched to."""
    rows = {each.recording.key: each.row for each in assemblies if each.recording and each.row and each.is_listed}
    in_use = {each.row for each in assemblies}
    return rows, [row for row in index if row not in in_use]


def _sort_labels(labelled: list[LabelledFile], undecided: list[SurveyedFile]) -> Decisions:
    """Decide on the labels that were paired with a file. Any other is passed over by `sort_unread_files`."""
    paths = {file.path for file in undecided}
    decisions = Decisions()
    for each in labelled:
        if not each.is_attached and each.label_file.path in paths:
            decisions.give([each.label_file.path], FateKind.PDS3_LABEL, f"the PDS3 label of {each.file.file_name}")
    return decisions


def _with_ruined_parts(
    recordings: list[Recording],
    duplicates: list[tuple[Recording, Recording]],
    ruined_parts: Mapping[str, list[SurveyedFile]],
) -> tuple[list[Recording], list[tuple[Recording, Recording]]]:
    """Return the recordings with their ruined parts, and the copies paired with the recordings as they now are."""

    def completed(recording: Recording) -> Recording:
        return with_ruined_parts(recording, ruined_parts.get(recording.key, []))

    by_key = {recording.key: completed(recording) for recording in recordings}
    return list(by_key.values()), [(completed(copy), by_key[original.key]) for copy, original in duplicates]


def _missing_rows(unfound_rows: list[Listing], failures: list[Failure]) -> list[Listing]:
    """A row whose file was found and refused is not missing as well."""
    refused = {failure.name for failure in failures}
    return [row for row in unfound_rows if refused.isdisjoint([row.tape, tape_id(row.tape)])]
