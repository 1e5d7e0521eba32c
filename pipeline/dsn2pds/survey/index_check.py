"""Holding what was found against the tape index."""

import bisect
from dataclasses import dataclass, replace

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.records.source import matches
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.model import Survey
from dsn2pds.survey.tape_parts import TapeNames
from dsn2pds.wording import counted, listed


@dataclass(frozen=True)
class IndexMatch:
    pairs: list[tuple[Listing, Recording]]
    missing: list[Listing]
    unlisted: list[Recording]


def match_index(index: list[Listing], survey: Survey) -> IndexMatch:
    """By start time; names settle it where several tapes start together."""
    found = sorted(survey.recordings + [copy for copy, _ in survey.duplicates], key=_start)
    starts, unmatched = [_start(each) for each in found], {id(each) for each in found}

    def on_time(listing: Listing) -> list[Recording]:
        if listing.start is None:
            return [each for each in found if listing.is_named(each.tape)]
        near = slice(*(bisect.bisect_left(starts, listing.start + sign * times.SECOND) for sign in (-1, 1)))
        return [each for each in found[near] if listing.starts_at(_start(each))]

    rows = TapeNames([each for each in index if each.files], by_part_letter=False)
    choices = (
        lambda listing: [each for each in on_time(listing) if rows.row_of(each.parts[0].path) is listing],
        lambda listing: [each for each in on_time(listing) if listing.is_named(each.tape)],
        on_time,
        # Whether a doubtful record dates a product has changed between releases, so such a start may be listed.
        lambda listing: [each for each in found if each.contents.doubts and listing.is_named(each.tape)],
    )
    pairs, waiting = [], list(index)
    for candidates in choices:
        waiting, listings = [], waiting
        for listing in listings:
            if match := next((each for each in candidates(listing) if id(each) in unmatched), None):
                unmatched.remove(id(match))
                pairs.append((listing, match))
            else:
                waiting.append(listing)
    missing = [each for each in waiting if not any(each.is_named(failure.name) for failure in survey.failures)]
    return IndexMatch(pairs, missing, [each for each in survey.recordings if id(each) in unmatched])


def check_index(index: list[Listing], survey: Survey) -> tuple[list[Listing], list[Notice]]:
    """The listed tapes that are missing, whole or in part, and a warning for each other surprise."""
    matched, warnings, incomplete = match_index(index, survey), [], []
    for listing, match in matched.pairs:
        if not listing.is_named(match.tape):
            warnings.append(f"{match.tape} starts when the index expects {listing.tape}, and is archived in its place")
        if listing.start is not None and not listing.starts_at(_start(match)):
            own, expected = (times.ordinal_text(each)[:17] for each in (_start(match), listing.start))
            warnings.append(f"{match.tape} starts at {own}, its doubtful records aside; the index lists {expected}")
        if listing.records not in (None, match.contents.records):
            records = counted(match.contents.records, "record")
            warnings.append(f"{match.tape} has {records}; the index lists {listing.records:,}")
        if absent := [name for name in listing.files if not any(matches(part.path, [name]) for part in match.parts)]:
            incomplete.append(replace(listing, start=None, files=tuple(absent)))
    unlisted = [f"{each.tape} is not in the tape index" for each in matched.unlisted]
    return matched.missing + incomplete, notices(Kind.INDEX, warnings) + notices(Kind.UNLISTED, unlisted)


def describe_missing(listing: Listing, survey: Survey) -> str:
    text = f"tape {listing.tape}" + (
        "" if listing.start is None else f", from {times.ordinal_text(listing.start)[:17]}"
    )
    namesake = next((each for each in survey.recordings if listing.is_named(each.tape)), None)
    if listing.files:
        text += f", in {listed(listing.files)}"
    elif namesake and namesake.observation.start is not None:
        text += f" (a tape of that name starts at {times.ordinal_text(namesake.observation.start)})"
    return text


def _start(recording: Recording) -> int:
    return recording.observation.start or 0
