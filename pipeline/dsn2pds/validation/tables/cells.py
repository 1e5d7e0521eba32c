"""Parses a column of text cells without a loop over its records.

Equal cells are parsed once. The distinct cells are then grouped by shape, the cell with every digit written as 9.
A column has few shapes, so a regular expression can judge each, and tell where the digits of its cells lie.
"""

import re
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from dsn2pds.validation.tables.decimals import Array, Decimals, Mask, magnitude, widened

BLANKS = b" \t\r\n"
MAX_DIGITS = 400
NUMBER = re.compile(rb"\s*+([+-]?)(?=\.?9)(9*+)\.?(9*+)(?:[eE]([+-]?)(9++))?\s*+")
HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)
_TO_SHAPE = bytes.maketrans(b"012345678", b"9" * 9)


def distinct_rows(matrix: Array) -> tuple[Array, Array]:
    """The distinct rows of a byte matrix, and for each row its place among them."""
    count, width = matrix.shape
    if count < 2 or matrix[1:].tobytes() == matrix[:-1].tobytes():
        return matrix[:1], np.zeros(count, np.intp)
    padded = np.zeros((count, -(-width // 8) * 8), np.uint8)
    padded[:, :width] = matrix
    words = padded.view(np.uint64)
    rows, index = factorise(_hash(words))
    if words.shape[1] > 1 and not np.array_equal(words.take(rows[index], axis=0), words):
        rows, index = factorise(matrix.view(f"V{width}").ravel())  # Two rows had the same hash.
    return matrix.take(rows, axis=0), index


def _hash(words: Array) -> Array:
    if words.shape[1] == 1:
        return words[:, 0]
    return (words ^ (words >> np.uint64(29))) @ np.cumprod(np.full(words.shape[1], HASH_FACTOR))


def factorise(keys: Array) -> tuple[Array, Array]:
    """The place of one of each distinct key, and for every key which of those it is."""
    # Sorting costs most, and neighbouring records often agree: sort only the first of each run.
    heads = np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1])))
    values, index = np.unique(keys[heads], return_inverse=True)
    rows = np.empty(len(values), np.intp)
    rows[index] = heads
    return rows, np.repeat(index, np.diff(heads, append=len(keys)))


def as_bytes(matrix: Array) -> list[bytes]:
    return matrix.view(f"V{matrix.shape[1]}").ravel().tolist()


def digits_at(matrix: Array, columns: list[int] | range) -> Array:
    """The integers spelt by the digits in these columns."""
    if len(columns) > 18:
        return digits_at(matrix, columns[:-18]).astype(object) * 10**18 + digits_at(matrix, columns[-18:])
    return (matrix[:, list(columns)] & 15).astype(np.int64) @ 10 ** np.arange(len(columns), dtype=np.int64)[::-1]


class Cells:
    """Text cells. Every array here has an item for each distinct cell; `index` leads back to the cells as given."""

    def __init__(self, matrix: Array) -> None:
        self.matrix, self.index = distinct_rows(np.ascontiguousarray(matrix))

    @classmethod
    def of(cls, text: str) -> "Cells":
        return cls(np.frombuffer(text.encode(), np.uint8)[None])

    def __len__(self) -> int:
        return len(self.matrix)

    @cached_property
    def _shapes(self) -> tuple[list[bytes], Array]:
        shaped = np.frombuffer(self.matrix.tobytes().translate(_TO_SHAPE), np.uint8).reshape(self.matrix.shape)
        shapes, index = distinct_rows(shaped)
        return as_bytes(shapes), index

    @property
    def shapes(self) -> list[bytes]:
        return self._shapes[0]

    def where_shape(self, test: Callable[[bytes], object]) -> Mask:
        return np.array([bool(test(shape)) for shape in self.shapes], bool)[self._shapes[1]]

    def where_text(self, test: Callable[[bytes], object]) -> Mask:
        """For the rare rules that depend on which digit stands in a place."""
        return np.array([bool(test(text.strip(BLANKS))) for text in as_bytes(self.matrix)], bool)

    def matching(self, pattern: re.Pattern[bytes]) -> Iterator[tuple[re.Match[bytes], Array]]:
        """Each shape that fits the pattern, with the places of the cells that have it."""
        shapes, index = self._shapes
        order = np.argsort(index, kind="stable")
        ends = np.cumsum(np.bincount(index)).tolist()
        for shape, start, end in zip(shapes, [0, *ends], ends, strict=False):
            if match := pattern.fullmatch(shape):
                yield match, order[start:end]

    @cached_property
    def strings(self) -> Array:
        """The cells without their padding."""
        # numpy drops the zero bytes that end a string, which would make a wiped cell look blank.
        matrix = np.where(self.matrix == 0, np.uint8(0x7F), self.matrix)
        return np.strings.strip(matrix.view(f"S{matrix.shape[1]}").ravel(), BLANKS)

    @cached_property
    def doubles(self) -> Array:
        """NaN for a cell that is not a number."""
        values = np.full(len(self), np.nan)
        numbers = self.where_shape(NUMBER.fullmatch)
        with np.errstate(over="ignore"):
            values[numbers] = self.strings[numbers].astype(np.float64)
        return values

    @cached_property
    def decimals(self) -> tuple[Decimals, Mask]:
        """The exact values, and which cells have one."""
        digits, places, valid = np.zeros(len(self), np.int64), np.zeros(len(self), np.int64), np.zeros(len(self), bool)
        for match, rows in self.matching(NUMBER):
            columns = [*range(*match.span(2)), *range(*match.span(3))]
            if len(columns) > MAX_DIGITS or len(match[5] or b"") > 18:
                continue
            matrix = self.matrix.take(rows, axis=0)
            if len(columns) > 18:
                digits = digits.astype(object, copy=False)
            digits[rows] = digits_at(matrix, columns) * (-1 if match[1] == b"-" else 1)
            exponent = digits_at(matrix, range(*match.span(5))) * (-1 if match[4] == b"-" else 1) if match[5] else 0
            valid[rows] = np.abs(exponent) <= MAX_DIGITS
            places[rows] = len(match[3]) - exponent
        return _at_common_places(digits, places, valid), valid

    def text(self, cell: int) -> str:
        return self.matrix[self.index[cell]].tobytes().strip(b" ").decode("utf-8", "backslashreplace")


def _at_common_places(digits: Array, places: Array, valid: Mask) -> Decimals:
    common = int(places.max(where=valid, initial=0))
    shifts = np.where(valid, common - places, 0)
    if not shifts.any():
        return Decimals(digits, common)
    bound = magnitude(digits) * 10 ** int(shifts.max())
    return Decimals(widened(digits, bound) * 10 ** widened(shifts, bound), common)
