"""What a release has that the one before it lacks."""

from dataclasses import replace
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.releases.earlier_release import history_of, read_release
from dsn2pds.validation.contents import BundleContents, Product
from dsn2pds.validation.files import COLLECTION, is_plain_file, leads_outside, md5_of, version_order
from dsn2pds.validation.workers import in_processes
from dsn2pds.wording import listed


def changes_since(
    old: BundleContents, new: BundleContents, checksums: dict[str, str], cores: int | None
) -> tuple[dict[str, str], list[str]]:
    """Of the new release's `checksums`, those of new or changed files; and the old files that it no longer has."""
    if old.bundle.lid != new.bundle.lid:
        raise InputError(f"{old.root} is {old.bundle.lid}, not an earlier release of {new.bundle.lid}")
    old = _without_superseded(old)
    before = _checksums_on_disk(old, cores)
    _refuse_bad_versions(old, new, before, checksums)
    changed = {name for name, md5 in checksums.items() if before.get(name) != md5}
    for product in new.products:
        # A node takes in a collection's label together with its inventory, even an unchanged one.
        if product.product_class == COLLECTION and product.label in changed:
            changed.update(product.files)
    removed = [name for name in before if name not in checksums]
    return {name: md5 for name, md5 in checksums.items() if name in changed}, removed


def _without_superseded(release: BundleContents) -> BundleContents:
    """Return a release's current products. A node's copy also holds what was superseded or withdrawn."""
    current = {Path(each.path) for each in read_release(release.root, release.bundle.lid).labels.values()}
    return replace(release, products=[each for each in release.products if release.root / each.label in current])


def _checksums_on_disk(release: BundleContents, cores: int | None) -> dict[str, str]:
    """Return the MD5 of each file. The labels' own are not trusted, as the files may have been changed since."""
    names = sorted({name for product in release.products for name in (product.label, *product.files)})
    for name in names:
        if leads_outside(release.root, name) or not is_plain_file(release.root / name):
            raise InputError(f"{release.root}: {name} is missing; --since needs the whole earlier release")
    return dict(zip(names, in_processes(md5_of, [release.root / name for name in names], cores), strict=True))


def skipped_releases(old: BundleContents, new: BundleContents) -> list[str]:
    """A warning if the new release's history has versions that lie between the two."""
    first, last = version_order(old.bundle.version), version_order(new.bundle.version)
    skipped = [each for each in history_of(new.root / new.bundle.label) if first < version_order(each) < last]
    if not skipped:
        return []
    return [
        f"warning: this delivery goes from version {old.bundle.version} to {new.bundle.version}, and skips "
        f"{listed(skipped)}. If the node has {skipped[-1]}, give that release as --since; if not, deliver each in turn"
    ]


def _refuse_bad_versions(
    old: BundleContents, new: BundleContents, before: dict[str, str], after: dict[str, str]
) -> None:
    released = {product.lidvid: product for product in old.products}
    latest = {product.lid: product.version for product in old.products}
    for lid, version in {product.lid: product.version for product in new.products}.items():
        if version_order(version) < version_order(latest.get(lid, "")):
            raise InputError(f"{lid} is version {version}, but {latest[lid]} in {old.root}; that is the later release")
    altered = [
        product
        for product in new.products
        if product.lidvid in released and _content(product, after) != _content(released[product.lidvid], before)
    ]
    if altered:
        raise InputError(
            f"a released LIDVID may never change, but {len(altered)} differ from {old.root} and keep their version; "
            f"rebuild with --previous {old.root}",
            *(f"  {product.lidvid} ({product.label})" for product in altered[:20]),
        )


def _content(product: Product, checksums: dict[str, str]) -> list[str]:
    return [checksums[name] for name in (product.label, *product.files)]
