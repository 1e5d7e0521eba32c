"""Arithmetic on lists of time spans, such as the times that a calibration covers or in which a station tracked."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise
from operator import itemgetter

TimeSpan = tuple[int, int]
"""A first and a last instant."""


def merged(spans: Iterable[TimeSpan], slack: int = 0) -> list[TimeSpan]:
    """Return the spans in time order, with those joined that overlap or are at most `slack` nanoseconds apart."""
    joined: list[TimeSpan] = []
    for start, stop in sorted(spans):
        if joined and start - joined[-1][1] <= slack:
            earlier_start, earlier_stop = joined.pop()
            joined.append((earlier_start, max(earlier_stop, stop)))
        else:
            joined.append((start, stop))
    return joined


def clipped(spans: list[TimeSpan], start: int, stop: int) -> list[TimeSpan]:
    """Return as much of some spans as lies from `start` to `stop`. They must have been `merged`."""
    first_reached = bisect_left(spans, start, key=itemgetter(1))
    first_beyond = bisect_right(spans, stop, key=itemgetter(0))
    return [(max(first, start), min(last, stop)) for first, last in spans[first_reached:first_beyond]]


def between(spans: Iterable[TimeSpan]) -> list[TimeSpan]:
    """Return the times that lie between some spans, and in none of them."""
    return [(stop, next_start) for (_, stop), (next_start, _) in pairwise(merged(spans))]
