"""Step 2 of restoring a tape: finding the records that were read more than once.

An operator who met a bad stretch went back and read it again, into the same file or into the next part. The scanner
has already set aside a copy that directly follows its original. This module finds the rest, wherever they lie, and
joining.py then keeps one reading of each record.

Only the bytes prove a second reading. An equal time tag alone proves nothing, as a clock that was set back gives it
to other samples. Fingerprints say which few records to compare, so a tape with no repeat costs a few sorts.
"""

from dataclasses import dataclass

import numpy as np

from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.arrays import Mask, combined, stretches
from dsn2pds.records.layout import Records
from dsn2pds.restore.claims import NO_CLAIM, Claims
from dsn2pds.restore.tape_records import PartReader, TapeRecords
from dsn2pds.times import NO_TIME, Integers

_WORD_NBYTES = 16
_LEAST_SHARE_OF_EQUAL_WORDS = 0.75


@dataclass(frozen=True)
class Readings:
    """Which rows of a tape's records are readings of the same record. Each array has an entry for each row."""

    record: Integers
    """Which of the station's records the row is a reading of, named by the first row that holds it."""
    version: Integers
    """Equal for the readings of one record that have the very same bytes."""
    flaws: Integers
    """How many things in the reading itself speak against it. A sound one has none."""

    @property
    def has_repeats(self) -> bool:
        return bool((self.record != np.arange(len(self.record))).any())


def find_readings(tape: TapeFormat, records: TapeRecords, claims: Claims, reader: PartReader) -> Readings:
    """Return which records are readings of one another. `records` are those of every part, one part after another."""
    search = _RepeatSearch(tape, records, claims, reader)
    search.pair_exact_repeats()
    search.pair_spoilt_repeats()
    search.pair_across_edges()
    search.pair_neighbours()
    return search.readings()


