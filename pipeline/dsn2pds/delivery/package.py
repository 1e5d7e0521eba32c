"""The delivery of a bundle to a PDS node: package, checksum file and transfer manifest (DPH 13.1)."""

import filecmp
import os
import re
import shlex
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from dsn2pds.context.registry import declared_file, declared_lists
from dsn2pds.delivery.archive import write_archive
from dsn2pds.delivery.cautions import cautions, refuse_placeholders
from dsn2pds.delivery.delta import changes_since, skipped_releases
from dsn2pds.errors import InputError
from dsn2pds.validation import find_bundle, validate
from dsn2pds.validation.contents import BundleContents, read_contents
from dsn2pds.validation.files import md5_of
from dsn2pds.validation.label import collapse, read_label
from dsn2pds.validation.report import Report, plural

Progress = Callable[[int, int], None]
_REMOVED = "_removed.txt"
_DECLARED = "_context_products.json"


class InvalidBundle(InputError):
    def __init__(self, bundle: Path, report: Report) -> None:
        super().__init__(f"{bundle} has {plural(report.errors, 'error')}, so it was not packed")
        self.report = report


@dataclass
class Delivery:
    root: Path
    out: Path
    name: str
    """What the names of the delivery's files start with."""
    top: str
    """The one folder at the top of the package."""
    time: int
    files: dict[str, str]
    """The MD5 of each file to pack, by its path in the bundle."""
    labels: dict[str, str] = field(default_factory=dict)
    """The LIDVID of each of those files that is a label."""
    removed: list[str] = field(default_factory=list)
    """The files of the earlier release that this one no longer has."""
    warnings: list[str] = field(default_factory=list)
    bundle_label: str = ""
    is_whole: bool = True
    declared: str = ""
    """The list of context products that await registration, if there are any."""

    def instructions(self) -> list[str]:
        """Return the lines that tell the receiver what to do. Its commands are indented."""
        checks = [f"  md5sum --quiet -c {self.name}.md5", f"  {self.nasa_command()}"]
        where = "in that folder" if self.is_whole else "over the earlier release"
        if not self.removed:
            return [f"Once it is unpacked {where}, check it with md5sum and NASA's validate:", *checks]
        removed = self.name + _REMOVED
        return [
            f"Once it is unpacked {where}, delete the {plural(len(self.removed), 'file')} that {removed} lists:",
            f'  while IFS= read -r file; do rm -f -- "$file"; done < {removed}',
            "Then check it with md5sum and NASA's validate:",
            *checks,
        ]

    def nasa_command(self) -> str:
        """NASA's check of the delivery, once it is unpacked in the folder that holds its files."""
        words = ["validate -R pds4.bundle -t", shlex.quote(f"{self.top}/{self.bundle_label}")]
        # NASA's validate wants a checksum for every file, and reads the paths from the folder given with -B.
        if self.is_whole:
            words.append(f'-M {self.name}.md5 -B "$PWD"')
        if self.declared:
            words.append(f"--add-context-products {self.name}{_DECLARED}")
        return " ".join(words)


def plan_delivery(
    bundle: Path,
    out: Path,
    *,
    since: Path | None = None,
    schemas: Path | None = None,
    context_products: Sequence[Path] = (),
    cores: int | None = None,
    progress: Progress | None = None,
) -> Delivery:
    """Validates the bundle and decides what to pack. Writes nothing."""
    bundle, since = find_bundle(bundle), since and find_bundle(since)
    _refuse_bad_folders(bundle, since, out)
    lists = declared_lists(bundle, context_products)
    old = read_contents(since) if since else None
    report = validate(bundle, schemas=schemas, context_products=lists, cores=cores, progress=progress)
    if report.errors:
        raise InvalidBundle(bundle, report)
    new = read_contents(bundle)
    refuse_placeholders(new)
    described = sorted({name for product in new.products for name in (product.label, *product.files)})
    checksums = {name: report.checksums.get(name) or md5_of(new.root / name) for name in described}
    top = _safe(new.bundle.lid.rpartition(":")[2])
    delivery = Delivery(new.root, out, f"{top}_v{_safe(new.bundle.version)}", top, _release_time(new), checksums)
    delivery.bundle_label, delivery.is_whole, delivery.declared = new.bundle.label, not old, declared_file(lists)
    if old:
        delivery.name += f"_since_v{_safe(old.bundle.version)}"
        delivery.files, delivery.removed = changes_since(old, new, checksums, cores)
    delivery.labels = {product.label: product.lidvid for product in new.products if product.label in delivery.files}
    delivery.warnings = cautions(new, report, set(new.files).difference(described))
    delivery.warnings += skipped_releases(old, new) if old else []
    return delivery


