"""Which released product each raw file stands for: by content, then by the corrections, then by name and start."""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterable
from dataclasses import dataclass, field

from dsn2pds.config.index import tape_id
from dsn2pds.plan.naming import safe_base
from dsn2pds.releases.released import Released


@dataclass(eq=False)
class Candidate:
    """A recording or calibration, before it has an id."""

    collection: str
    """Its LID."""
    md5: str
    """Of the file that would be archived."""
    raw_files: dict[str, str]
    """Their names, by MD5."""
    paths: list[str]
    start: str
    other_names: list[str] = field(default_factory=list)
    """The tape's, and those of copies."""

    @property
    def names(self) -> set[str]:
        return comparable_names([*self.raw_files.values(), *self.other_names])


def names_of(product: Released) -> set[str]:
    """Those of its raw files; failing these, as in a bundle made by others, that of its binary."""
    binary = next(iter(product.files), "").rpartition(".")[0]
    return comparable_names(product.raw_files.values() or [binary.upper(), binary.removesuffix("x").upper()])


def to_the_second(time: str) -> str:
    return time[:19]


class Matcher:
    """Each step pairs only a candidate and a product that fit each other and nothing else."""

    def __init__(self, candidates: list[Candidate], products: Iterable[Released]) -> None:
        self.matches: dict[Candidate, Released] = {}
        self._candidates, self._free = candidates, {each.lid: each for each in products}

    def by_content(self) -> None:
        """The same binary; or a raw file in common, as when a tape gains a part or is restored better."""

        def binary(product: Released) -> str:
            return next(iter(product.files.values()), "")

        self._pair(lambda c: [(c.md5, n) for n in c.names], lambda p: [(binary(p), n) for n in names_of(p)])
        self._pair(lambda c: [c.md5], lambda p: [binary(p)])
        # Where a product is now two, or two are one, the LID stays with the start time.
        self._pair(lambda c: _with_start(c.raw_files, c), lambda p: _with_start(p.raw_files, p))
        self._pair(lambda c: c.raw_files, lambda p: p.raw_files)

    def assign(self, candidate: Candidate, product: Released) -> None:
        self.matches[candidate] = self._free.pop(product.lid)

    def by_name_and_start(self, lids: Container[str]) -> None:
        self._pair(lambda c: _with_start(c.names, c), lambda p: _with_start(names_of(p), p), lids)

    def by_start(self, lids: Container[str]) -> None:
        self._pair(lambda c: _with_start([""], c), lambda p: _with_start([""], p), lids)

    def _pair(
        self,
        keys_of_candidate: Callable[[Candidate], Iterable[Hashable]],
        keys_of_product: Callable[[Released], Iterable[Hashable]],
        lids: Container[str] | None = None,
    ) -> None:
        by_key = defaultdict(set)
        for product in self._free.values():
            if lids is None or product.lid in lids:
                for key in keys_of_product(product):
                    by_key[product.parent, key].add(product.lid)
        fitting = {
            each: {lid for key in keys_of_candidate(each) for lid in by_key.get((each.collection, key), ())}
            for each in self._candidates
            if each not in self.matches
        }
        claims = defaultdict(list)
        for candidate, found in fitting.items():
            for lid in found:
                claims[lid].append(candidate)
        for lid, (candidate, *rivals) in claims.items():
            if not rivals and len(fitting[candidate]) == 1:
                self.assign(candidate, self._free[lid])


def _with_start(keys: Iterable[str], owner: Candidate | Released) -> list[tuple[str, str]]:
    return [(key, to_the_second(owner.start)) for key in keys]


def comparable_names(names: Iterable[str]) -> set[str]:
    return {safe_base(form) or form for name in names for form in (name, tape_id(name))}
