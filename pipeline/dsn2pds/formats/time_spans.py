"""Sets of stretches of time, each a first and a last instant."""

from collections.abc import Iterable
from itertools import pairwise

Span = tuple[int, int]


def merged(spans: Iterable[Span], slack: int = 0) -> list[Span]:
    """In time order, with those joined that are at most `slack` apart."""
    joined: list[Span] = []
    for start, stop in sorted(spans):
        if joined and start - joined[-1][1] <= slack:
            joined[-1] = (joined[-1][0], max(joined[-1][1], stop))
        else:
            joined.append((start, stop))
    return joined


def clipped(spans: Iterable[Span], start: int, stop: int) -> list[Span]:
    return [(max(first, start), min(last, stop)) for first, last in spans if first <= stop and last >= start]


def between(spans: Iterable[Span]) -> list[Span]:
    """The holes among spans."""
    return [(before[1], after[0]) for before, after in pairwise(merged(spans))]
