"""Stand-ins for supplied products. Each says, in its own bytes, that it is one."""

import textwrap

import numpy as np

from dsn2pds.ancillary import pointing
from dsn2pds.ancillary.model import STAND_IN
from dsn2pds.config.ancillary import Ancillary

_ROWS = 60


def stand_in(entry: Ancillary, name: str) -> bytes | None:
    """None for what is better measured, or is in a form that cannot be simulated."""
    text = f"{STAND_IN}\n\nThis file only holds the place of {name} ({entry.title}). It has none of its content."
    if entry.measure or (entry.kind == "document" and not name.endswith((".txt", ".pdf"))):
        return None
    if entry.kind == "table":
        return _table(entry)
    if entry.kind == "antenna_pointing":
        return pointing_file(_ROWS)
    if entry.kind == "binary":
        length = entry.record_length or 1
        return (f"{STAND_IN} ".encode() * length * _ROWS)[: length * _ROWS]
    text = "\n".join(textwrap.fill(line, 76) for line in text.split("\n")) + "\n"
    return _pdf(text) if name.endswith(".pdf") else text.encode()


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
    """The mark is the heading. Columns that the config describes are filled with plain numbers."""
    rows = []
    for number in range(_ROWS):
        row = (
            ""
            if entry.columns
            else f"{10 * number:8d}{1000 * np.cos(number / 20):14.4f}{1000 * np.sin(number / 20):14.4f}"
        )
        for column in entry.columns:
            row = row.ljust((column.start or 1) - 1) + str(number % 10).rjust(column.width or 8)
        rows.append(row)
    return "\n".join([f"# {STAND_IN}: these numbers mean nothing", *rows, ""]).encode()


def _pdf(text: str) -> bytes:
    from dsn2pds.browse import font, page  # slow to import

    with page.page_style():
        figure = page.new_figure()
        figure.text(0.1, 0.85, font.drawable(text), size=14, va="top")
        return page.archival_pdf(figure, STAND_IN, "stand-in")
