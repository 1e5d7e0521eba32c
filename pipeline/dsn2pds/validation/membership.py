"""Checks that the products in a folder make one whole bundle or collection (SR 2A, 9C, 9D)."""

from collections import defaultdict
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from dsn2pds.validation.files import BUNDLE, COLLECTION, leads_outside, version_order
from dsn2pds.validation.report import Log, shorten
from dsn2pds.validation.summary import Member, Summary


class Catalogue:
    def __init__(self, products: list[Summary]) -> None:
        self.versions: dict[str, list[Summary]] = defaultdict(list)
        for product in sorted(products, key=lambda product: version_order(product.version)):
            if product.lid:
                self.versions[product.lid].append(product)

    def find(self, identifier: str) -> Summary | None:
        """A LID stands for its latest version."""
        lid, _, version = identifier.partition("::")
        return next((p for p in reversed(self.versions.get(lid, [])) if version in ("", p.version)), None)


def check_members_of(heads: list[Summary], products: list[Summary], log: Log) -> None:
    """`heads` are the bundle, or the collections, to which all the other products should belong."""
    catalogue = Catalogue(products)
    _check_unique(catalogue, log)
    _check_ownership(products, log)
    _check_likeness(products, log)
    if not heads:
        return
    found = [member for head in heads for member in _find_members(head, catalogue, log)]
    if heads[0].product_class == BUNDLE:
        found += [member for collection in found for member in _find_members(collection, catalogue, log)]
    _check_all_are_listed(heads, {product.lid for product in found}, products, catalogue, log)
    for head in heads:
        _check_references(products, head, catalogue, log)


def check_strays(files: list[str], described: Collection[str], root: Path, log: Log) -> None:
    for name in sorted(set(files).difference(described)):
        log.about(name).warning("file.not_referenced_in_label", "no label describes this file")
        if leads_outside(root, name):
            log.about(name).error("label.file_outside_bundle", "this link leads out of the bundle")


def bundle_on_top(products: list[Summary], log: Log) -> list[Summary]:
    """The latest version of the folder's bundle, if it has one."""
    bundles = [product for product in products if product.product_class == BUNDLE]
    on_top = [bundle for bundle in bundles if "/" not in bundle.label]
    if not on_top:
        hint = f"there is one in {PurePosixPath(bundles[0].label).parent}" if bundles else "the bundle is unfinished"
        log.error("bundle.missing_label", f"the folder has no bundle or collection label at its top; {hint}")
        return []
    latest = max(on_top, key=lambda bundle: version_order(bundle.version))
    for other in on_top:
        if other.lid != latest.lid:
            log.about(other.label).error("bundle.second_label", f"the folder also holds the bundle {latest.lid}")
    if not latest.label.lower().startswith("bundle"):
        log.about(latest.label).warning("file.reserved_name", "a bundle label should be named bundle* (SR 2B.2.2.1)")
    return [latest]


def collections_on_top(products: list[Summary]) -> list[Summary]:
    """The latest version of each."""
    on_top = Catalogue([p for p in products if p.product_class == COLLECTION and "/" not in p.label])
    return [versions[-1] for versions in on_top.versions.values()]


def _check_all_are_listed(
    heads: list[Summary], members: set[str], products: list[Summary], catalogue: Catalogue, log: Log
) -> None:
    ever_listed = {member.identifier for product in products for member in product.members}
    for lid in catalogue.versions.keys() - {head.lid for head in heads}:
        latest = catalogue.versions[lid][-1]
        if lid not in members or not {lid, latest.lidvid} & ever_listed:
            parent = "the bundle label" if latest.product_class == COLLECTION else "any collection of the bundle"
            message = (
                f"{latest.lidvid} is not listed in {parent if heads[0].product_class == BUNDLE else 'the collection'}"
            )
            log.about(latest.label).warning("integrity.unreferenced_member", message)


def _check_likeness(products: list[Summary], log: Log) -> None:
    if len({PurePosixPath(product.label).suffix.lower() for product in products}) > 1:
        log.warning("label.bad_extension", "the labels of one bundle should all end in .xml, or all in .lblx")
    labels = defaultdict(list)
    for product in products:
        if product.model_version:
            labels[product.model_version].append(product.label)
    if len(labels) > 1:
        uses = [
            f"{shorten(version)} in {names[0]}" + (f" and {len(names) - 1} more" if names[1:] else "")
            for version, names in sorted(labels.items(), key=lambda pair: version_order(pair[0]))
        ]
        message = f"the labels use different Information Model versions: {'; '.join(uses)}"
        log.warning("integrity.model_versions_differ", message)


def _check_unique(catalogue: Catalogue, log: Log) -> None:
    for versions in catalogue.versions.values():
        labels: dict[str, str] = {}
        for product in versions:
            if (first := labels.setdefault(product.version, product.label)) != product.label:
                message = f"{first} has the same LIDVID"
                log.about(product.label).error("label.duplicate_identifier", message, value=product.lidvid)


def _check_ownership(products: list[Summary], log: Log) -> None:
    owners: dict[str, Summary] = {}
    for product in products:
        for file in product.files:
            owner = owners.setdefault(file, product)
            # Versions of one product may share a file that did not change.
            if owner.lid != product.lid:
                observational = "Product_Observational" in (owner.product_class, product.product_class)
                message = f"both {owner.label} and {product.label} describe this file"
                log.about(file).add("error" if observational else "warning", "label.file_in_two_labels", message)


def _find_members(parent: Summary, catalogue: Catalogue, log: Log) -> list[Summary]:
    found = []
    for member in parent.members:
        product = catalogue.find(member.identifier)
        if product:
            found.append(product)
        if member.status == "P":
            for code, message in _faults(member, product, parent, catalogue):
                log.about(parent.inventory or parent.label).error(code, message, record=member.record)
    return found


def _faults(member: Member, product: Summary | None, parent: Summary, catalogue: Catalogue) -> list[tuple[str, str]]:
    faults = []
    lid = member.identifier.partition("::")[0]
    if lid.rpartition(":")[0] != parent.lid:
        faults.append(
            ("integrity.missing_parent_prefix", f"the LID of the primary member {lid} must extend {parent.lid}")
        )
    if product is None:
        other = catalogue.find(lid)
        hint = f"; {other.label} is version {other.version}" if other else ""
        faults.append(("integrity.member_not_found", f"no label in the folder is {member.identifier}{hint}"))
    elif (product.product_class == COLLECTION) != (parent.product_class == BUNDLE):
        message = (
            f"{member.identifier} is a {product.product_class}, which a {parent.product_class} cannot have as a member"
        )
        faults.append(("integrity.wrong_member_class", message))
    return faults


def _check_references(products: list[Summary], head: Summary, catalogue: Catalogue, log: Log) -> None:
    for product in products:
        cited = [reference.identifier for reference in product.references]
        for identifier in cited + [member.identifier for member in product.members if member.status == "S"]:
            if f"{identifier}:".startswith(f"{head.lid}:") and not catalogue.find(identifier):
                message = f"it refers to {identifier}, which is not among the products checked"
                log.about(product.label).warning("integrity.reference_not_found", message)
