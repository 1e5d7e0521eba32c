"""Every output of the Snakefile's rules: its path, and the files and settings that it is made from."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from dsn2pds.containers import file_on_disk
from dsn2pds.errors import InputError
from dsn2pds.pds4.bundle import CONTEXT, bundle_label_name, inventory_names
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.guide.products import inputs_of
from dsn2pds.pds4.templates import README, Templates, guide_digest
from dsn2pds.plan.model import AncillaryProduct, BundlePlan, Product, RecordingProduct
from dsn2pds.plan.naming import BROWSE
from dsn2pds.restore.recording import Recording
from dsn2pds.workflow.folders import Folders
from dsn2pds.workflow.storage import digest_of, load

# Snakemake would read these in a path as a wildcard or a path variable, or could not print it.
NOT_PLAIN = re.compile(r"[{}<>\x00-\x1f\ud800-\udfff]|\s$")
_LABEL_NBYTES, _PLOT_NBYTES = 100_000, 150_000
_SETTINGS_OF_LABELS = {"bundle", "context", "collections", "archive_guide"}


@dataclass
class Output:
    """`name` is the value of its rule's wildcard; for a file of the bundle, its path there."""

    name: str
    paths: list[str]
    """Relative to the output folder."""
    content: str
    """A digest of all that decides its bytes."""
    product: Product | None = None
    raw: list[str] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)
    """The names of other outputs."""
    nbytes: int = _LABEL_NBYTES

    @property
    def is_label(self) -> bool:
        return self.paths[-1].endswith(".xml")


