"""`dsn2pds inspect`: what each file is, or one record in full."""

import itertools
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dsn2pds.containers import read_file
from dsn2pds.errors import InputError
from dsn2pds.formats import recognise
from dsn2pds.formats.identity import identify
from dsn2pds.records.source import HEAD_NBYTES
from dsn2pds.report import inspection_raw
from dsn2pds.report.inspection_raw import ExactDigits
from dsn2pds.report.inspection_text import record_lines, summary_lines, table_lines
from dsn2pds.survey.opening import SeveralRecordingsError, open_raw
from dsn2pds.wording import counted, printable, terminal_text

if TYPE_CHECKING:
    from dsn2pds.ancillary.labelled_tables import LabelledTable

_ROWS_PREVIEWED = 5


@dataclass(frozen=True)
class Inspection:
    """What was found in one file, or why it was refused."""

    facts: dict[str, Any]
    """What --json prints."""
    layout: Callable[[dict[str, Any]], list[str]] = summary_lines
    error_lines: tuple[str, ...] = ()

    @property
    def error(self) -> str | None:
        """The refusal, for the terminal."""
        return terminal_text(self.error_lines) or None

    @property
    def text(self) -> str:
        """The facts, for the terminal."""
        return terminal_text(map(printable, self.layout(self.facts)))


def inspect_files(paths: list[Path], record: int | None) -> Iterator[Inspection]:
    """One for each file, or for each recording in it. A file that is refused does not stop the others."""
    for path in paths:
        try:
            yield _inspect(path, record)
        except InputError as error:
            if isinstance(error, SeveralRecordingsError) and record is None and path not in error.paths:
                yield from inspect_files(error.paths, None)
            else:
                facts = {"file": printable(str(path)), "error": printable(str(error))}
                yield Inspection(facts, error_lines=tuple(map(printable, error.lines)))


def show(path: Path, record: int | None, as_json: bool) -> str:
    """Of one file, which must not hold several recordings."""
    found = _inspect(path, record)
    return json_text(found.facts) if as_json else found.text


def json_text(facts: Any) -> str:
    return re.sub(r'"\\u0000([-\d.]+)"', r"\1", json.dumps(_marked(facts), indent=1))


def _inspect(path: Path, record: int | None) -> Inspection:
    if path.is_dir():
        raise InputError(
            f"{path}: is a folder, and inspect takes files. Name them, as in `dsn2pds inspect {path}/*`, or survey "
            "the whole folder with `dsn2pds init`."
        )
    try:
        opened = open_raw(path, {})
    except SeveralRecordingsError:
        raise
    except InputError:
        if found := _other_file(path, record):
            return found
        raise
    if record is None:
        return Inspection(inspection_raw.summary(opened))
    return Inspection(inspection_raw.record(opened, record), record_lines)


def _other_file(path: Path, record: int | None) -> Inspection | None:
    try:
        head = read_file(path, HEAD_NBYTES)
    except InputError:
        return None
    if recognise(head):
        # Its own format has refused it, and that error gives the cause.
        return None
    if not (identity := identify(str(path), head, lambda: read_file(path))):
        return _table(path, record)
    if record is not None:
        raise InputError(f"{path}: is {identity.title}, whose records cannot be listed. Leave out --record.")
    facts = {name.lower().replace(" ", "_"): text for name, text in identity.facts().items()}
    return Inspection({"file": printable(str(path)), "format": identity.title, **facts, "advice": identity.advice})


def _table(path: Path, record: int | None) -> Inspection | None:
    from dsn2pds.ancillary.preview import preview_table

    if not (preview := preview_table(path)):
        return None
    first, *later = (_table_facts(table, record) for table in preview.tables)
    if not any(each["rows"] for each in (first, *later)):
        raise InputError(f"{path}: has no record {record}; it is a table of {counted(first['records'], 'record')}")
    facts = {"file": printable(str(path)), "label": preview.label and printable(preview.label), **first}
    return Inspection(facts | {"settings": preview.settings, "later_tables": later}, table_lines)


def _table_facts(table: "LabelledTable", record: int | None) -> dict[str, Any]:
    from dsn2pds.ancillary.table_reader.summary import layout_of

    shown = itertools.islice(zip(*table.columns, strict=True), (record or 1) - 1, record or _ROWS_PREVIEWED)
    return {
        "format": f"a table, {layout_of(table)}",
        "name": table.title or None,
        "records": len(table.rows),
        "heading": table.heading,
        "changes": table.notes.changes + list(dict.fromkeys(table.notes.rewrites)),
        "warnings": table.notes.warnings,
        "first_row_shown": record or 1,
        "fields": [{"name": each.name, "data_type": each.data_type, "unit": each.unit} for each in table.fields],
        "rows": list(map(list, shown)),
    }


def _marked(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _marked(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_marked(item) for item in value]
    return f"\0{value}" if isinstance(value, ExactDigits) else value
