"""What a valid bundle may still hold that should not go to a PDS node."""

import re

from dsn2pds.context.catalog import catalog
from dsn2pds.errors import InputError
from dsn2pds.validation.contents import BundleContents
from dsn2pds.validation.label import Label, collapse, read_label, text_of
from dsn2pds.validation.report import Report, plural

PLACEHOLDER = re.compile(rb"EDIT\s+ME")
CAUTIONS = {
    "PARTIAL BUNDLE:": "warning: this is a partial bundle; some of the products that its config lists are not in it",
    "SIMULATED DATA:": "warning: this bundle holds simulated data; it must not be archived as mission data",
}
_PLACEHOLDER_TARGET = "urn:nasa:pds:context:target:calibrator.unk"


def refuse_placeholders(contents: BundleContents) -> None:
    places = []
    for name in [*contents.bundle.files, *(product.label for product in contents.products)]:
        text = (contents.root / name).read_bytes()
        if match := PLACEHOLDER.search(text):
            line = text.count(b"\n", 0, match.start()) + 1
            places.append(f"{contents.root / name}, line {line}")
    if places:
        others = f" (and {plural(len(places) - 1, 'other file')})" if len(places) > 1 else ""
        raise InputError(
            f"{places[0]}{others}: the placeholder 'EDIT ME' is still there; fill in the config and rebuild"
        )


def cautions(contents: BundleContents, report: Report, strays: set[str]) -> list[str]:
    label = read_label(contents.root / contents.bundle.label)
    wording = " ".join(collapse(element.text) for element in label.all("description"))
    warnings = list(report.lines()) if report.findings or report.not_checked else []
    warnings += [f"warning: {name} is left out, as no label describes it" for name in sorted(strays)]
    warnings += _placeholder_target(contents) + _without_a_lid(label) + _already_published(contents)
    return warnings + [caution for mark, caution in CAUTIONS.items() if mark in wording]


def _placeholder_target(contents: BundleContents) -> list[str]:
    mark = re.compile(re.escape(_PLACEHOLDER_TARGET.encode()) + rb"(::|\s*<)")
    count = sum(bool(mark.search((contents.root / product.label).read_bytes())) for product in contents.products)
    if not count:
        return []
    return [
        f"warning: the placeholder target Unknown ({_PLACEHOLDER_TARGET}) is in {plural(count, 'label')}; name the "
        "real target under context.targets in the config, and rebuild"
    ]


def _without_a_lid(bundle_label: Label) -> list[str]:
    """A warning for each spacecraft and mission that has no context product. The bundle's label names them all."""
    advice = "give its registered name or its lid under context.{} in the config, and rebuild"
    warnings = [
        f"warning: the spacecraft {text_of(each, 'name')!r} has no LID; {advice.format('spacecraft')}"
        for each in bundle_label.all("Observing_System_Component")
        if text_of(each, "type") == "Host" and not text_of(each, "Internal_Reference/reference_type")
    ]
    return warnings + [
        f"warning: the mission {text_of(each, 'name')!r} has no LID of its own; {advice.format('investigations')}"
        for each in bundle_label.all("Investigation_Area")
        if text_of(each, "Internal_Reference/lid_reference") == catalog().unknown_investigation.lid
    ]


def _already_published(contents: BundleContents) -> list[str]:
    """A build with the published bundle as --previous has a later version."""
    if contents.bundle.lid not in catalog().published_bundles or contents.bundle.version != "1.0":
        return []
    return [
        f"warning: PDS already holds {contents.bundle.lidvid} and its products' LIDVIDs, which may never change. Build "
        "with --previous and the published bundle, so that the versions rise, or give yours another bundle.id"
    ]
