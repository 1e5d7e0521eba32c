"""What a release would change, for a dry run.

Each product's label is written for real, in a temporary folder, and gets its version as in a build. But no table or
plot is made, so the checksums of those files are foreseen. A version that hangs on such a guess is marked.
"""

import tempfile
from pathlib import Path
from typing import Any

from dsn2pds.ancillary.archiving import archive
from dsn2pds.ancillary.calibration import archive_calibration
from dsn2pds.files import Written
from dsn2pds.pds4.bundle import LabelWriter
from dsn2pds.pds4.drafts import draft_label
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.pds4.plots import released_plot
from dsn2pds.pds4.templates import Templates
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, ProductKey, RecordingProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.releases.earlier_release import read_label
from dsn2pds.releases.released import Released
from dsn2pds.releases.versions import Change, next_version
from dsn2pds.report import changes
from dsn2pds.survey.gaps import find_gaps

# Stands for the checksum of a file that would be made anew. It differs from any that was released.
_UNKNOWN_MD5 = "0" * 32


def foreseen_changes(plan: BundlePlan) -> dict[str, list[str]]:
    """Return the lines of a dry run that are about the release, by heading."""
    _, overlaps = find_gaps([each.recording for each in plan.recordings])
    sections = {
        "Withdrawn": changes.withdrawal_lines(changes.withdrawals(plan)),
        "Overlaps": [str(each) for each in overlaps],
    }
    if not plan.earlier:
        return sections

    labels = _write_labels(plan)
    found = changes.changes(plan, labels)
    derived = [key.lid_in(plan.config) for each in plan.ancillary if not each.supplied for key in each.file_names]
    found += [changes.change_of(plan, lid, version="", why="") for lid in derived if lid not in plan.earlier]
    lines = changes.change_lines(_with_doubts(plan, found), plan.config.bundle.lid)
    return {
        **(lines or {"Changed in this release": ["no product"]}),
        **sections,
        "Known only after the build": _unforeseen(plan, derived, anything_changed=bool(found)),
        "Corrections": [str(each) for each in changes.unused_corrections(plan, labels)],
    }


def _write_labels(plan: BundlePlan) -> list[WrittenLabel]:
    """Return the labels of the recordings, the calibrations and the supplied products."""
    templates = Templates(Path(plan.templates) if plan.templates else None)
    labels = []
    with tempfile.TemporaryDirectory() as folder:
        writer = LabelWriter(plan, Path(folder), Path(folder), templates)
        for recording in plan.recordings:
            labels += [_label_of_recording(plan, recording, key, writer) for key in recording.file_names]
        for product in plan.ancillary:
            if product.supplied:
                labels += _labels_of_supplied(plan, product, writer)
    return labels


def _label_of_recording(
    plan: BundlePlan, product: RecordingProduct, key: ProductKey, writer: LabelWriter
) -> WrittenLabel:
    """Return a recording's data label or its browse label, as `key` says."""
    earlier = plan.earlier.get(key.lid_in(plan.config))
    foreseen = _foreseen_md5s(product, key, earlier)
    md5s = {name: foreseen.get(name, _UNKNOWN_MD5) for name in product.file_names[key]}
    draft = draft_label(plan, product, key.label, [FileFacts([Written(name, 0, md5)]) for name, md5 in md5s.items()])
    if earlier and earlier.files == md5s:
        # The description of a file holds what only its writing tells, such as its size.
        old, _ = read_label(Path(earlier.path))
        draft.inserts["files"] = [area for area in old.iterfind("{*}*") if "}File_Area" in area.tag]
    return writer.product(draft)


def _foreseen_md5s(product: RecordingProduct, key: ProductKey, earlier: Released | None) -> dict[str, str]:
    """Return, by name, the MD5 of each file that is a copy of raw bytes, or that should come out as it was released."""
    if earlier is None:
        return {}
    if key.collection == BROWSE:
        folder = Path(earlier.path).parent
        plots = product.names.plots.items()
        copied = (name for band, name in plots if released_plot(product, product.plot_titles[band], folder / name))
        return {name: earlier.files[name] for name in copied}
    tables = earlier.files if product.is_as_released else {}
    return tables | _md5s_of_raw_bytes(product)


def _md5s_of_raw_bytes(product: RecordingProduct) -> dict[str, str]:
    companions = zip(product.names.companions, product.recording.companions, strict=True)
    return {product.names.binary: product.md5} | {name: part.md5 for name, part in companions}


def _labels_of_supplied(plan: BundlePlan, product: AncillaryProduct, writer: LabelWriter) -> list[WrittenLabel]:
    """Return the labels of a supplied product or a calibration. Its files are small, so they are really made."""
    with tempfile.TemporaryDirectory(dir=writer.scratch) as name:
        if product.calibration:
            made = [archive_calibration(product.calibration, Path(name), writer.scratch)]
        else:
            made = archive(product.entry, product.supplied, Path(name), writer.scratch)
    facts = [FileFacts([], supplied=made)]
    return [writer.product(draft_label(plan, product, label, facts)) for label in product.labels]


def _with_doubts(plan: BundlePlan, found: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the changes, with both possible versions for each that only the build can decide."""
    uncertain = {
        key.lid_in(plan.config)
        for product in plan.recordings
        for key in product.file_names
        if not _is_version_certain(plan, product, key)
    }
    marked = []
    for each in found:
        if each["change"] == "changed" and each["lid"] in uncertain:
            minor, major = (next_version(each["earlier_version"], step) for step in (Change.MINOR, Change.MAJOR))
            marked.append(each | {"version": f"{minor} or {major} (not certain until its files are written)"})
        else:
            marked.append(each)
    return marked


def _is_version_certain(plan: BundlePlan, product: RecordingProduct, key: ProductKey) -> bool:
    """Return whether a recording's data or browse product takes its version whatever its files turn out to be."""
    earlier = plan.earlier.get(key.lid_in(plan.config))
    if earlier is None or len(earlier.files) != len(product.file_names[key]):
        return True
    if key.collection == BROWSE:
        # A plot is copied, or else it differs in its data, times or title. One that is not at hand is drawn again.
        return not product.is_as_released or all(Path(earlier.path).with_name(name).is_file() for name in earlier.files)
    if not set(_md5s_of_raw_bytes(product).values()) <= set(earlier.files.values()):
        return True
    # The same binary gives the same tables only at the same times, and through the same program and declaration.
    return product.is_as_released and not plan.release.is_upgrade and not product.recording.declaration


def _unforeseen(plan: BundlePlan, derived: list[str], anything_changed: bool) -> list[str]:
    """Return what may change though the dry run does not list it. `derived` are the LIDs made from other products."""
    lines = []
    if anything_changed or plan.release.is_upgrade:
        lines += [f"{lid}, which is made from other products" for lid in derived if lid in plan.earlier]
    if plan.release.is_upgrade:
        lines.append("any table or its description, as another dsn2pds may have written it otherwise")
    elif any(each.recording.declaration for each in plan.recordings):
        lines.append("any table of a declared tape, or its description, if the declaration has been edited")
    return lines
