"""Keeping the page cache from filling with tables that the build will not read again.

The kernel then reuses the same pages. On a virtual machine, fresh ones can cost more than summing a table does.
"""

import contextlib
import os
from collections import deque
from pathlib import Path

# Enough for a product's check, which follows soon, to find its tables still in memory.
_KEPT_NBYTES = 256 << 20
_LEAST_NBYTES = 1 << 20
_kept: deque[tuple[Path, int]] = deque()


def keep_only_latest(path: Path, nbytes: int) -> None:
    """Takes each table that this process has just written."""
    if nbytes < _LEAST_NBYTES or not hasattr(os, "posix_fadvise"):
        return
    _advise_not_needed(path)
    _kept.append((path, nbytes))
    while len(_kept) > 1 and sum(size for _, size in _kept) > _KEPT_NBYTES:
        _advise_not_needed(_kept.popleft()[0])


def _advise_not_needed(path: Path) -> None:
    """Linux starts to write out the pages that are not yet on disk, and frees only those that are."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
