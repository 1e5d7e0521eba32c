"""How much one file on disk may unpack to. docs/containers.md states the figures."""

import threading
from collections import Counter
from pathlib import Path

from dsn2pds.errors import InputError

# Real recordings shrink by a factor of 2 to 20.
MOST_EXPANSION = 200
ALWAYS_ALLOWED_NBYTES = 1 << 26
MOST_MEMBERS = 100_000
MOST_NESTING = 3
"""Archives or tape images, one inside another."""
MOST_COMPRESSIONS = 6


class LimitError(InputError):
    """Refuses the whole file on disk, as the member that meets a limit is no more at fault than the others."""


def allowed_nbytes(packed_nbytes: int) -> int:
    return max(packed_nbytes * MOST_EXPANSION, ALWAYS_ALLOWED_NBYTES)


def too_large(path: Path) -> LimitError:
    return LimitError(
        f"{path}: expands to more than {MOST_EXPANSION} times its packed size, which no recording does. "
        "If it is sound, unpack it first."
    )


def too_many(path: Path) -> LimitError:
    return LimitError(f"{path}: holds more than {MOST_MEMBERS:,} files. Unpack it first.")


class Allowance:
    """Shared by all that is inside one file on disk, so that nesting cannot multiply the limits."""

    def __init__(self, file: Path, nbytes: int) -> None:
        self._file = file
        self._most_nbytes = allowed_nbytes(nbytes)
        self._lock = threading.Lock()
        self._nbytes_by_depth = Counter[int]()
        self._members = 0

    def take_bytes(self, nbytes: int, depth: int) -> None:
        with self._lock:
            self._nbytes_by_depth[depth] += nbytes
            if self._nbytes_by_depth[depth] > self._most_nbytes:
                raise too_large(self._file)

    def take_members(self, count: int) -> None:
        with self._lock:
            self._members += count
            if self._members > MOST_MEMBERS:
                raise too_many(self._file)
