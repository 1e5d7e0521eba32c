"""Saving a build's own state as JSON. It is a cache: whatever cannot be read is made again."""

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


def to_json(value: object) -> bytes:
    return json.dumps(value, default=_plain).encode()


def _plain(value: Any) -> Any:
    # Not pydantic's own encoder, which refuses the lone surrogates that stand for undecodable bytes in file names.
    return vars(value) if dataclasses.is_dataclass(value) else to_jsonable_python(value)


def save(path: Path, value: object, scratch: Path) -> None:
    write_file(path, to_json(value), scratch)


def load(path: Path, kind: type[T]) -> T:
    return _adapter(kind).validate_python(json.loads(path.read_bytes()))  # type: ignore[arg-type]


def load_if_sound(path: Path, kind: type[T]) -> T | None:
    try:
        return load(path, kind)
    except (FileNotFoundError, ValueError):
        return None


def fingerprint(*inputs: object) -> str:
    """Changes when any input does, or this program."""
    return digest(to_json([_code_digest(), inputs]))


@functools.cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


@functools.cache
def _code_digest() -> str:
    sources = [*Path(dsn2pds.__file__).parent.rglob("*.py"), *(resources.CONFIGS / "catalog").iterdir()]
    return digest(b"".join(path.read_bytes() for path in sorted(sources)))
