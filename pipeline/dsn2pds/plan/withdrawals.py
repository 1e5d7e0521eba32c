"""What each of the config's withdrawals hits."""

from dataclasses import replace
from pathlib import Path

from dsn2pds import times
from dsn2pds.ancillary.calibration import CalibrationProduct
from dsn2pds.ancillary.finding import find_files
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.index import Listing
from dsn2pds.config.model import Withdrawal
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.matching import comparable_names, names_of, to_the_second
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, Product, RecordingProduct
from dsn2pds.releases.release import Withdrawn
from dsn2pds.releases.released import Released
from dsn2pds.restore.recording import Recording
from dsn2pds.survey.raw_files import RawFile
from dsn2pds.wording import listed


class Withdrawals:
    def __init__(self, identities: Identities, from_raw: list[Product]) -> None:
        self._identities = identities
        planned = [self._lid(product) for product in from_raw]
        for entry in identities.config.ancillary_products:
            planned += [identities.lid(entry.collection, each.id) for each in (entry, entry.twin) if each]
        self.hits: dict[str, Withdrawn] = {}
        self._idle: list[Withdrawal] = []
        self._warnings: list[str] = []
        for each in identities.config.withdrawn:
            # An id that a release has held never passes to a newcomer in another collection.
            lids = identities.named_by(each.product, identities.known) or identities.named_by(each.product, planned)
            for lid in lids:
                self._hit(each, identities.known.get(lid) or self._unreleased(lid))
            self._hit_twins(each, lids)
            if lids[1:]:
                self._warnings.append(
                    f"withdrawn: {each.product} is the id of {listed(lids)}, and withdraws them all. To withdraw only "
                    "one, give its LID."
                )
            elif not lids:
                self._without_a_product(each)

    def take_out(self, product: Product) -> bool:
        """Whether a recording or calibration is withdrawn. If so, its files are put on record."""
        hit, source = self.hits.get(self._lid(product)), _source(product)
        if hit is None or source is None:
            return False
        found = self._identities.candidate(source)
        hit.paths = found.paths
        if not hit.product.files:
            binary = {next(iter(product.labels.values()))[0].partition("/")[2]: found.md5}
            hit.product = replace(hit.product, files=binary, raw_files=found.raw_files, start=found.start)
        return True

    def take_out_supplied(self, entry: Ancillary, surveyed: list[RawFile], root: Path) -> bool:
        if hit := self.hits.get(self._identities.lid(entry.collection, entry.id)):
            hit.paths = [file.path for file in find_files(entry, surveyed, root).files]
        return hit is not None

    def leave_out_twin(self, product: AncillaryProduct) -> None:
        for name in list(product.files):
            if self._identities.lid(product.entry.collection, name) in self.hits:
                del product.files[name]

    def still_missing(self, absent: list[Listing]) -> list[Listing]:
        """Of the index's tapes that were not found, those that are no withdrawn product's."""
        absent = list(absent)
        for hit in self.hits.values():
            if hit.product.files and not hit.paths and (row := _row_of(hit.product, absent)):
                absent.remove(row)
        # Where no release has told the raw file's name, the time in the id is all there is to go by.
        unknown = [each for each in self._identities.config.withdrawn if self._is_unknown(each)]
        for each in unknown:
            rows = [row for row in absent if row.start is not None and times.id_text(row.start) in each.product]
            if len(rows) == 1:
                absent.remove(rows[0])
                self._idle = [other for other in self._idle if other is not each]
                record = replace(self._unreleased(_id_in(each)), start=times.calendar_text(rows[0].start or 0))
                self._hit(each, record)
                self._warnings.append(
                    f"withdrawn: {each.product} is taken to be tape {rows[0].tape}, which the index lists with that "
                    "start and which was not found. If it is, remove that row."
                )
        return absent

    @property
    def absent(self) -> dict[str, Released]:
        """All that is withdrawn now or was before, with the plots."""
        absent = dict(self._identities.earlier.withdrawn)
        for lid, hit in self.hits.items():
            absent[lid] = hit.product
            if plots := self._identities.plots_of(hit.product):
                absent[plots.lid] = replace(plots, path="", md5="", start="")
        return absent

    def warnings(self, plan: BundlePlan) -> list[Notice]:
        newcomers = {
            lid: self._identities.candidate(source)
            for product in (plan.products if self.hits else [])
            if (lid := self._lid(product)) not in self._identities.known and (source := _source(product))
        }
        texts = [
            f"withdrawn: {each.product} is no product of this or an earlier release, so nothing is withdrawn. "
            "Check the id."
            for each in self._idle
        ]
        texts += [
            f"{found.paths[0]} has the name and start of the withdrawn {hit.product.lid} but other bytes, and is "
            f"archived as {lid}. If it corrects that product, take the product off `withdrawn`."
            for hit in self.hits.values()
            for lid, found in newcomers.items()
            if (found.collection, to_the_second(found.start)) == (hit.product.parent, to_the_second(hit.product.start))
            and found.names & names_of(hit.product)
            and not hit.paths
        ]
        return notices(Kind.RELEASE, self._warnings + texts)

    def _lid(self, product: Product) -> str:
        return self._identities.lid(product.key.collection, product.key.id)

    def _hit(self, withdrawal: Withdrawal, product: Released) -> None:
        record = replace(product, path="", md5="", reason=withdrawal.reason)
        self.hits[product.lid] = Withdrawn(withdrawal.product, record)

    def _hit_twins(self, withdrawal: Withdrawal, lids: list[str]) -> None:
        """A twin is made from its binary, and goes with it."""
        identities = self._identities
        for entry in identities.config.ancillary_products:
            if entry.twin and identities.lid(entry.collection, entry.id) in lids:
                twin = identities.lid(entry.collection, entry.twin.id)
                if twin in identities.known and twin not in self.hits:
                    self._hit(withdrawal, identities.known[twin])

    def _unreleased(self, lid: str) -> Released:
        """As far as is known: a release before 0.3.0 may have withdrawn its id."""
        before = self._identities.earlier.withdrawn.get(lid.rpartition(":")[2])
        return Released(lid, before.version if before else "")

    def _without_a_product(self, withdrawal: Withdrawal) -> None:
        if before := self._identities.earlier.withdrawn.get(_id_in(withdrawal)):
            self._hit(withdrawal, before)
        else:
            self._idle.append(withdrawal)

    def _is_unknown(self, withdrawal: Withdrawal) -> bool:
        """Whether only its id is on record; or nothing, as before a first release."""
        return _id_in(withdrawal) in self.hits or (withdrawal in self._idle and not self._identities.earlier.labels)


def _source(product: Product) -> Recording | CalibrationProduct | None:
    return product.recording if isinstance(product, RecordingProduct) else product.calibration


def _id_in(withdrawal: Withdrawal) -> str:
    return withdrawal.product.partition("::")[0].rpartition(":")[2]


def _row_of(product: Released, rows: list[Listing]) -> Listing | None:
    """The index gives whole seconds, which may have been cut or rounded."""
    names = names_of(product)
    for row in rows:
        moments = [] if row.start is None else [row.start, row.start - times.SECOND // 2]
        starts = {to_the_second(times.calendar_text(moment)) for moment in moments}
        if names & comparable_names([row.tape]) and (not starts or to_the_second(product.start) in starts):
            return row
    return None
