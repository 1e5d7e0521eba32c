"""The one font of the plots: the Latin part of matplotlib's DejaVu Sans, with no ligatures or kerning.

Matplotlib gives a ligature the code 0, which PDF/A checkers take for a missing glyph. It also subsets its font anew
for every page, which is far quicker from a small one.
"""

import atexit
import functools
import logging
import tempfile
from pathlib import Path

import matplotlib as mpl
from fontTools import subset
from matplotlib.font_manager import FontEntry, fontManager

CHARACTERS = frozenset([*range(0x20, 0x7F), *range(0xA1, 0xAD), *range(0xAE, 0x180)])
_FAMILY = "dsn2pds plots"

logging.getLogger("fontTools").setLevel(logging.ERROR)


@functools.cache
def family() -> str:
    """Makes the font known to matplotlib, and gives its name."""
    options = subset.Options(hinting=False, layout_features=[], notdef_outline=True, legacy_kern=False)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "kern", "FFTM"]
    with subset.load_font(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), options, True) as font:
        subsetter = subset.Subsetter(options)
        subsetter.populate(unicodes=CHARACTERS)
        subsetter.subset(font)
        with tempfile.NamedTemporaryFile(suffix=".ttf", delete=False) as file:
            atexit.register(Path(file.name).unlink, missing_ok=True)
            font.save(file)
    fontManager.ttflist.append(FontEntry(fname=file.name, name=_FAMILY, size="scalable"))
    return _FAMILY


def drawable(text: str) -> str:
    """PDF/A forbids a character that the font lacks."""
    return "".join(character if ord(character) in CHARACTERS or character == "\n" else "?" for character in text)
