"""The plan of a bundle: its products, their files, and what their labels must say of the release.

The plan is made once, before any job starts, and is saved as JSON for jobs that run in another process. Paths here
are relative to the bundle's folder.
"""

import functools
from dataclasses import dataclass, field

from dsn2pds.ancillary.calibration import CalibrationProduct
from dsn2pds.ancillary.finding import SuppliedFile
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.index_settings import RowSettings
from dsn2pds.config.model import Config
from dsn2pds.config.supplied_names import folder_of
from dsn2pds.plan.naming import BROWSE, Names
from dsn2pds.releases.release import Release
from dsn2pds.releases.released import Released
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.set_aside import SetAside
from dsn2pds.survey.credit import Credit


@dataclass(frozen=True, order=True)
class ProductKey:
    """What tells a product from every other of its bundle: the last two fields of its LID."""

    collection: str
    id: str

    def __str__(self) -> str:
        """Return the name that messages and report.json use. Both fields may hold dots, so never take it apart."""
        return f"{self.collection}.{self.id}"

    @property
    def label(self) -> str:
        """The path of the product's label."""
        return self.path_of(f"{self.id}.xml")

    def path_of(self, file_name: str) -> str:
        """Return the path of one of the product's files."""
        return f"{folder_of(self.collection)}/{file_name}"

    def lid_in(self, config: Config) -> str:
        """Return the product's LID in the config's bundle."""
        return f"{config.bundle.lid}:{self.collection}:{self.id}"


@dataclass
class RecordingProduct:
    """The data product of one recording, together with its browse product, which has the same id."""

    recording: Recording
    names: Names
    credit: Credit
    row: RowSettings = field(default_factory=RowSettings)
    """What the optional columns of the tape index say of it."""
    duplicates: list[str] = field(default_factory=list)
    """The names of other tapes that hold the same data."""
    duplicate_files: list[str] = field(default_factory=list)
    """The names of their raw files."""
    set_aside: dict[str, SetAside] = field(default_factory=dict)
    """Raw bytes that are in no binary, by the name of the file that keeps them beside the report."""
    plot_titles: dict[str, str] = field(default_factory=dict)
    """By band, as in `Names.plots`."""
    md5: str = ""
    """The binary's MD5. It is worked out only if there is a released binary to compare it with."""
    is_as_released: bool = False
    """Whether the earlier release has the same binary, at the same times."""
    released_plots: dict[str, str] = field(default_factory=dict)
    """The MD5 of each plot of the earlier release, by name."""

    @property
    def collection(self) -> str:
        return self.recording.format.collection

    @property
    def key(self) -> ProductKey:
        return ProductKey(self.collection, self.names.product)

    @property
    def title(self) -> str:
        """What messages call it."""
        return self.recording.tape

    @property
    def binary(self) -> str:
        """The path of the archived binary."""
        return self.key.path_of(self.names.binary)

    @property
    def file_names(self) -> dict[ProductKey, list[str]]:
        """The names of the data product's files, then those of the browse product's."""
        browse = ProductKey(BROWSE, self.names.product)
        return {self.key: self.names.data_files, browse: list(self.names.plots.values())}

    @property
    def labels(self) -> dict[str, list[str]]:
        """The path of each label, with the paths of the files that it describes."""
        return _paths_by_label(self.file_names)


@dataclass
class AncillaryProduct:
    """A product that is supplied, found among the raw files, measured or generated; with its twin, if it has one."""

    entry: Ancillary
    files: dict[str, list[str]]
    """The names of the files in the archive, by product id."""
    supplied: list[SuppliedFile] = field(default_factory=list)
    measured_from: list[str] = field(default_factory=list)
    """For a signal table that is measured, the paths of the binaries that it is measured from."""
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
        """What messages call it."""
        return self.entry.id

    @property
    def file_names(self) -> dict[ProductKey, list[str]]:
        """The names of the product's files, then those of its twin's."""
        return {ProductKey(self.entry.collection, product_id): names for product_id, names in self.files.items()}

    @property
    def labels(self) -> dict[str, list[str]]:
        """The path of each label, with the paths of the files that it describes."""
        return _paths_by_label(self.file_names)


Product = RecordingProduct | AncillaryProduct


@dataclass
class BundlePlan:
    """All that the jobs of one build need to know."""

    config: Config
    recordings: list[RecordingProduct]
    ancillary: list[AncillaryProduct]
    earlier: dict[str, Released]
    """The labels of the earlier release, by LID."""
    templates: str | None
    """The folder of the archivist's own templates."""
    missing: list[str]
    """A description of each tape or supplied file that is listed, but was not found."""
    stamps: dict[str, str]
    """The size and time of each input on the disk, when it was surveyed."""
    context_products: list[str] = field(default_factory=list)
    """The paths of files that declare context products which await registration."""
    refused: bool = False
    """Whether some input was refused, so that the bundle cannot be whole."""
    release: Release = field(default_factory=Release)
    other_index_columns: list[str] = field(default_factory=list)
    """The names of the tape index's columns that mean nothing to dsn2pds, and that a label template may insert."""

    @property
    def products(self) -> list[Product]:
        return [*self.recordings, *self.ancillary]

    @property
    def lids(self) -> list[str]:
        """The LID of every product, browse products and twins included."""
        return [key.lid_in(self.config) for product in self.products for key in product.file_names]

    def lid_of(self, label: str) -> str:
        """Return the LID of the product whose label has this path."""
        folder, _, name = label.partition("/")
        return ProductKey(self.collection_in(folder), name.removesuffix(".xml")).lid_in(self.config)

    def collection_in(self, folder: str) -> str:
        """Return the id of the collection that lies in a folder of the bundle."""
        return self._supplied_collections.get(folder, folder)

    @functools.cached_property
    def _supplied_collections(self) -> dict[str, str]:
        """By folder. Only these collections can have an id that is not their folder's name."""
        return {folder_of(each.entry.collection): each.entry.collection for each in self.ancillary}


def _paths_by_label(file_names: dict[ProductKey, list[str]]) -> dict[str, list[str]]:
    return {key.label: [key.path_of(name) for name in names] for key, names in file_names.items()}
