"""The words in which a restoration says what it saw and what it decided, where the evidence conflicts.

A notice's text goes into the label, so it states facts alone. Its advice is for the archivist: it gives the `lost` that
the index would hold for each reading of the evidence.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import numpy as np

from dsn2pds import times
from dsn2pds.config.index import Listing
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.notices import Kind, Notice, about_records
from dsn2pds.records.arrays import Mask, commonest
from dsn2pds.restore.joining import JoinedTape
from dsn2pds.restore.judging import TapeJudgement, start_by
from dsn2pds.restore.last_word import MOST_LOST, lost_cell, may_be_filled
from dsn2pds.restore.levels import MOST_LOST_AT_AN_EDGE, NO_LEVEL
from dsn2pds.restore.missing import GuessedPlace
from dsn2pds.restore.part_order import PartOrder
from dsn2pds.restore.recording import Part
from dsn2pds.times import Integers
from dsn2pds.wording import counted, listed, numbered, span

_MOST_PLACES_NAMED = 20
_IN_THE_INDEX = "In the tape's row of the index (with index_settings: true),"


def clock_notes(
    tape: TapeFormat, joined: JoinedTape, judgement: TapeJudgement, numbers: Integers, part_names: list[str]
) -> list[Notice]:
    """Return the notes on flags and a counter's restart, which hold whatever the index says.

    `numbers` are those of the tape's real records, and `part_names` are given where it has several parts.
    """
    notes = []
    if joined.all_are_flagged:
        text = "no record is flagged good; they follow one another, and their tags are used as they are"
        notes.append(Notice(Kind.CLOCK, "", text))
    if tape.number_field and (position := _restart(joined, judgement)):
        number = int(numbers[position])
        where = f"byte {joined.records.offset[position]:,}"
        if part_names[1:]:
            where += f" of {part_names[joined.records.part[position]]}"
        text = (
            f"record {number}: the record numbers restart here, at {where}. Every record is kept, as one tape. If "
            "another recording begins here, split a copy of the file at that byte, into files with no part letter"
        )
        notes.append(Notice(Kind.CLOCK, "", text, ((number, number),)))
    return notes


def pause_notes(judgement: TapeJudgement, numbers: Integers, advice: str = "") -> list[Notice]:
    """Return a note of the tape's pauses, if it has any."""
    places = [
        f"{nanoseconds / times.SECOND:.10g} s before record {numbers[position]}"
        for position, nanoseconds in judgement.paused_before.items()
    ]
    if not places:
        return []
    text = (
        f"the recording pauses for {_some_of(places)}: the time tags jump forward for good, by so much more than the "
        "record numbers account for. Nothing is fabricated for that time"
    )
    return [Notice(Kind.CLOCK, "", text, advice=advice)]


def _restart(joined: JoinedTape, judgement: TapeJudgement) -> int | None:
    """Return the position at which the counter falls back to its beginning and stays behind, if it does."""
    is_misnumbered = ~judgement.is_in_step & ~joined.records.is_flagged
    places = joined.claims.places
    position = len(places) - int(np.append(is_misnumbered[::-1], False).argmin())
    if not 0 < position < len(places) - 1:
        return None
    begins_anew = places[position] <= max(places[0], 1) and places[position + 1] == places[position] + 1
    return position if begins_anew else None


