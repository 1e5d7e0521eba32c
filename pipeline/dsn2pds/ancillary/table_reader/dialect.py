"""What parts a table's columns, and how its text is quoted."""

import csv
import re
import warnings
from collections import Counter
from dataclasses import dataclass

from dsn2pds.ancillary.table_reader.kinds import Kind, count_values, kind_of, likely_records
from dsn2pds.ancillary.table_reader.model import DELIMITERS, Notes, quoted
from dsn2pds.ancillary.table_reader.vocabulary import is_name

_NOT_DECIMAL = re.compile(r"(?<!\d),|,(?!\d)")


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    quote: str = '"'
    escape: str | None = None

    def split_all(self, lines: list[str]) -> list[list[str]]:
        """Fewer rows than lines if a quote is left open."""
        form = {"delimiter": self.delimiter, "quotechar": self.quote, "escapechar": self.escape}
        return list(csv.reader(lines, skipinitialspace=True, **form))  # type: ignore[arg-type]

    def split(self, line: str) -> list[str]:
        return [cell.strip() for cell in self.split_all([line])[0]]

    def widths(self, lines: list[str]) -> Counter[int]:
        return Counter(len(self.split(line)) for line in lines)


def stated_delimiter(first_line: str) -> str | None:
    """Excel's `sep=;`."""
    found = re.fullmatch(r'"?sep=([,;|\t])"?[,;]*', first_line.strip(" "), re.IGNORECASE)
    return found[1] if found else None


def find_delimiter(sample: list[str], decimal_mark: str | None, described: int, notes: Notes) -> str | None:
    """None for columns parted by spaces. `described` is the number of columns that the config or a label gives."""
    records = likely_records(sample)
    fitting = {}
    for mark in DELIMITERS.values():
        parted = [line for line in records if len(Dialect(mark).split(line)) > 1]
        if 2 * len(parted) > len(records) and not _spaces_fit_better(mark, sample, records, described):
            width = Dialect(mark).widths(parted).most_common(1)[0][0]
            fitting[mark] = (width == described, Dialect(mark).widths(sample)[width])
    if "," in fitting and not any(_NOT_DECIMAL.search(line) for line in records) and len(fitting) > 1:
        fitting[","] = (fitting[","][0], fitting[","][1] - 1)
    best = [mark for mark in fitting if fitting[mark] == max(fitting.values())]
    if best == [","] and _commas_are_in_numbers(sample, records, decimal_mark, described, notes):
        return None
    if len(best) > 1 and "\t" not in best:
        found = _sniff(records, best)
        chosen = found.delimiter if found and found.delimiter in best else best[0]
        names = {mark: name for name, mark in DELIMITERS.items()}
        other = names[next(mark for mark in best if mark != chosen)]
        notes.warn(None, f"was split at each {names[chosen]}. If each {other} parts its columns, set `delimiter`.")
        return chosen
    return best[0] if best else None


def find_quoting(delimiter: str, sample: list[str]) -> Dialect:
    """Double quotes, unless the records agree in length only with single quotes or backslashes."""
    usual, records = Dialect(delimiter), likely_records(sample)
    if len(usual.widths(records)) == 1 and not any('\\"' in line for line in records):
        return usual
    found = _sniff(records, [delimiter]) if any("'" in line or "\\" in line for line in records) else None
    return found if found and len(found.widths(records)) == 1 else usual


def _sniff(lines: list[str], delimiters: list[str]) -> Dialect | None:
    import clevercsv  # slow to import

    with warnings.catch_warnings(action="ignore"):
        try:
            found = clevercsv.Detector().detect("\n".join(lines)[:20_000], delimiters=delimiters)
        except clevercsv.Error:
            return None
    if not found or found.delimiter not in delimiters:
        return None
    return Dialect(found.delimiter, found.quotechar or '"', "\\" if found.escapechar == "\\" else None)


def _spaces_fit_better(mark: str, sample: list[str], records: list[str], described: int) -> bool:
    """The mark may stand in numbers or remarks, and tabs may only line the columns up."""
    dialect = Dialect(mark)
    widths, words = dialect.widths(records), {len(line.split()) for line in records}
    if mark == "\t":
        return len(words) == 1 and (len(dialect.widths(sample[-len(records) - 1 :])) > 1 and _runs_of_tabs(sample))
    if len(widths) == 1 and (described in widths or _is_named(dialect, sample, next(iter(widths)))):
        return False
    glued = sum(any(map(_holds_several, dialect.split(line))) for line in records)
    return 2 * glued > len(records)


def _runs_of_tabs(sample: list[str]) -> bool:
    return any("\t\t" in line.strip() or any(map(_holds_several, line.split("\t"))) for line in sample)


def _holds_several(cell: str) -> bool:
    words = cell.split()
    if len(words) < 2 or kind_of(cell) is Kind.TIME:
        return False
    return count_values(words) > 1 or (count_values(words) == 1 and "  " in cell)


def _is_named(dialect: Dialect, sample: list[str], width: int) -> bool:
    """Whether some line has as many cells as the records, and its first is a word."""
    rows = (dialect.split(line) for line in sample[:30])
    return any(
        len(row) == width and re.search("[^\\W\\deEdDT]", row[0]) and not count_values(row[0].split()) for row in rows
    )


def _commas_are_in_numbers(
    sample: list[str], records: list[str], decimal_mark: str | None, described: int, notes: Notes
) -> bool:
    """Whether records such as `1,5` or `DSS14 1,5` hold decimal commas."""
    words = [line.split() for line in records]
    if any("," in word and kind_of(word) is not Kind.NUMBER for row in words for word in row):
        return False
    above = [line for line in sample[: sample.index(records[0])] if not count_values(line.replace(",", " ").split())]
    if above and "," in above[-1]:
        return False
    if described or decimal_mark:
        return described == len(words[0]) if described else decimal_mark == "comma"
    if len(words[0]) > 1 and ("  " in records[0] or (above and len(above[-1].split()) == len(words[0]))):
        return True
    doubt = f"in {quoted(records[0])}, a comma could part two columns or stand inside one number"
    if above and (len(above[-1].split()) == 1 or is_name(above[-1].strip())):
        raise notes.refusal(None, f"{doubt}. Set `delimiter: comma`, or `delimiter: space` and `decimal_mark`.")
    notes.warn(None, f"{doubt}. It was taken to part columns; if it does not, set `decimal_mark: comma`.")
    return False
