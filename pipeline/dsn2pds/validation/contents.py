"""Lists the products and files of a bundle, for work that reads one without judging it."""

from dataclasses import dataclass
from pathlib import Path

from dsn2pds.errors import InputError
from dsn2pds.validation.files import beside, list_files, looks_like_label, version_order
from dsn2pds.validation.label import LabelError, read_label


@dataclass(frozen=True)
class Product:
    label: str
    product_class: str
    lid: str
    version: str
    files: tuple[str, ...]
    """Those that the label describes."""

    @property
    def lidvid(self) -> str:
        return f"{self.lid}::{self.version}"


@dataclass(frozen=True)
class BundleContents:
    root: Path
    bundle: Product
    products: list[Product]
    """By LID, then version."""
    files: list[str]


def read_contents(folder: Path) -> BundleContents:
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; give the folder that holds the bundle label")
    root, products, unreadable = folder.resolve(), [], {}
    files = list_files(root)
    for name in (name for name in files if looks_like_label(root, name)):
        try:
            label = read_label(root / name)
            described = tuple(beside(name, area.name) for area in label.file_areas)
            products.append(Product(name, label.product_class, label.lid, label.version, described))
        except LabelError as error:
            unreadable[name] = error
    data = {name for product in products for name in product.files if name != product.label}
    for name in unreadable.keys() - data:
        raise InputError(f"{folder / name}: {unreadable[name]}")
    products = sorted((p for p in products if p.label not in data), key=lambda p: (p.lid, version_order(p.version)))
    bundles = [p for p in products if p.product_class == "Product_Bundle" and "/" not in p.label]
    if not bundles:
        raise InputError(f"{folder}: it has no bundle label; give the folder of a finished bundle")
    labels: dict[str, str] = {}
    for product in products:
        if labels.setdefault(product.lidvid, product.label) != product.label:
            raise InputError(f"{folder}: {labels[product.lidvid]} and {product.label} are both {product.lidvid}")
    return BundleContents(root, bundles[-1], products, files)
