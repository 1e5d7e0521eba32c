"""Which released product each recording or calibration stands for.

A LID belongs to its data, so this is settled before any id is made. The steps go from the strongest evidence to the
weakest: the content, then the config's `corrections`, then the name and start time. Raw data that match nothing are
newcomers, and take a free id. Neither a correction nor a name can give a LID to what `other_data.py` shows to be
other data.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterable
from dataclasses import dataclass, field

from dsn2pds.config.model import Config, Correction
from dsn2pds.plan.candidates import Candidate, names_of, to_the_second
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.other_data import other_data
from dsn2pds.records.source import matches
from dsn2pds.releases.released import Released
from dsn2pds.wording import listed


@dataclass(frozen=True)
class Matches:
    """The result of the matching. Both mappings are by the path of the first raw file."""

    candidates: dict[str, Candidate] = field(default_factory=dict)
    released: dict[str, Released] = field(default_factory=dict)
    """The product that a candidate stands for. A newcomer has no entry."""
    refusals: list[str] = field(default_factory=list)
    """Why a correction's `file` cannot stand for its product."""
    look_alikes: dict[str, str] = field(default_factory=dict)
    """By LID, why a file with a product's name or start was not taken for it."""


def match_released(identities: Identities, candidates: list[Candidate]) -> Matches:
    """Pair raw data with the products of earlier releases, withdrawn ones included."""
    config = identities.config
    products = _made_from_raw_files(identities)
    matcher = _Matcher(config, candidates, products.values())
    matcher.by_content()

    refusals = []
    corrected = set()
    for correction in config.corrections:
        for lid in identities.corrected_by(correction):
            if lid not in products:
                continue
            if correction.file:
                refusals += _by_named_file(identities, matcher, correction, products[lid])
            elif not identities.is_given(correction):
                corrected.add(lid)

    # A withdrawal is of the data that were released, and must not pass to a file that only resembles them.
    withdrawn = {lid for each in config.withdrawn for lid in identities.finder.products(each.product)}
    matcher.by_name_and_start(corrected, is_corrected=True)
    matcher.by_name_and_start(products.keys() - withdrawn, is_corrected=False)
    matcher.by_start(corrected)
    return Matches({each.key: each for each in candidates}, matcher.released, refusals, matcher.look_alikes)


def _made_from_raw_files(identities: Identities) -> dict[str, Released]:
    """Return the known products, less the supplied ones: those take their ids from the config, and not by matching."""
    supplied = {identities.lid(entry.collection, entry.id) for entry in identities.config.ancillary_products}
    return {lid: each for lid, each in identities.known.items() if each.raw_files or lid not in supplied}


def _by_named_file(identities: Identities, matcher: "_Matcher", correction: Correction, product: Released) -> list[str]:
    """Give a product to the raw file that a correction names. Return the refusal if that cannot be done."""
    named = matcher.named(str(correction.file), product.parent)
    free = [each for each in named if each.key not in matcher.released]
    holder = matcher.holders.get(product.lid)
    # A correction may stay in the config after the release that it was written for. It then speaks for no antenna.
    is_spent = identities.is_given(correction)

    if holder is None and len(free) == 1:
        objection = matcher.objection(free[0], product, is_corrected=not is_spent)
        if not objection:
            matcher.assign(free[0], product)
            return []
        cause = f"{objection}. A LID is never given to other data: check the id and the file's name"
    elif holder in named:
        return []
    elif holder:
        cause = f"its released data are still here, in {listed(holder.paths)}. Remove those, or `ignore` them"
    elif free:
        cause = f"that fits {listed(each.key for each in free)}. Give the file's folder too"
    elif named:
        cause = f"that holds the data of {matcher.released[named[0].key].lid}, and a LID stays with its data"
    else:
        cause = "no raw file of that name could be such a product. Check the name"
    return [] if is_spent else [f"corrections: {correction.file} is to stand for {product.lid}, but {cause}."]


