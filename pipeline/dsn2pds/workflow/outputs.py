"""Every output of the Snakefile's rules: its path, and the files and settings that it is made from.

The plan says which products there are. This module turns each into files, and gives every file a digest of all that
decides its bytes. The digest is a parameter of the file's job, so the file is made again exactly when it changes.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from dsn2pds.containers import file_on_disk
from dsn2pds.errors import InputError
from dsn2pds.pds4.bundle import bundle_label_name, inventory_names
from dsn2pds.pds4.collection_kinds import CONTEXT
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.guide.products import inputs_of
from dsn2pds.pds4.templates import README, Templates, guide_digest
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, Product, ProductKey, RecordingProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.restore.recording import Recording
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.storage import digest_of, load

# Snakemake would read these in a path as a wildcard or a path variable, or could not print it.
UNFIT_FOR_SNAKEMAKE = re.compile(r"[{}<>\x00-\x1f\ud800-\udfff]|\s$")
# Rough sizes, for the check of disk space and the progress bar.
_LABEL_NBYTES = 100_000
_PLOT_NBYTES = 150_000
_MOST_GROWTH_OF_A_SUPPLIED_FILE = 4
# The sections of the config that any label may show.
_SETTINGS_OF_LABELS = {"bundle", "context", "collections", "archive_guide"}


@dataclass
class Output:
    """What one job writes. That is one file, except for a collection and the bundle, which have two."""

    name: str
    """For a file of the bundle, its path there. For a collection, its id. For bytes set aside, their file's name."""
    rule: str
    """The Snakefile's rule that makes it. Its function in `steps` has the same name."""
    paths: list[str]
    """Relative to the output folder."""
    content: str
    """A digest of all that decides its bytes."""
    product: Product | None = None
    raw: list[str] = field(default_factory=list)
    """The raw or supplied files that its job reads."""
    inputs: list[str] = field(default_factory=list)
    """The names of the other outputs that its job reads."""
    nbytes: int = _LABEL_NBYTES
    """About how much its job writes."""

    @property
    def is_label(self) -> bool:
        return self.paths[-1].endswith(".xml")


class Outputs(dict[str, Output]):
    """The outputs of a plan by name, in an order in which they can be made. Each step is given this and a name."""

    def __init__(self, plan: BundlePlan, folders: Folders) -> None:
        self.plan = plan
        self.folders = folders
        self.labels = [label for product in plan.products for label in product.labels]
        """The products' labels, as paths in the bundle."""
        self.collections = sorted({CONTEXT, *(label.partition("/")[0] for label in self.labels)})

        outputs = _OutputLister(plan, folders).list_all(self.labels, self.collections)
        _refuse_shared_paths(outputs)
        super().__init__((output.name, output) for output in outputs)
        self.paths = {path for output in outputs for path in output.paths}
        """Of every file that the build writes in the bundle or sets aside, relative to the output folder."""

        self._names_of_jobs = {output.paths[0]: output.name for output in outputs}
        self._names_of_jobs |= {folders.relative(self.check_path(label)): label for label in self.labels}
        self._names_of_jobs[folders.relative(folders.verdict)] = folders.verdict.name

    def name_of_job(self, path: str) -> str:
        """Return the name that a job's step is given, from its first output's path; "" if the job is not ours."""
        return self._names_of_jobs.get(path, "")

    def made_by_jobs(self, paths: Iterable[str]) -> set[str]:
        """Return the names of the outputs that these jobs make. A job that validates makes none."""
        return {self._names_of_jobs[path] for path in paths if path in self.paths}

    def product_of(self, name: str) -> Product | None:
        """Return the product that a job serves, or None if it serves a collection or the whole bundle."""
        return self[name].product if name in self else None

    def products_with_data_among(self, names: Iterable[str]) -> list[ProductKey]:
        """Return, in order, the products of which these outputs hold more than a label."""
        outputs = (self[name] for name in names)
        return sorted({output.product.key for output in outputs if output.product and not output.is_label})

    def subject(self, name: str) -> str:
        """Return what the report names when this output's job fails: its product, if it has one."""
        product = self.product_of(name)
        return str(product.key) if product else name

    def nbytes_handled(self, name: str) -> int:
        """Return about how much a job reads and writes."""
        if name not in self or self[name].is_label:
            return _LABEL_NBYTES
        return self[name].nbytes + sum(self[source].nbytes for source in self[name].inputs)

    def files(self, name: str) -> list[Path]:
        return [self.folders.out / path for path in self[name].paths]

    def facts(self, name: str) -> FileFacts | None:
        """Return what the output's job recorded, or None if that is not on the disk."""
        return load(self.facts_path(name), FileFacts)

    def facts_path(self, name: str) -> Path:
        return self.folders.facts / f"{name}.json"

    def check_path(self, label: str) -> Path:
        """Return where `validate_product` leaves its findings on a label."""
        return self.folders.work / "checks" / f"{label}.json"


