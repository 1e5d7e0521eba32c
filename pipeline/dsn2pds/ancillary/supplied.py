"""Archiving the files of one supplied product."""

import itertools
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds import times
from dsn2pds.ancillary import pointing
from dsn2pds.ancillary.model import MAX_NBYTES, SuppliedProduct, is_stand_in
from dsn2pds.ancillary.sidecar import read_sidecar
from dsn2pds.ancillary.table import parse_table
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.dates import parse_time
from dsn2pds.config.text import read_text
from dsn2pds.errors import InputError
from dsn2pds.files import OutputFile, Written
from dsn2pds.formats.kit.layout import Records
from dsn2pds.tables.ascii import format_in_pieces
from dsn2pds.tables.description import CRLF, LF, FieldDescription, FileDescription, describe_bytes, describe_table
from dsn2pds.wording import listed

DOCUMENT_STANDARDS = {
    **{"pdf": "PDF/A", "txt": "text", "htm": "HTML", "html": "HTML", "doc": "Microsoft Word", "docx": "Microsoft Word"},
    **{"xls": "Microsoft Excel", "xlsx": "Microsoft Excel", "rtf": "Rich Text", "tex": "LaTEX", "ps": "Postscript"},
    **{"png": "PNG", "jpg": "JPEG", "jpeg": "JPEG", "gif": "GIF", "tif": "TIFF", "tiff": "TIFF"},
}
_REMEDY = "Save it as UTF-8, or name its code page in the product's `encoding` in the config."


