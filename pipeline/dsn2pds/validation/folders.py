"""Where the Java tools and the bundle are."""

import os
from pathlib import Path

from dsn2pds.context.registry import cache_folder
from dsn2pds.errors import InputError
from dsn2pds.validation.files import BUNDLE, COLLECTION, class_of_label, is_folder
from dsn2pds.wording import listed


def tools_folder() -> Path:
    return Path(os.environ.get("DSN2PDS_TOOLS") or cache_folder() / "tools").expanduser().absolute()


def find_bundle(path: Path) -> Path:
    """The one bundle directly inside a folder such as a build's OUT. Any other path comes back as it is."""
    if not is_folder(path) or classes_on_top(path) & {BUNDLE, COLLECTION}:
        return path
    bundles = [folder for folder in _entries(path) if is_folder(folder) and BUNDLE in classes_on_top(folder)]
    if len(bundles) > 1:
        names = listed(folder.name for folder in bundles)
        raise InputError(f"{path}: it holds the bundles {names}; give one of them, such as {bundles[0]}")
    return bundles[0] if bundles else path


def surroundings(root: Path) -> Path:
    """How far a label's paths may reach when only a part of a bundle is checked: the bundle, else one folder up."""
    for folder in (root, *root.parents):
        names = (entry.name for entry in _entries(folder) if entry.name.lower().startswith("bundle"))
        if any(class_of_label(folder, name) == BUNDLE for name in names):
            return folder
    return root.parent


def classes_on_top(folder: Path) -> set[str | None]:
    root = folder.resolve()
    return {class_of_label(root, entry.name) for entry in _entries(root)}


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []  # Such as lost+found. A folder that is then checked reports the cause.
