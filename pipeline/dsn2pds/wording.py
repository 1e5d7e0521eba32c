"""Small helpers for messages and descriptions."""

import itertools
import re
from collections.abc import Iterable


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(items: Iterable[object]) -> str:
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def span(first: int, count: int) -> str:
    return str(first) if count == 1 else f"{first}-{first + count - 1}"


def spans(numbers: Iterable[int], most: int = 200) -> str:
    """Rising numbers as "3, 7-9"."""
    groups = [list(group) for _, group in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return stretches_text([(group[0][1], group[-1][1]) for group in groups], most)


def stretches_text(stretches: list[tuple[int, int]], most: int = 200) -> str:
    """Each is a first and a last number."""
    text = ", ".join(span(first, last + 1 - first) for first, last in stretches[:most])
    more = sum(last + 1 - first for first, last in stretches[most:])
    return f"{text} and {more:,} more" if more else text


def numbered(noun: str, numbers: str) -> str:
    """The result of `span` or `spans` with its noun: "record 3", or "records 3, 7-9"."""
    return f"{noun} {numbers}" if numbers.isdigit() else f"{noun}s {numbers}"


def size_text(nbytes: float) -> str:
    for unit, size in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if nbytes >= size:
            return f"{nbytes / size:.1f} {unit}"
    return counted(int(nbytes), "byte")


def printable(text: str) -> str:
    """File names may hold control characters and undecodable bytes, which XML and JSON cannot."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def natural_order(text: str) -> list[str]:
    """A sort key that puts VC99 before VC100."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.lower())]
