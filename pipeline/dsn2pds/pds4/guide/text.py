"""The text of the archive guide, and the version of the software that it names."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dsn2pds import __version__
from dsn2pds.files import digest
from dsn2pds.label_xml import parse, tag
from dsn2pds.pds4.bundle import Member
from dsn2pds.pds4.guide.values import guide_values
from dsn2pds.pds4.templates import GUIDE, render_text
from dsn2pds.plan.generated import GUIDE_COLLECTION, GUIDE_ID
from dsn2pds.plan.model import BundlePlan
from dsn2pds.releases.released import Released
from dsn2pds.releases.versions import Change
from dsn2pds.wording import printable

_ORIGIN = "Written by dsn2pds version {}, from the other products of this bundle."


def guide_and_origin(
    plan: BundlePlan, members: Mapping[str, Member], links: list[dict[str, Any]], bundle: Path
) -> tuple[bytes, str]:
    """The guide, and its label's sentence on how it was made. The arguments are those of `guide_values`."""
    values, folder = guide_values(plan, members, links, bundle), Path(plan.templates) if plan.templates else None

    def written_by(version: str) -> tuple[bytes, str]:
        text = printable(render_text(folder, GUIDE, {**values, "software_version": version}))
        return f"{text.rstrip()}\n".replace("\n", "\r\n").encode(), _ORIGIN.format(version)

    # If another version of dsn2pds changes nothing, the bundle is still the earlier version's work.
    earlier = plan.earlier.get(plan.lid_of(f"{GUIDE_COLLECTION}/{GUIDE_ID}"))
    if earlier and all(each.change == Change.NONE for each in members.values()):
        data, origin = written_by(_software_version(earlier))
        if digest(data) in earlier.files.values():
            return data, origin
    return written_by(__version__)


def _software_version(guide: Released) -> str:
    said = parse(Path(guide.path).read_bytes()).findtext(f"{tag('Document')}/{tag('description')}", "")
    found = re.fullmatch(_ORIGIN.format(r"(\S+)"), " ".join(said.split()))
    return found[1] if found else __version__
