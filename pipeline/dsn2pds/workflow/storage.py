"""Saving a build's own state as JSON, and digests of it."""

import dataclasses
import functools
import json
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter
from pydantic_core import to_jsonable_python

import dsn2pds
from dsn2pds import resources
from dsn2pds.files import digest, write_file

T = TypeVar("T")


def save(path: Path, value: object, scratch: Path) -> None:
    write_file(path, _to_json(value), scratch)


def load(path: Path, kind: type[T]) -> T | None:
    """None if the file is absent or spoilt: what it held is then made again."""
    try:
        return _adapter(kind).validate_python(json.loads(path.read_bytes()))  # type: ignore[arg-type]
    except (FileNotFoundError, ValueError):
        return None


def digest_of(*values: object) -> str:
    return digest(_to_json(values))


@functools.cache
def program_version() -> str:
    """Changes with the code, even between releases."""
    sources = [*Path(dsn2pds.__file__).parent.rglob("[!.]*.py"), *resources.CONFIGS.glob("*/[!.]*")]
    return f"{dsn2pds.__version__}+{digest(b''.join(path.read_bytes() for path in sorted(sources)))[:12]}"


def _to_json(value: object) -> bytes:
    return json.dumps(value, default=_plain).encode()


def _plain(value: Any) -> Any:
    # Not pydantic's own encoder, which refuses the lone surrogates that stand for undecodable bytes in file names.
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return sorted(value) if isinstance(value, set | frozenset) else to_jsonable_python(value)


@functools.cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
