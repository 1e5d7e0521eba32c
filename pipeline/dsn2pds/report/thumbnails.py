"""Small pictures of the browse plots, for the review page."""

import base64
import contextlib
import io

WIDTH, HEIGHT = 220, 170


def thumbnail(pdf: bytes) -> str:
    """The first page as a `data:` address; empty if it cannot be drawn."""
    import pypdfium2

    try:
        with contextlib.closing(pypdfium2.PdfDocument(pdf)) as document:
            page = document[0]
            # Drawn large and then reduced, as thin lines and small dots would otherwise clot.
            scale = 2 * min(WIDTH / page.get_width(), HEIGHT / page.get_height())
            image = page.render(scale=scale).to_pil().reduce(2)
    except pypdfium2.PdfiumError:
        return ""
    picture = io.BytesIO()
    image.save(picture, "WEBP", quality=45, method=2)
    return f"data:image/webp;base64,{base64.b64encode(picture.getvalue()).decode()}"
