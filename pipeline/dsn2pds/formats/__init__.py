"""One module a format. A module that defines FORMAT is found by itself; nothing else names it."""

import functools
import importlib
import pkgutil

from dsn2pds.formats.interface import Format, TapeFormat

_OPENING_NBYTES = 1 << 15


@functools.cache
def all_formats() -> dict[str, Format]:
    modules = (importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    return {module.FORMAT.name: module.FORMAT for module in modules if hasattr(module, "FORMAT")}


def recognise(head: bytes) -> Format | None:
    """The format of a file that begins with these bytes."""
    return recognise_at_once(head) or (_first_to_recognise(head) if head[_OPENING_NBYTES:] else None)


def recognise_at_once(head: bytes) -> Format | None:
    """A sound file shows its format at once; only a damaged beginning needs the whole head."""
    return _first_to_recognise(head[:_OPENING_NBYTES])


def _first_to_recognise(head: bytes) -> Format | None:
    # Tapes first: their markers are the quickest to look for.
    candidates = sorted(all_formats().values(), key=lambda each: not isinstance(each, TapeFormat))
    return next((candidate for candidate in candidates if candidate.recognises(head)), None)
