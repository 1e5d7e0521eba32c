"""The one font of the plots: the Latin part of matplotlib's DejaVu Sans, with no ligatures or kerning."""

import atexit
import functools
import importlib.util
import io
import logging
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pikepdf
from fontTools import subset
from pikepdf import Dictionary, Name

CHARACTERS = frozenset([*range(0x20, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x180)])
_FAMILY = "dsn2pds plots"
_SYMBOLIC = 4
# Each code is its own character (ISO 32000-1, 9.10.3).
_TO_UNICODE = b"""/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <ffff> endcodespacerange
2 beginbfrange <0000> <00ff> <0000> <0100> <01ff> <0100> endbfrange
endcmap CMapName currentdict /CMap defineresource pop end end"""

logging.getLogger("fontTools").setLevel(logging.ERROR)


@dataclass(frozen=True)
class _Font:
    """Lengths are in thousandths of the text's size. The lists have an entry for each code up to the highest."""

    program: bytes
    glyph_numbers: list[int]
    widths: list[int]
    box: list[int]


@functools.cache
def _font() -> _Font:
    options = subset.Options(
        hinting=False, layout_features=[], notdef_outline=True, legacy_kern=False, glyph_names=True
    )
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "kern", "FFTM"]
    # Found without importing matplotlib, which a build of tapes does not need.
    package: Any = importlib.util.find_spec("matplotlib")
    path, program = Path(package.origin).with_name("mpl-data") / "fonts/ttf/DejaVuSans.ttf", io.BytesIO()
    with subset.load_font(path, options) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=CHARACTERS)
        subsetter.subset(font)
        font.save(program)
        head, names = font["head"], font.getBestCmap()
        glyphs = [names.get(code, font.getGlyphName(0)) for code in range(max(CHARACTERS) + 1)]
        return _Font(
            program.getvalue(),
            [font.getGlyphID(glyph) for glyph in glyphs],
            [round(1000 * font["hmtx"][glyph][0] / head.unitsPerEm) for glyph in glyphs],
            [round(1000 * edge / head.unitsPerEm) for edge in (head.xMin, head.yMin, head.xMax, head.yMax)],
        )


def drawable(text: str) -> str:
    """PDF/A forbids a character that the font lacks."""
    return "".join(character if ord(character) in CHARACTERS or character == "\n" else "?" for character in text)


def width(text: str, size: float) -> float:
    widths = _font().widths
    return size * sum(widths[ord(character)] for character in text) / 1000


def embed(pdf: pikepdf.Pdf) -> pikepdf.Object:
    """The font as an object of this PDF, for text in UTF-16BE."""
    font, name = _font(), Name("/DSNPDS+DejaVuSans")
    descriptor = Dictionary(
        Type=Name.FontDescriptor,
        FontName=name,
        Flags=_SYMBOLIC,
        FontBBox=font.box,
        ItalicAngle=0,
        Ascent=font.box[3],
        Descent=font.box[1],
        CapHeight=0,
        StemV=0,
        FontFile2=pdf.make_stream(font.program, Length1=len(font.program)),
    )
    glyphs = Dictionary(
        Type=Name.Font,
        Subtype=Name.CIDFontType2,
        BaseFont=name,
        CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
        FontDescriptor=pdf.make_indirect(descriptor),
        W=[0, font.widths],
        CIDToGIDMap=pdf.make_stream(b"".join(number.to_bytes(2) for number in font.glyph_numbers)),
    )
    return pdf.make_indirect(
        Dictionary(
            Type=Name.Font,
            Subtype=Name.Type0,
            BaseFont=name,
            Encoding=Name("/Identity-H"),
            DescendantFonts=[pdf.make_indirect(glyphs)],
            ToUnicode=pdf.make_stream(_TO_UNICODE),
        )
    )


@functools.cache
def family() -> str:
    """Makes the font known to matplotlib, and gives its name.

    From the whole font, matplotlib would give a ligature the code 0, which PDF/A checkers take for a missing glyph.
    """
    from matplotlib.font_manager import FontEntry, fontManager

    with tempfile.NamedTemporaryFile(suffix=".ttf", delete=False) as file:
        atexit.register(Path(file.name).unlink, missing_ok=True)
        file.write(_font().program)
    fontManager.ttflist.append(FontEntry(fname=file.name, name=_FAMILY, size="scalable"))
    return _FAMILY
