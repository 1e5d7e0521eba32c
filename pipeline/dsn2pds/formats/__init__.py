"""The formats that are known, and which of them a file is in.

They are each module here that defines FORMAT, the shipped declarations in config/formats, and those that a user
declares. A user's are known only within `including`. interface.py says what every format provides.
"""

import contextlib
import functools
import importlib
import pkgutil
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar

from dsn2pds import resources
from dsn2pds.formats.declared.declaration import DeclarationText, read_declaration
from dsn2pds.formats.declared.format import DeclaredTape
from dsn2pds.formats.declared.recognition import mismatch
from dsn2pds.formats.interface import Format
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.source import HEAD_NBYTES, Source

_RECOGNITION_NBYTES = 1 << 15
_users_formats: ContextVar[tuple[DeclaredTape, ...]] = ContextVar("users_formats", default=())


def all_formats() -> dict[str, Format]:
    """Every known format, by name. A user's declaration takes the place of a format with its name."""
    return _built_in() | {each.name: each for each in _users_formats.get()}


@functools.cache
def _built_in() -> dict[str, Format]:
    """The formats that come with the program, by name."""
    modules = (importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    formats = [module.FORMAT for module in modules if hasattr(module, "FORMAT")]
    for path in sorted((resources.CONFIGS / "formats").glob("[!.]*.yaml")):
        formats.append(DeclaredTape(read_declaration(path), is_shipped=True))
    return {each.name: each for each in formats}


@functools.lru_cache(64)
def declared_format(declaration: DeclarationText) -> DeclaredTape:
    """The format that a user's declaration describes."""
    return DeclaredTape(declaration)


@contextlib.contextmanager
def including(declarations: Iterable[DeclarationText]) -> Iterator[None]:
    """Make a user's formats known for a while, in this thread alone, so that two users of one process never meet."""
    token = _users_formats.set(tuple(map(declared_format, declarations)))
    try:
        yield
    finally:
        _users_formats.reset(token)


def same_formats() -> Callable[[], object]:
    """An initializer for threads that are to know the formats that this one does."""
    return functools.partial(_users_formats.set, _users_formats.get())


def users_declaration(name: str) -> DeclarationText | None:
    """The declaration of the user's format with this name; None for a format of ours."""
    return next((each.declaration for each in _users_formats.get() if each.name == name), None)


def recognise(head: bytes) -> Format | None:
    """The format of a file that begins with these bytes; None if it is in none.

    A sound file shows its format in its first few records. All of `head` is searched only if those are damaged.
    """
    if found := recognise_at_once(head):
        return found
    return _first_to_recognise(head) if len(head) > _RECOGNITION_NBYTES else None


def recognise_at_once(head: bytes) -> Format | None:
    """The format that the first few records of a file show; None if they show none."""
    longest_record_nbytes = max((each.layout.nbytes for each in _users_formats.get()), default=0)
    return _first_to_recognise(head[: max(_RECOGNITION_NBYTES, 4 * longest_record_nbytes)])


def _first_to_recognise(head: bytes) -> Format | None:
    """The first format that finds its records in these bytes.

    The user's come first, as they may describe a known format anew. Then come tapes, whose markers are quick to find.
    """
    users = _users_formats.get()
    candidates = sorted(all_formats().values(), key=lambda each: (each not in users, not isinstance(each, TapeFormat)))
    return next((candidate for candidate in candidates if candidate.recognises(head)), None)


def why_not_declared(source: Source) -> str:
    """Sentences to add where a file matches no format: what speaks against each declared one that it might be in."""
    head = source.read(0, HEAD_NBYTES)
    nbytes = source.size()
    declared = [each for each in all_formats().values() if isinstance(each, DeclaredTape)]
    likely = [each for each in declared if each in _users_formats.get() or nbytes % each.layout.nbytes == 0]
    return "".join(f". As {each.title}, {mismatch(each.meaning, head)}" for each in likely)