class Outputs(dict[str, Output]):
    def __init__(self, plan: BundlePlan, folders: Folders) -> None:
        self.plan, self.folders = plan, folders
        self._templates = Path(plan.templates) if plan.templates else None
        templates = Templates(self._templates)
        self._style = digest_of(plan.config.model_dump(include=_SETTINGS_OF_LABELS), templates.digest)
        self._binaries = {each.binary: digest_of(_without_paths(each.recording)) for each in plan.recordings}
        self.labels = [label for product in plan.products for label in product.labels]
        self.collections = sorted({CONTEXT, *(label.partition("/")[0] for label in self.labels)})
        outputs = [output for product in plan.recordings for output in self._of_recording(product)]
        outputs += [output for extra in plan.ancillary if not extra.generated for output in self._of_ancillary(extra)]
        outputs += self._of_generated(digest_of([each.content for each in outputs if each.is_label]))
        outputs += self._of_bundle(digest_of([each.content for each in outputs if each.is_label]))
        paths = Counter(path for output in outputs for path in output.paths)
        if twice := [path for path, count in paths.items() if count > 1]:
            raise InputError(
                f"two products would both write {twice[0]}. Change product_id, or an ancillary product's name."
            )
        self.paths = set(paths)
        super().__init__((output.name, output) for output in outputs)
        self._names = {output.paths[0]: output.name for output in outputs}
        self._names |= {folders.relative(self.check_path(label)): label for label in self.labels}
        self._names[folders.relative(folders.verdict)] = folders.verdict.name

    def name_of(self, path: str) -> str:
        """The name that its step takes, for the job whose first output this is; "" if it is no job of ours."""
        return self._names.get(path, "")

    def made_at(self, paths: Iterable[str]) -> set[str]:
        """The outputs of these jobs. A check makes none."""
        return {self._names[path] for path in paths if path in self.paths}

    def subject(self, name: str) -> str:
        """What the report names when this output's job fails."""
        product = self[name].product if name in self else None
        return str(product.key) if product else name

    def nbytes_handled(self, name: str) -> int:
        """About how much an output's job reads and writes."""
        if name not in self or self[name].is_label:
            return _LABEL_NBYTES
        return self[name].nbytes + sum(self[each].nbytes for each in self[name].inputs)

    def files(self, name: str) -> list[Path]:
        return [self.folders.out / path for path in self[name].paths]

    def facts(self, name: str) -> FileFacts | None:
        return load(self.facts_path(name), FileFacts)

    def facts_path(self, name: str) -> Path:
        return self.folders.facts / f"{name}.json"

    def check_path(self, label: str) -> Path:
        return self.folders.work / "checks" / f"{label}.json"

    def _file(self, name: str, product: Product, content: object, nbytes: int, *inputs: str) -> Output:
        return Output(name, [f"{self.folders.bundle_id}/{name}"], digest_of(content), product, [], [*inputs], nbytes)

    def _of_recording(self, product: RecordingProduct) -> Iterator[Output]:
        recording, names, binary = product.recording, product.names, product.binary
        content, folder = self._binaries[binary], product.collection
        raw = [part.file for part in recording.parts]
        yield replace(self._file(binary, product, content, recording.contents.nbytes), raw=raw)
        for part, name in zip(recording.companions, names.companions, strict=True):
            yield replace(self._file(f"{folder}/{name}", product, part.md5, part.nbytes), raw=[part.file])
        for name, each in product.set_aside.items():
            path, extent = f"{self.folders.report.name}/set_aside/{name}", (each.part.md5, each.offset, each.nbytes)
            yield Output(name, [path], digest_of(extent), product, [each.part.file], nbytes=each.nbytes)
        for table in recording.format.tables(recording.contents):
            nbytes = table.rows * table.row_nbytes
            yield self._file(f"{folder}/{names.tables[table.key]}", product, content, nbytes, binary)
        for name in names.legends.values():
            yield self._file(f"{folder}/{name}", product, content, 0, binary)
        earlier = self.plan.earlier.get(self.plan.lid_of(f"{BROWSE}/{names.product}"))
        for band, name in names.plots.items():
            shown = (content, names.product, product.plot_titles[band], earlier and earlier.files.get(name))
            yield self._file(f"{BROWSE}/{name}", product, shown, _PLOT_NBYTES, binary)
        yield from self._labels(product, (content, names, product.duplicates, product.credit))

    def _of_ancillary(self, product: AncillaryProduct) -> Iterator[Output]:
        sources = [file.identity for file in product.supplied], [(b, self._binaries[b]) for b in product.measured_from]
        credited = product.calibration and (product.calibration.credit, product.calibration.spacecraft)
        content, nbytes = (
            (product.entry, sources, credited),
            4 * sum(file.nbytes for file in product.supplied) or _LABEL_NBYTES,
        )
        raw = [str(file_on_disk(path)) for file in product.supplied for path in (file.path, file.label) if path]
        for name in (name for files in product.labels.values() for name in files):
            yield replace(self._file(name, product, content, nbytes, *product.measured_from), raw=raw)
        yield from self._labels(product, content)

    def _of_generated(self, members: str) -> Iterator[Output]:
        plan = self.plan
        for product in (each for each in plan.ancillary if each.generated):
            ((label, (name,)),) = product.labels.items()
            earlier = plan.earlier.get(plan.lid_of(label))
            content = (members, plan.config, plan.missing, guide_digest(self._templates), earlier and earlier.md5)
            yield self._file(name, product, content, _LABEL_NBYTES, *inputs_of(plan, product))
            yield from self._labels(product, content)

    def _labels(self, product: Product, content: object) -> Iterator[Output]:
        for label, files in product.labels.items():
            lid = self.plan.lid_of(label)
            history = self.plan.earlier[lid].md5 if lid in self.plan.earlier else None, self.plan.release.about(lid)
            yield self._file(label, product, (content, self._style, history), _LABEL_NBYTES, *files)

    def _of_bundle(self, members: str) -> Iterator[Output]:
        plan, home = self.plan, self.folders.bundle_id
        released = [each.md5 for each in plan.earlier.values()], plan.release
        for name in self.collections:
            labels = [label for label in self.labels if name == CONTEXT or label.startswith(f"{name}/")]
            content = digest_of(self._style, labels, released, plan.refused)
            yield Output(name, [f"{home}/{path}" for path in inventory_names(name)], content, inputs=labels)
        label = bundle_label_name(plan.config)
        content = digest_of(self._style, members, released, plan.refused, plan.missing, plan.config.withdrawn)
        yield Output(label, [f"{home}/{README}", f"{home}/{label}"], content, inputs=self.collections)


def _without_paths(recording: Recording) -> Recording:
    """So that moving the raw folder redoes nothing."""
    parts, companions = ([replace(part, path="") for part in each] for each in (recording.parts, recording.companions))
    return replace(recording, parts=parts, companions=companions)
