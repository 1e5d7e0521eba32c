"""Tape formats that a user declares with a field table (CSV) and settings (YAML). See docs/declared-tapes.md.

A declaration is read in these steps, each of which refuses a fault with its line:

    declaration.py      reads the two files
    field_table.py      turns the CSV into rows, whose values cells.py reads
    record_layout.py    turns the rows into a layout in which every bit is declared once
    model.py            checks the form of the YAML
    interpret.py        checks the settings against the fields, and gives a `Meaning`

`DeclaredTape`, in format.py, then offers that meaning to the rest of the program as any other tape format does.
"""
