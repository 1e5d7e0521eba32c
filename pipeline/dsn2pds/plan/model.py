"""What a bundle is to hold, as the survey and the config decide it."""

from dataclasses import dataclass, field

from dsn2pds.ancillary.calibration import CalibrationProduct
from dsn2pds.ancillary.finding import SuppliedFile
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.plan.naming import BROWSE, Names
from dsn2pds.releases.release import Release
from dsn2pds.releases.released import Released
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.set_aside import SetAside
from dsn2pds.survey.label_check import Credit


@dataclass(frozen=True, order=True)
class ProductKey:
    """What tells a product from every other of its bundle: the last two fields of its LID."""

    collection: str
    id: str

    def __str__(self) -> str:
        """Return the name that messages and report.json use. Both fields may hold dots, so never take it apart."""
        return f"{self.collection}.{self.id}"


@dataclass
class RecordingProduct:
    """The data product of one recording, with its browse product. Paths are relative to the bundle."""

    recording: Recording
    names: Names
    plot_titles: dict[str, str]
    credit: Credit
    duplicates: list[str] = field(default_factory=list)
    set_aside: dict[str, SetAside] = field(default_factory=dict)
    """By the name of its file beside the report."""
    md5: str = ""
    """Of the binary, if there is an earlier release to hold it against."""
    is_as_released: bool = False
    """Whether the earlier release has the same binary, at the same times."""
    released_plots: dict[str, str] = field(default_factory=dict)
    """The MD5 of each, by name."""

    @property
    def collection(self) -> str:
        return self.recording.format.collection

    @property
    def key(self) -> ProductKey:
        return ProductKey(self.collection, self.names.product)

    @property
    def title(self) -> str:
        return self.recording.tape

    @property
    def binary(self) -> str:
        return f"{self.collection}/{self.names.binary}"

    @property
    def labels(self) -> dict[str, list[str]]:
        """The data label, then the browse label, each with the files that it describes."""
        files = {self.collection: self.names.data_files, BROWSE: list(self.names.plots.values())}
        return _by_label({(collection, self.names.product): names for collection, names in files.items()})


@dataclass
class AncillaryProduct:
    """A product that is supplied, found among the raw files, or measured; or two, where it has a twin."""

    entry: Ancillary
    files: dict[str, list[str]]
    """The names in the archive, by product id."""
    supplied: list[SuppliedFile] = field(default_factory=list)
    measured_from: list[str] = field(default_factory=list)
    """The binaries."""
    calibration: CalibrationProduct | None = None
    generated: bool = False
    """Whether it is the archive guide or one of its tables, which are made from the rest of the bundle."""

    @property
    def key(self) -> ProductKey:
        return ProductKey(self.entry.collection, self.entry.id)

    @property
    def window(self) -> tuple[int, int]:
        """The start and stop of a signal table that is measured from the recordings."""
        if self.entry.measure is None:
            raise ValueError(f"{self.entry.id} has no window")
        return self.entry.measure.instants

    @property
    def title(self) -> str:
        return self.entry.id

    @property
    def labels(self) -> dict[str, list[str]]:
        return _by_label({(self.entry.collection, product): names for product, names in self.files.items()})


Product = RecordingProduct | AncillaryProduct


@dataclass
class BundlePlan:
    config: Config
    recordings: list[RecordingProduct]
    ancillary: list[AncillaryProduct]
    earlier: dict[str, Released]
    """The labels of the earlier release, by LID."""
    templates: str | None
    missing: list[str]
    stamps: dict[str, str]
    """Of each input on the disk, when it was surveyed."""
    context_products: list[str] = field(default_factory=list)
    refused: bool = False
    """Whether some input was refused, so that the bundle cannot be whole."""
    release: Release = field(default_factory=Release)

    @property
    def products(self) -> list[Product]:
        return [*self.recordings, *self.ancillary]

    @property
    def lids(self) -> list[str]:
        return [self.lid_of(label) for product in self.products for label in product.labels]

    def lid_of(self, label: str) -> str:
        return f"{self.config.bundle.lid}:{label.removesuffix('.xml').replace('/', ':')}"


def _by_label(products: dict[tuple[str, str], list[str]]) -> dict[str, list[str]]:
    return {
        f"{collection}/{product}.xml": [f"{collection}/{name}" for name in names]
        for (collection, product), names in products.items()
    }
