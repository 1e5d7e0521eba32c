"""What a cell or a line is, by its form alone."""

import enum
import functools
import re

from dsn2pds.ancillary.table_reader import dates, numbers, vocabulary

SAMPLE_LINES = 300
_RULE = re.compile(r'(?=.*(?:[-=_~\u2500-\u257f]{3}|--[:\s]*[|+]))[-=_~+:|,;"#\s\u2500-\u257f]+|\*{10,}|```\w*')
_DETAIL = re.compile(r"\W{0,9}(?!units?:)[^\W\d][\w ()/.]{0,40}(:[\s,;]|:$|=)", re.IGNORECASE)


class Kind(enum.Enum):
    EMPTY = enum.auto()
    GAP = enum.auto()
    """Stands for a value that is not there."""
    NUMBER = enum.auto()
    TIME = enum.auto()
    TEXT = enum.auto()


VALUES = (Kind.NUMBER, Kind.TIME)


@functools.lru_cache(4096)
def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if cell.lower() in vocabulary.MISSING or cell.lower() in vocabulary.UNKNOWN or vocabulary.FAILED.fullmatch(cell):
        return Kind.GAP
    if dates.is_date(cell) or dates.is_clock(cell):
        return Kind.TIME
    return Kind.NUMBER if numbers.is_number(cell) or numbers.INFINITE.fullmatch(cell) else Kind.TEXT


def count_values(cells: list[str]) -> int:
    return sum(kind_of(cell) in VALUES for cell in cells)


def is_rule(line: str) -> bool:
    """A line drawn across the table, or the fence that a table keeps when it is pasted from Markdown."""
    line = line.strip()
    return not line[-1:].isdigit() and bool(_RULE.fullmatch(line[:500]))


def is_empty(line: str) -> bool:
    return not line.strip().strip(' \t,;|"')


def comment_marks(lines: list[str]) -> tuple[str, ...]:
    """Besides #, a mark counts if the file opens with it. One that begins every last line is part of a value."""
    last = [line.lstrip() for line in lines[-SAMPLE_LINES:] if line.strip()]
    first = next((line.lstrip() for line in lines if line.strip()), "")
    marks = ["#", *(mark for mark in ("//", "!", "%") if first.startswith(mark))]
    return tuple(mark for mark in marks if not last or not all(line.startswith(mark) for line in last))


def is_comment(line: str, marks: tuple[str, ...]) -> bool:
    line = line.lstrip()
    if not line.startswith(marks):
        return False
    first = re.split(r"[\s,;|]", line, maxsplit=1)[0]
    is_value = re.fullmatch(r"#\d+", first) or (kind_of(first) is Kind.GAP and first.strip("#"))
    return not is_value


def is_detail(line: str, last_record: str) -> bool:
    """Such as "Station: 63", unless the records are so."""
    return bool(_DETAIL.match(line)) and not _DETAIL.match(last_record)


def sample_of(lines: list[str], marks: tuple[str, ...]) -> list[str]:
    """The lines near either end that may be records."""
    ends = lines if len(lines) <= 2 * SAMPLE_LINES else lines[:SAMPLE_LINES] + lines[-SAMPLE_LINES:]
    found = [line for line in ends if not (is_empty(line) or is_rule(line) or is_comment(line, marks))]
    if len(found) < 3 and ends is not lines:
        found = [line for line in lines if not (is_empty(line) or is_comment(line, marks))][-SAMPLE_LINES:]
    return [line for line in found if not is_detail(line, found[-1])]


def likely_records(sample: list[str]) -> list[str]:
    """Lines that are surely no heading: the later of those that hold most values, or else the later half."""
    counts = [count_values(re.split(r'[\s,;|"]+', line[:5000])) for line in sample]
    later = counts[len(counts) // 2 :]
    usual = sorted(later)[len(later) // 2]
    rich = [n for n, count in enumerate(counts) if 2 * count > usual]
    if not usual:
        return sample[min(len(sample) // 2, max(len(sample) - 3, 1)) if sample[1:] else 0 :]
    return sample[rich[len(rich) // 3] : rich[-1] + 1]
