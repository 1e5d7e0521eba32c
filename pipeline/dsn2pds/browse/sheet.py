"""A page of text and lines, written straight as PDF. Places are in points from the lower left corner.

A bundle has a signal page for each band of each tape, and matplotlib takes a tenth of a second to lay one out.
"""

import functools
import io
import zlib
from typing import Any, Literal, NamedTuple

import numpy as np
import pikepdf
import pikepdf.pdfa

from dsn2pds.browse import font, page

BLACK = "#000000"
_POINTS_AN_INCH = 72
_STEPS_A_POINT = 10  # paths are in whole steps, which are quick to write and to read
_SHARE_BEFORE = {"left": 0, "centre": 0.5, "right": 1}


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2


class Sheet:
    """Later shapes lie on top, and text on them. Arrays `x` and `y` are broadcast together; each row is a shape."""

    def __init__(self) -> None:
        self._shapes: list[str] = []
        self._texts: list[str] = []
        self._text_style = ""

    def text(
        self,
        x: float,
        y: float,
        text: str,
        *,
        size: float = 9,
        colour: str = BLACK,
        align: Literal["left", "centre", "right"] = "left",
        upwards: bool = False,
    ) -> None:
        """One line, whose baseline passes through the place given."""
        if text := font.drawable(text.replace("\n", " ")):
            before = _SHARE_BEFORE[align] * font.width(text, size)
            matrix = f"0 1 -1 0 {x:.2f} {y - before:.2f}" if upwards else f"1 0 0 1 {x - before:.2f} {y:.2f}"
            # Each operator costs the PDF/A check time, so none is repeated without need.
            if (style := f"{_rgb(colour)} rg /Text {size} Tf") != self._text_style:
                self._texts.append(style)
                self._text_style = style
            self._texts.append(f"{matrix} Tm [<{text.encode('utf-16-be').hex()}>] TJ")

    def lines(self, x: Any, y: Any, colour: str = BLACK, width: float = 0.8) -> None:
        """A line is broken where `y` is NaN."""
        self._paint(x, y, f"{_rgb(colour)} RG {width * _STEPS_A_POINT:g} w", "S")

    def dots(self, x: Any, y: Any, colour: str, diameter: float) -> None:
        # A line of no length is drawn as its round cap.
        self.lines(np.column_stack([x, x]), np.column_stack([y, y]), colour, diameter)

    def polygons(self, x: Any, y: Any, colour: str) -> None:
        self._paint(x, y, f"{_rgb(colour)} rg", "f")

    def archival_pdf(self, title: str, content_id: str) -> bytes:
        scale = 1 / _STEPS_A_POINT
        drawing = "\n".join([f"q {scale} 0 0 {scale} 0 0 cm 1 J 2 j", *self._shapes, "Q BT", *self._texts, "ET"])
        with pikepdf.open(io.BytesIO(_blank_page())) as pdf:
            pdf.pages[0].Contents = pdf.make_stream(
                zlib.compress(drawing.encode(), level=2), Filter=pikepdf.Name.FlateDecode
            )
            return page.saved_as_pdfa(pdf, title, content_id)

    def _paint(self, x: Any, y: Any, style: str, operator: str) -> None:
        points = np.stack(np.broadcast_arrays(x, np.atleast_2d(y)), axis=-1)
        present = np.isfinite(points[..., 1])
        if not present.any():
            return
        joined = np.pad(present, ((0, 0), (1, 0)))[:, :-1][present]
        path = "".join(["%d %d l\n" if is_joined else "%d %d m\n" for is_joined in joined.tolist()])
        steps = np.rint(points[present] * _STEPS_A_POINT).astype(int).ravel().tolist()
        self._shapes.append(f"{style}\n{path % tuple(steps)}{operator}")


@functools.cache
def _blank_page() -> bytes:
    """With the font and the colour profile, which cost more to prepare than a page does to draw."""
    width, height = (inches * _POINTS_AN_INCH for inches in page.PAGE_INCHES)
    with pikepdf.new() as pdf:
        blank = pdf.add_blank_page(page_size=(width, height))
        blank.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(Text=font.embed(pdf)))
        pikepdf.pdfa.prepare(pdf, "1b")
        return page.saved_as_pdfa(pdf, "", "")


def _rgb(colour: str) -> str:
    return " ".join(f"{level / 255:.3g}" for level in bytes.fromhex(colour.removeprefix("#")))
