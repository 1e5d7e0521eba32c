"""Formatting a block of columns as fixed-width rows, with no loop over rows."""

import functools
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.errors import InputError
from dsn2pds.records.columns import Column, Table
from dsn2pds.records.exact import Exact
from dsn2pds.records.layout import Columns, Records

_SPACE, _ZERO, _MINUS = b" 0-"
_POWERS = 10 ** np.arange(19, dtype=np.int64)
_LARGEST_LOOKED_UP = 1 << 16
_FEW_VALUES = 4096
"""So few are formatted faster than a table of all possible texts is made."""
_PIECE_NBYTES = 1 << 20


def format_rows(table: Table, values: Columns) -> Records:
    """The table's text for these values, with a row of the array for each row of the table."""
    rows = np.empty((len(values[table.columns[0].name]), table.row_nbytes), np.uint8)
    rows[:] = _blank_row(table.columns, table.separator)
    if len(rows):
        for column, start in zip(table.columns, column_starts(table), strict=True):
            pitch = column.width + len(table.separator)
            cells = rows[:, start : start + pitch * column.repeat].reshape(len(rows), column.repeat, pitch)
            write = functools.partial(_write_text, table) if column.kind == "text" else _WRITERS[column.kind]
            write(cells[:, :, : column.width], values[column.name], column)
    return rows


