"""What a cell or a line is, by its form alone."""

import enum
import functools
import re
from collections.abc import Iterable

from dsn2pds.ancillary.table_reader import dates, numbers
from dsn2pds.ancillary.table_reader.guessing import vocabulary
from dsn2pds.ancillary.table_reader.lines import comment_marks, is_comment, is_empty, is_rule, without_footer
from dsn2pds.ancillary.table_reader.model import Notes
from dsn2pds.config.ancillary import TableSettings

SAMPLE_LINES = 300
_DETAIL = re.compile(r"\W{0,9}(?!units?:)[^\W\d][\w ()/.]{0,40}(:[\s,;]|:$|=)", re.IGNORECASE)


class Kind(enum.Enum):
    """A gap stands for a value that is not there."""

    EMPTY, GAP, NUMBER, TIME, TEXT = range(5)


VALUES = (Kind.NUMBER, Kind.TIME)


@functools.lru_cache(4096)
def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if numbers.is_absent(cell) or cell.lower() in vocabulary.UNKNOWN:
        return Kind.GAP
    if dates.is_date(cell) or dates.CLOCK.fullmatch(cell):
        return Kind.TIME
    return Kind.NUMBER if numbers.fitting_marks([cell]) or numbers.INFINITE.fullmatch(cell) else Kind.TEXT


def count_values(cells: Iterable[str]) -> int:
    return sum(kind_of(cell) in VALUES for cell in cells)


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


def sample_of_records(lines: list[str], settings: TableSettings, notes: Notes) -> list[str]:
    if sample := sample_of(without_footer(lines, settings)[settings.heading_lines or 0 :], comment_marks(settings)):
        return sample
    raise notes.refusal(None, "holds no records. Check any `heading_lines` and `footer_lines`.")


def likely_records(sample: list[str]) -> list[str]:
    """Lines that are surely no heading: the later of those that hold most values, or else the later half."""
    counts = [count_values(re.split(r'[\s,;|"]+', line[:5000])) for line in sample]
    later = counts[len(counts) // 2 :]
    usual = sorted(later)[len(later) // 2]
    rich = [n for n, count in enumerate(counts) if 2 * count > usual]
    if not usual:
        return sample[min(len(sample) // 2, max(len(sample) - 3, 1)) if sample[1:] else 0 :]
    return sample[rich[len(rich) // 3] : rich[-1] + 1]