@dataclass
class Archiver:
    """`sources` gives the path of each file by its name in the bundle; `labels` that of a label beside it."""

    entry: Ancillary
    sources: dict[str, str]
    labels: dict[str, str]
    folder: Path
    scratch: Path
    warnings: list[str] = field(default_factory=list)

    def archive(self) -> list[SuppliedProduct]:
        entry = self.entry
        names = [name for name in entry.files if name in self.sources]
        product = SuppliedProduct(entry.id, entry.title, f"Archived from the supplied {listed(names)}.")
        if entry.kind == "antenna_pointing":
            return self._pointing(product, names[0])
        add = {"text": self._text, "table": self._table, "binary": self._binary, "document": self._edition}[entry.kind]
        for name in names:
            add(product, name)
        return [product]

    def _read(self, product: SuppliedProduct, name: str) -> str:
        path = Path(self.sources[name])
        text = read_text(path, MAX_NBYTES, self.warnings.append, self.entry.encoding, _REMEDY)
        if not text.strip():
            raise InputError(f"{path}: is empty")
        product.simulated |= is_stand_in(text.encode())
        return text

    def _output(self, name: str) -> OutputFile:
        return OutputFile(self.folder / name, self.scratch, keep_same=True)

    def _write(self, name: str, pieces: Iterable[bytes | Records]) -> Written:
        with self._output(name) as output:
            for piece in pieces:
                output.write(piece)
        return output.written

    def _copy(self, product: SuppliedProduct, name: str) -> Written:
        with Path(self.sources[name]).open("rb") as source, self._output(name) as output:
            head = source.read(1 << 22)
            if not head:
                raise InputError(f"{self.sources[name]}: is empty")
            product.simulated |= is_stand_in(head)
            output.write(head)
            shutil.copyfileobj(source, output)
        return output.written

    def _text(self, product: SuppliedProduct, name: str) -> None:
        text = self._read(product, name)
        file = self._write(name, [text.encode().removesuffix(b"\n").replace(b"\n", b"\r\n"), b"\r\n"])
        kind = "document" if self.entry.kind == "document" else "text"
        product.files.append(FileDescription(file, kind, product.title, standard=_standard(text), line_ending=CRLF))  # type: ignore[arg-type]

    def _edition(self, product: SuppliedProduct, name: str) -> None:
        path, standard = Path(self.sources[name]), DOCUMENT_STANDARDS.get(name.rpartition(".")[2])
        if standard is None:
            raise InputError(f"{path}: PDS4 takes no such document. Use one of .{', .'.join(DOCUMENT_STANDARDS)}.")
        if standard == "text":
            self._text(product, name)
        else:
            product.files.append(FileDescription(self._copy(product, name), "document", standard=standard))

    def _table(self, product: SuppliedProduct, name: str) -> None:
        path = Path(self.sources[name])
        sidecar = read_sidecar(Path(self.labels[name])) if name in self.labels else None
        table = parse_table(path, self._read(product, name), self.entry.columns, sidecar)
        # A table keeps LF endings, which PDS4 allows; every other kind becomes CRLF.
        ending = b"\r\n" if b"\r" in path.read_bytes() else b"\n"
        heading = b"".join(line.encode() + ending for line in table.heading)
        rows = (ending.join([*table.rows[n : n + 4096], b""]) for n in range(0, len(table.rows), 4096))
        description = FileDescription(
            self._write(name, itertools.chain([heading], rows)),
            "delimited" if table.delimiter else "character",
            product.title,
            sidecar.description if sidecar else "",
            standard=_standard("".join(table.heading)),
            line_ending=LF if ending == b"\n" else CRLF,
            field_delimiter=table.delimiter or "Comma",
            header_nbytes=len(heading),
            records=len(table.rows),
            record_nbytes=len(table.rows[0]) + len(ending),
            fields=table.fields,
        )
        product.files.append(description)
        if table.changes:
            product.origin += f" No value was changed, but {listed(table.changes)}."
        if sidecar:
            product.simulated |= sidecar.simulated
            product.start, product.stop = _instants(sidecar.span)

    def _binary(self, product: SuppliedProduct, name: str) -> None:
        length, size = self.entry.record_length or 1, Path(self.sources[name]).stat().st_size
        if size % length:
            raise InputError(f"{self.sources[name]}: its {size:,} bytes are not whole records of {length} bytes")
        description = describe_bytes(self._copy(product, name), product.title, "The file, as it was supplied.", length)
        if self.entry.columns:
            description.fields = [
                FieldDescription(c.name, c.data_type or "", c.start or 1, c.width or 1, c.description, c.unit)
                for c in self.entry.columns
            ]
        product.files.append(description)

    def _pointing(self, product: SuppliedProduct, name: str) -> list[SuppliedProduct]:
        path, twin = Path(self.sources[name]), self.entry.twin
        if twin is None or path.stat().st_size > MAX_NBYTES:
            raise InputError(f"{path}: a pointing file needs a twin, and may have at most {MAX_NBYTES:,} bytes")
        data, file = path.read_bytes(), self._copy(product, name)
        twin_name, decoded = f"{twin.id}.tab", pointing.decode(data)
        converted = SuppliedProduct(twin.id, twin.title, f"Archived from the supplied {twin_name}.")
        if isinstance(decoded, str):
            finding = f"The expected layout of 18 words of 36 bits does not hold: {decoded}."
            product.files.append(describe_bytes(file, product.title, f"{finding} The bytes are not interpreted."))
            supplied = twin_name in self.sources
            outcome = f"{twin_name} is archived as supplied" if supplied else f"{twin_name} is not made"
            self.warnings.append(f"{path}: {finding} It is archived as plain bytes, and {outcome}.")
            if not supplied:
                return [product]
            self._table(converted, twin_name)
            return [product, converted]
        checked = "The layout is inferred from another encounter. Under it, every vector here has unit length."
        product.pointing_record_nbytes = decoded.record_nbytes
        product.simulated = converted.simulated = is_stand_in(data[81::82])
        records = len(data) // decoded.record_nbytes
        product.files.append(FileDescription(file, "binary", product.title, checked, key="words", records=records))
        table, values = pointing.twin(decoded, f"{product.id}.xml")
        converted.files.append(describe_table(table, self._write(twin_name, format_in_pieces(table, values))))
        converted.origin, converted.related = (
            f"Converted from {name}. {checked}",
            [f"{self.entry.collection}:{product.id}"],
        )
        if decoded.angle_unit is None:
            self.warnings.append(f"{path}: its angles do not agree with its vectors, so {twin_name} gives them no unit")
        return [product, converted]


def _standard(text: str) -> str:
    return "7-Bit ASCII Text" if text.isascii() else "UTF-8 Text"


def _instants(span: tuple[str, str] | None) -> tuple[int | None, int | None]:
    try:
        start, stop = (times.from_datetime(parse_time(text)) for text in span or ())
    except ValueError:
        return None, None
    return start, stop