def format_in_pieces(table: Table, values: Columns) -> Iterator[Records]:
    """Pieces small enough to stay in the processor's cache from formatting to checksum and write."""
    cells = sum(column.repeat for column in table.columns)
    # A wide table has many calls to pay for, whatever the number of rows.
    step = max(_PIECE_NBYTES // table.row_nbytes, 4096 if cells == len(table.columns) else 1)
    for first in range(0, len(values[table.columns[0].name]), step):
        yield format_rows(table, {column.name: values[column.name][first : first + step] for column in table.columns})


def odd_text_columns(table: Table, values: Columns) -> set[str]:
    """The text columns in which a character has to be replaced."""
    texts = {column.name: values[column.name] for column in table.columns if column.kind == "text"}
    return {name for name, text in texts.items() if len(text) and not _is_plain_text(text, table).all()}


def column_starts(table: Table) -> list[int]:
    widths = [(column.width + len(table.separator)) * column.repeat for column in table.columns]
    return list(itertools.accumulate(widths[:-1], initial=0))


def legend(table: Table) -> bytes:
    """The .txt file of a .hdr table: field names, then Fortran formats."""
    letters = {"integer": "i", "decimal": "f", "float": "e", "text": "a", "time": "a"}
    formats = [
        f"{letters[column.kind]}{column.width}" + (f".{column.decimals}" if column.kind in ("decimal", "float") else "")
        for column in table.columns
    ]
    return f"{','.join(column.name for column in table.columns)}\n{','.join(formats)}\n".encode()


def _is_plain_text(values: Any, table: Table) -> Any:
    """For each character of a column of byte strings, whether a table can hold it."""
    characters = np.ascontiguousarray(values).view(np.uint8).reshape(len(values), -1)
    separates = (characters == ord(",")) & (table.separator == ",")
    return (characters >= 32) & (characters < 127) & (characters != ord('"')) & ~separates


@functools.lru_cache(64)
def _blank_row(columns: tuple[Column, ...], separator: str) -> Records:
    text = separator.join(" " * column.width for column in columns for _ in range(column.repeat))
    return np.frombuffer(f"{text}\n".encode(), np.uint8)


@functools.cache
def _digit_groups() -> Any:
    """The text of 0000 to 9999, as 32-bit words."""
    return (np.arange(10_000)[:, None] // _POWERS[3::-1] % 10 + _ZERO).astype(np.uint8).view(np.uint32)[:, 0]


def _zero_padded(values: Any, width: int) -> Any:
    groups = np.empty((*values.shape, -(-width // 4)), np.uint32)
    for place in range(groups.shape[-1] - 1, 0, -1):
        higher = values // 10_000
        groups[..., place] = _digit_groups()[values - higher * 10_000]
        values = higher
    groups[..., 0] = _digit_groups()[values]
    return groups.view(np.uint8)[..., -width:]


def _right_justified(magnitude: Any, negative: Any, width: int, name: str) -> Any:
    digits = np.maximum(np.searchsorted(_POWERS, magnitude, "right"), 1)
    if (digits + negative).max() > width:
        worst = magnitude.flat[(digits + negative).argmax()]
        raise InputError(f"a value of {name} near {worst} is too wide for its column")
    text = _zero_padded(magnitude, width)
    blanks = (width - digits)[..., None]
    text[np.arange(width) < blanks] = _SPACE
    if negative.any():
        text[(np.arange(width) == blanks - 1) & negative[..., None]] = _MINUS
    return text


@functools.lru_cache(64)
def _number_texts(lowest: int, highest: int, width: int) -> Any:
    numbers = np.arange(lowest, highest + 1)
    return _as_items(np.ascontiguousarray(_right_justified(np.abs(numbers), numbers < 0, width, "a table")))


@functools.cache
def _byte_texts(dtype: np.dtype[Any], together: int) -> Any:
    """For every value of `together` bytes read as one number, the texts of those bytes as one item."""
    numbers = np.arange(256**together, dtype=f"u{together}").view(dtype).astype(np.int64)
    return _number_texts(-128, 255, 4)[numbers + 128].view(f"u{4 * together}")


@functools.cache
def _half_word_texts(dtype: np.dtype[Any], width: int) -> Any:
    """For every pattern of 16 bits, the text of the number that it is in this type."""
    numbers = np.arange(1 << 16, dtype=np.uint16).view(dtype).astype(np.int64)
    return _as_items(np.ascontiguousarray(_right_justified(np.abs(numbers), numbers < 0, width, "a table")))


def _as_items(text: Any) -> Any:
    """Each cell as one array item, which numpy moves far faster than separate bytes."""
    width = text.shape[-1]
    return text.view(f"u{width}" if width in (1, 2, 4, 8) else f"V{width}")[..., 0]


def _write_integers(cells: Any, values: Any, column: Column) -> None:
    values = values.reshape(cells.shape[:2])
    if values.dtype.itemsize == 1 and column.width >= 4:
        # Samples: every value fits in the last four characters. Looking up two at a time halves the work.
        together = 1 if column.repeat % 2 else 2
        places = np.ascontiguousarray(values).view(f"u{together}")
        _as_items(cells[:, :, -4:])[...] = _byte_texts(values.dtype, together).take(places).view(np.uint32)
        return
    if values.dtype.itemsize == 2 and column.width >= len("-32768") and values.size > _FEW_VALUES:
        # Samples of 9 to 16 bits: every value fits, so none need be looked at first.
        _as_items(cells)[...] = _half_word_texts(values.dtype, column.width).take(values.view(np.uint16))
        return
    lowest = int(values.min())
    highest = int(values.max())
    if max(-lowest, highest) >= 2**63 - 1:  # the slow way, where int64 would overflow
        cells[...] = np.char.rjust(values.astype("S"), column.width).view(np.uint8).reshape(cells.shape)
        return
    small = max(-_LARGEST_LOOKED_UP, 1 - 10 ** (column.width - 1)), min(_LARGEST_LOOKED_UP, 10**column.width - 1)
    fits = max(len(str(lowest)), len(str(highest))) <= column.width
    few = fits and highest - lowest <= values.size // 8
    if few or (small[0] <= lowest and highest <= small[1] and values.size > _FEW_VALUES):
        # A short list of texts is made as needed; the long one is made once.
        lowest, highest = (lowest, highest) if few else small
        places = np.subtract(values, lowest, dtype=np.int64)
        _as_items(cells)[...] = _number_texts(lowest, highest, column.width).take(places)
        return
    cells[...] = _right_justified(np.abs(values.astype(np.int64)), values < 0, column.width, column.name)


def _write_decimals(cells: Any, values: Exact | Any, column: Column) -> None:
    if isinstance(values, Exact) and values.is_wide:
        cells[:, 0] = values.characters(column.width)
        return
    unit = 10**column.decimals
    point = column.width - column.decimals - 1
    missing = None
    if not isinstance(values, Exact):
        missing = ~np.isfinite(values)
        whole, fraction = np.divmod(np.rint(np.where(missing, 0, values) * unit).astype(np.int64), unit)
        values = Exact(whole, fraction, column.decimals)
    negative = values.whole < 0
    borrow = negative & (values.fraction > 0)
    cells[:, 0, :point] = _right_justified(np.abs(values.whole) - borrow, negative, point, column.name)
    cells[:, 0, point] = ord(".")
    cells[:, 0, point + 1 :] = _zero_padded(np.where(borrow, unit - values.fraction, values.fraction), column.decimals)
    _write_special(cells, missing, column)


def _write_floats(cells: Any, values: Any, column: Column) -> None:
    text = f"%{column.width}.{column.decimals}E" * len(values) % tuple(values.tolist())
    cells[:, 0] = np.frombuffer(text.encode(), np.uint8).reshape(len(values), -1)
    _write_special(cells, ~np.isfinite(values), column)


def _write_text(table: Table, cells: Any, values: Any, column: Column) -> None:
    characters = np.ascontiguousarray(values).view(np.uint8).reshape(len(values), -1)
    cells[:, 0] = np.where(_is_plain_text(values, table), characters, ord("?"))


def _write_times(cells: Any, values: Any, column: Column) -> None:
    missing = values == times.NO_TIME
    year, day, hour, minute, nanosecond = times.split(np.where(missing, 0, values))
    cells[:, 0] = np.frombuffer(b"0000-000T00:00:00.000000000"[: column.width], np.uint8)
    parts = [(0, 4, year), (5, 3, day), (9, 2, hour), (12, 2, minute), (15, 2, nanosecond // times.SECOND)]
    if column.decimals:
        parts.append((18, column.decimals, nanosecond % times.SECOND // 10 ** (9 - column.decimals)))
    for start, width, part in parts:
        cells[:, 0, start : start + width] = _zero_padded(part, width)
    _write_special(cells, missing, column)


def _write_special(cells: Any, missing: Any, column: Column) -> None:
    if missing is not None and missing.any():
        if column.special is None:
            raise InputError(f"{column.name} has a missing value, but no constant to stand for one")
        cells[missing, 0] = np.frombuffer(column.special[1].rjust(column.width).encode(), np.uint8)


_WRITERS = {
    "integer": _write_integers,
    "decimal": _write_decimals,
    "float": _write_floats,
    "time": _write_times,
}
