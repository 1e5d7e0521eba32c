"""Where the Java tools and the bundle are."""

import os
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.registry import cache_folder
from dsn2pds.validation.files import BUNDLE, COLLECTION, class_of_label
from dsn2pds.wording import listed


def tools_folder() -> Path:
    return Path(os.environ.get("DSN2PDS_TOOLS") or cache_folder() / "tools").expanduser().absolute()


def find_bundle(path: Path) -> Path:
    """The one bundle directly inside a folder such as a build's OUT. Any other path comes back as it is."""
    if not path.is_dir() or _classes_on_top(path) & {BUNDLE, COLLECTION}:
        return path
    bundles = [folder for folder in _entries(path) if folder.is_dir() and BUNDLE in _classes_on_top(folder)]
    if len(bundles) > 1:
        names = listed(folder.name for folder in bundles)
        raise InputError(f"{path}: it holds the bundles {names}; give one of them, such as {bundles[0]}")
    return bundles[0] if bundles else path


def _classes_on_top(folder: Path) -> set[str | None]:
    root = folder.resolve()
    return {class_of_label(root, entry.name) for entry in _entries(root)}


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []  # Such as lost+found. A folder that is then checked reports the cause.
