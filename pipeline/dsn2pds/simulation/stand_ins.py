"""Stand-ins for supplied products. Each says, in its own bytes, that it is one."""

import textwrap

import numpy as np

from dsn2pds.ancillary import pointing
from dsn2pds.ancillary.model import STAND_IN
from dsn2pds.ancillary.table_reader.model import DELIMITERS
from dsn2pds.config.ancillary import Ancillary, TableColumn

_ROWS = 60


def stand_in(entry: Ancillary, name: str) -> bytes | None:
    """None for what is better measured, or is in a form that cannot be simulated."""
    text = f"{STAND_IN}\n\nThis file only holds the place of {name} ({entry.title}). It has none of its content."
    archived = entry.archive_names[entry.files.index(name)]
    if entry.measure or (entry.kind == "document" and not archived.endswith((".txt", ".pdf"))):
        return None
    if entry.kind == "table":
        return _table(entry)
    if entry.kind == "antenna_pointing":
        return pointing_file(_ROWS)
    if entry.kind == "binary":
        length = entry.record_length or 1
        return (f"{STAND_IN} ".encode() * length * _ROWS)[: length * _ROWS]
    text = "\n".join(textwrap.fill(line, 76) for line in text.split("\n")) + "\n"
    return _pdf(text) if archived.endswith(".pdf") else text.encode()


def pointing_file(count: int) -> bytes:
    """Records of 82 bytes, whose spare bytes spell the mark."""
    turn = np.linspace(0, 0.2, count)[:, None]
    directions = (np.array([np.cos(n), np.sin(n), -0.3]) + turn * [0.1 * n, -1, 0.5] for n in (1.0, 1.02, 1.1, 1.3))
    vectors = {
        name: v / np.linalg.norm(v, axis=1, keepdims=True) for name, v in zip(pointing.VECTORS, directions, strict=True)
    }
    values = {f"{name}_{axis}": vector[:, n] for name, vector in vectors.items() for n, axis in enumerate("xyz")}
    values |= {f"{a}_to_{b}": np.degrees(pointing.angle_between(vectors[a], vectors[b])) for a, b in pointing.ANGLES}
    words = {name: np.rint(value * 10**pointing.DECIMALS).astype(np.int64) for name, value in values.items()}
    words = {name: word % (2**pointing.WORD_BITS - 1) for name, word in words.items()}
    words |= {
        "event_time": 10 * np.arange(count),
        "spare": np.resize(np.frombuffer(f"{STAND_IN} ".encode(), np.uint8), count),
    }
    layout = pointing.layout(82)
    return layout.encode(layout.blank(count), words).tobytes()


def _table(entry: Ancillary) -> bytes:
    """The mark is the heading. The table has the form that the config gives it, and plain numbers or dates."""
    mark, rows = DELIMITERS.get(entry.delimiter or ""), []
    for number in range(_ROWS):
        cells = [_cell(column, number) for column in entry.columns]
        if not cells:
            cells = [f"{10 * number:8d}", *(f"{1000 * wave(number / 20):14.4f}" for wave in (np.cos, np.sin))]
        if entry.decimal_mark == "comma":
            cells = [f'"{cell.strip()}"'.replace(".", ",") if mark else cell.replace(".", ",") for cell in cells]
        row = (mark or "").join(cells)
        if entry.columns and entry.columns[0].start:
            row = ""
            for column, cell in sorted(zip(entry.columns, cells, strict=True), key=lambda pair: pair[0].start or 0):
                row = row.ljust((column.start or 1) - 1) + cell
        rows.append(row)
    heading = [f"# {STAND_IN}: these numbers mean nothing"] * max(entry.heading_lines or 0, 1)
    return "\n".join([*heading, *rows, *["# The end"] * (entry.footer_lines or 0), ""]).encode()


def _cell(column: TableColumn, number: int) -> str:
    data_type, text = column.data_type or "", str(number % 10)
    if data_type.startswith("ASCII_Date") or data_type == "ASCII_Time":
        day = "2000-001" if "DOY" in data_type else "2000-01-01" if "YMD" in data_type else ""
        clock = f"00:00:{number:02d}" if "Time" in data_type else ""
        text = "T".join(filter(None, [day, clock])) + ("Z" if "UTC" in data_type else "")
    return text.rjust(column.width or max(8, len(text) + 1))


def _pdf(text: str) -> bytes:
    from dsn2pds.browse import font, page  # slow to import

    with page.page_style():
        figure = page.new_figure()
        figure.text(0.1, 0.85, font.drawable(text), size=14, va="top")
        return page.archival_pdf(figure, STAND_IN, "stand-in")
