"""What PDS4 allows as the name of a file or folder, and how the name that a person gave a file becomes one.

There are two standards. A name that the archivist chooses may hold all that the Standards Reference allows (6C): a-z,
0-9, and `_`, `-` and `.`. A name that dsn2pds derives keeps to the SIS, which has only a-z, 0-9 and `_`. Either
has at most 27 characters before its extension, as in the SIS, unless the config's `max_name_length` allows more.
"""

import itertools
import re
import unicodedata
from pathlib import PurePosixPath

from anyascii import anyascii

from dsn2pds.user_input.values import ID_CHARACTERS, SIS_NAME_LENGTH
from dsn2pds.wording import printable

_WORKBOOK_EXTENSIONS = ("xlsx", "xlsm")
_TEXT_EXTENSIONS = ("", "md", "markdown", "rst", "text", "asc")
_PLAIN_EXTENSIONS = {"text": "txt", "document": "txt", "table": "tab"}
_RESERVED_OPENINGS = ("bundle", "collection", "readme")
_SIS_BASE = re.compile(r"[a-z0-9_]+")
_EXTENSION = re.compile(r"(?!xml|lblx)[a-z0-9]{1,4}")
_DEVICE = r"aux|con|nul|prn|com[1-9]|lpt[1-9]"
_PROHIBITED_FILE = re.compile(
    rf"({_DEVICE})\.\w+|a\.out|(bundle|catalog).*\.xml|collection.*\.(xml|csv)|readme.*\.txt|pds4_pds.*\.(sch|xsd|xml)"
)
_PROHIBITED_FOLDER = re.compile(rf"{_DEVICE}|core|.*[_.-]")


def is_prohibited(file_name: str) -> bool:
    """Return whether the Standards Reference forbids a name, or reserves it for another use (6C.1.2 to 6C.1.4)."""
    return bool(_PROHIBITED_FILE.fullmatch(file_name.lower()))


def name_problem(file_name: str, max_length: int = SIS_NAME_LENGTH) -> str | None:
    """Return why a product's file or label may not have this name, in words that follow the name; None if it may."""
    base = file_name.rpartition(".")[0]
    if not re.fullmatch(ID_CHARACTERS, base):
        return "must begin with a letter or digit, and hold only those, _, - and ."
    if base.startswith(_RESERVED_OPENINGS) or is_prohibited(file_name):
        return "is a name that PDS4 forbids or reserves (Standards Reference 6C.1)"
    if len(base) > max_length:
        return (
            f"has {len(base)} characters before its extension, but a name has at most {max_length} unless the config's "
            "max_name_length allows more"
        )
    return None


def is_allowed(name: str, max_length: int = SIS_NAME_LENGTH) -> bool:
    """Return whether a supplied file may be archived under this name. Only a label may end in .xml or .lblx."""
    return bool(_EXTENSION.fullmatch(name.rpartition(".")[2])) and name_problem(name, max_length) is None


def is_archival(name: str, max_length: int = SIS_NAME_LENGTH) -> bool:
    """Return whether a file keeps its own name in the archive, but for its case: it is allowed, by the SIS too."""
    name = name.lower()
    return bool(_SIS_BASE.fullmatch(name.rpartition(".")[0])) and is_allowed(name, max_length)


def safe_base(name: str) -> str:
    """Return a name in the SIS's characters: "Pass 7-B" gives pass_7_b."""
    return re.sub("[^a-z0-9]+", "_", anyascii(name).lower()).strip("_")


def own_base(name: str) -> str:
    """Return a name with no more changed than PDS4 demands: "Pass 7-B" gives pass_7-b."""
    return re.sub("[^a-z0-9._-]+", "_", anyascii(name).lower()).strip("._-")


def folder_of(collection_id: str) -> str:
    """Return the name of a collection's folder. An id may hold a dot, but a folder's name may not (6C.2.1)."""
    return collection_id.replace(".", "_")


