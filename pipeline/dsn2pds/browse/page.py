"""What every browse page shares: its style, its caption, and saving as PDF/A-1b."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
import pikepdf
import pikepdf.pdfa
from lxml import etree
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure

from dsn2pds.browse import font

INK = "#1f3b73"
ALERT = "#c1121f"
RULE = "#d9d9d9"
GREY = "#555555"
PAGE_INCHES = (11, 8.5)
_STYLE: dict[Any, Any] = {
    "pdf.fonttype": 42,
    # matplotlib 3.11 reads this one for PDF too. Without it, a letter beyond Latin-1 gets the code of a missing glyph.
    "ps.fonttype": 42,
    "pdf.compression": 2,
    "font.size": 9,
    "text.parse_math": False,
    "axes.unicode_minus": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": RULE,
    "grid.linewidth": 0.4,
    "legend.framealpha": 1.0,
    "lines.linewidth": 0.8,
}
_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_NAMESPACES = {"pdfaid": "http://www.aiim.org/pdfa/ns/id/", "dc": "http://purl.org/dc/elements/1.1/"}
_one_page_at_a_time = threading.RLock()


@dataclass(frozen=True)
class Caption:
    title: str
    lines: list[tuple[str, str]]
    warning: str
    content_id: str
    """Stands for all that the page shows, so that a later release can tell an unchanged plot from a redrawn one."""


@contextmanager
def page_style() -> Iterator[None]:
    """Draw with matplotlib's own defaults and ours, whatever the user's settings say.

    The settings belong to the whole process, as does a figure that is kept, so threads take turns.
    """
    with _one_page_at_a_time, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE | {"font.family": font.family()})
        yield


def new_figure() -> Figure:
    """Return an empty page, which pyplot does not know and so need not be closed."""
    figure = Figure(PAGE_INCHES)
    FigureCanvasPdf(figure)
    return figure


def archival_pdf(figure: Figure, title: str, content_id: str) -> bytes:
    """Return the figure as PDF/A-1b. The file holds no date, so the same figure always gives the same bytes."""
    drawn = io.BytesIO()
    canvas: Any = figure.canvas
    canvas.print_pdf(drawn, metadata={"CreationDate": None})
    finished = io.BytesIO()
    with pikepdf.open(drawn) as pdf:
        resources = pdf.pages[0].Resources
        # Nothing is transparent, but matplotlib gives a stroke that it does not draw an alpha of 0.
        for state in resources.ExtGState.values():
            state.CA = state.ca = 1
        for name in ("/Pattern", "/Shading"):
            del resources[name]
        del pdf.trailer["/Info"]
        pikepdf.pdfa.prepare(pdf, "1b")
        # That has written metadata of its own, with today's date.
        pdf.Root.Metadata.write(_metadata(title, content_id))
        for key in ("/Info", "/ID"):
            if key in pdf.trailer:
                del pdf.trailer[key]
        pdf.save(
            finished,
            force_version="1.4",
            object_stream_mode=pikepdf.ObjectStreamMode.disable,
            deterministic_id=True,
            fix_metadata_version=False,
        )
    return finished.getvalue()


def _metadata(title: str, content_id: str) -> bytes:
    """Return the XMP packet that claims PDF/A-1b and names the page."""
    root = etree.Element("{adobe:ns:meta/}xmpmeta", nsmap={"x": "adobe:ns:meta/"})
    rdf = etree.SubElement(root, f"{{{_RDF}}}RDF", nsmap={"rdf": _RDF})
    about = etree.SubElement(rdf, f"{{{_RDF}}}Description", {f"{{{_RDF}}}about": ""}, nsmap=_NAMESPACES)
    for prefix, name, text in (
        ("pdfaid", "part", "1"),
        ("pdfaid", "conformance", "B"),
        ("dc", "identifier", content_id),
    ):
        etree.SubElement(about, f"{{{_NAMESPACES[prefix]}}}{name}").text = text
    choices = etree.SubElement(etree.SubElement(about, f"{{{_NAMESPACES['dc']}}}title"), f"{{{_RDF}}}Alt")
    etree.SubElement(choices, f"{{{_RDF}}}li", {"{http://www.w3.org/XML/1998/namespace}lang": "x-default"}).text = title
    opening = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>\n'.encode()
    return opening + etree.tostring(root, encoding="utf-8") + b'\n<?xpacket end="w"?>'