class _OutputLister:
    """Works out the outputs of a plan. In each method, `made_from` is all that decides a file's bytes."""

    def __init__(self, plan: BundlePlan, folders: Folders) -> None:
        self._plan = plan
        self._folders = folders
        self._templates = Path(plan.templates) if plan.templates else None
        settings = plan.config.model_dump(include=_SETTINGS_OF_LABELS)
        self._label_style = digest_of(settings, Templates(self._templates).digest)
        self._recording_digests = {
            product.binary: digest_of(_without_folders(product.recording)) for product in plan.recordings
        }

    def list_all(self, labels: list[str], collections: list[str]) -> list[Output]:
        """Return the products' files first, then the guide that describes them, then the collections and the bundle."""
        outputs: list[Output] = []
        for recording in self._plan.recordings:
            outputs += self._of_recording(recording)
        for product in self._plan.ancillary:
            if not product.generated:
                outputs += self._of_ancillary(product)
        other_labels = _digest_of_labels(outputs)
        for product in self._plan.ancillary:
            if product.generated:
                outputs += self._of_generated(product, other_labels)
        all_labels = _digest_of_labels(outputs)
        outputs += [self._of_collection(collection, labels) for collection in collections]
        return [*outputs, self._of_bundle(collections, all_labels)]

    def _of_recording(self, product: RecordingProduct) -> Iterator[Output]:
        yield from self._binary_and_companions(product)
        yield from self._set_aside(product)
        yield from self._tables(product)
        yield from self._plots(product)
        # A label may show anything that the plan knows of its product. Two fields hold paths, and count by a digest.
        known = {name: value for name, value in vars(product).items() if name not in ("recording", "set_aside")}
        made_from = (self._recording_digests[product.binary], known, self._plan.other_index_columns)
        yield from self._labels(product, made_from)

    def _binary_and_companions(self, product: RecordingProduct) -> Iterator[Output]:
        recording = product.recording
        made_from = self._recording_digests[product.binary]
        parts = [part.file for part in recording.parts]
        yield self._file("restore_tape", product.binary, product, made_from, recording.contents.nbytes, raw=parts)
        for companion, name in zip(recording.companions, product.names.companions, strict=True):
            path = f"{product.collection}/{name}"
            yield self._file("restore_tape", path, product, companion.md5, companion.nbytes, raw=[companion.file])

    def _set_aside(self, product: RecordingProduct) -> Iterator[Output]:
        for name, kept in product.set_aside.items():
            path = f"{self._folders.report.name}/set_aside/{name}"
            content = digest_of((kept.part.md5, kept.offset, kept.nbytes))
            yield Output(name, "set_aside", [path], content, product, raw=[kept.part.file], nbytes=kept.nbytes)

    def _tables(self, product: RecordingProduct) -> Iterator[Output]:
        recording = product.recording
        made_from = self._recording_digests[product.binary]
        sizes = {
            product.names.tables[table.key]: table.rows * table.row_nbytes
            for table in recording.format.tables(recording.contents)
        }
        sizes |= dict.fromkeys(product.names.legends.values(), 0)
        for name, nbytes in sizes.items():
            path = f"{product.collection}/{name}"
            yield self._file("write_table", path, product, made_from, nbytes, inputs=[product.binary])

    def _plots(self, product: RecordingProduct) -> Iterator[Output]:
        names = product.names
        released = self._plan.earlier.get(self._plan.lid_of(f"{BROWSE}/{names.product}"))
        for band, name in names.plots.items():
            released_md5 = released.files.get(name) if released else None
            made_from = (
                self._recording_digests[product.binary],
                names.product,
                product.plot_titles[band],
                released_md5,
            )
            yield self._file("draw_plot", f"{BROWSE}/{name}", product, made_from, _PLOT_NBYTES, inputs=[product.binary])

    def _of_ancillary(self, product: AncillaryProduct) -> Iterator[Output]:
        """List the files of a product that was supplied, found among the raw files, or measured from recordings."""
        calibration = product.calibration
        made_from = (
            product.entry,
            [file.identity for file in product.supplied],
            [(binary, self._recording_digests[binary]) for binary in product.measured_from],
            (calibration.credit, calibration.spacecraft) if calibration else None,
        )
        rule = "measure_signal" if product.measured_from else "archive_ancillary"
        nbytes = _MOST_GROWTH_OF_A_SUPPLIED_FILE * sum(file.nbytes for file in product.supplied) or _LABEL_NBYTES
        raw = _supplied_files_on_disk(product)
        for files in product.labels.values():
            for name in files:
                yield self._file(rule, name, product, made_from, nbytes, raw=raw, inputs=product.measured_from)
        yield from self._labels(product, made_from)

    def _of_generated(self, product: AncillaryProduct, other_labels: str) -> Iterator[Output]:
        """List the archive guide, or one of its tables. Each is one file with one label."""
        plan = self._plan
        ((label, (name,)),) = product.labels.items()
        made_from = (other_labels, plan.config, plan.missing, guide_digest(self._templates), self._released_md5(label))
        yield self._file("write_guide", name, product, made_from, _LABEL_NBYTES, inputs=inputs_of(plan, product))
        yield from self._labels(product, made_from)

    def _labels(self, product: Product, files_made_from: object) -> Iterator[Output]:
        for label, files in product.labels.items():
            history = (self._released_md5(label), self._plan.release.about(self._plan.lid_of(label)))
            made_from = (files_made_from, self._label_style, history)
            yield self._file("label_product", label, product, made_from, _LABEL_NBYTES, inputs=files)

    def _of_collection(self, collection: str, labels: list[str]) -> Output:
        # The context collection lists what the labels of all the others refer to.
        members = [label for label in labels if collection == CONTEXT or label.startswith(f"{collection}/")]
        content = digest_of(self._label_style, members, self._release(), self._plan.refused)
        paths = [self._in_bundle(name) for name in inventory_names(collection)]
        return Output(collection, "write_collection", paths, content, inputs=members)

    def _of_bundle(self, collections: list[str], all_labels: str) -> Output:
        plan = self._plan
        label = bundle_label_name(plan.config)
        made_from = (self._label_style, all_labels, self._release(), plan.refused, plan.missing, plan.config.withdrawn)
        paths = [self._in_bundle(README), self._in_bundle(label)]
        return Output(label, "label_bundle", paths, digest_of(made_from), inputs=collections)

    def _release(self) -> object:
        """Return what decides the versions of the collections and the bundle."""
        return [released.md5 for released in self._plan.earlier.values()], self._plan.release

    def _released_md5(self, label: str) -> str | None:
        released = self._plan.earlier.get(self._plan.lid_of(label))
        return released.md5 if released else None

    def _file(
        self,
        rule: str,
        name: str,
        product: Product,
        made_from: object,
        nbytes: int,
        *,
        raw: Sequence[str] = (),
        inputs: Sequence[str] = (),
    ) -> Output:
        """Return the output for one file of a product."""
        return Output(name, rule, [self._in_bundle(name)], digest_of(made_from), product, [*raw], [*inputs], nbytes)

    def _in_bundle(self, name: str) -> str:
        return f"{self._folders.bundle_id}/{name}"


def _refuse_shared_paths(outputs: list[Output]) -> None:
    for path, count in Counter(path for output in outputs for path in output.paths).items():
        if count > 1:
            raise InputError(
                f"two products would both write {path}. Change product_id, or an ancillary product's name."
            )


def _digest_of_labels(outputs: list[Output]) -> str:
    return digest_of([output.content for output in outputs if output.is_label])


def _supplied_files_on_disk(product: AncillaryProduct) -> list[str]:
    """Return the supplied files and their labels. For one that is inside a container, that is the container."""
    return [str(file_on_disk(path)) for file in product.supplied for path in (file.path, file.label) if path]


def _without_folders(recording: Recording) -> Recording:
    """Return the recording with only the names of its raw files, so that moving the raw folder changes no digest."""
    return replace(
        recording,
        parts=[replace(part, path=Path(part.path).name) for part in recording.parts],
        companions=[replace(part, path=Path(part.path).name) for part in recording.companions],
    )
