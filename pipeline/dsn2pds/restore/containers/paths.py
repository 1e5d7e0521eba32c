"""Paths that may lead into a container, such as raw/tapes.tar.gz/VC201A."""

from pathlib import Path

from dsn2pds.formats.kit.source import Source


def file_on_disk(path: str | Path) -> Path:
    """The file that a path names, or the container that it leads into."""
    return next((each for each in (Path(path), *Path(path).parents) if each.is_file()), Path(path))


def read_file(path: str | Path, most_nbytes: int | None = None) -> bytes:
    """The content of a small file or member, or its first bytes, with any compression undone."""
    with Source(Path(path)) as source:
        return source.read(0, source.size() if most_nbytes is None else most_nbytes)
