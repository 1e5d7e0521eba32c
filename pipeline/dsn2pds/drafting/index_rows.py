"""The rows that `init` gives the index, and how `init --update` adds them to one that the archivist has edited."""

import csv
import io
from collections.abc import Callable
from pathlib import Path

from dsn2pds.config.index import IndexHeader, Listing, cells_of, find_header, optional_columns
from dsn2pds.config.index_settings import LONGEST_PHASE, RowSettings, column_name
from dsn2pds.drafting.first_look import FirstLook
from dsn2pds.pds4 import provenance
from dsn2pds.restore.recording import Recording
from dsn2pds.wording import listed

TargetNames = Callable[[list[str]], tuple[str, ...]]
"""Takes the targets of a PDS3 label, and returns the config's names for them."""


def rows_for(recordings: list[Recording], look: FirstLook, target_names: TargetNames) -> list[Listing]:
    """Return a row for each recording, with what its PDS3 label tells if the config has `index_settings`.

    A row names its files only where another recording has its name. Its count is left empty where only tags show a
    gap: a build takes a listed count for a fact, and the archivist may know that no record was lost.
    """
    rows = []
    for each in recordings:
        paths = [part.path for part in each.parts]
        row = Listing(
            tape=each.tape,
            start=each.observation.start,
            records=each.contents.records if each.count_is_certain else None,
            note=_note(each),
            files=tuple(map(look.pattern_of, paths)) if look.needs_files(each.tape, paths) else (),
            settings=_from_labels(each, look, target_names) if look.config.index_settings else RowSettings(),
        )
        rows.append(row)
    return rows


def with_rows(path: Path, text: str, rows: list[Listing]) -> str:
    """Return an index's text with more rows, in its own columns and delimiter. Columns that it lacks are added last."""
    lines = text.rstrip("\n").split("\n")
    header = find_header(path, lines)
    new_columns = [column for column in optional_columns(rows) if column not in header.columns]
    if new_columns:
        lines[header.line - 1 :] = _with_columns(lines[header.line - 1 :], header, new_columns)
    added = [[cells_of(row).get(column, "") for column in header.columns + new_columns] for row in rows]
    return "\n".join([*lines, *_lines(added, header.delimiter)]) + "\n"


def _from_labels(recording: Recording, look: FirstLook, target_names: TargetNames) -> RowSettings:
    credit = look.survey.credit_of(recording)
    return RowSettings(
        format_settings=look.survey.settings_of(recording).format_settings,
        targets=target_names(credit.targets),
        phase="; ".join(dict.fromkeys(credit.phases))[:LONGEST_PHASE],
        comment=" ".join(dict.fromkeys(credit.notes)),
    )


def _with_columns(lines: list[str], header: IndexHeader, new_columns: list[str]) -> list[str]:
    """Return the lines from the header on, with more headings. Rows stay as they are: a short row has empty cells.

    But a last cell with a bare delimiter in it would run into the new columns, so such a row is written anew.
    """
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=header.delimiter, skipinitialspace=True)
    last = len(header.columns) - 1
    joint = ", " if header.columns[last] in ("note", "comment") else ";"
    result = []
    lines_read = 0
    for cells in reader:
        own_lines = lines[lines_read : reader.line_num]
        lines_read = reader.line_num
        if list(map(column_name, cells)) == header.columns:
            result.append(header.delimiter.join([own_lines[0], *new_columns]))
        elif any(cell.strip() for cell in cells[last + 1 :]) and not cells[0].startswith("#"):
            result += _lines([[*cells[:last], joint.join(filter(None, cells[last:]))]], header.delimiter)
        else:
            result += own_lines
    return result


def _lines(rows: list[list[str]], delimiter: str) -> list[str]:
    output = io.StringIO()
    csv.writer(output, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return output.getvalue().split("\n")[:-1]


def _note(recording: Recording) -> str:
    remarks = [recording.format.title]
    if recording.parts[1:]:
        remarks.append(f"from {listed(part.name for part in recording.parts)}")
    if recording.replacements:
        remarks.append(f"replacement records {provenance.replaced_records(recording)}")
    return "; ".join(remarks)
