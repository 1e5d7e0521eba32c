"""What a release would change, for a dry run. Labels are written for real, in a temporary folder; tables are not."""

import tempfile
from pathlib import Path

from dsn2pds.ancillary.archiving import archive
from dsn2pds.ancillary.calibration import archive_calibration
from dsn2pds.files import Written
from dsn2pds.pds4.bundle import LabelWriter
from dsn2pds.pds4.drafts import draft_label
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.pds4.templates import Templates
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, RecordingProduct
from dsn2pds.releases.earlier_release import read_label
from dsn2pds.report import changes
from dsn2pds.survey.recordings import find_gaps

_UNKNOWN_MD5 = "0" * 32


def foreseen_changes(plan: BundlePlan) -> dict[str, list[str]]:
    """Lines, by heading."""
    sections = {
        "Withdrawn": changes.withdrawal_lines(changes.withdrawals(plan)),
        "Overlaps": [str(each) for each in find_gaps([each.recording for each in plan.recordings])[1]],
    }
    if not plan.earlier:
        return sections
    with tempfile.TemporaryDirectory() as name:
        folder, templates = Path(name), Templates(Path(plan.templates) if plan.templates else None)
        writer = LabelWriter(plan, folder, folder, templates)
        members = [member for each in plan.recordings for member in _of_recording(plan, each, writer)]
        members += [member for each in plan.ancillary if each.supplied for member in _of_supplied(plan, each, writer)]
    found = changes.changes(plan, members)
    derived = [plan.lid_of(label) for each in plan.ancillary if not each.supplied for label in each.labels]
    found += [changes.change_of(plan, lid, "", "") for lid in derived if lid not in plan.earlier]
    unforeseen = []
    if found or plan.release.is_upgrade:
        unforeseen = [f"{lid}, which is made from other products" for lid in derived if lid in plan.earlier]
    if plan.release.is_upgrade:
        unforeseen.append("any table or its description, as this version of dsn2pds did not make the earlier release")
    return {
        **(changes.change_lines(found, plan.config.bundle.lid) or {"Changed in this release": ["no product"]}),
        **sections,
        "Known only after the build": unforeseen,
        "Corrections": [str(each) for each in changes.unused_corrections(plan, members)],
    }


def _of_recording(plan: BundlePlan, product: RecordingProduct, writer: LabelWriter) -> list[WrittenLabel]:
    names, members = product.names, []
    known = {name: part.md5 for name, part in zip(names.companions, product.recording.companions, strict=True)}
    known[names.binary] = product.md5
    for label, paths in product.labels.items():
        earlier = plan.earlier.get(plan.lid_of(label))
        kept = earlier.files if earlier and product.is_as_released else {}
        files = {name: known.get(name) or kept.get(name, _UNKNOWN_MD5) for name in (Path(path).name for path in paths)}
        draft = draft_label(plan, product, label, [FileFacts([Written(name, 0, md5)]) for name, md5 in files.items()])
        if earlier and earlier.files == files:
            old = read_label(Path(earlier.path))[0]
            draft.inserts["files"] = [area for area in old.iterfind("{*}*") if "}File_Area" in area.tag]
        members.append(writer.product(draft))
    return members


def _of_supplied(plan: BundlePlan, product: AncillaryProduct, writer: LabelWriter) -> list[WrittenLabel]:
    with tempfile.TemporaryDirectory(dir=writer.scratch) as name:
        if product.calibration:
            made = [archive_calibration(product.calibration, Path(name), writer.scratch)]
        else:
            made = archive(product.entry, product.supplied, Path(name), writer.scratch)
    facts = [FileFacts([], supplied=made)]
    return [writer.product(draft_label(plan, product, label, facts)) for label in product.labels]
