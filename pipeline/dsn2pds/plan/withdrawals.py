"""What each entry under the config's `withdrawn` takes out of the bundle.

A withdrawal names a product, and stands for that product's data and for its row of the tape index. It never passes to
another file. What it hits is put on record in the bundle's history, so that the LID is not given to other data later.
"""

from dataclasses import dataclass, replace

from dsn2pds import times
from dsn2pds.ancillary.finding import SuppliedFolder
from dsn2pds.config.index import Listing
from dsn2pds.config.model import Withdrawal
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.plan.candidates import Candidate, comparable_names, names_of, time_text, to_the_second
from dsn2pds.plan.identities import Identities, LidFinder, id_in
from dsn2pds.plan.matching import Matches
from dsn2pds.plan.model import Product, RecordingProduct
from dsn2pds.releases.release import Withdrawn
from dsn2pds.releases.released import Released
from dsn2pds.wording import listed


@dataclass(frozen=True)
class Withdrawals:
    hits: dict[str, Withdrawn]
    """The products that the config withdraws, by LID; by id where no more is known of one."""
    absent: dict[str, Released]
    """Those and their plots, with all that earlier releases withdrew."""
    missing_rows: list[Listing]
    """The rows of the index that no file was found for, and that no withdrawal explains."""
    warnings: list[Notice]


def find_withdrawals(
    identities: Identities,
    matches: Matches,
    from_raw: list[Product],
    folder: SuppliedFolder,
    unfound_rows: list[Listing],
) -> Withdrawals:
    """Return what the config withdraws. `from_raw` are the products of the recordings and calibrations at hand."""
    by_lid = {product.key.lid_in(identities.config): product for product in from_raw}
    search = _WithdrawalSearch(identities, [*by_lid, *_supplied_lids(identities)])
    for withdrawal in identities.config.withdrawn:
        search.find_products(withdrawal)
    if search.hits:
        search.find_raw_files(by_lid, matches)
        search.find_supplied_files(folder)
    missing_rows = search.find_rows(unfound_rows)

    warnings = search.warnings + [
        f"withdrawn: {each.product} is no product of this or an earlier release, so nothing is withdrawn. Check the id."
        for each in search.idle
    ]
    if search.hits:
        newcomers = {
            lid: matches.candidates[_raw_path(product)]
            for lid, product in by_lid.items()
            if lid not in identities.known and lid not in search.hits
        }
        warnings += _resemblances(list(search.hits.values()), newcomers)
    return Withdrawals(search.hits, _absent(identities, search.hits), missing_rows, notices(Kind.RELEASE, warnings))


