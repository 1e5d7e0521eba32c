"""Finding a file that a file of settings names."""

from pathlib import Path


def beside(settings: Path, name: str) -> Path:
    """A name typed on Windows may differ from the file's name in case and slashes."""
    path = settings.parent / name
    if not path.is_file():
        wanted = settings.parent / name.replace("\\", "/")
        others = wanted.parent.iterdir() if wanted.parent.is_dir() else ()
        return next((other for other in others if other.name.lower() == wanted.name.lower()), path)
    return path
