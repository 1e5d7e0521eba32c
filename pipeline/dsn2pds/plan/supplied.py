"""A product for each entry of the config's `ancillary_products`.

Each entry's files are found and checked here, as far as that can be done without a job, so that a faulty table stops
the build at once. A signal table that was not supplied is measured from the recordings instead.
"""

from collections.abc import Callable, Container
from dataclasses import dataclass, field, replace

from dsn2pds.ancillary.checking import Checked
from dsn2pds.ancillary.finding import Found, SuppliedFile, SuppliedFolder
from dsn2pds.browse import signal_table
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.kept_names import kept_file_names
from dsn2pds.plan.model import AncillaryProduct, RecordingProduct
from dsn2pds.survey.fates import Failure
from dsn2pds.user_input.values import Window

CheckFiles = Callable[[Ancillary, list[SuppliedFile]], Checked]
"""Checks an entry's files. The workflow gives it, since it remembers the results from one build to the next."""


@dataclass
class SuppliedProducts:
    """What became of the config's entries."""

    products: list[AncillaryProduct] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    """A description of each entry whose files were not found."""
    faults: list[Failure] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    inferred: list[str] = field(default_factory=list)
    """Lines that tell the user how each table was read."""
    md5s: dict[str, dict[str, str]] = field(default_factory=dict)
    """By LID, the MD5 that each file will have in the archive, under the name that the config alone would give it."""


def plan_supplied(
    identities: Identities,
    folder: SuppliedFolder,
    recordings: list[RecordingProduct],
    withdrawn: Container[str],
    check_files: CheckFiles,
) -> SuppliedProducts:
    """Find and check the files of each entry whose LID is not among the `withdrawn`."""
    result = SuppliedProducts()
    for entry in identities.config.ancillary_products:
        lid = identities.lid(entry.collection, entry.id)
        if lid in withdrawn:
            continue
        released = identities.known[lid].files if lid in identities.known else {}
        found = folder.find(entry)
        checked = check_files(entry, found.files) if found.files else Checked()
        if entry.id in checked.products and not checked.faults:
            result.md5s[lid] = {name: checked.md5s[name] for name in checked.products[entry.id]}
            found = _under_released_names(found, kept_file_names(result.md5s[lid], released))
            checked = check_files(entry, found.files)
        result.warnings += notices(Kind.SUPPLIED, checked.warnings)
        result.inferred += checked.inferred

        if faults := found.faults + checked.faults:
            result.faults += [Failure(entry.id, fault, [file.path for file in found.files]) for fault in faults]
        elif found.files:
            # A twin may be withdrawn while its binary stays.
            files = {
                product_id: names
                for product_id, names in checked.products.items()
                if identities.lid(entry.collection, product_id) not in withdrawn
            }
            result.products.append(AncillaryProduct(entry, files, found.files))
        elif measured := _measured_product(entry, recordings, list(released)):
            result.products.append(measured)
        else:
            result.missing.append(_describe_missing(entry))
    return result


def _under_released_names(found: Found, kept: dict[str, str]) -> Found:
    return replace(found, files=[replace(file, name=kept.get(file.name, file.name)) for file in found.files])


def _measured_product(
    entry: Ancillary, recordings: list[RecordingProduct], released_names: list[str]
) -> AncillaryProduct | None:
    """Return the signal table to be measured, if the entry has a window and some recording lies in it."""
    binaries = _binaries_in_window(entry.measure, recordings) if entry.measure else []
    if not binaries:
        return None
    return AncillaryProduct(entry, {entry.id: released_names[:1] or entry.archive_names}, measured_from=binaries)


def _binaries_in_window(window: Window, products: list[RecordingProduct]) -> list[str]:
    start, stop = window.instants
    chosen = signal_table.in_window([each.recording for each in products], start, stop)
    if not chosen or not signal_table.seconds_of(chosen, start, stop):
        return []
    keys = {each.key for each in chosen}
    return [each.binary for each in products if each.recording.key in keys]


def _describe_missing(entry: Ancillary) -> str:
    text = f"{entry.collection}/{' or '.join(entry.files)}"
    return f"{text}, and no recording lies in its window" if entry.measure else text
