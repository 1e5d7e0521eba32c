"""Making the order for each product."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from dsn2pds import times
from dsn2pds.ancillary import sidecar
from dsn2pds.browse import signal_table
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.errors import InputError
from dsn2pds.pds4 import provenance
from dsn2pds.pds4.naming import name_files, safe_base
from dsn2pds.pds4.products import BROWSE
from dsn2pds.pds4.versions import Released
from dsn2pds.restore.holdings import Failure, Holdings
from dsn2pds.restore.recording import Recording
from dsn2pds.restore.survey import RawFile
from dsn2pds.wording import listed
from dsn2pds.workflow.plan import AncillaryOrder, RecordingOrder, SetAside
from dsn2pds.workflow.storage import fingerprint

_LABELS_AND_PLOT_NBYTES = 350_000


def is_withdrawn(config: Config, name: str) -> bool:
    """`name` is collection:id. A data product and its plots go together."""
    product = name.rpartition(":")[2]
    return any(each.product.partition("::")[0].rpartition(":")[2] == product for each in config.withdrawn)


def recording_orders(config: Config, holdings: Holdings, earlier: dict[str, Released]) -> list[RecordingOrder]:
    """A recording that cannot be named becomes a failure in `holdings`."""
    copies = defaultdict(list)
    for copy, original in holdings.duplicates:
        copies[id(original)].append(copy)
    taken = {name for entry in config.ancillary_products for name in entry.files}
    by_product: dict[str, list[RecordingOrder]] = defaultdict(list)
    for recording in holdings.recordings:
        try:
            order = _recording_order(config, recording, copies[id(recording)], taken, earlier)
            by_product[order.names.product].append(order)
        except InputError as error:
            holdings.failures.append(Failure(recording.tape, str(error), [part.path for part in recording.parts]))
    for product, rivals in by_product.items():
        if rivals[1:]:
            paths = [part.path for order in rivals for part in order.recording.parts]
            message = (
                f"{listed(paths)}: {listed(order.recording.tape for order in rivals)} hold different data, but would "
                f"all be product {product}. Remove the wrong one, or put {{tape}} in product_id in the config."
            )
            holdings.failures.append(Failure(product, message, paths))
    return [rivals[0] for rivals in by_product.values() if not rivals[1:]]


def _recording_order(
    config: Config, recording: Recording, copies: list[Recording], taken: set[str], earlier: dict[str, Released]
) -> RecordingOrder:
    names, found = name_files(recording, config, taken), recording.format
    extents = [(each.parts[extent.part], extent) for each in (recording, *copies) for extent in each.set_aside]
    set_aside = [
        SetAside(
            part, e.offset, e.nbytes, e.reason, f"{names.product}_{n}_{safe_base(part.name)[:60]}_at_{e.offset}.bin"
        )
        for n, (part, e) in enumerate(extents, 1)
        if e.nbytes
    ]
    titles = {band: provenance.subject(recording, config, band) for band in names.plots}
    order = RecordingOrder(
        key=f"{found.collection}.{names.product}", recording=recording, names=names, plot_titles=titles
    )
    order.duplicates, order.set_aside = [copy.tape for copy in copies if copy.tape != recording.tape], set_aside
    released = earlier.get(f"{config.bundle.lid}:{BROWSE}:{names.product}")
    plots = {name: md5 for name, md5 in released.files.items() if name in names.plots.values()} if released else {}
    order.earlier_plots = {name: str(Path(released.path).with_name(name)) for name in plots} if released else {}
    order.fingerprint = fingerprint(
        _essence(recording), names, titles, plots, [(s.name, s.part.md5, s.nbytes) for s in set_aside]
    )
    tables = sum(table.rows * table.row_nbytes for table in found.tables(recording.contents))
    others = sum(each.nbytes for each in set_aside) + sum(part.nbytes for part in recording.companions)
    order.nbytes = recording.contents.nbytes + tables + others + _LABELS_AND_PLOT_NBYTES * len(names.plots)
    return order


def _essence(recording: Recording) -> Recording:
    """Without its paths, so that moving the raw folder redoes nothing."""
    parts, companions = ([replace(part, path="") for part in each] for each in (recording.parts, recording.companions))
    return replace(recording, parts=parts, companions=companions)


def wanted_names(config: Config) -> set[str]:
    """The names of all files that ancillary products might use."""
    names = [name for entry in config.ancillary_products for name in _candidates(entry)]
    return {*names, *(Path(name).stem + extension for name in names for extension in sidecar.EXTENSIONS)}


def ancillary_orders(
    config: Config, supplied: list[RawFile], recordings: list[RecordingOrder]
) -> tuple[list[AncillaryOrder], list[str]]:
    """The orders, and a line for each product that can be neither found nor measured."""
    by_name = defaultdict(list)
    for file in supplied:
        by_name[Path(file.path).name.lower()].append(file)
    orders, missing = [], []
    for entry in config.ancillary_products:
        if is_withdrawn(config, entry.id):
            continue
        order = AncillaryOrder(key=f"{entry.collection}.{entry.id}", entry=entry)
        found = {name: _the_one(by_name[name]) for name in _candidates(entry) if by_name[name]}
        if found.keys() & entry.files:
            _use_supplied(order, found, by_name)
        elif not (entry.measure and _use_recordings(order, recordings)):
            unmeasurable = ", and no recording lies in its window" if entry.measure else ""
            missing.append(f"{entry.collection}/{' or '.join(entry.files)}{unmeasurable}")
            continue
        orders.append(order)
    return orders, missing


def _candidates(entry: Ancillary) -> list[str]:
    return [*entry.files, *([f"{entry.twin.id}.tab"] if entry.twin else [])]


def _the_one(files: list[RawFile]) -> RawFile:
    if unreadable := next((file.error for file in files if not file.md5), None):
        raise InputError(unreadable)
    if len({file.md5 for file in files}) > 1:
        raise InputError(f"{listed(file.path for file in files)}: have one name but differ. Keep only the right one.")
    return files[0]


def _use_supplied(order: AncillaryOrder, found: dict[str, RawFile], by_name: dict[str, list[RawFile]]) -> None:
    labels = {}
    for name, file in found.items():
        beside = (each for extension in sidecar.EXTENSIONS for each in by_name[Path(name).stem + extension])
        label = next((each for each in beside if Path(each.path).parent == Path(file.path).parent), None)
        if label and (order.entry.kind == "table" or name not in order.entry.files):
            labels[name] = label
    order.sources, order.labels = ({name: file.path for name, file in each.items()} for each in (found, labels))
    order.fingerprint = fingerprint(order.entry, [(name, file.md5) for name, file in [*found.items(), *labels.items()]])
    order.nbytes = 4 * sum(file.nbytes for file in found.values()) + 50_000


def _use_recordings(order: AncillaryOrder, recordings: list[RecordingOrder]) -> bool:
    start, stop = window_of(order.entry)
    chosen = signal_table.in_window([each.recording for each in recordings], start, stop)
    seconds = signal_table.seconds_of(chosen, start, stop) if chosen else range(0)
    if seconds:
        ids = set(map(id, chosen))
        order.recordings = {each.lids()[0]: each.recording for each in recordings if id(each.recording) in ids}
        order.fingerprint = fingerprint(order.entry, list(order.recordings), [_essence(each) for each in chosen])
        order.nbytes = len(seconds) * signal_table.describe(chosen, seconds).row_nbytes + 50_000
    return bool(seconds)


def window_of(entry: Ancillary) -> tuple[int, int]:
    if entry.measure is None:
        raise ValueError(f"{entry.id} has no window")
    return times.from_datetime(entry.measure.start), times.from_datetime(entry.measure.stop)