@dataclass(frozen=True)
class Conflicts:
    """Words the conflicts of one judged tape."""

    tape: TapeFormat
    joined: JoinedTape
    judgement: TapeJudgement
    numbers: Integers
    """The number that each real record has in the binary."""
    fills_gaps: bool

    @property
    def by_tags_alone(self) -> Mask:
        """The records before which only the tags or the counter, within one part, show a gap."""
        evidence, missing = self.judgement.evidence, self.judgement.missing
        is_at_an_edge = evidence.follows_edge & (missing <= MOST_LOST_AT_AN_EDGE)
        return np.asarray((missing > np.ceil(evidence.unreadable)) & ~is_at_an_edge)

    def unconfirmed_gaps(self) -> Iterator[Notice]:
        """Yield a notice of the gaps that have one witness only, so that a jump of the clock would look the same."""
        missing = self.judgement.missing
        has_one_witness = self.by_tags_alone & (missing > self.judgement.evidence.confirmed)
        is_unconfirmed = has_one_witness & may_be_filled(self.joined.records.is_good)
        if not is_unconfirmed.any():
            return
        decision = "replaced" if self.fills_gaps else "taken to be lost"
        text = (
            f"only the {self._witness} show that records are missing ({self._gaps_text(is_unconfirmed)}), and "
            f"a jump of {self._fault} would look the same. They are {decision}"
        )
        others = np.where(is_unconfirmed, self._by_bytes, missing)
        yield Notice(Kind.CLOCK, "", text, advice=self._advice(others, "nothing is lost there"))

    def guessed_places(self) -> Iterator[Notice]:
        """Yield a notice for each gap whose place among some records is a guess."""
        for guess in self.judgement.guesses[:_MOST_PLACES_NAMED]:
            first, last = int(self.numbers[guess.first]), int(self.numbers[guess.last])
            claim = "number" if self.tape.number_field else "tag"
            which = f"these, whose own {claim}s do not" if last > first else f"this one, whose own {claim} does not"
            text = (
                f"{numbered('record', span(first, last + 1 - first))}: {_are(guess.count)} missing beside {which} say "
                f"where. The gap is put after record {self.numbers[guess.missing_before - 1]}"
            )
            others, reading = self._placed_otherwise(guess)
            yield Notice(Kind.CLOCK, "", text, ((first, last),), self._advice(others, reading))

    def doubtful_ends(self) -> Iterator[Notice]:
        """Yield a notice for each end of the tape whose records disagree with the rest, and might be right."""
        for positions, is_opening in self._ends():
            unflagged = positions[~self.joined.records.is_flagged[positions]]
            if len(unflagged):
                yield from self._unflagged_end(unflagged, is_opening)

    def flagged_ends(self) -> Iterator[Notice]:
        """Yield a notice for each end of the tape whose flagged records claim other places than they are given."""
        records, deviations = self.joined.records, self.judgement.deviations
        for positions, _ in self._ends():
            astray = positions[(deviations[positions] != 0) & ~records.is_fabricated[positions]]
            if len(astray) and records.is_flagged[positions].all():
                deviation = int(commonest(deviations[astray]))
                agreeing = astray[deviations[astray] == deviation]
                text = (
                    f"flagged bad, and {self._disagreement(len(agreeing), deviation)} the good records. If records "
                    "were lost between, the tape's start or stop is out by as many: a flagged tag is no evidence, and "
                    "nothing is fabricated before the first good record or after the last"
                )
                yield self._about(agreeing, text)

    def denied_jumps(self) -> Iterator[Notice]:
        """Yield a notice of the counter's jumps across which the tags run on."""
        denied = self.judgement.denied
        if denied.any():
            text = (
                f"the record numbers skip {self._gaps_text(denied > 0, denied)}, but the time tags run on. The counter "
                "is taken to be wrong, and nothing is fabricated there"
            )
            advice = self._advice(self.judgement.missing + denied, "the counter is right")
            yield Notice(Kind.CLOCK, "", text, advice=advice)

    def pauses(self) -> list[Notice]:
        """Return a notice of the pauses, which are gaps if it is the counter that is wrong."""
        tags, others = self.judgement.tags, self.judgement.missing.copy()
        for position, nanoseconds in self.judgement.paused_before.items():
            others[position] += round(nanoseconds / tags.pace_ns) if tags else 0
        advice = self._advice(others, "records are lost for that time, and the counter is wrong")
        return pause_notes(self.judgement, self.numbers, advice)

    def overruled_by_count(self, by_evidence: TapeJudgement) -> Iterator[Notice]:
        """Yield a notice of the jumps that would be gaps, but that the index's count of records rules out."""
        skipped = by_evidence.missing - self.judgement.missing
        if (skipped > 0).any():
            text = (
                f"the {self._witness} skip {self._gaps_text(skipped > 0, skipped)}, but the tape has exactly as many "
                f"records as its index lists. That is taken to be a fault of {self._fault}, and nothing is fabricated "
                "there"
            )
            advice = self._advice(by_evidence.missing, "records are lost there")
            yield Notice(Kind.CLOCK, "", text, advice=advice)

    def unfilled_gaps(self) -> Iterator[Notice]:
        """Yield a notice of the gaps that are left as they are, and why."""
        has_gap = self.judgement.missing > 0
        is_within = may_be_filled(self.joined.records.is_good)
        if not self.tape.has_replacement:
            why = f"{self.tape.title} declares no replacement record"
        else:
            why = "the archivist chose to fabricate nothing"
        causes = (
            (has_gap & is_within & (not self.fills_gaps), why),
            (has_gap & ~is_within, "nothing is fabricated before a tape's first good record, or after its last"),
        )
        for is_unfilled, cause in causes:
            if is_unfilled.any():
                gaps = self._gaps_text(is_unfilled, most=1000)
                yield Notice(Kind.CLOCK, "", f"records are missing ({gaps}) and are not replaced, as {cause}")

    def long_gap_refusal(self, position: int, longest_gap: int, parts: list[Part]) -> str:
        """Return the message that stops a tape whose gap before this position is too long to fill."""
        records, missing = self.joined.records, self.judgement.missing
        earlier_path, later_path = (parts[part].path for part in records.part[position - 1 : position + 1])
        without_long_gaps = np.where(missing > longest_gap, self._by_bytes, missing)
        is_good = records.is_good
        readings = [f"lost = {lost_cell(missing, is_good)} fills it"] if missing.sum() <= MOST_LOST else []
        if (without_long_gaps != missing).any():
            readings += [f"lost = {lost_cell(without_long_gaps, is_good)} says that {self._fault} jumped there"]
        return (
            f"{earlier_path}, after record {records.number[position - 1]}: a gap of "
            f"{counted(int(missing[position]), 'record')} follows, up to record {records.number[position]} of "
            f"{Path(later_path).name}. The longest gap that is filled has {counted(longest_gap, 'record')}, so the "
            "tape is not archived. Find the missing part, raise restore.max_gap_records, or archive the parts as "
            f"separate tapes. {_IN_THE_INDEX} {', and '.join(readings)}."
        )

    def _ends(self) -> Iterator[tuple[Integers, bool]]:
        """Yield the records with a level before the first sound one (with True), and those after the last (False)."""
        sound = np.flatnonzero(self.judgement.is_in_step & self.judgement.evidence.testifies)
        if len(sound):
            with_level = np.flatnonzero(self.judgement.evidence.levels != NO_LEVEL)
            yield with_level[with_level < sound[0]], True
            yield with_level[with_level > sound[-1]], False

    def _unflagged_end(self, positions: Integers, is_opening: bool) -> Iterator[Notice]:
        """Yield a notice if a gap, or another start, would bear out most of these doubtful records at one end."""
        judgement = self.judgement
        deviation = int(commonest(judgement.deviations[positions]))
        agreeing = positions[judgement.deviations[positions] == deviation]
        seen = (
            f"{self._disagreement(len(agreeing), deviation)} the others. That is taken to be a fault of {self._fault}"
        )
        gap = -deviation if is_opening else deviation
        own_start = start_by(self.joined, judgement.missing, int(agreeing[0]))
        start_cell = _start_cell(
            own_start, start_by(self.joined, judgement.missing, int(judgement.is_in_step.argmax()))
        )
        if 0 < gap <= MOST_LOST and not judgement.denied.any():
            others = judgement.missing.copy()
            others[agreeing[-1] + 1 if is_opening else agreeing[0]] += gap
            advice = self._advice(others, "the records between are lost instead")
            yield self._about(agreeing, f"{seen}, and nothing is fabricated for it", advice)
        elif gap < 0 and len(agreeing) > 1 and not self.tape.number_field:
            advice = f"{_IN_THE_INDEX} lost = {self._lost(judgement.missing)} confirms this"
            advice += f", and start = {start_cell} dates the tape by these records instead." if start_cell else "."
            yield self._about(agreeing, f"{seen}, and the others date the tape", advice)

    def _about(self, positions: Integers, text: str, advice: str = "") -> Notice:
        """Return a notice that opens with the numbers of these records."""
        return replace(about_records(Kind.CLOCK, self.numbers[positions].tolist(), text), advice=advice)

    def _placed_otherwise(self, guess: GuessedPlace) -> tuple[Integers, str]:
        """Return the missing records with a guessed gap at the other end of its records, and that reading in words."""
        others = self.judgement.missing.copy()
        others[guess.missing_before] -= guess.count
        if guess.missing_before > guess.first:
            others[guess.first] += guess.count
            return others, "the gap comes before them"
        others[guess.last + 1] += guess.count
        return others, "the gap comes after them"

    def _advice(self, other_missing: Integers, other_reading: str) -> str:
        advice = f"{_IN_THE_INDEX} lost = {self._lost(self.judgement.missing)} confirms this"
        if other_missing.sum() > MOST_LOST or np.array_equal(other_missing, self.judgement.missing):
            return f"{advice}."
        return f"{advice}, and lost = {self._lost(other_missing)} says that {other_reading}."

    def _lost(self, missing: Integers) -> str:
        return lost_cell(missing, self.joined.records.is_good)

    def _gaps_text(self, is_named: Mask, counts: Integers | None = None, most: int = _MOST_PLACES_NAMED) -> str:
        """Return the gaps before some records, as "2 after record 68 and 1 after record 275"."""
        counts = self.judgement.missing if counts is None else counts
        places = [f"{counts[each]:,} after record {self.numbers[each - 1]}" for each in np.flatnonzero(is_named)]
        return _some_of(places, most)

    def _disagreement(self, count: int, deviation: int) -> str:
        """Return how some records deviate, as "their time tags are 2 s ahead of"."""
        subject = f"their {self._witness} are" if count > 1 else f"its {self._witness.removesuffix('s')} is"
        seconds = float(abs(deviation) * (self.joined.claims.record_ns or Fraction(0)) / times.SECOND)
        size = f"{abs(deviation):,}" if self.tape.number_field else f"{seconds:.10g} s"
        return f"{subject} {size} {'ahead of' if deviation > 0 else 'behind'}"

    @property
    def _by_bytes(self) -> Integers:
        """The part of each gap that unreadable bytes account for."""
        room = np.rint(self.judgement.evidence.unreadable).astype(np.int64)
        return np.asarray(np.minimum(self.judgement.missing, room))

    @property
    def _witness(self) -> str:
        return "record numbers" if self.tape.number_field else "time tags"

    @property
    def _fault(self) -> str:
        return "the counter" if self.tape.number_field else "the clock"