def have_same_samples(one: Records, other: Records) -> bool:
    """Return whether two records' samples are the same but for a burst of wrong bytes or a zeroed stretch.

    They are cut into words of 16 bytes, which do not agree by chance. Of those that are not zeros in either record,
    three quarters must be equal.
    """
    width = min(_WORD_NBYTES, len(one))
    words, other_words = (each[: len(each) // width * width].reshape(-1, width) for each in (one, other))
    counts = words.any(axis=1) & other_words.any(axis=1)
    is_equal = (words == other_words).all(axis=1)
    return bool(counts.any() and is_equal[counts].mean() >= _LEAST_SHARE_OF_EQUAL_WORDS)


class _RepeatSearch:
    """Pairs later rows with the earlier rows that they repeat. Each `pair_` method is one rule."""

    def __init__(self, tape: TapeFormat, records: TapeRecords, claims: Claims, reader: PartReader) -> None:
        self._tape = tape
        self._records = records
        self._claims = claims
        self._reader = reader
        self._rows = np.arange(len(records))
        self._continues_part = records.continues_part
        self._follows_on = claims.follows_on & self._continues_part
        # The record agrees with neither of its neighbours in its file about where it belongs.
        self._is_astray = ~self._follows_on & ~np.append(self._follows_on[1:], False)
        self._headers = _header_keys(records)
        self._samples = combined(records.fingerprints.T)
        self._original = self._rows.copy()
        """For each row, an earlier row that it repeats; or else itself."""
        self._is_exact = np.zeros(len(records), bool)
        self._repeats_by_nature = np.zeros(len(records), bool)
        """The rows that are like an earlier one, but as the station might have written them."""

    def pair_exact_repeats(self) -> None:
        """Pair each record that has the very bytes of an earlier one, if that proves anything.

        One repeat is proof where no other record has those samples. Where others do, as on a tape of silence or of a
        test pattern, one wrong tag makes a record the very copy of another. It then takes a stretch of repeats.
        """
        earlier = _first_with_same(combined([self._headers, self._samples]))
        repeats = earlier < self._rows
        if not repeats.any():
            return
        has_own_samples = self._is_peculiar_to_its_header(self._samples)
        distances = np.where(repeats, self._rows - earlier, 0)
        for start, stop in stretches(distances, self._records.part):
            if not repeats[start]:
                continue
            if self._is_proof(start, stop, int(distances[start]), has_own_samples):
                for row in range(start, stop):
                    self._pair_if_exact(int(earlier[row]), row)
            else:
                self._repeats_by_nature[start:stop] = True

    def pair_spoilt_repeats(self) -> None:
        """Pair each record that has the header of an earlier one, and the same samples but for some damage."""
        for fingerprint in self._records.fingerprints.T:
            earlier = _first_with_same(combined([self._headers, fingerprint]))
            is_candidate = (earlier < self._rows) & (self._original == self._rows) & ~self._repeats_by_nature
            if is_candidate.any():
                for row in np.flatnonzero(is_candidate & self._is_peculiar_to_its_header(fingerprint)).tolist():
                    self._pair_if_same_samples(int(earlier[row]), row)

    def pair_across_edges(self) -> None:
        """Pair a part's first record with the last of the part before, if that is the same but for a spoilt header.

        Reading stops at a bad block, and the next part may begin with that very block.
        """
        for row in np.flatnonzero(~self._continues_part)[1:].tolist():
            if self._original[row] == row and self._may_have_spoilt_header(row - 1, row):
                self._pair_if_same_samples(row - 1, row)

    def pair_neighbours(self) -> None:
        """Follow each stretch of repeats outward, and pair the records that stand side by side in the two readings.

        This finds a reading that is spoilt beyond its fingerprints, and one that an earlier restoration replaced.
        """
        is_paired = self._original < self._rows
        for direction in (1, -1):
            for row in np.flatnonzero(is_paired & ~np.roll(is_paired, -direction)).tolist():
                earlier, later = int(self._original[row]), row
                while self._pair_next(earlier, later, direction):
                    earlier += direction
                    later += direction

    def readings(self) -> Readings:
        record = self._rows.copy()
        version = self._rows.copy()
        # An original lies before its repeat, so its own entries are final by the time that they are read.
        for row in np.flatnonzero(self._original < self._rows).tolist():
            record[row] = record[self._original[row]]
            if self._is_exact[row]:
                version[row] = version[self._original[row]]
        records, claims = self._records, self._claims
        has_impossible_tag = records.has_tag & (claims.instants == NO_TIME)
        is_contradicted = np.isin(record, record[claims.places != claims.places[record]])
        # A fabricated record is flagged too, and so counts as worse than a real one that is flagged bad.
        flaws = [records.is_doubted, records.is_flagged, records.is_fabricated, has_impossible_tag]
        return Readings(record, version, np.sum([*flaws, self._is_astray & is_contradicted], axis=0))

    def _is_proof(self, start: int, stop: int, distance: int, has_own_samples: Mask) -> bool:
        """Return whether a stretch of exact repeats, each `distance` rows after its original, was read twice."""
        if self._repeats_under_other_tags(start, stop, distance):
            return False
        if has_own_samples[start:stop].any():
            return True
        places = self._claims.places
        is_enclosed = self._continues_part[start] and stop < len(places) and self._continues_part[stop]
        fills_its_places = is_enclosed and int(places[stop]) - int(places[start - 1]) == stop - start + 1
        return stop - start > 1 and not fills_its_places

    def _repeats_under_other_tags(self, start: int, stop: int, distance: int) -> bool:
        """Return whether untagged repeats in one file adjoin the same samples at another time: a repeating pattern."""
        instants, part = self._claims.instants, self._records.part
        if self._records.has_tag[start:stop].any() or part[start] != part[start - distance]:
            return False
        return any(
            distance <= row < len(instants)
            and self._samples[row] == self._samples[row - distance]
            and NO_TIME != instants[row] != instants[row - distance] != NO_TIME
            for row in (start - 1, stop)
        )

    def _pair_next(self, earlier: int, later: int, direction: int) -> bool:
        """Pair the neighbours, on one side, of two readings of a record. Return whether they were paired."""
        # A step between two rows is described by the later of them.
        steps = [row + max(direction, 0) for row in (earlier, later)]
        if steps[1] >= len(self._rows) or not self._continues_part[steps].all():
            return False
        earlier += direction
        later += direction
        if self._original[later] != later or self._original[earlier] != earlier:
            return False
        if self._samples[earlier] == self._samples[later] and self._pair_if_exact(earlier, later):
            return True
        if self._follows_on[steps].all():
            self._original[later] = earlier
            return True
        return self._may_have_spoilt_header(earlier, later) and self._pair_if_same_samples(earlier, later)

    def _may_have_spoilt_header(self, earlier: int, later: int) -> bool:
        """Return whether two records share samples that a neighbour lacks, and at most one has a place to defend."""
        places, fingerprints = self._claims.places, self._records.fingerprints
        are_apart = places[earlier] != places[later] and not self._is_astray[[earlier, later]].any()
        is_shared = fingerprints[earlier] == fingerprints[later]
        is_shared_by_all = earlier > 0 and (fingerprints[earlier - 1] == fingerprints[earlier])[is_shared].all()
        has_no_claims = places[earlier] == places[later] == NO_CLAIM and self._headers[earlier] == self._headers[later]
        return bool(is_shared.any() and not (are_apart or is_shared_by_all or has_no_claims))

    def _pair_if_exact(self, earlier: int, later: int) -> bool:
        is_exact = bool((self._bytes(earlier) == self._bytes(later)).all())
        if is_exact:
            self._original[later] = earlier
            self._is_exact[later] = True
        return is_exact

    def _pair_if_same_samples(self, earlier: int, later: int) -> bool:
        samples = self._tape.sample_bytes
        are_same = have_same_samples(self._bytes(earlier)[samples], self._bytes(later)[samples])
        if are_same:
            self._original[later] = earlier
        return are_same

    def _bytes(self, row: int) -> Records:
        return np.asarray(self._reader.record(self._records, row)[0])

    def _is_peculiar_to_its_header(self, values: Integers) -> Mask:
        """Return, for each row, whether all the real records that share its value have its header too."""
        first = _first_with_same(values)
        is_shared_by_other_headers = np.isin(first, first[self._headers != self._headers[first]])
        return np.asarray(~is_shared_by_other_headers & ~self._records.is_fabricated)


def _header_keys(records: TapeRecords) -> Integers:
    """Return a number for each record that is equal where the `survey_fields` are."""
    columns = [
        column if column.dtype.kind in "iu" else np.unique(column, return_inverse=True)[1]
        for column in records.stored.values()
    ]
    return combined(columns)


def _first_with_same(keys: Integers) -> Integers:
    """Return, for each row, the first row that has its key."""
    ordered = np.sort(keys)
    if (ordered[1:] != ordered[:-1]).all():
        return np.arange(len(keys))
    _, first_rows, which = np.unique(keys, return_index=True, return_inverse=True)
    return np.asarray(first_rows[which])
