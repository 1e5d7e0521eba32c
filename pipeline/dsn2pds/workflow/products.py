"""The list of products: one for each recording, and those that the config names."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds import times
from dsn2pds.ancillary.calibration import CalibrationProduct
from dsn2pds.ancillary.checking import Checked, PdfVerdict, check
from dsn2pds.ancillary.finding import SuppliedFile, find_files
from dsn2pds.browse import signal_table
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.notices import Kind, notices
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.naming import Names, name_files, safe_base
from dsn2pds.pds4.plan import AncillaryProduct, RecordingProduct
from dsn2pds.report.run import Inputs
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.set_aside import set_aside_files
from dsn2pds.survey.label_check import Credit, credit_for
from dsn2pds.survey.model import Failure, Survey
from dsn2pds.survey.unconfigured_formats import NEW_FORMATS
from dsn2pds.wording import listed
from dsn2pds.workflow.storage import digest_of


def is_withdrawn(config: Config, name: str) -> bool:
    """`name` is an id, or ends in one. A data product and its plots go together."""
    product = name.rpartition(":")[2]
    return any(each.product.partition("::")[0].rpartition(":")[2] == product for each in config.withdrawn)


def recording_products(config: Config, survey: Survey, credits: dict[str, Credit]) -> list[RecordingProduct]:
    """A recording that cannot be named becomes a failure in `survey`."""
    copies = defaultdict(list)
    for copy, original in survey.duplicates:
        copies[id(original)].append(copy)
    taken = {name for entry in config.ancillary_products for name in entry.archive_names}
    by_id: dict[str, list[RecordingProduct]] = defaultdict(list)
    # A new format's files choose last, so that no name given by an earlier release changes.
    for recording in sorted(survey.recordings, key=lambda each: each.format_name in NEW_FORMATS):
        try:
            names = name_files(recording, config, taken, by_id if recording.format_name in NEW_FORMATS else ())
            product = _recording_product(
                config, recording, names, copies[id(recording)], credit_for(recording, credits)
            )
            by_id[product.names.product].append(product)
        except InputError as error:
            survey.failures.append(Failure(recording.tape, str(error), [part.path for part in recording.parts]))
    for name, rivals in by_id.items():
        if rivals[1:]:
            paths = [part.path for each in rivals for part in each.recording.parts]
            message = (
                f"{listed(paths)}: {listed(each.recording.tape for each in rivals)} hold different data, but would "
                f"all be product {name}. Remove the wrong one, or put {{tape}} in product_id in the config."
            )
            survey.failures.append(Failure(name, message, paths))
    named = {id(rivals[0].recording): rivals[0] for rivals in by_id.values() if not rivals[1:]}
    return [named[id(each)] for each in survey.recordings if id(each) in named]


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


def calibration_product(found: CalibrationProduct) -> AncillaryProduct:
    entry, source = found.entry, found.source
    file = SuppliedFile(entry.files[0], Path(source.path).name, source.path, source.nbytes, source.md5)
    return AncillaryProduct(entry, {entry.id: entry.files}, [file], calibration=found)


@dataclass
class AncillaryList:
    """The config's ancillary products, checked as far as they can be without a job."""

    earlier_checks: dict[str, Checked]
    checks: dict[str, Checked] = field(default_factory=dict)
    products: list[AncillaryProduct] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    faults: list[Failure] = field(default_factory=list)

    def add(self, entry: Ancillary, inputs: Inputs, recordings: list[RecordingProduct]) -> None:
        found = find_files(entry, inputs.supplied_files, inputs.ancillary)
        checked = self._check(entry, found.files) if found.files else Checked()
        inputs.warnings += notices(Kind.SUPPLIED, checked.warnings)
        inputs.inferred += checked.inferred
        if faults := found.faults + checked.faults:
            self.faults += [Failure(entry.id, fault, [file.path for file in found.files]) for fault in faults]
        elif found.files:
            self.products.append(AncillaryProduct(entry, checked.products, found.files))
        elif entry.measure and (binaries := _in_window(entry, recordings)):
            self.products.append(AncillaryProduct(entry, {entry.id: entry.archive_names}, measured_from=binaries))
        else:
            unmeasurable = ", and no recording lies in its window" if entry.measure else ""
            self.missing.append(f"{entry.collection}/{' or '.join(entry.files)}{unmeasurable}")

    def _check(self, entry: Ancillary, files: list[SuppliedFile]) -> Checked:
        key = digest_of(entry, [file.identity for file in files])
        self.checks[key] = self.earlier_checks.get(key) or check(entry, files, _judge_pdf)
        return self.checks[key]


def window_of(entry: Ancillary) -> tuple[int, int]:
    if entry.measure is None:
        raise ValueError(f"{entry.id} has no window")
    return times.from_datetime(entry.measure.start), times.from_datetime(entry.measure.stop)


def _in_window(entry: Ancillary, products: list[RecordingProduct]) -> list[str]:
    chosen = signal_table.in_window([each.recording for each in products], *window_of(entry))
    ids = set(map(id, chosen)) if chosen and signal_table.seconds_of(chosen, *window_of(entry)) else set()
    return [each.binary for each in products if id(each.recording) in ids]


def _judge_pdf(path: Path) -> PdfVerdict:
    from dsn2pds.validation.pdfa import check_pdf  # slow to import, and seldom needed

    return check_pdf(path)
