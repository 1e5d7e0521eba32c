"""The list of products: one for each recording, and those that the config names."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from dsn2pds.ancillary.calibration import CalibrationProduct, free_id, supplied_names
from dsn2pds.ancillary.checking import Checked, PdfVerdict, check
from dsn2pds.ancillary.finding import SuppliedFile, find_files
from dsn2pds.browse import signal_table
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.notices import Kind, notices
from dsn2pds.pds4 import provenance
from dsn2pds.plan.generated import generated_products
from dsn2pds.plan.identities import Identities, time_text
from dsn2pds.plan.model import AncillaryProduct, RecordingProduct
from dsn2pds.plan.naming import BY_TAPE_NAME, Names, keep_names, kept_file_names, name_files, rivals_for_ids, safe_base
from dsn2pds.plan.withdrawals import Withdrawals
from dsn2pds.releases.released import Released
from dsn2pds.report.outcome import Inputs
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.set_aside import set_aside_files
from dsn2pds.survey.label_check import Credit, credit_for
from dsn2pds.survey.model import Failure, Survey
from dsn2pds.survey.unconfigured_formats import naming_turn
from dsn2pds.user_input.values import Window
from dsn2pds.wording import listed
from dsn2pds.workflow.storage import digest_of


def recording_products(identities: Identities, survey: Survey, credits: dict[str, Credit]) -> list[RecordingProduct]:
    """A recording that cannot be named becomes a failure in `survey`."""
    config, copies = identities.config, defaultdict(list)
    for copy, original in survey.duplicates:
        copies[id(original)].append(copy)
    taken = {name for entry in config.ancillary_products for name in entry.archive_names}
    taken |= {name for each in identities.known.values() for name in (f"{each.id}.xml", *each.files)}
    products = {}
    refused = set() if identities.known else _refuse_rivals(config, survey)
    for recording in sorted(survey.recordings, key=lambda each: naming_turn(each.format_name)):
        if id(recording) in refused:
            continue
        try:
            if released := identities.released_as(recording):
                plots = identities.plots_of(released)
                names = keep_names(recording, config, taken, released, plots.files if plots else ())
            else:
                names = name_files(recording, config, taken)
            product = _recording_product(
                config, recording, names, copies[id(recording)], credit_for(recording, credits)
            )
            if released:
                product.md5 = identities.candidate(recording).md5
                product.is_as_released = _is_as_released(product, released)
                product.released_plots = plots.files if plots else {}
            products[id(recording)] = product
        except InputError as error:
            survey.failures.append(Failure(recording.tape, str(error), [part.path for part in recording.parts]))
    return [products[id(each)] for each in survey.recordings if id(each) in products]


def _is_as_released(product: RecordingProduct, released: Released) -> bool:
    """Settings such as the year and the sample rate move the times of an unchanged binary."""
    seen = product.recording.observation
    # The first release ended a recording at its last time tag.
    same_stop = not seen.record_ns or released.stop in (time_text(seen.end), time_text(seen.stop))
    same_times = same_stop and released.start == time_text(seen.start)
    return same_times and released.files.get(product.names.binary) == product.md5


def _refuse_rivals(config: Config, survey: Survey) -> set[int]:
    """Before a first release, ids that name the tapes are better than letters, which say nothing."""
    codes = {each.number: each.code for each in config.context.spacecraft}
    refused: set[int] = set()
    for name, rivals in rivals_for_ids(config.product_id, codes, survey.recordings).items():
        paths = [part.path for each in rivals for part in each.parts]
        message = (
            f"{listed(paths)}: {listed(each.tape for each in rivals)} hold different data, but would all be product "
            f'{name}. Remove the wrong one, or set product_id: "{BY_TAPE_NAME}" in the config.'
        )
        survey.failures.append(Failure(name, message, paths))
        refused.update(map(id, rivals))
    return refused


def _recording_product(
    config: Config, recording: Recording, names: Names, copies: list[Recording], credit: Credit
) -> RecordingProduct:
    aside = enumerate((file for each in (recording, *copies) for file in set_aside_files(each)), 1)
    return RecordingProduct(
        recording,
        names,
        {band: provenance.subject(recording, credit.narrow(config), band) for band in names.plots},
        credit,
        [copy.tape for copy in copies if copy.tape != recording.tape],
        {f"{names.product}_{n}_{safe_base(each.part.name)[:60]}_at_{each.offset}.bin": each for n, each in aside},
    )


def calibration_products(identities: Identities, calibrations: list[CalibrationProduct]) -> list[AncillaryProduct]:
    taken = supplied_names(identities.config)
    taken |= {f"{each.parent.rpartition(':')[2]}/{each.id}" for each in identities.known.values()}
    products = []
    for found in calibrations:
        released, source = identities.released_as(found), found.source
        product = released.id if released else free_id(source, found.calibration, taken)
        name = next(iter(released.files)) if released else f"{product}.{found.calibration.medium}"
        found.entry = found.entry.model_copy(update={"id": product, "files": [name]})
        file = SuppliedFile(name, Path(source.path).name, source.path, source.nbytes, source.md5)
        products.append(AncillaryProduct(found.entry, {product: [name]}, [file], calibration=found))
    return products


@dataclass
class AncillaryList:
    """The config's ancillary products, checked as far as they can be without a job."""

    identities: Identities
    earlier_checks: dict[str, Checked]
    checks: dict[str, Checked] = field(default_factory=dict)
    products: list[AncillaryProduct] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    faults: list[Failure] = field(default_factory=list)
    md5s: dict[str, dict[str, str]] = field(default_factory=dict)
    """By LID, those of each supplied product's files as they will be archived, by the names that the config implies."""

    def add_all(
        self,
        inputs: Inputs,
        recordings: list[RecordingProduct],
        calibrations: list[AncillaryProduct],
        withdrawals: Withdrawals,
    ) -> None:
        config = self.identities.config
        for entry in config.ancillary_products:
            if not withdrawals.take_out_supplied(entry, inputs.supplied_files, inputs.ancillary):
                self._add(entry, inputs, recordings)
        for product in self.products:
            withdrawals.leave_out_twin(product)
        self.products += [each for each in calibrations if not withdrawals.take_out(each)]
        self.products += generated_products(config, recordings, self.identities.earlier.labels)

    def _add(self, entry: Ancillary, inputs: Inputs, recordings: list[RecordingProduct]) -> None:
        found = find_files(entry, inputs.supplied_files, inputs.ancillary)
        checked = self._check(entry, found.files) if found.files else Checked()
        lid, own = self.identities.lid(entry.collection, entry.id), checked.products.get(entry.id, [])
        released = self.identities.known[lid].files if lid in self.identities.known else {}
        if own and not checked.faults:
            self.md5s[lid] = {name: checked.md5s[name] for name in own}
            kept = kept_file_names(self.md5s[lid], released)
            found.files = [replace(file, name=kept.get(file.name, file.name)) for file in found.files]
            checked = self._check(entry, found.files)
        inputs.warnings += notices(Kind.SUPPLIED, checked.warnings)
        inputs.inferred += checked.inferred
        if faults := found.faults + checked.faults:
            self.faults += [Failure(entry.id, fault, [file.path for file in found.files]) for fault in faults]
        elif found.files:
            self.products.append(AncillaryProduct(entry, dict(checked.products), found.files))
        elif entry.measure and (binaries := _in_window(entry.measure, recordings)):
            names = [*released][:1] or entry.archive_names
            self.products.append(AncillaryProduct(entry, {entry.id: names}, measured_from=binaries))
        else:
            unmeasurable = ", and no recording lies in its window" if entry.measure else ""
            self.missing.append(f"{entry.collection}/{' or '.join(entry.files)}{unmeasurable}")

    def _check(self, entry: Ancillary, files: list[SuppliedFile]) -> Checked:
        key = digest_of(entry, [file.identity for file in files])
        self.checks[key] = self.checks.get(key) or self.earlier_checks.get(key) or check(entry, files, _judge_pdf)
        return self.checks[key]


def _in_window(window: Window, products: list[RecordingProduct]) -> list[str]:
    chosen = signal_table.in_window([each.recording for each in products], *window.instants)
    ids = set(map(id, chosen)) if chosen and signal_table.seconds_of(chosen, *window.instants) else set()
    return [each.binary for each in products if id(each.recording) in ids]


def _judge_pdf(path: Path) -> PdfVerdict:
    from dsn2pds.validation.pdfa import check_pdf  # slow to import, and seldom needed

    return check_pdf(path)
