"""Sets of stretches of time, each a first and a last instant."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise
from operator import itemgetter

TimeSpan = tuple[int, int]


def merged(spans: Iterable[TimeSpan], slack: int = 0) -> list[TimeSpan]:
    """In time order, with those joined that are at most `slack` apart."""
    joined: list[TimeSpan] = []
    for start, stop in sorted(spans):
        if joined and start - joined[-1][1] <= slack:
            joined[-1] = (joined[-1][0], max(joined[-1][1], stop))
        else:
            joined.append((start, stop))
    return joined


def clipped(spans: list[TimeSpan], start: int, stop: int) -> list[TimeSpan]:
    """What lies from `start` to `stop` of spans that are merged."""
    within = spans[bisect_left(spans, start, key=itemgetter(1)) : bisect_right(spans, stop, key=itemgetter(0))]
    return [(max(first, start), min(last, stop)) for first, last in within]


def between(spans: Iterable[TimeSpan]) -> list[TimeSpan]:
    """The holes among spans."""
    return [(before[1], after[0]) for before, after in pairwise(merged(spans))]
