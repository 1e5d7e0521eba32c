"""Sorting out a raw folder for `init`, which may guess where a build may not, as a person reads the result.

Each guess is tried by sorting the files again, with the setting or the rows of the index that would express it. Those
are then written into the draft, so that a build comes to the same result without guessing.
"""

import functools
import glob
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.config.index_settings import RowSettings
from dsn2pds.config.model import Config, Restore
from dsn2pds.formats import all_formats
from dsn2pds.formats.pds3.label import Pds3Label
from dsn2pds.records.source import matches, plain_name
from dsn2pds.restore.recording import Part, Recording
from dsn2pds.survey.fates import Failure, FateKind
from dsn2pds.survey.gaps import find_gaps
from dsn2pds.survey.label_pairing import labelled_files
from dsn2pds.survey.model import Survey, open_settings_of
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.survey.sorting import sort_files
from dsn2pds.wording import printable

_STAND_IN_YEAR = 2000
"""A leap year, so that every day number is possible."""
_UNWRITABLE = re.compile(r"(?!;1$);|[^\S ]|(?<= ) |^ | $|\ufffd")
"""What a name in a config or an index cannot hold: a semicolon, odd white space, or a character that was not text."""


@dataclass(frozen=True)
class FirstLook:
    """A survey, and the guesses with which it was made. Settings that nothing tells stay open in it."""

    raw: Path
    config: Config
    index: Sequence[Listing]
    """The rows that an existing index has."""
    survey: Survey
    guessed_rows: list[Listing] = field(default_factory=list)
    """Rows to tell namesakes apart, or to give what only a PDS3 label tells."""
    parted: frozenset[str] = frozenset()
    """The paths of tapes' parts that only the index's `files` can tell from a namesake's."""

    def pattern_of(self, path: str) -> str:
        """Return a file's path within the raw folder, as a shell pattern that a config or an index can hold."""
        name = printable(Path(path).relative_to(self.raw).as_posix())
        return _UNWRITABLE.sub("?", glob.escape(name)) if _UNWRITABLE.search(name) else name

    def pattern_of_just(self, path: str) -> str:
        """As `pattern_of`, but with the raw folder's own name before it if it would fit other files too."""
        pattern = self.pattern_of(path)
        # A name with none of a pattern's signs can fit only its namesakes.
        rivals = self.survey.files if glob.escape(pattern) != pattern else self._files_by_name[plain_name(path)]
        if any(file.path != path and matches(file.path, [pattern]) for file in rivals):
            return f"{self.raw.absolute().name}/{pattern}"
        return pattern

    @functools.cached_property
    def _files_by_name(self) -> dict[str, list[SurveyedFile]]:
        files = defaultdict(list)
        for file in self.survey.files:
            files[file.name].append(file)
        return files

    def needs_files(self, name: str, paths: list[str]) -> bool:
        """Return whether a new row must name its files, as another recording or row has the same name."""
        return self._uses_of_names[name] > 1 or not self.parted.isdisjoint(paths)

    @functools.cached_property
    def _uses_of_names(self) -> Counter[str]:
        names = [each.tape for each in self.survey.recordings] + [each.name for each in self.survey.failures]
        return Counter(names + [row.tape for row in self.survey.missing_rows])

    def is_new(self, recording: Recording) -> bool:
        """Return whether the existing index has no row for a recording."""
        row = self.survey.row_of(recording)
        return row is None or not row.line

    @property
    def wrong_years(self) -> dict[str, list[str]]:
        """By format, the files whose records hold a year, but no possible one."""
        found: dict[str, list[str]] = defaultdict(list)
        for each in self.survey.with_copies:
            if "year" in open_settings_of(each) and "year" not in needed_settings(each.format_name):
                found[each.format_name] += [self.pattern_of_just(part.path) for part in each.parts]
        return found

    def sorted_again(self, **changes: Any) -> "FirstLook":
        """Return the look with these attributes changed, and the survey that follows from them."""
        changed = replace(self, **changes)
        rows = [*changed.index, *changed.guessed_rows]
        return replace(changed, survey=sort_files(self.survey.files, changed.config, rows, for_draft=True))