class _Matcher:
    """Pairs candidates with products, step by step. What one step has paired is out of the later ones."""

    def __init__(self, config: Config, candidates: list[Candidate], products: Iterable[Released]) -> None:
        self._config = config
        self.candidates = candidates
        self.released: dict[str, Released] = {}
        """The product of each candidate that has one, by the candidate's key."""
        self.holders: dict[str, Candidate] = {}
        """The candidate of each product that has one, by LID."""
        self.look_alikes: dict[str, str] = {}
        self._free = {each.lid: each for each in products}

    def assign(self, candidate: Candidate, product: Released) -> None:
        self.released[candidate.key] = self._free.pop(product.lid)
        self.holders[product.lid] = candidate

    def named(self, pattern: str, collection_lid: str) -> list[Candidate]:
        """Return the candidates for a collection that have a raw file of this name."""
        in_collection = (each for each in self.candidates if each.collection_lid == collection_lid)
        return [each for each in in_collection if any(matches(path, [pattern]) for path in each.paths)]

    def objection(self, candidate: Candidate, product: Released, *, is_corrected: bool) -> str:
        """Return why a file with other bytes cannot stand for a product; "" if it can."""
        other = other_data(self._config, candidate, product)
        if other is None or (is_corrected and other.is_only_the_antenna):
            return ""
        return f"{candidate.key} {other.cause}"

    def by_content(self) -> None:
        """Pair those with the same binary, and then those with a raw file in common.

        The second happens when a tape gains a part, or is restored better. Where one product has become two, or two
        have become one, the LID stays with the start time.
        """
        self._pair(
            lambda candidate: [(candidate.md5, name) for name in candidate.names],
            lambda product: [(product.first_file_md5, name) for name in names_of(product)],
        )
        self._pair(lambda candidate: [candidate.md5], lambda product: [product.first_file_md5])
        self._pair(
            lambda candidate: _with_start(candidate.raw_files, candidate.start),
            lambda product: _with_start(product.raw_files, product.start),
        )
        self._pair(lambda candidate: candidate.raw_files, lambda product: product.raw_files)

    def by_name_and_start(self, lids: Container[str], *, is_corrected: bool) -> None:
        """Pair these products with candidates that share a name with them, and start in the same second."""
        self._pair(
            lambda candidate: _with_start(candidate.names, candidate.start),
            lambda product: _with_start(names_of(product), product.start),
            self._may_pair(lids, is_corrected),
        )

    def by_start(self, lids: Container[str]) -> None:
        """Pair these corrected products with candidates that start in the same second, whatever their names."""
        self._pair(
            lambda candidate: [to_the_second(candidate.start)],
            lambda product: [to_the_second(product.start)],
            self._may_pair(lids, is_corrected=True),
        )

    def _may_pair(self, lids: Container[str], is_corrected: bool) -> Callable[[Candidate, Released], bool]:
        """Return a test that admits these products alone, and no other data. It notes the files that it turns away."""

        def may_pair(candidate: Candidate, product: Released) -> bool:
            if product.lid not in lids:
                return False
            objection = self.objection(candidate, product, is_corrected=is_corrected)
            if objection:
                self.look_alikes[product.lid] = objection
            return not objection

        return may_pair

    def _pair(
        self,
        marks_of_candidate: Callable[[Candidate], Iterable[Hashable]],
        marks_of_product: Callable[[Released], Iterable[Hashable]],
        may_pair: Callable[[Candidate, Released], bool] = lambda candidate, product: True,
    ) -> None:
        """Pair each candidate and product of one collection that share a mark with each other, and with no third.

        Two files with the name and start of one product are thus both left unpaired: nothing says which is meant.
        """
        lids_by_mark = defaultdict(set)
        for product in self._free.values():
            for mark in marks_of_product(product):
                lids_by_mark[product.parent, mark].add(product.lid)

        fitting: dict[str, set[str]] = defaultdict(set)
        claimants = defaultdict(list)
        for candidate in self.candidates:
            if candidate.key in self.released:
                continue
            for mark in marks_of_candidate(candidate):
                lids = lids_by_mark.get((candidate.collection_lid, mark), ())
                fitting[candidate.key].update(lid for lid in lids if may_pair(candidate, self._free[lid]))
            for lid in fitting[candidate.key]:
                claimants[lid].append(candidate)

        for lid, (candidate, *rivals) in claimants.items():
            if not rivals and len(fitting[candidate.key]) == 1:
                self.assign(candidate, self._free[lid])


def _with_start(marks: Iterable[str], start: str) -> list[tuple[str, str]]:
    return [(mark, to_the_second(start)) for mark in marks]