class _WithdrawalSearch:
    """Gathers what the withdrawals hit: first the products, then their files, then their rows of the index."""

    def __init__(self, identities: Identities, planned_lids: list[str]) -> None:
        self._identities = identities
        self._planned = LidFinder(identities.config.bundle.lid, planned_lids)
        self.hits: dict[str, Withdrawn] = {}
        self.idle: list[Withdrawal] = []
        """The withdrawals that hit nothing."""
        self.warnings: list[str] = []

    def find_products(self, withdrawal: Withdrawal) -> None:
        """Note the products that one withdrawal names."""
        identities = self._identities
        # An id that a release has held never passes to a newcomer in another collection.
        lids = identities.finder.products(withdrawal.product) or self._planned.products(withdrawal.product)
        for lid in lids:
            self._hit(withdrawal, identities.known.get(lid) or self._unreleased(lid))
        self._hit_twins(withdrawal, lids)
        if len(lids) > 1:
            self.warnings.append(
                f"withdrawn: {withdrawal.product} is the id of {listed(lids)}, and withdraws them all. To withdraw "
                "only one, give its LID."
            )
        elif not lids:
            # Releases before 0.3.0 recorded only the id of what they withdrew.
            if before := identities.earlier.withdrawn.get(id_in(withdrawal.product)):
                self._hit(withdrawal, before)
            else:
                self.idle.append(withdrawal)

    def find_raw_files(self, from_raw: dict[str, Product], matches: Matches) -> None:
        """Note where the withdrawn recordings and calibrations lie. `from_raw` is by LID.

        If no release has held one, its checksums go on record now, so that a later build still knows these data.
        """
        for lid in self.hits.keys() & from_raw.keys():
            product = from_raw[lid]
            found = matches.candidates[_raw_path(product)]
            record = self.hits[lid].product
            if not record.files:
                binary = product.file_names[product.key][0]
                record = replace(record, files={binary: found.md5}, raw_files=found.raw_files, start=found.start)
            self.hits[lid] = replace(self.hits[lid], product=record, paths=found.paths)

    def find_supplied_files(self, folder: SuppliedFolder) -> None:
        """Note where the files of the withdrawn supplied products lie."""
        for entry in self._identities.config.ancillary_products:
            lid = self._identities.lid(entry.collection, entry.id)
            if lid in self.hits:
                self.hits[lid] = replace(self.hits[lid], paths=[file.path for file in folder.find(entry).files])

    def find_rows(self, unfound_rows: list[Listing]) -> list[Listing]:
        """Return the rows that are still missing, once each withdrawal has explained its own."""
        rows = list(unfound_rows)
        for hit in self.hits.values():
            if hit.product.files and not hit.paths and (row := _row_of(hit.product, rows)):
                rows.remove(row)
        # Where no release has told the raw file's name, the id is all there is to go by.
        for withdrawal in list(filter(self._is_only_an_id, self._identities.config.withdrawn)):
            fitting = [row for row in rows if _could_give_id(row, id_in(withdrawal.product))]
            if len(fitting) == 1:
                rows.remove(fitting[0])
                self._hit_row(withdrawal, fitting[0])
        return rows

    def _hit(self, withdrawal: Withdrawal, product: Released) -> None:
        record = replace(product, path="", md5="", reason=withdrawal.reason)
        self.hits[product.lid] = Withdrawn(withdrawal.product, record)

    def _hit_twins(self, withdrawal: Withdrawal, lids: list[str]) -> None:
        """Withdraw the twin of an antenna pointing file too, as it is made from that file."""
        identities = self._identities
        for entry in identities.config.ancillary_products:
            if entry.twin and identities.lid(entry.collection, entry.id) in lids:
                twin = identities.lid(entry.collection, entry.twin.id)
                if twin in identities.known and twin not in self.hits:
                    self._hit(withdrawal, identities.known[twin])

    def _hit_row(self, withdrawal: Withdrawal, row: Listing) -> None:
        self.idle = [other for other in self.idle if other is not withdrawal]
        record = self._unreleased(id_in(withdrawal.product))
        self._hit(withdrawal, replace(record, start=time_text(row.start)))
        self.warnings.append(
            f"withdrawn: {withdrawal.product} is taken to be {row.tape}, which the index lists with that start or id "
            "and which was not found. If it is, remove that row."
        )

    def _unreleased(self, lid: str) -> Released:
        """Return the record of a product that no label tells of. A release before 0.3.0 may have withdrawn its id."""
        before = self._identities.earlier.withdrawn.get(id_in(lid))
        return Released(lid, before.version if before else "")

    def _is_only_an_id(self, withdrawal: Withdrawal) -> bool:
        """Return whether just the product's id is on record; or nothing is, as before a first release."""
        if id_in(withdrawal.product) in self.hits:
            return True
        return withdrawal in self.idle and not self._identities.earlier.labels


def _supplied_lids(identities: Identities) -> list[str]:
    entries = identities.config.ancillary_products
    return [identities.lid(entry.collection, product_id) for entry in entries for product_id in entry.ids]


def _raw_path(product: Product) -> str:
    """Return the path of the first raw file of a recording or a calibration, which is its candidate's key."""
    return product.recording.key if isinstance(product, RecordingProduct) else product.supplied[0].path


def _absent(identities: Identities, hits: dict[str, Withdrawn]) -> dict[str, Released]:
    absent = dict(identities.earlier.withdrawn)
    for lid, hit in hits.items():
        absent[lid] = hit.product
        if plots := identities.plots_of(hit.product):
            absent[plots.lid] = replace(plots, path="", md5="", start="")
    return absent


def _resemblances(hits: list[Withdrawn], newcomers: dict[str, Candidate]) -> list[str]:
    """Warn of each newcomer that looks like the correction of a withdrawn product whose own data are gone."""
    return [
        f"{found.paths[0]} has the name and start of the withdrawn {hit.product.lid} but other bytes, and is "
        f"archived as {lid}. If it corrects that product, take the product off `withdrawn`."
        for hit in hits
        if not hit.paths
        for lid, found in newcomers.items()
        if found.has_name_and_start_of(hit.product)
    ]


def _could_give_id(row: Listing, product_id: str) -> bool:
    """Return whether a row has this id, or has no id and the start that this one holds."""
    if row.settings.id:
        return row.settings.id == product_id
    return row.start is not None and times.id_text(row.start) in product_id


def _row_of(product: Released, rows: list[Listing]) -> Listing | None:
    """Return the row with a product's name and, if the row gives one, its start."""
    names = names_of(product)
    for row in rows:
        if not names & comparable_names([row.tape]):
            continue
        if row.start is None:
            return row
        # The index gives whole seconds, which may have been cut or rounded.
        instants = (row.start, row.start - times.SECOND // 2)
        if to_the_second(product.start) in {to_the_second(times.calendar_text(each)) for each in instants}:
            return row
    return None
