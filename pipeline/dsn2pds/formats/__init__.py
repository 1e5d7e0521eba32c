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

import numpy as np

from dsn2pds import resources
from dsn2pds.formats.declared.advice import how_to_declare
from dsn2pds.formats.declared.declaration import DeclarationText, read_declaration
from dsn2pds.formats.declared.format import DeclaredTape
from dsn2pds.formats.declared.recognition import mismatch
from dsn2pds.formats.interface import Format
from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.model import Contents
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
    A declaration whose `requires` fail gives way to a later one whose hold. If there is none it keeps the file, so
    that the refusal can say what it requires.
    """
    users = _users_formats.get()
    others = [each for each in all_formats().values() if each not in users]
    candidates = [*users, *sorted(others, key=lambda each: not isinstance(each, TapeFormat))]
    first = next((candidate for candidate in candidates if candidate.recognises(head)), None)
    if not isinstance(first, DeclaredTape) or first.meets_requirements(head):
        return first
    later = (each for each in candidates[candidates.index(first) + 1 :] if isinstance(each, DeclaredTape))
    return next((each for each in later if each.recognises(head) and each.meets_requirements(head)), first)


def second_layout(found: Format, contents: Contents, source: Source) -> str:
    """Why a declared tape must be split, if bytes that it takes for damage are records of another declaration.

    They would else be set aside, though they are sound. The result is empty for any other file.
    """
    if not isinstance(found, DeclaredTape):
        return ""
    others = [each for each in _users_formats.get() if each is not found]
    for damage in contents.damage if others else []:
        data = source.read(damage.offset, min(damage.nbytes, HEAD_NBYTES))
        for other in (each for each in others if each.recognises(data)):
            starts = np.setdiff1d(other.record_starts(data), found.record_starts(data))
            if not len(starts):
                continue
            if damage.offset < contents.runs[0].offset:
                return _change_of_layout(other, found, damage.offset + damage.nbytes)
            return _change_of_layout(found, other, damage.offset + int(starts[0]))
    return ""


def _change_of_layout(before: DeclaredTape, after: DeclaredTape, offset: int) -> str:
    """The refusal of a file whose records change from one format to another."""
    return (
        f"at byte {offset:,} its records change from {before.title} ({before.layout.nbytes:,} bytes each) to "
        f"{after.title} ({after.layout.nbytes:,}), and one product cannot hold both. Split a copy of it after its "
        f"first {offset} bytes, and give the two files names that are not those of one tape's parts"
    )


def why_not_declared(source: Source) -> str:
    """Sentences to add where a file matches no format.

    They say what speaks against each declared format that it might be in, and how its own could be declared.
    """
    head = source.read(0, HEAD_NBYTES)
    nbytes = source.size()
    declared = [each for each in all_formats().values() if isinstance(each, DeclaredTape)]
    likely = [each for each in declared if each in _users_formats.get() or nbytes % each.layout.nbytes == 0]
    sentences = [f"As {each.title}, {mismatch(each.meaning, head)}" for each in likely]
    is_text = b"\0" not in head and head.isascii()
    if not is_text:
        sentences.append(how_to_declare(source.path, head))
    return "".join(f". {sentence}" for sentence in sentences)
