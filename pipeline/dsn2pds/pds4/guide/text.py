"""Filling the guide's template.

The guide names the version of dsn2pds that made the bundle. A new version of the software must not by itself give the
guide a new version in the archive, so the earlier release's guide is kept where nothing else has changed.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dsn2pds import __version__
from dsn2pds.files import digest
from dsn2pds.label_xml import parse, tag
from dsn2pds.pds4.guide.values import guide_values
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.pds4.templates import GUIDE, render_text
from dsn2pds.plan.generated import GUIDE_COLLECTION, GUIDE_ID
from dsn2pds.plan.model import BundlePlan
from dsn2pds.releases.released import Released
from dsn2pds.releases.versions import Change
from dsn2pds.wording import printable

_ORIGIN = "Written by dsn2pds version {}, from the other products of this bundle."


def guide_and_origin(
    plan: BundlePlan, members: Mapping[str, WrittenLabel], links: list[dict[str, Any]], bundle: Path
) -> tuple[bytes, str]:
    """Return the guide, and its label's sentence on how it was made. The arguments are those of `guide_values`."""
    values = guide_values(plan, members, links, bundle)
    folder = Path(plan.templates) if plan.templates else None

    def written_by(version: str) -> tuple[bytes, str]:
        text = printable(render_text(folder, GUIDE, {**values, "software_version": version}))
        with_crlf = f"{text.rstrip()}\n".replace("\n", "\r\n")
        return with_crlf.encode(), _ORIGIN.format(version)

    earlier = plan.earlier.get(plan.lid_of(f"{GUIDE_COLLECTION}/{GUIDE_ID}"))
    products_are_unchanged = all(each.change == Change.NONE for each in members.values())
    if earlier and products_are_unchanged:
        data, origin = written_by(_software_version(earlier))
        if digest(data) in earlier.files.values():
            return data, origin
    return written_by(__version__)


def _software_version(guide: Released) -> str:
    """Return the version of dsn2pds that a released guide's label names; today's, if it names none."""
    label = parse(Path(guide.path).read_bytes())
    description = label.findtext(f"{tag('Document')}/{tag('description')}", "")
    found = re.fullmatch(_ORIGIN.format(r"(\S+)"), " ".join(description.split()))
    return found[1] if found else __version__
