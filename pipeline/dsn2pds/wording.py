"""Small helpers for messages and descriptions: counts, lists, ranges of numbers, sizes and safe text."""

import itertools
import re
from collections.abc import Iterable

# Characters that XML or JSON cannot hold. A file name's undecodable bytes arrive as lone surrogates.
_NOT_STORABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# Characters on which a terminal acts: controls, line separators, and those that turn the direction of writing.
_NOT_SHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def counted(count: int, noun: str) -> str:
    """Return a count with its noun: "1 tape", "1,122 tapes"."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def listed(items: Iterable[object]) -> str:
    """Return the items as a phrase: "a, b and c"."""
    words = [str(item) for item in items]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def span(first: int, count: int) -> str:
    """Return `count` numbers from `first` as "3" or "7-9"."""
    return str(first) if count == 1 else f"{first}-{first + count - 1}"


def consecutive(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """Return the first and last of each group of consecutive numbers: 3, 7, 8, 9 give (3, 3) and (7, 9)."""
    groups = [list(group) for _, group in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return [(group[0][1], group[-1][1]) for group in groups]


def spans(numbers: Iterable[int], most: int = 200) -> str:
    """Return rising numbers as "3, 7-9". After `most` ranges, the rest are only counted."""
    return stretches_text(consecutive(numbers), most)


def stretches_text(stretches: list[tuple[int, int]], most: int = 200) -> str:
    """Return pairs of a first and a last number as "3, 7-9". After `most` pairs, the rest are only counted."""
    text = ", ".join(span(first, last + 1 - first) for first, last in stretches[:most])
    more = sum(last + 1 - first for first, last in stretches[most:])
    return f"{text} and {more:,} more" if more else text


def numbered(noun: str, numbers: str) -> str:
    """Return the result of `span` or `spans` with its noun: "record 3", or "records 3, 7-9"."""
    return f"{noun} {numbers}" if numbers.isdigit() else f"{noun}s {numbers}"


def size_text(nbytes: float) -> str:
    """Return a size in decimal units: "178 bytes", "18.5 MB"."""
    for unit, size in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if nbytes >= size:
            return f"{nbytes / size:.1f} {unit}"
    return counted(int(nbytes), "byte")


def printable(text: str) -> str:
    """Return text that XML and JSON can hold, with U+FFFD for each character that they cannot.

    Line feeds and tabs stay, so text for the terminal goes through `terminal_line`.
    """
    return _NOT_STORABLE.sub("\ufffd", text)


def terminal_line(text: str) -> str:
    r"""Return text as one harmless line, with each control character spelt out: a line feed becomes `\n`.

    A file's name may hold any of them, and could otherwise forge a line of our output or move the cursor.
    """
    return _NOT_SHOWABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def terminal_text(lines: Iterable[str]) -> str:
    """Join lines for the terminal, so that the only line breaks are those between them."""
    return "\n".join(map(terminal_line, lines))


def natural_order(text: str) -> list[str]:
    """Return a sort key that puts VC99 before VC100."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", text.lower())]
