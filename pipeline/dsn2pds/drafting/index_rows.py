"""The rows that `init` gives the tape index."""

import csv
import io
from collections import Counter
from pathlib import Path

from dsn2pds import times
from dsn2pds.config.index import FILES, Listing, cells_of, find_header
from dsn2pds.drafting.first_look import FirstLook
from dsn2pds.pds4 import provenance
from dsn2pds.restore.recording import Recording
from dsn2pds.wording import listed


def rows_for(recordings: list[Recording], look: FirstLook) -> list[Listing]:
    """A row names its files where its name and start would not tell it from another."""
    uses = Counter(_name_and_second(each) for each in look.survey.recordings)
    rows = []
    for each in recordings:
        paths = [part.path for part in each.parts]
        files = paths if uses[_name_and_second(each)] > 1 or look.parted.intersection(paths) else []
        # With a count, a build would take the gap for certain; the archivist may know that none were lost.
        count = None if any(replaced.by_tags_alone for replaced in each.replacements) else each.contents.records
        rows.append(Listing(each.tape, each.observation.start, count, _note(each), tuple(map(look.relative, files))))
    return rows


def with_rows(path: Path, text: str, rows: list[Listing]) -> str:
    """An index's text with more rows, in its own columns and delimiter."""
    lines = text.rstrip("\n").split("\n")
    found = find_header(path, lines)
    header, delimiter, columns = found.line, found.delimiter, found.columns
    if FILES not in columns and any(each.files for each in rows):
        lines[header - 1 :] = _with_files_column(lines[header - 1 :], delimiter, columns)
        columns.append(FILES)
    added = [[cells_of(each).get(column, "") for column in columns] for each in rows]
    return "\n".join([*lines, *_lines(added, delimiter)]) + "\n"


def _with_files_column(lines: list[str], delimiter: str, columns: list[str]) -> list[str]:
    """A note with a bare delimiter in it would run into the new column, so such a row is quoted."""
    reader, result, done = (
        csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True),
        [],
        0,
    )
    for cells in reader:
        own, done, last = lines[done : reader.line_num], reader.line_num, len(columns) - 1
        if [cell.strip().lower() for cell in cells] == columns:
            own = [f"{own[0]}{delimiter}{FILES}"]
        elif any(cells[last + 1 :]) and not cells[0].startswith("#"):
            own = _lines([[*cells[:last], ", ".join(filter(None, cells[last:]))]], delimiter)
        result += own
    return result


def _lines(rows: list[list[str]], delimiter: str) -> list[str]:
    output = io.StringIO()
    csv.writer(output, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return output.getvalue().split("\n")[:-1]


def _name_and_second(recording: Recording) -> tuple[str, int | None]:
    start = recording.observation.start
    return recording.tape, None if start is None else start // times.SECOND


def _note(recording: Recording) -> str:
    parts = f"from {listed(part.name for part in recording.parts)}" if recording.parts[1:] else ""
    replaced = f"replacement records {provenance.replaced_records(recording)}" if recording.replacements else ""
    return "; ".join(filter(None, [recording.format.title, parts, replaced]))
