"""The steps of `dsn2pds declare`: read the label, draft the two files, try them, and say what is left to do."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dsn2pds import files
from dsn2pds.containers import read_file
from dsn2pds.containers.readers import MemoryReader
from dsn2pds.declaring import evidence, texts
from dsn2pds.declaring.evidence import FirstRecords
from dsn2pds.declaring.from_pds3 import LONGEST_LABEL_NBYTES, Pds3BinaryTable, pds3_tables
from dsn2pds.declaring.from_pds4 import Pds4BinaryTable, pds4_tables
from dsn2pds.declaring.guesses import guess
from dsn2pds.declaring.model import LabelRecord, Remarks
from dsn2pds.declaring.rows import DraftTable, draft_table
from dsn2pds.errors import InputError
from dsn2pds.formats import declared_format
from dsn2pds.formats.attached_label import attached_label
from dsn2pds.formats.declared.cells import plain_word
from dsn2pds.formats.declared.declaration import UNCONFIRMED, read_declaration
from dsn2pds.formats.declared.field_table import read_rows
from dsn2pds.formats.declared.recognition import mismatch
from dsn2pds.formats.declared.record_layout import LONGEST_RECORD_NBYTES, layout_of
from dsn2pds.formats.pds3 import notation
from dsn2pds.records.source import HEAD_NBYTES, Source
from dsn2pds.validation.label import LabelError
from dsn2pds.wording import counted

BinaryTableOfLabel = Pds3BinaryTable | Pds4BinaryTable
_MOST_TABLES_NAMED = 40


@dataclass(frozen=True)
class Drafted:
    """What the user is told."""

    warnings: list[str]
    """What could not be carried over from the label."""
    lines: list[str]


def declare(label: Path, out: Path, wanted_table: str | None = None, force: bool = False) -> Drafted:
    """Write `out` and the field table beside it, from the label's largest binary table or the wanted one."""
    table_path = out.with_suffix(".csv") if out.suffix else out
    _check_outputs(out, table_path, force)
    remarks = Remarks(label)
    record, lines = _read_record(label, wanted_table, remarks)
    table = draft_table(record, remarks)
    if not 0 < table.nbytes <= LONGEST_RECORD_NBYTES:
        limit = f"1 to {LONGEST_RECORD_NBYTES:,}"
        raise InputError(f"{label}: its records have {table.nbytes:,} bytes, and those of a declared tape have {limit}")
    data_file = evidence.find_data_file(label, record, is_attached=record.offset > 0)
    records = _first_records(data_file, record, table, table_path) if data_file else None
    settings = guess(table, records)
    yaml_text = texts.settings_text(label.name, out.stem, _header_nbytes(record, data_file), table, settings, records)
    files.write_file(table_path, texts.field_table_text(table, settings.constants).encode(), out.parent)
    files.write_file(out, yaml_text.encode(), out.parent)

    lines.append(f"Wrote {table_path}: {counted(len(table.rows), 'field')} in a record of {table.nbytes:,} bytes.")
    lines.append(f"Wrote {out}: confirm its {counted(yaml_text.count(UNCONFIRMED), 'line')} marked {UNCONFIRMED}.")
    if records is None:
        lines.append(
            f"No record of {record.file_name or 'a data file'} is beside the label, so none bore the guesses out."
        )
    return Drafted(remarks.texts, [*lines, *_trial(out, records)])


def _check_outputs(out: Path, table_path: Path, force: bool) -> None:
    """Refuse to write over a person's work unasked."""
    if out.suffix.lower() not in (".yaml", ".yml") or out.is_dir():
        raise InputError(f"{out}: --out names the declaration to write, and ends in .yaml")
    for path in (out, table_path):
        if path.exists() and not force:
            raise InputError(f"{path}: exists. Choose another name for --out, or add --force to replace it.")


def _read_record(label: Path, wanted_table: str | None, remarks: Remarks) -> tuple[LabelRecord, list[str]]:
    """The record of the chosen table, and lines that say which it is if the label has several."""
    if label.is_dir():
        raise InputError(f"{label}: is a folder. Name the PDS3 or PDS4 label of one tape.")
    data = read_file(label, LONGEST_LABEL_NBYTES)
    is_xml = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
    try:
        tables = pds4_tables(label) if is_xml else pds3_tables(label, notation.label_text(data))
        if not tables:
            raise InputError(
                f"{label}: describes no binary table. `declare` needs a PDS3 label with COLUMN objects, or a PDS4 "
                "label with a Table_Binary. Without one, write the declaration as docs/declared-tapes.md shows."
            )
        chosen = _choose(label, tables, wanted_table)
        record = chosen.record(remarks)
    except (LabelError, ValueError) as error:
        separator = ", " if str(error).startswith("line ") else ": "
        raise InputError(f"{label}{separator}{error}") from error
    if len(tables) == 1 or wanted_table:
        return record, []
    return record, [f"Of the label's tables, {chosen.name} is the largest. --table chooses another: {_listed(tables)}."]


def _choose(label: Path, tables: Sequence[BinaryTableOfLabel], wanted: str | None) -> BinaryTableOfLabel:
    """The table that has the wanted name or number; or the largest."""
    if wanted is None:
        return max(tables, key=lambda table: table.nbytes)
    for number, table in enumerate(tables, 1):
        if plain_word(wanted) in (str(number), *map(plain_word, table.names)):
            return table
    raise InputError(
        f"{label}: has no binary table {wanted!r}. Give --table the name or number of one: {_listed(tables)}"
    )


def _listed(tables: Sequence[BinaryTableOfLabel]) -> str:
    """The tables by number and name."""
    names = ", ".join(f"{number} {table.name}" for number, table in enumerate(tables[:_MOST_TABLES_NAMED], 1))
    return f"{names}, and so on to {len(tables)}" if len(tables) > _MOST_TABLES_NAMED else names


def _header_nbytes(record: LabelRecord, data_file: Path | None) -> int:
    """The bytes before the first record, less any attached PDS3 label, which is found in each file by itself."""
    if data_file is None or not record.offset:
        return record.offset
    attached = attached_label(Source(data_file, reader=MemoryReader(read_file(data_file, HEAD_NBYTES))))
    return max(record.offset - attached.nbytes, 0) if attached else record.offset


def _first_records(path: Path, record: LabelRecord, table: DraftTable, table_path: Path) -> FirstRecords | None:
    """The data file's first records; None if the field table cannot decode them, which the trial will then say."""
    try:
        rows = read_rows(table_path, texts.field_table_text(table, {}), warn=lambda _: None)
        layout = layout_of(table_path, rows, table.order)
    except InputError:
        return None
    return evidence.read_first_records(path, record.offset, layout)


def _trial(out: Path, records: FirstRecords | None) -> list[str]:
    """Lines that say whether the draft can be used as it stands, and what to do next."""
    try:
        tape = declared_format(read_declaration(out))
    except InputError as error:
        return ["It cannot be used until this is mended:", *(f"  {line}" for line in error.lines)]
    if records and not tape.recognises(records.head):
        return [f"It does not read {records.path.name} yet: {mismatch(tape.meaning, records.head)}."]
    data_file = shlex.quote(str(records.path)) if records else "TAPE"
    option = f"--declaration {shlex.quote(str(out))}"
    return [
        f"Check it with `dsn2pds inspect {data_file} {option} --record 1`,",
        f"and then survey your tapes with `dsn2pds init RAW_DIR --out CONFIG.yaml {option}`.",
    ]