def look_at_new_folder(raw: Path, files: list[SurveyedFile]) -> FirstLook:
    """Sort out a folder that has no config yet."""
    config = _survey_config(index_settings=True)
    look = FirstLook(raw, config, [], sort_files(files, config, for_draft=True))
    return _with_guessed_rows(_with_parts_as_tapes(look))


def look_again(raw: Path, files: list[SurveyedFile], config: Config, index: Sequence[Listing]) -> FirstLook:
    """Sort out a folder by its config and index, and guess only about the files that are new."""
    return _with_guessed_rows(FirstLook(raw, config, index, sort_files(files, config, index, for_draft=True)))


def needed_settings(format_name: str) -> list[str]:
    """Return the settings that no record of a format tells, and that have no default."""
    return [name for name, value in all_formats()[format_name].settings().model_dump().items() if value is None]


def _with_guessed_rows(look: FirstLook) -> FirstLook:
    look = _with_namesakes_parted(look)
    if look.config.index_settings:
        look = _with_settings_from_labels(look)
    return _with_undated_tapes(look)


def _with_parts_as_tapes(look: FirstLook) -> FirstLook:
    """Take names that look like parts, such as run1a and run1b, for separate tapes if no such parts join."""
    survey = look.survey
    refused = [each.paths for each in survey.failures if each.paths[1:]]
    joined = [each for each in survey.recordings if each.parts[1:]]
    if not (refused or joined) or any(map(_has_namesakes, refused)) or not all(map(_is_half_doubtful, joined)):
        return look
    apart = look.sorted_again(config=look.config.model_copy(update={"restore": Restore(merge_parts=False)}))
    _, overlaps = find_gaps(apart.survey.recordings)
    has_fewer_failures = not refused or len(apart.survey.failures) < len(survey.failures)
    are_sound_apart = all(_follow_one_another(each.parts, apart.survey) for each in joined)
    return apart if has_fewer_failures and are_sound_apart and not overlaps else look


def _is_half_doubtful(tape: Recording) -> bool:
    """Very short files that lie far apart are not refused for their gap: the later one is taken for a clock fault."""
    return 2 * sum(each.count for each in tape.contents.doubts) >= tape.contents.records


def _follow_one_another(parts: list[Part], apart: Survey) -> bool:
    """Return whether these files, each taken alone, have no doubtful record and start in their order.

    If a later one starts earlier, they may well be one tape whose clock was set back.
    """
    paths = [part.path for part in parts]
    alone = [each for each in apart.recordings if each.key in paths]
    return [each.key for each in alone] == paths and not any(each.contents.doubts for each in alone)


def _with_namesakes_parted(look: FirstLook) -> FirstLook:
    """Take different files of one name in several folders for several tapes, unless they join with no fault."""
    md5s = {file.path: file.md5 for file in look.survey.files}
    rows = []
    parted = set()
    for name, paths in _badly_joined(look):
        distinct_files = list({md5s[path]: path for path in paths}.values())
        if not _has_namesakes(distinct_files):
            continue
        for folder in dict.fromkeys(Path(path).parent for path in paths):
            own = tuple(look.pattern_of(path) for path in paths if Path(path).parent == folder)
            rows.append(Listing(name, None, None, files=own))
        parted.update(paths)
    return look.sorted_again(guessed_rows=rows, parted=frozenset(parted)) if rows else look


def _badly_joined(look: FirstLook) -> list[tuple[str, list[str]]]:
    """Return the name and the paths of each group of new files that was refused, or has a gap or a doubt."""
    groups = [(each.name, each.paths) for each in look.survey.failures]
    for each in look.survey.recordings:
        if look.is_new(each) and (each.replacements or each.observation.gaps or each.contents.doubts):
            groups.append((each.tape, [part.path for part in each.parts]))
    return groups


