"""Rules for the names of files and folders (SR 6C)."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from dsn2pds.validation.report import Log

MAX_LENGTH = 255
_FILE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]*\.[A-Za-z0-9_-]*[A-Za-z0-9]")
_FOLDER = re.compile(r"[A-Za-z0-9](?:[A-Za-z0-9_-]*[A-Za-z0-9])?")
_DEVICES = re.compile(r"aux|con|nul|prn|com[1-9]|lpt[1-9]", re.IGNORECASE)
_CHARACTERS = "begin and end with a letter or digit, and hold only those, '-'"


def check_names(paths: Iterable[str], log: Log) -> None:
    spellings: dict[str, str] = {}
    for path in map(PurePosixPath, sorted(paths)):
        for entry in (path, *path.parents[:-1]):
            if entry.name == "..":
                continue
            known = spellings.get(str(entry).lower())
            if known is None:
                spellings[str(entry).lower()] = str(entry)
                (_check_file if entry == path else _check_folder)(entry.name, log.about(str(entry)))
            elif known != str(entry):
                log.about(str(entry)).error("file.unallowed_name", f"differs from {known} only in case (SR 6C)")


def _check_file(name: str, log: Log) -> None:
    if len(name) > MAX_LENGTH:
        log.error("file.name_too_long", f"a name has at most {MAX_LENGTH} characters")
    elif not _FILE.fullmatch(name):
        message = f"a file name must have an extension, {_CHARACTERS}, '_' and '.' (SR 6C.1.1)"
        log.error("file.name_has_invalid_characters", message)
    elif name.lower() == "a.out" or _DEVICES.fullmatch(name.rpartition(".")[0]):
        log.error("file.unallowed_name", "this name is prohibited (SR 6C.1.2, 6C.1.4)")


def _check_folder(name: str, log: Log) -> None:
    if len(name) > MAX_LENGTH:
        log.error("directory.name_too_long", f"a name has at most {MAX_LENGTH} characters")
    elif not _FOLDER.fullmatch(name):
        log.error("directory.name_has_invalid_characters", f"a folder name must {_CHARACTERS} and '_' (SR 6C.2.1)")
    elif name.lower() == "core" or _DEVICES.fullmatch(name):
        log.error("directory.unallowed_name", "this name is prohibited (SR 6C.2.3)")


def check_reserved_name(name: str, product_class: str, log: Log) -> None:
    for prefix, owner in (("bundle", "Product_Bundle"), ("collection", "Product_Collection")):
        if name.lower().startswith(prefix) and product_class != owner:
            log.warning("file.reserved_name", f"labels named {prefix}* are reserved for a {owner} (SR 6C.1.3)")
