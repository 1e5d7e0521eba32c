"""Keeping a rebuild from wiping out the history of a later release, as it would if --previous were forgotten."""

from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.releases.earlier_release import history_of, version_order
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders


def refuse_to_lose(folders: Folders, previous: str | None) -> None:
    """Refuse a build that is not given the release from which the folder's bundle was made, or a later one.

    `previous` is the version of the release that --previous names. For example, a folder whose bundle has the history
    1.0, 2.0, 2.1 needs version 2.0 or later.
    """
    history = history_of(folders.bundle_label) or storage.load(_remembered(folders), list[str]) or []
    if history in ([], ["1.0"]):
        return
    needed = history[-2] if len(history) > 1 else history[0]
    if previous is None:
        outcome = "with no --previous would drop it to 1.0 and erase its history"
    elif version_order(previous) < version_order(needed):
        outcome = f"against version {previous} would erase part of its history"
    else:
        return
    raise InputError(
        f"{folders.bundle}: is version {history[-1]}, and a build {outcome}. Pass --previous with the folder "
        f"of version {needed}, or pass --force to build it so all the same."
    )


def remember(folders: Folders) -> None:
    """Save the versions in the bundle's label, which is about to be removed for the length of a build."""
    if history := history_of(folders.bundle_label):
        storage.save(_remembered(folders), history, folders.scratch)


def forget(folders: Folders) -> None:
    """Drop the saved versions, once the bundle has a label again."""
    _remembered(folders).unlink(missing_ok=True)


def _remembered(folders: Folders) -> Path:
    return folders.work / "history.json"
