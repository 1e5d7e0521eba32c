"""From the name that a person gave a file to one that PDS4 allows."""

import itertools
import re
import unicodedata
from pathlib import PurePosixPath

from anyascii import anyascii

from dsn2pds.wording import printable

_WORKBOOK_EXTENSIONS = ("xlsx", "xlsm")
_TEXT_EXTENSIONS = ("", "md", "markdown", "rst", "text", "asc")
_PLAIN_EXTENSIONS = {"text": "txt", "document": "txt", "table": "tab"}
_BASE = re.compile(r"(?!bundle|collection|readme)[a-z0-9][a-z0-9_]{0,26}")
_EXTENSION = re.compile(r"(?!xml|lblx)[a-z0-9]{1,4}")
_DEVICE = r"aux|con|nul|prn|com[1-9]|lpt[1-9]"
_PROHIBITED_FILE = re.compile(
    rf"({_DEVICE})\.\w+|a\.out|(bundle|catalog).*\.xml|collection.*\.(xml|csv)|readme.*\.txt|pds4_pds.*\.(sch|xsd|xml)"
)
_PROHIBITED_FOLDER = re.compile(rf"{_DEVICE}|core|.*_")


def is_prohibited(file_name: str) -> bool:
    """Whether the Standards Reference forbids a name, or reserves it for another use (6C.1.2 to 6C.1.4)."""
    return bool(_PROHIBITED_FILE.fullmatch(file_name.lower()))


def folder_name(name: str) -> str:
    """Of a bundle or a collection."""
    if _PROHIBITED_FOLDER.fullmatch(name):
        raise ValueError(f"PDS4 forbids a folder named {name!r} (Standards Reference 6C.2). Choose another name.")
    return name


def label_name(product_id: str) -> str:
    if is_prohibited(f"{product_id}.xml"):
        raise ValueError(f"PDS4 forbids a label named {product_id}.xml (Standards Reference 6C.1). Choose another id.")
    return product_id


def given_name(text: str) -> str:
    """A name as typed in a config, with / between folders."""
    name = unicodedata.normalize("NFC", text.strip().replace("\\", "/"))
    if name.startswith("/") or re.match("[A-Za-z]:/", name) or ".." in name.split("/"):
        raise ValueError(f"{text!r} must lie under the --ancillary folder: give its name, or its path from there")
    if name.rpartition("/")[2] in ("", ".") or printable(name) != name or "\n" in name or len(name) > 1000:
        raise ValueError(f"{text!r} is not the name of a file")
    return name


def is_archival(name: str) -> bool:
    base, _, extension = name.lower().rpartition(".")
    return bool(_BASE.fullmatch(base) and _EXTENSION.fullmatch(extension)) and not is_prohibited(name)


def extension_of(name: str) -> str:
    """In lower case. The end of "Notes v1.2" is none."""
    found = re.search(r"(?<=[^/])\.([a-z][a-z0-9]{0,7})$", name.lower())
    return found[1] if found else ""


def archive_names(files: list[str], kind: str, product_id: str, chosen: str | None) -> list[str]:
    """Names that need no change are settled first, so that a derived one never takes theirs."""
    wishes = [_wish(PurePosixPath(name).name, kind, product_id, chosen) for name in files]
    names: dict[int, str] = {}
    for index in sorted(range(len(files)), key=lambda n: ".".join(wishes[n]) != files[n].lower()):
        base, extension = wishes[index]
        bases = itertools.chain([base], (f"{base[:23]}_{number}" for number in itertools.count(2)))
        names[index] = next(name for each in bases if (name := f"{each}.{extension}") not in names.values())
    return [names[index] for index in range(len(files))]


def _wish(name: str, kind: str, product_id: str, chosen: str | None) -> tuple[str, str]:
    if kept := is_archival(name):
        base, _, extension = name.lower().rpartition(".")
    else:
        extension = extension_of(name)
        stem = name[: -len(extension) - 1] if extension else name
        base = re.sub("[^a-z0-9]+", "_", anyascii(stem).lower()).strip("_")
    if kind == "table" and extension in _WORKBOOK_EXTENSIONS:
        extension = "csv"
    elif extension in _TEXT_EXTENSIONS and (kind == "document" or (kind == "text" and not kept)):
        extension = "txt"
    elif not _EXTENSION.fullmatch(extension):
        extension = _PLAIN_EXTENSIONS.get(kind, "dat")
    if chosen:
        return chosen.partition(".")[0], chosen.partition(".")[2] or extension
    return base if is_archival(f"{base}.{extension}") else product_id, extension
