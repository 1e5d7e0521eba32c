"""Says whether two bundles hold the same products and the same values, however they are written down."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from dsn2pds.compare.products import Side, compare_product, within_bundle
from dsn2pds.compare.results import Difference, NotCompared
from dsn2pds.validation.contents import BundleContents, Product, read_contents
from dsn2pds.validation.report import first_of_each_kind, plural, printable
from dsn2pds.validation.workers import in_processes


@dataclass
class Comparison:
    products: int = 0
    """Products that both bundles have."""
    differences: list[Difference] = field(default_factory=list)
    not_compared: list[NotCompared] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def exit_code(self) -> int:
        return 1 if self.differences else 0

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": 1, "verdict": "different" if self.differences else "equal", **asdict(self)}

    def lines(self) -> Iterator[str]:
        yield from first_of_each_kind(("note", printable(f"note: {note}")) for note in self.notes)
        yield from first_of_each_kind(("not compared", str(entry)) for entry in self.not_compared)
        yield from first_of_each_kind((difference.kind, str(difference)) for difference in self.differences)
        counts = [f"{plural(self.products, 'product')} in both", plural(len(self.differences), "difference")]
        if self.not_compared:
            counts.append(f"{plural(len(self.not_compared), 'file')} not compared")
        yield f"{'DIFFERENT' if self.differences else 'EQUAL'}: {', '.join(counts)}"


def compare_bundles(
    a: Path, b: Path, *, cores: int | None = None, progress: Callable[[int, int], None] | None = None
) -> Comparison:
    bundles = read_contents(a), read_contents(b)
    comparison = Comparison()
    if bundles[0].bundle.lid != bundles[1].bundle.lid:
        ids = " and ".join(contents.bundle.lid for contents in bundles)
        comparison.notes.append(f"the bundle ids differ ({ids}); products are paired by the rest of their LIDs")
    in_a, in_b = map(_latest_by_lid, bundles)
    for side, own, other in (("A", in_a, in_b), ("B", in_b, in_a)):
        for product in (own[key] for key in own if key not in other):
            comparison.differences.append(Difference("missing_product", product.lid, product.label, f"only in {side}"))
    pairs = [(_side(bundles[0], in_a[key]), _side(bundles[1], in_b[key])) for key in in_a if key in in_b]
    for outcome in in_processes(compare_product, pairs, cores):
        comparison.products += 1
        comparison.differences += outcome.differences
        comparison.not_compared += outcome.not_compared
        comparison.notes += outcome.notes
        if progress:
            progress(comparison.products, len(pairs))
    return comparison


def _latest_by_lid(contents: BundleContents) -> dict[str, Product]:
    return {within_bundle(product.lid, contents.bundle.lid): product for product in contents.products}


def _side(contents: BundleContents, product: Product) -> Side:
    return Side(contents.root, product.label, contents.bundle.lid)