def archivists_decision(missing: Integers, is_good: Mask, fills_gaps: bool) -> Notice:
    """Return the note that the index's `lost` decided which records are missing."""
    if not missing.any():
        decision = "no record of this tape is lost"
    elif fills_gaps:
        numbers = numbered("record", lost_cell(missing, is_good).replace(";", ", "))
        decision = f"{numbers} {'is' if missing.sum() == 1 else 'are'} lost, and no other"
    else:
        decision = f"{_are(int(missing.sum()))} lost"
    return Notice(Kind.RECORDING, "", f"the archivist decided that {decision}")


def reordered_parts(parts: list[Part], order: PartOrder) -> Notice:
    """Return the note that the parts are joined against the order of their names."""
    names = listed(parts[each].name for each in order.parts)
    text = f"the parts are joined in the order of their tags ({names}), which is not the order of their names"
    start = _start_cell(order.start_by_names, order.start_by_tags)
    advice = f"If the names are right and the clock was set back, give start = {start} in the index." if start else ""
    return Notice(Kind.CLOCK, "", text, advice=advice)


def _start_cell(wanted: int | None, present: int | None) -> str:
    """Return the index's `start` for a wanted start; or nothing, if whole seconds cannot tell it from the present."""
    if wanted is None or present is None:
        return ""
    row = Listing("", wanted // times.SECOND * times.SECOND, None)
    return "" if row.starts_at(present) else times.calendar_text(wanted)[:19]


def _some_of(places: list[str], most: int = _MOST_PLACES_NAMED) -> str:
    if len(places) > most + 1:
        return listed([*places[:most], f"so on in {len(places) - most:,} more places"])
    return listed(places)


def _are(count: int) -> str:
    return f"{counted(count, 'record')} {'is' if count == 1 else 'are'}"
