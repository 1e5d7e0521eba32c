"""The PDS4 type and the description of each collection, for its label, the readme and the guide."""

from dsn2pds.formats import all_formats
from dsn2pds.plan.model import BundlePlan
from dsn2pds.plan.naming import BROWSE

CONTEXT = "context"
DOCUMENT = "document"
_USUAL_COLLECTIONS = {
    BROWSE: ("Browse", "Plots that show at a glance what each data product holds, and any tables of the signal."),
    CONTEXT: ("Context", "References to the mission, spacecraft, antennas and targets, which are described elsewhere."),
    DOCUMENT: ("Document", "Documents for using the data."),
    "geometry": ("Geometry", "Trajectory and antenna pointing."),
    "calib_ion": ("Calibration", "The DSN's calibrations of the Earth's ionosphere (TRK-2-23)."),
    "calib_tro": ("Calibration", "The DSN's calibrations of the Earth's troposphere (TRK-2-23)."),
    "calib_wea": ("Calibration", "Weather at the DSN's complexes (TRK-2-24)."),
    "calib": ("Calibration", "Calibration data."),
    "data": ("Data", "Raw radio science data, in binary and as ASCII tables."),
}
"""The type and description of a collection whose name is one of these."""
_USUAL_BEGINNINGS = (BROWSE, DOCUMENT, "geometry", "calib", "data")
"""Those of them that also stand for any name that begins so, as "calib" does for calib_freq."""


def collection_kind(plan: BundlePlan, name: str) -> tuple[str, str]:
    """A collection's PDS4 type and its description. The config has the last word on each."""
    kind, description = _usual_kind(name)
    if given := plan.config.collections.get(name):
        return given.type or kind, given.description or description
    return kind, description


def _usual_kind(name: str) -> tuple[str, str]:
    """The type and description that a collection's name suggests."""
    usual = name if name in _USUAL_COLLECTIONS else next(filter(name.startswith, _USUAL_BEGINNINGS), "")
    kind, description = _USUAL_COLLECTIONS.get(usual, ("Miscellaneous", "Ancillary products."))
    formats = [each for each in all_formats().values() if each.collection == name]
    if len(formats) == 1:
        description = f"Raw {formats[0].title} {formats[0].content}, in binary and as ASCII tables."
    return kind, description
