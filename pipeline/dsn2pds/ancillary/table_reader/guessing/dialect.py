"""What marks a table's comments, what parts its columns, and how its text is quoted."""

import re

from dsn2pds.ancillary.table_reader.delimited import Dialect
from dsn2pds.ancillary.table_reader.guessing import kinds
from dsn2pds.ancillary.table_reader.guessing.kinds import Kind, count_values, kind_of, likely_records
from dsn2pds.ancillary.table_reader.guessing.vocabulary import is_name
from dsn2pds.ancillary.table_reader.lines import comment_marks, without_footer
from dsn2pds.ancillary.table_reader.model import DELIMITER_NAMES, DELIMITERS, Notes, quoted
from dsn2pds.config.ancillary import TableSettings
from dsn2pds.tables.description import FieldDescription

_NOT_DECIMAL = re.compile(r"(?<!\d),|,(?!\d)")


def guess_marks(lines: list[str], given: TableSettings, fields: list[FieldDescription], notes: Notes) -> TableSettings:
    """With `comments`, `delimiter` and, if that is not a space, `quotes`."""
    settings = given.model_copy(update={"comments": given.comments or find_comments(without_footer(lines, given))})
    sample = kinds.sample_of_records(lines, settings, notes)
    mark = DELIMITERS.get(given.delimiter) if given.delimiter else stated_delimiter(lines[0])
    if fields and fields[0].start:
        mark = None
    elif not given.delimiter and not mark:
        above = kinds.sample_of(lines[: given.heading_lines or 0], comment_marks(settings))[-3:]
        mark = _find_delimiter(above + sample, given.decimal_mark, len(fields), notes)
    quotes = given.quotes or _find_quotes(mark, likely_records(sample)) if mark else None
    return settings.model_copy(update={"delimiter": DELIMITER_NAMES.get(mark or "", "space"), "quotes": quotes})


def find_comments(lines: list[str]) -> str:
    """Besides #, a mark counts if the file opens with it. One that begins every last line is part of a value."""
    last = [line.lstrip() for line in lines[-kinds.SAMPLE_LINES :] if line.strip()]
    first = next((line.lstrip() for line in lines if line.strip()), "")
    marks = [*(mark for mark in ("//", "!", "%") if first.startswith(mark)), "#"]
    return next((mark for mark in marks if not all(line.startswith(mark) for line in last)), "none")


def stated_delimiter(first_line: str) -> str | None:
    """Excel's `sep=;`."""
    found = re.fullmatch(r'"?sep=([,;|\t])"?[,;]*', first_line.strip(" "), re.IGNORECASE)
    return found[1] if found else None


def _find_delimiter(sample: list[str], decimal_mark: str | None, described: int, notes: Notes) -> str | None:
    """None for columns parted by spaces. `described` is the number of columns that the config or a label gives."""
    records = likely_records(sample)
    fitting = {}
    for mark in DELIMITERS.values():
        parted = [line for line in records if len(Dialect(mark).split(line)) > 1]
        if 2 * len(parted) > len(records) and not _spaces_fit_better(mark, sample, records, described):
            width = Dialect(mark).widths(parted).most_common(1)[0][0]
            is_described = width == described and not any(map(Dialect(mark).has_stray_quote, records))
            fitting[mark] = (is_described, Dialect(mark).widths(sample)[width])
    if "," in fitting and not any(_NOT_DECIMAL.search(line) for line in records) and len(fitting) > 1:
        fitting[","] = (fitting[","][0], fitting[","][1] - 1)
    best = [mark for mark in fitting if fitting[mark] == max(fitting.values())]
    if best == [","] and _commas_are_in_numbers(sample, records, decimal_mark, described, notes):
        return None
    if len(best) > 1 and "\t" not in best:
        chosen = max(best, key=lambda mark: sum(count_values(Dialect(mark).split(line)) for line in records))
        name, other = (DELIMITER_NAMES[mark] for mark in (chosen, next(mark for mark in best if mark != chosen)))
        notes.warn(None, f"was split at each {name}. If each {other} parts its columns, set `delimiter`.")
        return chosen
    return best[0] if best else None


def _find_quotes(delimiter: str, records: list[str]) -> str:
    """Double quotes, unless the records split evenly only with backslashes or single quotes."""
    dialects = (Dialect(delimiter, quotes) for quotes in ("double", "backslash", "single"))
    even = [each for each in dialects if len(each.widths(records)) == 1 and each.quote in "".join(records)]
    return next((each.quotes for each in even if not any(map(each.has_stray_quote, records))), "double")


def _spaces_fit_better(mark: str, sample: list[str], records: list[str], described: int) -> bool:
    """The mark may stand in numbers or remarks, and tabs may only line the columns up."""
    dialect = Dialect(mark)
    widths, words = dialect.widths(records), {len(line.split()) for line in records}
    if mark == "\t":
        has_runs = any("\t\t" in line.strip() or any(map(_holds_several, line.split("\t"))) for line in sample)
        return len(words) == 1 and len(dialect.widths(sample[-len(records) - 1 :])) > 1 and has_runs
    firsts = (row[0] for line in sample[:30] if len(row := dialect.split(line)) in widths)
    is_named = any(re.search(r"[^\W\deEdDT]", cell) and not count_values(cell.split()) for cell in firsts)
    if len(widths) == 1 and (described in widths or is_named):
        return False
    return 2 * sum(any(map(_holds_several, dialect.split(line))) for line in records) > len(records)


def _holds_several(cell: str) -> bool:
    values = count_values(cell.split()) if " " in cell and kind_of(cell) is not Kind.TIME else 0
    return values > 1 or (values == 1 and "  " in cell)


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
