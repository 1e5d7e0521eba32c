"""Saving a build's own state as JSON, loading it as typed values, and the digests that show when it is out of date."""

import dataclasses
import functools
import json
import os
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

import dsn2pds
from dsn2pds import resources
from dsn2pds.files import digest, file_digest, is_litter, write_file

T = TypeVar("T")
_SHIPPED_IN_A_WHEEL = "_shipped"


def save(path: Path, value: object, scratch: Path) -> None:
    """Write a value as JSON. It may be made of dataclasses, pydantic models and the usual containers."""
    write_file(path, _to_json(value), scratch)


def load(path: Path, kind: type[T]) -> T | None:
    """Return the saved value, or None if the file is absent or spoilt. What it held is then made again."""
    try:
        return _adapter(kind).validate_python(json.loads(path.read_bytes()))  # type: ignore[arg-type]
    except (FileNotFoundError, ValueError):
        return None


def digest_of(*values: object) -> str:
    """Return a checksum of values that `save` could write."""
    return digest(_to_json(values))


@functools.cache
def program_version() -> str:
    """Return the version number with a digest of the program's own files, so that it changes even between releases."""
    checksums = [file_digest(path) for path in _program_files()]
    return f"{dsn2pds.__version__}+{digest_of(checksums)[:12]}"


def _program_files() -> list[Path]:
    """Return the code, and the data that ship with it: field tables, declarations and the catalog.

    The shipped configs and templates are left out. Each counts only for the files that are made from it.
    """
    package = Path(dsn2pds.__file__).parent
    folders = [package, *(path for path in resources.CONFIGS.iterdir() if path.is_dir())]
    found = []
    for folder in folders:
        for parent, subfolders, names in os.walk(folder):
            subfolders[:] = [name for name in subfolders if name not in ("__pycache__", _SHIPPED_IN_A_WHEEL)]
            found += [Path(parent, name) for name in names if not (name.startswith(".") or is_litter(name))]
    return sorted(found)


def _to_json(value: object) -> bytes:
    return json.dumps(value, default=_plain).encode()


def _plain(value: Any) -> Any:
    """Return what JSON can hold in place of a value that it cannot.

    Pydantic's own encoder will not do for dataclasses: it refuses the lone surrogates that stand for undecodable bytes
    in file names.
    """
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, set | frozenset):
        return sorted(value)
    return to_jsonable_python(value)


@functools.cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