def _with_settings_from_labels(look: FirstLook) -> FirstLook:
    """Give each new recording whose records lack a year or an antenna the one that its PDS3 label tells."""
    lacking = _lacking_settings(look)
    if not lacking:
        return look
    wanted = [file for file in look.survey.files if look.survey.fates[file.path].kind != FateKind.IGNORED]
    # Undated data cannot show a label to be another file's, so the label must name the file.
    labels = {each.file.path: each.label for each in labelled_files(wanted) if each.is_named}
    rows = {(row.tape, row.files): row for row in look.guessed_rows}
    for name, paths, open_settings in lacking:
        if told := _told_by_labels([labels[path] for path in paths if path in labels], open_settings):
            files = tuple(map(look.pattern_of, paths)) if look.needs_files(name, paths) else ()
            rows[name, files] = Listing(name, None, None, files=files, settings=RowSettings(format_settings=told))
    guessed_rows = list(rows.values())
    return look if guessed_rows == look.guessed_rows else look.sorted_again(guessed_rows=guessed_rows)


def _lacking_settings(look: FirstLook) -> list[tuple[str, list[str], list[str]]]:
    """Return the name, the paths and the open settings of each new recording that has any."""
    lacking = [(each.name, each.paths, ["year"]) for each in _refused_for_their_year(look.survey)]
    for each in look.survey.recordings:
        if look.is_new(each) and (open_settings := open_settings_of(each)):
            lacking.append((each.tape, [part.path for part in each.parts], open_settings))
    return lacking


def _told_by_labels(labels: list[Pds3Label], open_settings: list[str]) -> dict[str, int | str]:
    """Return the year and the antenna that the labels of a recording's parts tell, where those settings are open."""
    starts = [label.start.instant for label in labels if label.start]
    stations = {station for label in labels for station in label.stations}
    told: dict[str, int | str] = {}
    if starts and "year" in open_settings and 1960 <= (year := int(times.split(min(starts))[0])) <= 2100:
        told["year"] = year
    lacks_antenna = any(name.startswith("antenna") for name in open_settings)
    if lacks_antenna and len(stations) == 1 and 1 <= min(stations) <= 255:
        told["antenna"] = min(stations)
    return told


def _with_undated_tapes(look: FirstLook) -> FirstLook:
    """Take in each tape that was refused for an impossible year, so that the draft can ask for the right one.

    Such a tape cannot be restored without a year. A stand-in shows whose it is, and is then taken away again.
    """
    files = {file.path: file for file in look.survey.files}
    recordings = list(look.survey.recordings)
    failures = list(look.survey.failures)
    rows = dict(look.survey.rows)
    for failure in _refused_for_their_year(look.survey):
        parts = [files[path] for path in failure.paths]
        config = _survey_config(restore=look.config.restore, formats={str(parts[0].format): {"year": _STAND_IN_YEAR}})
        dated = sort_files(parts, config, [*look.index, *look.guessed_rows], for_draft=True)
        if dated.recordings:
            recordings += map(_without_its_year, dated.recordings)
            rows |= dated.rows
            failures.remove(failure)
    return replace(look, survey=replace(look.survey, recordings=recordings, failures=failures, rows=rows))


def _refused_for_their_year(survey: Survey) -> list[Failure]:
    undated = {file.path for file in survey.files if file.contents and file.contents.settings.get("year", 0) is None}
    return [each for each in survey.failures if each.paths and undated.issuperset(each.paths)]


def _without_its_year(recording: Recording) -> Recording:
    contents = replace(recording.contents, settings=recording.contents.settings | {"year": None}, notes=[])
    observation = replace(recording.observation, start=None, stop=None, measured_until=None)
    return replace(recording, contents=contents, observation=observation)


def _survey_config(**settings: Any) -> Config:
    """Return a config for the survey alone, which asks nothing of the bundle or its context."""
    return Config.model_construct(**settings)


def _has_namesakes(paths: list[str]) -> bool:
    return len({Path(path).name.lower() for path in paths}) < len(paths)
