"""The products that earlier releases have held, and which of them an entry of the config names.

Entries under `corrections` and `withdrawn` name a product loosely: by its id, by collection:id, by its LID or by a
LIDVID. The later stages of the plan ask here what such a name means.
"""

import functools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from dsn2pds.config.model import Config, Correction
from dsn2pds.formats import all_formats
from dsn2pds.plan.naming import BROWSE
from dsn2pds.releases.earlier_release import EarlierRelease
from dsn2pds.releases.released import Released


def id_in(name: str) -> str:
    """Return the product id in an id, a collection:id, a LID or a LIDVID."""
    return _without_version(name).rpartition(":")[2]


def is_name_of(name: str, lid: str) -> bool:
    """Return whether `name` is a LID's last field, its last few fields, or the whole of it with any version."""
    return f":{lid}".endswith(f":{_without_version(name)}")


def _without_version(name: str) -> str:
    return name.partition("::")[0]


class LidFinder:
    """Finds, among some LIDs of one bundle, those that a name in the config means."""

    def __init__(self, bundle_lid: str, lids: Iterable[str]) -> None:
        self._bundle_lid = bundle_lid
        self._by_id: dict[str, list[str]] = defaultdict(list)
        for lid in lids:
            self._by_id[id_in(lid)].append(lid)

    def exactly(self, name: str) -> list[str]:
        """Return the LIDs that end in this name."""
        return [lid for lid in self._by_id.get(id_in(name), ()) if is_name_of(name, lid)]

    def products(self, name: str) -> list[str]:
        """Return the LIDs that end in this name, with a recording's data product in place of its plots.

        Plots come and go with their data, so `x`, `data:x` and `browse:x` all give the LID of data:x alone.
        """
        found = self.exactly(name)
        plots = f"{self._bundle_lid}:{BROWSE}:{id_in(name)}"
        data = [lid for lid in self._by_id.get(id_in(name), ()) if is_recording(lid)]
        if data and is_name_of(name, plots):
            return sorted({*found, *data} - {plots})
        return found


def is_recording(lid: str) -> bool:
    """Return whether a product's LID lies in the collection of one of the raw formats."""
    collection = lid.rpartition(":")[0].rpartition(":")[2]
    return any(collection == each.collection for each in all_formats().values())


@dataclass(frozen=True)
class Identities:
    """Every product that a release of this bundle has held."""

    config: Config
    earlier: EarlierRelease

    @functools.cached_property
    def known(self) -> dict[str, Released]:
        """The products by LID, withdrawn ones too. The bundle and its collections are not among them."""
        colons_of_a_product = self.config.bundle.lid.count(":") + 2
        everything = self.earlier.withdrawn | self.earlier.labels
        return {lid: each for lid, each in everything.items() if lid.count(":") == colons_of_a_product}

    @functools.cached_property
    def finder(self) -> LidFinder:
        """What finds the `known` products by name."""
        return LidFinder(self.config.bundle.lid, self.known)

    def lid(self, collection: str, product_id: str) -> str:
        """Return the LID of a product of this bundle."""
        return f"{self.config.bundle.lid}:{collection}:{product_id}"

    def plots_of(self, data: Released) -> Released | None:
        """Return the browse product of a released recording; None for any other product."""
        return self.known.get(self.lid(BROWSE, data.id)) if is_recording(data.lid) else None

    def corrected_by(self, correction: Correction) -> list[str]:
        """Return the LIDs that a correction is about. Unlike a withdrawal, it may be about the plots alone."""
        exact = self.finder.exactly(correction.product)
        return exact if len(exact) == 1 else self.finder.products(correction.product)

    def is_given(self, correction: Correction) -> bool:
        """Return whether an earlier release has given this correction's reason, so that it is spent."""
        return any((lid, correction.reason) in self.earlier.corrections for lid in self.corrected_by(correction))
