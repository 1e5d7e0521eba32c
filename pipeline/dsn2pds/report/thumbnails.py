"""Small pictures of the browse plots, for the review page."""

import base64
import contextlib
import io
import json
from collections.abc import Iterable
from pathlib import Path

from dsn2pds import files

WIDTH, HEIGHT = 220, 170


def thumbnails(plots: Iterable[str], bundle_folder: Path, cache: Path) -> dict[str, str]:
    """A `data:` address for each plot that can be read. `cache` is a file that spares drawing unchanged ones again."""
    try:
        known: dict[str, str] = dict(json.loads(cache.read_bytes()))
    except (OSError, ValueError, TypeError):
        known = {}
    keys = {plot: f"{plot} {files.stamp(bundle_folder / plot)}" for plot in plots if (bundle_folder / plot).is_file()}
    current = {key: known.get(key) or _picture(bundle_folder / plot) for plot, key in keys.items()}
    if current != known:
        with contextlib.suppress(OSError):
            cache.parent.mkdir(parents=True, exist_ok=True)
            cache.write_text(json.dumps(current))
    return {plot: current[key] for plot, key in keys.items() if current[key]}


def _picture(path: Path) -> str:
    import pypdfium2

    try:
        with contextlib.closing(pypdfium2.PdfDocument(path.read_bytes())) as document:
            page = document[0]
            # Drawn large and then reduced, as thin lines and small dots would otherwise clot.
            scale = 2 * min(WIDTH / page.get_width(), HEIGHT / page.get_height())
            image = page.render(scale=scale).to_pil().reduce(2)
    except (OSError, pypdfium2.PdfiumError):
        return ""
    picture = io.BytesIO()
    image.save(picture, "WEBP", quality=45, method=2)
    return f"data:image/webp;base64,{base64.b64encode(picture.getvalue()).decode()}"
