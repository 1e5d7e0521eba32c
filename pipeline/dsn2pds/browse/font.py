"""The one font of the plots: the Latin part of matplotlib's DejaVu Sans, with no ligatures or kerning.

From the whole font, matplotlib would give a ligature the code 0, which PDF/A checkers take for a missing glyph. It also
cuts the font down again for every page that it saves, and a small font makes that quick.
"""

import atexit
import functools
import logging
import os
import tempfile
from pathlib import Path

import matplotlib
from fontTools import subset
from matplotlib.font_manager import FontEntry, fontManager

CHARACTERS = frozenset([*range(0x20, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x180)])
_FAMILY = "dsn2pds plots"

logging.getLogger("fontTools").setLevel(logging.ERROR)


def drawable(text: str) -> str:
    """Return the text with ? for each character that the font lacks, as PDF/A forbids those."""
    return "".join(character if ord(character) in CHARACTERS or character == "\n" else "?" for character in text)


@functools.cache
def family() -> str:
    """Make the font known to matplotlib, and return its name."""
    options = subset.Options(
        hinting=False, layout_features=[], notdef_outline=True, legacy_kern=False, glyph_names=True
    )
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "kern", "FFTM"]
    whole_font = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    with (
        tempfile.NamedTemporaryFile(suffix=".ttf", delete=False) as file,
        subset.load_font(whole_font, options) as font,
    ):
        atexit.register(_remove, Path(file.name), os.getpid())
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=CHARACTERS)
        subsetter.subset(font)
        font.save(file)
    fontManager.ttflist.append(FontEntry(fname=file.name, name=_FAMILY, size="scalable"))
    return _FAMILY


def _remove(font_file: Path, maker: int) -> None:
    """Delete the font when the process that made it ends. One that was forked from it leaves it to the others."""
    if os.getpid() == maker:
        font_file.unlink(missing_ok=True)
