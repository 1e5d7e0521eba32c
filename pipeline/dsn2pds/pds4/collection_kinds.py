"""The PDS4 type and the description of each collection, for its label, the readme and the guide."""

from collections import defaultdict

from dsn2pds.config.model import Config
from dsn2pds.pds4.readme import has_tables
from dsn2pds.plan.model import BundlePlan
from dsn2pds.plan.naming import BROWSE
from dsn2pds.wording import listed

CONTEXT = "context"
DOCUMENT = "document"
_MOST_NAMED = 5
_USUAL_COLLECTIONS = {
    BROWSE: ("Browse", "Products that show the data at a glance."),
    CONTEXT: ("Context", "References to the mission, spacecraft, antennas and targets, which are described elsewhere."),
    DOCUMENT: ("Document", "Documents for using the data."),
    "geometry": ("Geometry", "The geometry of the observations."),
    "calib_ion": ("Calibration", "The DSN's calibrations of the Earth's ionosphere (TRK-2-23)."),
    "calib_tro": ("Calibration", "The DSN's calibrations of the Earth's troposphere (TRK-2-23)."),
    "calib_wea": ("Calibration", "Weather at the DSN's complexes (TRK-2-24)."),
    "calib": ("Calibration", "Calibration data."),
    "data": ("Data", "Radio science data."),
}
"""The type and description of a collection whose name is one of these."""
_USUAL_BEGINNINGS = (BROWSE, DOCUMENT, "geometry", "calib", "data")
"""Those of them that also stand for any name that begins so, as "calib" does for calib_freq."""


def collection_type(config: Config, name: str) -> str:
    """A collection's PDS4 type: the config's, or else the one that its name suggests."""
    given = config.collections.get(name)
    usual_type, _ = _usual_kind(name)
    return given.type if given and given.type else usual_type


def collection_kind(plan: BundlePlan, name: str) -> tuple[str, str]:
    """A collection's PDS4 type and its description. The config has the last word on each.

    This goes through every product of the plan, so the label of one product should ask only for `collection_type`.
    """
    given = plan.config.collections.get(name)
    _, usual_description = _usual_kind(name)
    description = given.description if given else None
    return collection_type(plan.config, name), description or _by_its_members(plan, name) or usual_description


def _usual_kind(name: str) -> tuple[str, str]:
    """The type and description that a collection's name suggests."""
    usual = name if name in _USUAL_COLLECTIONS else next(filter(name.startswith, _USUAL_BEGINNINGS), "")
    return _USUAL_COLLECTIONS.get(usual, ("Miscellaneous", "Ancillary products."))


def _by_its_members(plan: BundlePlan, name: str) -> str:
    """A description of a collection of recordings or of their plots, made from what it holds; otherwise empty."""
    others = _other_members(plan, name)
    if name == BROWSE and plan.recordings:
        return f"Plots that show at a glance what each recording holds.{others}"
    if name == CONTEXT and not plan.recordings:
        return "References to the context products that the labels cite, which are described elsewhere."
    products = [each for each in plan.recordings if each.collection == name]
    if not products:
        return ""
    titles_by_content = defaultdict(set)
    for product in products:
        titles_by_content[product.recording.format.content].add(product.recording.format.title)
    subject = listed(f"{listed(sorted(titles))} {content}" for content, titles in sorted(titles_by_content.items()))
    with_tables = sum(map(has_tables, products))
    if with_tables == len(products):
        return f"Raw {subject}, in binary and with ASCII tables.{others}"
    if with_tables:
        return f"Raw {subject}, in binary; {with_tables:,} of the {len(products):,} with ASCII tables.{others}"
    return f"Raw {subject}, in binary.{others}"


def _other_members(plan: BundlePlan, name: str) -> str:
    """A sentence, after a space, on a collection's products that are not recordings or plots; empty if it has none."""
    ids = [key.id for each in plan.ancillary for key in each.file_names if key.collection == name]
    if len(ids) > _MOST_NAMED:
        return f" It also holds {len(ids):,} other products."
    return f" It also holds {listed(ids)}." if ids else ""
