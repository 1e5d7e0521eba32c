"""What to tell a user whose file is in no known format: how to declare it, from its label if it has one."""

import functools
import re
import shlex
from pathlib import Path

from dsn2pds.formats.pds3 import notation

_LABEL_SUFFIXES = (".lbl", ".LBL", ".LBL;1", ".xml", ".XML", ".lblx")
_LABEL_NBYTES = 1 << 20
_MOST_LABELS_SEARCHED = 2000
_BINARY_TABLE = re.compile(
    r"<(\w+:)?Table_Binary\b|INTERCHANGE_FORMAT\s*=\s*[\"']?BINARY|\^\w*STRUCTURE\s*=|DATA_TYPE\s*=\s*[\"']?[ML]SB_",
    re.IGNORECASE,
)
_NAMED_FILE = re.compile(r"file_name>\s*([^<\s]+)|\^\w+\s*=[\s(]*[\"']([^\"'\s]+)")


def how_to_declare(path: Path, head: bytes) -> str:
    """A sentence, without its full stop, for the file at `path` that begins with these bytes."""
    label = _label_with_fields(path, head)
    if label is None:
        return (
            "If it is a tape of another layout, describe that as docs/declared-tapes.md shows, and give the "
            "description to `init` or `inspect` with --declaration"
        )
    return (
        f"Its label describes its records, so `dsn2pds declare {shlex.quote(str(label))} --out NAME.yaml` can draft "
        "a declaration for it"
    )


def _label_with_fields(path: Path, head: bytes) -> Path | None:
    """The label that describes the file as a binary table: attached, of the same stem, or naming it from beside it."""
    opening = head[:_LABEL_NBYTES].decode("latin-1")
    if notation.opens_a_label(opening) and _BINARY_TABLE.search(opening):
        return path
    name = re.sub(r"(;1)?(\.(gz|bz2|xz))?$", "", path.name, count=1)
    stem = Path(name).stem
    for spelling in dict.fromkeys((stem, stem.upper(), stem.lower())):
        for suffix in _LABEL_SUFFIXES:
            if _BINARY_TABLE.search(_text_of(label := path.parent / f"{spelling}{suffix}")):
                return label
    if not path.parent.is_dir():
        return None
    return _labels_by_file(path.parent, path.parent.stat().st_mtime_ns).get(name.lower())


@functools.lru_cache(8)
def _labels_by_file(folder: Path, changed: int) -> dict[str, Path]:
    """The labels of binary tables in a folder, by the files that they name. `changed` keeps the cache fresh."""
    labels = sorted(each for each in folder.iterdir() if each.suffix in _LABEL_SUFFIXES)
    found: dict[str, Path] = {}
    for label in labels[:_MOST_LABELS_SEARCHED]:
        text = _text_of(label)
        if _BINARY_TABLE.search(text):
            found |= {"".join(names).lower(): label for names in _NAMED_FILE.findall(text)}
    return found


def _text_of(label: Path) -> str:
    """The beginning of a label; nothing if there is no such file."""
    try:
        if not label.is_file():
            return ""
        with label.open("rb") as stream:
            return stream.read(_LABEL_NBYTES).decode("latin-1")
    except OSError:
        return ""
