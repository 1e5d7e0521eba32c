"""Picking a table's records out of its lines."""

import re
from array import array
from collections.abc import Iterable, Sequence

from dsn2pds.ancillary.table_reader.model import CONTINUED, Heading, Notes, quoted
from dsn2pds.ancillary.table_reader.numbers import is_absent
from dsn2pds.config.ancillary import TableSettings

_RULE = re.compile(r'(?=.*(?:[-=_~\u2500-\u257f]{3}|--[:\s]*[|+]))[-=_~+:|,;"#\s\u2500-\u257f]+|\*{10,}|```\w*')
_MOST_MOVED_CHARACTERS = 10_000


def is_rule(line: str) -> bool:
    """A line drawn across the table, or the fence that a table keeps when it is pasted from Markdown."""
    line = line.strip()
    return not line[-1:].isdigit() and bool(_RULE.fullmatch(line[:500]))


def is_empty(line: str) -> bool:
    return not line.strip().strip(' \t,;|"')


def comment_marks(settings: TableSettings) -> tuple[str, ...]:
    return () if settings.comments == "none" else ("#", settings.comments or "#")


def without_footer(lines: list[str], settings: TableSettings) -> list[str]:
    return lines[: max(len(lines) - (settings.footer_lines or 0), 0)]


def is_comment(line: str, marks: tuple[str, ...]) -> bool:
    line = line.lstrip()
    if not line.startswith(marks):
        return False
    first = re.split(r"[\s,;|]", line, maxsplit=1)[0]
    return not (re.fullmatch(r"#\d+", first) or (is_absent(first) and first.strip("#")))


def pick_records(
    lines: list[str], heading: Heading, settings: TableSettings, notes: Notes
) -> tuple[list[str], Sequence[int]]:
    """The records between the heading and the footer, and the index of each. Other text moves to the label."""
    repeated = {line.strip() for line in (heading.names, heading.units) if line}
    indexes, moved, marks, end = array("I"), [], comment_marks(settings), len(without_footer(lines, settings))
    for index in range(heading.length, end):
        line = lines[index].strip()
        if line[:1].isalnum() and line not in repeated:
            indexes.append(index)
        elif lines[index] == CONTINUED:
            continue
        elif is_empty(line):
            notes.change("empty lines were removed")
        elif is_rule(line):
            notes.change("rule lines were removed")
        elif is_comment(line, marks):
            moved.append(index)
        elif line in repeated:
            notes.change("repeats of the heading were removed")
        else:
            indexes.append(index)
    if moved:
        cure = "Comments among the records move to the label. If it is a record, set `comments: none`."
        notes.warn(moved[0], f"{quoted(lines[moved[0]])} is a comment. {cure}")
    move_to_label(((index, lines[index]) for index in (*moved, *range(end, len(lines)))), notes)
    if not indexes:
        raise notes.refusal(None, "holds no records. If its heading is not so long, set `heading_lines`.")
    return [lines[index] for index in indexes], indexes


def move_to_label(lines: Iterable[tuple[int, str]], notes: Notes) -> None:
    texts = {index: " ".join(line.split()) for index, line in lines if not is_empty(line) and not is_rule(line)}
    notes.moved = [f'{notes.line_word} {index + 1}, "{text}"' for index, text in texts.items()]
    if sum(map(len, notes.moved)) > _MOST_MOVED_CHARACTERS:
        cause = f"the comments and footer hold more than the {_MOST_MOVED_CHARACTERS:,} characters that a label quotes"
        raise notes.refusal(min(texts), f"{cause}. Move them to a document, or supply the file as `kind: text`.")
