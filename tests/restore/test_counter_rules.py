"""The rules by which a counter and time tags must agree, on plain numbers.

Each record is written as counter@tag, with tags counted in records of one second, or as its counter alone.
"""

from fractions import Fraction

import numpy as np
import pytest

from dsn2pds.restore import counter_and_tags
from dsn2pds.restore.claims import unwrapped
from dsn2pds.times import NO_TIME, SECOND


def tape_of(text, length=Fraction(SECOND), step_ns=Fraction(0)):
    pairs = [word.partition("@")[::2] for word in text.split()]
    counter = np.array([int(number) for number, _ in pairs])
    instants = np.array([round(float(tag) * SECOND) if tag else NO_TIME for _, tag in pairs])
    return counter, counter_and_tags.tags_beside(counter, instants, length, step_ns)


def by_record(counts):
    return {int(position) + 1: int(counts[position]) for position in np.flatnonzero(counts)}


@pytest.mark.parametrize(
    ("records", "confirmed"),
    [
        ("1@1 2@2 203@203 204@204", {3: 200}),
        ("1@1 2 203 204@204", {3: 200}),
        ("1@1 2@2 203@3 204@4", {}),
        ("1@1 2@2 203@204 204@205", {}),
        ("1@1 2 903 6 7@7", {3: 2}),  # no more than the tags show
        ("1@1 2@2 203 204", {}),
    ],
)
def test_tags_confirm_a_gap_of_the_counter(records, confirmed):
    assert by_record(counter_and_tags.confirmed_by_tags(*tape_of(records))) == confirmed


@pytest.mark.parametrize(
    ("records", "unreadable", "missing"),
    [
        ("1@1 2@2 5@5 6@6", {}, {3: 2}),
        ("1@1 2@2 103@3 104@4", {}, {}),
        ("1@1 2 103 104@4", {}, {}),
        ("1@1 2@2 103 104", {}, {3: 100}),  # there is no tag on one side
        ("1@1 2@2 103@50 104@51", {}, {3: 100}),  # the tags break too
        ("1@1 2@2 5@3 6@6 7@7", {}, {3: 2}),  # a stray tag denies nothing
        ("1@1 2@2 5@3 6@4 7@7 8@8", {}, {3: 2}),
        ("1@1 3 104 105@5", {2: 1}, {2: 1}),  # an unreadable record stays missing
        ("1@1 2@2 103@3 104@4 107@7 108@8", {}, {5: 2}),
    ],
)
def test_tags_that_run_on_deny_a_gap_of_the_counter(records, unreadable, missing):
    counter, tags = tape_of(records)
    by_bytes = np.array([unreadable.get(number, 0) for number in range(1, len(counter) + 1)])
    by_counter = np.append(0, np.diff(counter) - 1)
    assert by_record(counter_and_tags.without_denied_gaps(by_counter, by_bytes, tags)) == missing


@pytest.mark.parametrize(
    ("records", "stray", "pauses"),
    [
        ("1@1 2@2 3@3", [], []),
        ("1@1 2@2 3@603 4@604", [], [(1, 2, 600)]),
        ("1@1 2 3@3 4 5@605 6 7@607", [], [(2, 4, 600)]),
        ("1@1 2@2 3@3.5 4@4.5", [], [(1, 2, 0.5)]),
        ("1@1 2@2 3@603 4@604 5@905 6@906", [], [(1, 2, 600), (3, 4, 300)]),
        ("1@1 2@2 3@3 4@604", [4], []),  # a pause needs two tags after it
        ("1@1 2@602 3@603 4@604", [1], []),  # and two before
        ("1@1 2@2 3@603 4@604 5@5 6@6", [3, 4], []),  # it comes back
        ("1@601 2@602 3@3 4@4 5@5", [1, 2], []),  # no pause goes back
        ("1@1 2@99 3@3", [2], []),
        ("1@1 2@2 3@77 4@604 5@605", [3], [(1, 3, 600)]),
        ("1@1 2@99", [], []),  # nothing tells which is wrong
        ("1@1 2@2 3@3.000003 4@4", [3], []),  # wrong by less than a record
        ("1@1 2@2 3@3.000002 4@4", [], []),
        ("1@1.000003 2@2.000009 3@3.000001 4@4.000007 5@5.000015 6@6.000002", [], []),  # all jitter
        ("1@1.00001 2@2 3@3.00001 4@4 5@5.00001 6@6 7@7.0002", [7], []),
        ("1@1.00001 2@2 3@3.00001 4@4 5@5.00001 6@6 7@7.00009", [], []),
        ("1@1 2@2.00002 3@3.00005 4@4.00009", [], []),  # too few to measure their jitter, and none agree
        ("1@2 2@4 3@6 4@99", [4], []),  # the sample rate is wrong, and not every tag
    ],
)
def test_pauses_and_stray_tags(records, stray, pauses):
    counter, tags = tape_of(records)
    verdicts = counter_and_tags.judge_tags(counter, tags)
    assert (np.flatnonzero(verdicts.is_stray) + 1).tolist() == stray
    assert list(verdicts.pauses) == [(earlier, later, seconds * SECOND) for earlier, later, seconds in pauses]


def test_tags_that_are_too_coarse_to_tell_deny_no_gap():
    counter, tags = tape_of("1@1 2@2 4@3.5 5@4.5", step_ns=Fraction(SECOND))
    by_counter = np.append(0, np.diff(counter) - 1)
    assert by_record(counter_and_tags.without_denied_gaps(by_counter, 0 * by_counter, tags)) == {3: 1}


def test_tags_that_are_cut_short_by_most_of_a_record_show_no_pause():
    counter, tags = tape_of("1@1.0 2@2.0 3@3.8 4@4.8", step_ns=Fraction(SECOND * 9, 10))
    verdicts = counter_and_tags.judge_tags(counter, tags)
    assert (verdicts.pauses, verdicts.is_stray.any()) == ((), False)


@pytest.mark.parametrize(
    ("counter", "places"),
    [([254, 255, 0, 3], [254, 255, 256, 259]), ([99, 255, 0, 1], [355, 255, 256, 257]), ([0, 1, 250], [0, 1, -6])],
)
def test_a_counter_is_unwrapped_about_its_first_two_consecutive_numbers(counter, places):
    assert unwrapped(np.array(counter), 256).tolist() == places
