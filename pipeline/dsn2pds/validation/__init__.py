"""Checks of a finished bundle. Nothing here shares code with what writes one."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from dsn2pds.validation.report import Report


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("dsn2pds")


def schema_folder(explicit: Path | None) -> Path:
    """Where NASA's schemas are: the folder given, else DSN2PDS_SCHEMAS, else the user's cache."""
    return Path(explicit or os.environ.get("DSN2PDS_SCHEMAS") or cache_folder() / "pds4").expanduser()


def validate(
    path: Path | str,
    *,
    schemas: Path | None = None,
    skip_content: bool = False,
    skip_context: bool = False,
    cores: int | None = None,
    cache: Path | None = None,
    checksums: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "Report":
    """Check one label's product, or the bundle in a folder.

    `cache` is a file that keeps each product's result until one of its files changes. `checksums` is a checksum
    manifest to verify. `progress` is told the number of labels done and the number in all.
    """
    from dsn2pds.validation.run import run

    return run(Path(path), schema_folder(schemas), skip_content, skip_context, cores, cache, checksums, progress)
