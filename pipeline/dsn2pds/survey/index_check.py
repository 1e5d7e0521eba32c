"""Holding what was found against the tape index."""

import bisect

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.model import Survey, tape_id
from dsn2pds.wording import counted


def check_index(index: list[Listing], survey: Survey) -> tuple[list[Listing], list[Notice]]:
    """The listed tapes that are missing, and a warning for each other surprise. Tapes are matched by start time."""
    found = sorted(survey.recordings + [copy for copy, _ in survey.duplicates], key=_start)
    starts, unmatched = [_start(each) for each in found], {id(each) for each in found}
    failed = {failure.name for failure in survey.failures}
    by_name = {each.tape: each for each in found}

    def candidates(listing: Listing) -> list[Recording]:
        if listing.start is None:
            return [by_name[name] for name in _names(listing) if name in by_name]
        # The index gives whole seconds, which may have been cut or rounded.
        first = bisect.bisect_left(starts, listing.start - times.SECOND // 2)
        return found[first : bisect.bisect_left(starts, listing.start + times.SECOND)]

    warnings, waiting = [], list(index)
    # Names settle it where several tapes start together.
    for by_name_too in (True, False):
        waiting, listings = [], waiting
        for listing in listings:
            free = (each for each in candidates(listing) if id(each) in unmatched)
            match = next((each for each in free if each.tape in _names(listing) or not by_name_too), None)
            if match is None:
                waiting.append(listing)
                continue
            unmatched.remove(id(match))
            if match.tape not in _names(listing):
                warnings.append(
                    f"{match.tape} starts when the index expects {listing.tape}, and is archived in its place"
                )
            if listing.records not in (None, match.contents.records):
                warnings.append(
                    f"{match.tape} has {counted(match.contents.records, 'record')}; the index lists {listing.records:,}"
                )
    unlisted = [f"{each.tape} is not in the tape index" for each in survey.recordings if id(each) in unmatched]
    return [listing for listing in waiting if not failed & set(_names(listing))], notices(
        Kind.INDEX, warnings
    ) + notices(Kind.UNLISTED, unlisted)


def describe_missing(listing: Listing, survey: Survey) -> str:
    text = f"tape {listing.tape}" + (
        "" if listing.start is None else f", from {times.ordinal_text(listing.start)[:17]}"
    )
    namesake = next((each for each in survey.recordings if each.tape in _names(listing)), None)
    if namesake and namesake.observation.start is not None:
        text += f" (a tape of that name starts at {times.ordinal_text(namesake.observation.start)})"
    return text


def _names(listing: Listing) -> tuple[str, str]:
    return listing.tape, tape_id(listing.tape)


def _start(recording: Recording) -> int:
    return recording.observation.start or 0
