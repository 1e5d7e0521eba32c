"""What the user and the label are told of a table."""

from dsn2pds.ancillary.table_reader.model import DELIMITER_NAMES, Notes, SuppliedTable
from dsn2pds.wording import counted, listed

_MOST_FIELDS_SHOWN = 60


def layout_of(table: SuppliedTable) -> str:
    return f"separated by {DELIMITER_NAMES[table.delimiter]}s" if table.delimiter else "fixed width"


def inferred_lines(table: SuppliedTable) -> list[str]:
    heading = f"below a heading of {counted(len(table.heading), 'line')}" if table.heading else "with no heading"
    fields = [f"{each.name} ({', '.join(filter(None, [each.data_type, each.unit]))})" for each in table.fields]
    fields[_MOST_FIELDS_SHOWN:] = [f"{len(fields) - _MOST_FIELDS_SHOWN:,} more"] if fields[_MOST_FIELDS_SHOWN:] else []
    size = f"{counted(len(table.rows), 'record')} of {counted(len(table.fields), 'field')}"
    done = what_was_done(table.notes)
    return [f"{table.notes.name}: {size}, {layout_of(table)}, {heading}: {', '.join(fields)}.{done}"]


def what_was_done(notes: Notes) -> str:
    """Sentences for the label, each after a space."""
    text = ""
    if notes.rewrites:
        text += f" Rewritten for PDS4: {'; '.join(dict.fromkeys(notes.rewrites + notes.changes))}."
    elif notes.changes:
        text += f" No value was changed, but {listed(notes.changes)}."
    if notes.moved:
        text += f" Left out of the table, as no record: {'; '.join(notes.moved)}."
    return f"{text} The supplied file is not as it was described: {'; '.join(notes.faults)}." if notes.faults else text
