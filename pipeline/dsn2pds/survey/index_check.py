"""Holding what was found against the index: what is missing, and what is not as it was listed.

The rows were matched to the recordings during the survey, by `row_matching`.
"""

from collections.abc import Iterator
from dataclasses import replace

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.records.source import matches
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.model import Survey
from dsn2pds.survey.row_matching import allows_start
from dsn2pds.wording import counted, listed


def check_index(index: list[Listing], survey: Survey) -> tuple[list[Listing], list[Notice]]:
    """Return the rows that are missing, and a warning for each other surprise.

    A row that was found without some of its `files` is returned with only those, and no start.
    """
    found = {survey.rows[each.key]: each for each in survey.with_copies if each.key in survey.rows}
    pairs = [(row, found[row]) for row in index if row in found]
    incomplete = []
    for row, recording in pairs:
        if absent := _absent_files(row, recording):
            incomplete.append(replace(row, start=None, files=tuple(absent)))
    surprises = [text for row, recording in pairs for text in _surprises(row, recording)]
    surprises += _other_counts(pairs)
    surprises += _unused_settings(survey)
    unlisted = [f"{each.tape} is not in the index" for each in survey.recordings if not survey.row_of(each)]
    return survey.missing_rows + incomplete, notices(Kind.INDEX, surprises) + notices(Kind.UNLISTED, unlisted)


def describe_missing(row: Listing, survey: Survey) -> str:
    """Return the words for a missing row, with a hint if a recording has its name but another start."""
    text = row.tape if row.start is None else f"{row.tape}, from {_to_the_second(row.start)}"
    if row.files:
        return f"{text}, in {listed(row.files)}"
    namesake = next((each for each in survey.recordings if row.is_named(each.tape)), None)
    if namesake and namesake.observation.start is not None:
        return f"{text} (a recording of that name starts at {times.ordinal_text(namesake.observation.start)})"
    return text


def _absent_files(row: Listing, recording: Recording) -> list[str]:
    return [name for name in row.files if not any(matches(part.path, [name]) for part in recording.parts)]


def _surprises(row: Listing, recording: Recording) -> Iterator[str]:
    name = recording.tape
    start = recording.observation.start
    if not row.is_named(name):
        columns = listed(row.settings.cells())
        with_cells = f", with that row's {columns}" if columns else ""
        yield f"{name} starts when the index expects {row.tape}, and is archived in its place{with_cells}"
    if start is not None and row.start is not None and not row.starts_at(start):
        own = _to_the_second(start)
        expected = _to_the_second(row.start)
        if not allows_start(row, recording):
            how = "its doubtful records aside" if row.settings.lost is None else "given its `lost`"
            yield f"{name} starts at {own}, {how}; the index lists {expected}"
        elif _year_rests_on_the_config(row, recording):
            yield f"{name} starts at {own}, by the config's year; the index lists {expected}"


def _other_counts(pairs: list[tuple[Listing, Recording]]) -> Iterator[str]:
    """Yield a line for each recording with another count than listed, but only one for all shortened simulations."""
    differing = [(row.records, each) for row, each in pairs if row.records not in (None, each.contents.records)]
    shortened = {
        each.key: each.tape
        for count, each in differing
        if each.observation.simulated and each.contents.records < (count or 0)
    }
    if len(shortened) > 1:
        first, *_, last = shortened.values()
        yield (
            f"{len(shortened):,} simulated recordings are shorter than the index lists, as after `simulate --records`: "
            f"{first} to {last}"
        )
        differing = [pair for pair in differing if pair[1].key not in shortened]
    for count, each in differing:
        yield f"{each.tape} has {counted(each.contents.records, 'record')}; the index lists {count:,}"


def _year_rests_on_the_config(row: Listing, recording: Recording) -> bool:
    """Where the records hold no year to be corrected, a config and a row that differ in it cannot both be right."""
    holds_year = not isinstance(recording.format, TapeFormat) or recording.format.holds_year
    return not holds_year and "year" not in row.settings.format_settings


def _unused_settings(survey: Survey) -> Iterator[str]:
    """A copy makes no product, so what its row alone says would be lost in silence."""
    for copy, original in survey.duplicates:
        if row := survey.rows.get(copy.key):
            in_force = survey.settings_of(original).cells()
            unused = [column for column, text in row.settings.cells().items() if in_force.get(column) != text]
            if unused:
                yield (
                    f"{copy.tape} is a copy of {original.tape}, whose row counts for both. The {listed(unused)} of "
                    f"line {row.line} of the index {'are' if unused[1:] else 'is'} not used"
                )


def _to_the_second(instant: int) -> str:
    return times.ordinal_text(instant)[:17]