def folder_name(name: str) -> str:
    """Return the id of a bundle or a collection, or raise ValueError if no folder may be named after it."""
    if _PROHIBITED_FOLDER.fullmatch(name):
        raise ValueError(f"PDS4 forbids a folder named {name!r} (Standards Reference 6C.2). Choose another name.")
    return name


def label_name(product_id: str) -> str:
    """Return a product's id, or raise ValueError if no label may be named after it."""
    if is_prohibited(f"{product_id}.xml"):
        raise ValueError(f"PDS4 forbids a label named {product_id}.xml (Standards Reference 6C.1). Choose another id.")
    return product_id


def given_name(text: str) -> str:
    """Return a file's name as typed in a config, with / between its folders; or raise ValueError."""
    name = unicodedata.normalize("NFC", text.strip().replace("\\", "/"))
    if name.startswith("/") or re.match("[A-Za-z]:/", name) or ".." in name.split("/"):
        raise ValueError(f"{text!r} must lie under the --ancillary folder: give its name, or its path from there")
    if name.rpartition("/")[2] in ("", ".") or printable(name) != name or "\n" in name or len(name) > 1000:
        raise ValueError(f"{text!r} is not the name of a file")
    return name


def extension_of(name: str) -> str:
    """Return a name's extension in lower case. It begins with a letter, so "Notes v1.2" has none."""
    found = re.search(r"(?<=[^/])\.([a-z][a-z0-9]{0,7})$", name.lower())
    return found[1] if found else ""


def without_extension(name: str) -> str:
    """Return a name less its `extension_of`."""
    extension = extension_of(name)
    return name[: -len(extension) - 1] if extension else name


def archive_names(
    files: list[str], kind: str, product_id: str, chosen: str | None, max_length: int = SIS_NAME_LENGTH
) -> list[str]:
    """Return the name in the archive of each of a product's files. `chosen` is the entry's `archive_name`.

    Where two would have one name, the later gains a number. Names that need no change are settled first, so that a
    derived one never takes theirs: a.md and A.TXT become a_2.txt and a.txt.
    """
    wishes = [_wished_name(PurePosixPath(name).name, kind, product_id, chosen, max_length) for name in files]
    unchanged_first = sorted(range(len(files)), key=lambda index: ".".join(wishes[index]) != files[index].lower())
    room_for_a_number = 4
    names: dict[int, str] = {}
    for index in unchanged_first:
        base, extension = wishes[index]
        numbered = (f"{base[: max_length - room_for_a_number]}_{number}" for number in itertools.count(2))
        choices = (f"{each}.{extension}" for each in itertools.chain([base], numbered))
        names[index] = next(name for name in choices if name not in names.values())
    return [names[index] for index in range(len(files))]


def _wished_name(name: str, kind: str, product_id: str, chosen: str | None, max_length: int) -> tuple[str, str]:
    """Return the base and the extension that one file would have if it were alone."""
    needs_no_change = is_archival(name, max_length)
    if needs_no_change:
        base, _, extension = name.lower().rpartition(".")
    else:
        base = safe_base(without_extension(name))
        extension = extension_of(name)
    extension = _archived_extension(extension, kind, needs_no_change)

    if not chosen:
        return base if is_archival(f"{base}.{extension}", max_length) else product_id, extension
    chosen_base, dot, chosen_extension = chosen.rpartition(".")
    if kind == "table" and dot and len(chosen_extension) <= 4 and chosen != product_id:
        return chosen_base, chosen_extension or extension
    return chosen, extension


def _archived_extension(extension: str, kind: str, name_is_kept: bool) -> str:
    """Return the extension of what is archived: a workbook becomes a CSV file, and Markdown is plain text."""
    if kind == "table" and extension in _WORKBOOK_EXTENSIONS:
        return "csv"
    if extension in _TEXT_EXTENSIONS and (kind == "document" or (kind == "text" and not name_is_kept)):
        return "txt"
    if not _EXTENSION.fullmatch(extension):
        return _PLAIN_EXTENSIONS.get(kind, "dat")
    return extension