def write_delivery(
    delivery: Delivery, *, force: bool = False, cores: int | None = None, progress: Progress | None = None
) -> list[Path]:
    """No file has its final name until all are whole, and the package gets its name last."""
    texts = {".md5": _checksum_file(delivery), "_transfer_manifest.txt": _transfer_manifest(delivery)}
    if delivery.removed:
        texts[_REMOVED] = "".join(f"{delivery.top}/{name}\n" for name in delivery.removed)
    if delivery.declared:
        texts[_DECLARED] = delivery.declared
    final = {ending: delivery.out / (delivery.name + ending) for ending in (*texts, ".tar.gz")}
    drafts = {ending: path.with_name(f".{path.name}.{os.getpid()}.part") for ending, path in final.items()}
    try:
        delivery.out.mkdir(parents=True, exist_ok=True)
        for ending, text in texts.items():
            drafts[ending].write_bytes(os.fsencode(text))
        # The small files show most differences, and before the long work of packing.
        if not force:
            _refuse_overwriting(delivery, {ending: drafts.get(ending) for ending in (*texts, _REMOVED)})
        with drafts[".tar.gz"].open("wb") as stream:
            write_archive(stream, delivery.root, delivery.top, delivery.files, delivery.time, cores, progress)
            stream.flush()
            os.fsync(stream.fileno())
        if not force:
            _refuse_overwriting(delivery, {".tar.gz": drafts[".tar.gz"]})
        for stale in (".tar.gz", _REMOVED, _DECLARED):
            (delivery.out / (delivery.name + stale)).unlink(missing_ok=True)
        for ending, draft in drafts.items():
            draft.replace(final[ending])
    except OSError as error:
        raise InputError(f"{error.filename or final['.tar.gz']}: {error.strerror}; nothing was delivered") from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    return sorted(final.values())


def _refuse_overwriting(delivery: Delivery, drafts: dict[str, Path | None]) -> None:
    for ending, draft in drafts.items():
        earlier = delivery.out / (delivery.name + ending)
        if earlier.exists() and not (draft and filecmp.cmp(earlier, draft, shallow=False)):
            raise InputError(
                f"{earlier}: an earlier delivery of this version is here, with other bytes. If it was sent, build "
                "again with --previous and that release, so that the versions rise. If not, choose another --out, or "
                "give --force to overwrite it."
            )


def _refuse_bad_folders(bundle: Path, since: Path | None, out: Path) -> None:
    for folder in filter(None, (bundle, since)):
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder; give the folder that holds the bundle label")
        if out.resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{out} is inside the bundle {folder}; choose an --out folder outside it")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file; --out must be a folder")


def _release_time(contents: BundleContents) -> int:
    """Files in the package carry the bundle's own date, so that packing it again gives the same bytes."""
    times = [0]
    for element in read_label(contents.root / contents.bundle.label).all("modification_date"):
        with suppress(ValueError):
            times.append(int(datetime.fromisoformat(collapse(element.text)[:10]).replace(tzinfo=UTC).timestamp()))
    return max(times)


def _safe(part: str) -> str:
    """Without the schemas, nothing has yet checked the identifiers from which names are made."""
    if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", part, re.ASCII):
        raise InputError(f"the bundle label has '{part}' as its id or version, which cannot be part of a file name")
    return part


def _checksum_file(delivery: Delivery) -> str:
    return "".join(f"{md5}  {delivery.top}/{name}\n" for name, md5 in delivery.files.items())


def _transfer_manifest(delivery: Delivery) -> str:
    rows = [(lidvid, f"{delivery.top}/{label}") for label, lidvid in delivery.labels.items()]
    widths = [max((len(row[column]) for row in rows), default=0) for column in (0, 1)]
    return "".join(f"{lidvid:{widths[0]}} {path:{widths[1]}}\n" for lidvid, path in rows)
