"""One module a format. A module that defines FORMAT is found by itself; nothing else names it."""

import functools
import importlib
import pkgutil

from dsn2pds.formats.kit.interface import Format


@functools.cache
def all_formats() -> dict[str, Format]:
    modules = (importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    return {module.FORMAT.name: module.FORMAT for module in modules if hasattr(module, "FORMAT")}


def recognise(head: bytes) -> Format | None:
    """The format of a file that begins with these bytes."""
    # A sound file shows its format at once; only a damaged beginning needs the whole head.
    trials = ((candidate, part) for part in (head[: 1 << 15], head) for candidate in all_formats().values())
    return next((candidate for candidate, part in trials if candidate.recognises(part)), None)
