"""The plan of a build: an order for each product, and the receipts that jobs leave for them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dsn2pds import files
from dsn2pds.ancillary.model import SuppliedProduct
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.pds4.naming import Names
from dsn2pds.pds4.products import BROWSE, RecordingFiles
from dsn2pds.pds4.versions import Released
from dsn2pds.restore.recording import Part, Recording
from dsn2pds.workflow import storage
from dsn2pds.workflow.folders import Folders

LABELS, VALIDATION = "labels", "validation"


@dataclass(frozen=True)
class SetAside:
    part: Part
    offset: int
    nbytes: int
    reason: str
    name: str


@dataclass(kw_only=True)
class Order:
    key: str
    """collection.id, which also names its receipt."""
    fingerprint: str = ""
    nbytes: int = 0
    """About how much disk its files take."""
    stamps: dict[str, str] = field(default_factory=dict)
    """Of each input, when it was surveyed."""

    def paths(self, folders: Folders) -> list[Path]:
        raise NotImplementedError

    def lids(self) -> list[str]:
        """Its products, as collection:id."""
        raise NotImplementedError


@dataclass(kw_only=True)
class RecordingOrder(Order):
    recording: Recording
    names: Names
    plot_titles: dict[str, str]
    duplicates: list[str] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    earlier_plots: dict[str, str] = field(default_factory=dict)

    def paths(self, folders: Folders) -> list[Path]:
        return [
            *(folders.bundle / self.recording.format.collection / name for name in self.names.data_files),
            *(folders.bundle / BROWSE / name for name in self.names.plots.values()),
            *(folders.set_aside / each.name for each in self.set_aside),
        ]

    def lids(self) -> list[str]:
        return [f"{collection}:{self.names.product}" for collection in (self.recording.format.collection, BROWSE)]


@dataclass(kw_only=True)
class AncillaryOrder(Order):
    """Has either supplied files or, to measure a table from, recordings."""

    entry: Ancillary
    sources: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    recordings: dict[str, Recording] = field(default_factory=dict)
    """By product, as collection:id."""

    def paths(self, folders: Folders) -> list[Path]:
        twin = [f"{self.entry.twin.id}.tab"] if self.entry.twin else []
        return [folders.bundle / self.entry.collection / name for name in {*(self.sources or self.entry.files), *twin}]

    def lids(self) -> list[str]:
        return [f"{self.entry.collection}:{each.id}" for each in (self.entry, self.entry.twin) if each]


@dataclass
class Batch:
    recordings: list[RecordingOrder] = field(default_factory=list)
    ancillary: list[AncillaryOrder] = field(default_factory=list)


@dataclass
class Plan(Batch):
    config: Config = field(kw_only=True)
    templates: str | None = None
    earlier: dict[str, Released] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    failed: bool = False
    """Whether some raw file was refused, so that the bundle cannot be whole."""
    labels_fingerprint: str = ""
    validation_fingerprint: str = ""

    @property
    def orders(self) -> list[Order]:
        return [*self.recordings, *self.ancillary]


@dataclass
class Receipt:
    fingerprint: str
    stamps: dict[str, str] = field(default_factory=dict)
    """Of each file written, by its path in the output folder."""
    error: str | None = None
    input_at_fault: bool = False
    warnings: list[str] = field(default_factory=list)
    recording: RecordingFiles | None = None
    supplied: list[SuppliedProduct] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)


def receipt_path(folders: Folders, key: str) -> Path:
    return folders.work / "receipts" / f"{key}.json"


def write_receipt(folders: Folders, key: str, receipt: Receipt, written: list[Path]) -> None:
    receipt.stamps = {folders.relative(path): files.stamp(path) for path in written if path.exists()}
    storage.save(receipt_path(folders, key), receipt, folders.scratch)


def read_receipt(folders: Folders, key: str, fingerprint: str) -> Receipt | None:
    """None unless it answers this very order."""
    receipt = storage.load_if_sound(receipt_path(folders, key), Receipt)
    return receipt if receipt and receipt.fingerprint == fingerprint else None


def is_current(folders: Folders, key: str, fingerprint: str) -> bool:
    receipt = read_receipt(folders, key, fingerprint)
    if receipt is None or receipt.error:
        return False
    try:
        return all(files.stamp(folders.out / path) == stamp for path, stamp in receipt.stamps.items())
    except OSError:
        return False
