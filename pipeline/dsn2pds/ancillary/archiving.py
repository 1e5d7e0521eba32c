"""Archiving the files of one supplied product."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from dsn2pds import times
from dsn2pds.ancillary import pointing
from dsn2pds.ancillary.finding import SuppliedFile
from dsn2pds.ancillary.labelled_tables import LabelledTable, read_tables
from dsn2pds.ancillary.model import ENCODING_REMEDY, SuppliedProduct, is_stand_in
from dsn2pds.ancillary.reading import blocks, read_whole, size_of
from dsn2pds.ancillary.table_label import Sidecar, has_attached_label, read_sidecar
from dsn2pds.ancillary.table_reader.model import PDS4_DELIMITERS
from dsn2pds.ancillary.table_reader.summary import inferred_lines, layout_of, what_was_done
from dsn2pds.ancillary.table_reader.workbook import is_workbook
from dsn2pds.config.ancillary import Ancillary, Twin
from dsn2pds.errors import InputError
from dsn2pds.files import OutputFile, Written
from dsn2pds.records.layout import Records
from dsn2pds.tables.ascii import format_in_pieces
from dsn2pds.tables.description import CRLF, LF, FieldDescription, FileDescription, describe_bytes, describe_table
from dsn2pds.user_input.dates import parse_utc
from dsn2pds.user_input.text import decode_text
from dsn2pds.wording import listed

Piece = bytes | Records
_ROWS_IN_A_PIECE = 4096
DOCUMENT_STANDARDS = {
    **{"pdf": "PDF/A", "txt": "text", "htm": "HTML", "html": "HTML", "doc": "Microsoft Word", "docx": "Microsoft Word"},
    **{"xls": "Microsoft Excel", "xlsx": "Microsoft Excel", "rtf": "Rich Text", "tex": "LaTEX", "ps": "Postscript"},
    **{"png": "PNG", "jpg": "JPEG", "jpeg": "JPEG", "gif": "GIF", "tif": "TIFF", "tiff": "TIFF"},
}


def archive(entry: Ancillary, files: list[SuppliedFile], folder: Path, scratch: Path) -> list[SuppliedProduct]:
    """Writes into the collection's folder. Whatever there is to tell the user, `check` has returned."""

    def write(name: str, pieces: Iterable[Piece]) -> Written:
        with OutputFile(folder / name, scratch, keep_same=True) as output:
            for piece in pieces:
                output.write(piece)
        return output.written

    return Archiver(entry, write).archive(files)


@dataclass
class Archiver:
    entry: Ancillary
    write: Callable[[str, Iterable[Piece]], Written]
    warnings: list[str] = field(default_factory=list)
    inferred: list[str] = field(default_factory=list)

    def archive(self, files: list[SuppliedFile]) -> list[SuppliedProduct]:
        entry = self.entry
        if entry.twin:
            return self._pointing(entry.twin, *files)
        product = SuppliedProduct(entry.id, entry.title, _origin(files))
        add = {"text": self._text, "table": self._table, "binary": self._binary, "document": self._edition}[entry.kind]
        for file in files:
            add(product, file)
        return [product]

    def _copy(self, product: SuppliedProduct, file: SuppliedFile) -> Written:
        pieces = blocks(file.path)
        head = next(pieces, b"")
        if not head:
            raise InputError(f"{file.original}: is empty")
        product.simulated |= is_stand_in(head)
        return self.write(file.name, itertools.chain([head], pieces))

    def _text(self, product: SuppliedProduct, file: SuppliedFile) -> None:
        data = read_whole(file.path, file.original)
        text = decode_text(Path(file.original), data, self.warnings.append, self.entry.encoding, ENCODING_REMEDY)
        if not text.strip():
            raise InputError(f"{file.original}: is empty")
        product.simulated |= is_stand_in(text.encode())
        written = self.write(file.name, [text.encode().removesuffix(b"\n").replace(b"\n", b"\r\n"), b"\r\n"])
        described = FileDescription(written, "text", product.title, standard=_standard(text), line_ending=CRLF)
        product.files.append(replace(described, kind="document") if self.entry.kind == "document" else described)

    def _edition(self, product: SuppliedProduct, file: SuppliedFile) -> None:
        standard = DOCUMENT_STANDARDS.get(file.name.rpartition(".")[2])
        if standard is None:
            raise InputError(
                f"{file.original}: PDS4 takes no such document. Use one of .md, .{', .'.join(DOCUMENT_STANDARDS)}."
            )
        if standard == "text":
            self._text(product, file)
        else:
            product.files.append(FileDescription(self._copy(product, file), "document", standard=standard))

    def _table(self, product: SuppliedProduct, file: SuppliedFile) -> None:
        data = read_whole(file.path, file.original)
        label = self._label(file, data)
        tables = read_tables(file.original, data, self.entry, label)
        # A table keeps LF endings, which PDS4 allows; every other kind becomes CRLF.
        ending = b"\r\n" if b"\r" in data or is_workbook(data) else b"\n"
        written = self.write(file.name, (piece for table in tables for piece in _table_pieces(table, ending)))
        described, offset = [], 0
        for table in tables:
            title = table.title if tables[1:] else product.title
            described.append(replace(_described(table, written, ending), title=title, offset=offset))
            offset += sum(map(len, _table_pieces(table, ending)))
            self.warnings += table.notes.warnings
            self.inferred += inferred_lines(table)
            done = what_was_done(table.notes)
            product.origin += f" {title}:{done}" if done and tables[1:] else done
        product.files.append(replace(described[0], later_tables=described[1:]))
        self._warn_of_extension(file, tables)
        product.simulated |= is_stand_in(data) or is_stand_in("".join(tables[0].heading).encode())
        if label:
            product.simulated |= label.simulated
            if not (label.layout and self.entry.span):
                product.start, product.stop = _instants(label.span)

    def _warn_of_extension(self, file: SuppliedFile, tables: list[LabelledTable]) -> None:
        if better := better_name(file.name, tables):
            self.warnings.append(
                f"{file.original}: is archived as {file.name} ({layout_of(tables[0])}), but PDS4 keeps .tab for tables "
                f"of fixed width and .csv for delimited ones. Set `archive_name: {better}`."
            )

    def _label(self, file: SuppliedFile, data: bytes) -> Sidecar | None:
        """A label that cannot be read is no fault if the config describes the columns."""
        if not file.label and (self.entry.columns or not has_attached_label(data)):
            return None
        path = Path(file.label or file.path)
        try:
            return read_sidecar(path, Path(file.path).name, file.structures)
        except InputError as error:
            message = str(error).replace(str(path), str(Path(file.original).with_name(path.name))).removesuffix(".")
        if not self.entry.columns:
            raise InputError(f"{message}. Mend it, move it away, or give `columns` in the config.")
        self.warnings.append(f"{message}. It is passed over, as the config gives `columns`.")
        return None

    def _binary(self, product: SuppliedProduct, file: SuppliedFile) -> None:
        length, size = self.entry.record_length or 1, size_of(file.path, file.nbytes)
        if size % length:
            raise InputError(
                f"{file.original}: its size, {size:,}, is not whole records of {length} bytes. Correct its "
                "`record_length` in the config."
            )
        description = describe_bytes(self._copy(product, file), product.title, "The file, as it was supplied.", length)
        if self.entry.columns:
            description.fields = [
                FieldDescription(c.name, c.data_type or "", c.start or 1, c.width or 1, c.description, c.unit)
                for c in sorted(self.entry.columns, key=lambda column: column.start or 1)
            ]
        product.files.append(description)

    def _pointing(self, twin: Twin, file: SuppliedFile, supplied: SuppliedFile | None = None) -> list[SuppliedProduct]:
        """`supplied` is an ASCII twin, which is used only if the binary cannot be converted."""
        product = SuppliedProduct(self.entry.id, self.entry.title, _origin([file]))
        data, written = read_whole(file.path, file.original), self._copy(product, file)
        twin_name, decoded = str(self.entry.twin_name), pointing.decode(data)
        if isinstance(decoded, str):
            finding = f"The expected layout of 18 words of 36 bits does not hold: {decoded}."
            product.files.append(describe_bytes(written, product.title, f"{finding} The bytes are not interpreted."))
            outcome = f"{twin_name} is archived as supplied" if supplied else f"{twin_name} is not made"
            self.warnings.append(f"{file.original}: {finding} It is archived as plain bytes, and {outcome}.")
            if not supplied:
                return [product]
            as_supplied = SuppliedProduct(twin.id, twin.title, _origin([supplied]))
            self._table(as_supplied, supplied)
            return [product, as_supplied]
        checked = "The layout is inferred from another encounter. Under it, every vector here has unit length."
        converted = SuppliedProduct(twin.id, twin.title, f"Converted from {file.name}. {checked}")
        converted.related = [f"{self.entry.collection}:{product.id}"]
        product.pointing_record_nbytes = decoded.record_nbytes
        product.simulated = converted.simulated = is_stand_in(data[81::82])
        records = len(data) // decoded.record_nbytes
        product.files.append(FileDescription(written, "binary", product.title, checked, key="words", records=records))
        table, values = pointing.twin(decoded, f"{product.id}.xml")
        converted.files.append(describe_table(table, self.write(twin_name, format_in_pieces(table, values))))
        if decoded.angle_unit is None:
            self.warnings.append(
                f"{file.original}: its angles do not agree with its vectors, so {twin_name} gives them no unit"
            )
        return [product, converted]


def better_name(name: str, tables: list[LabelledTable]) -> str | None:
    """For a file whose extension PDS4 reserves for the other kind of table (SR 6C.1.6)."""
    base, _, extension = name.rpartition(".")
    fitting = {"csv" if table.delimiter else "tab" for table in tables}
    return f"{base}.{fitting.pop()}" if extension in {"csv", "tab"} - fitting else None


def _heading_bytes(table: LabelledTable, ending: bytes) -> bytes:
    lines = b"".join(line.encode() + ending for line in table.heading)
    return lines.removesuffix(ending) if table.is_open else lines


def _table_pieces(table: LabelledTable, ending: bytes) -> Iterator[bytes]:
    yield _heading_bytes(table, ending)
    rows = iter(table.rows)
    while batch := list(itertools.islice(rows, _ROWS_IN_A_PIECE)):
        yield ending.decode().join([*batch, ""]).encode()


def _described(table: LabelledTable, written: Written, ending: bytes) -> FileDescription:
    return FileDescription(
        written,
        "delimited" if table.delimiter else "character",
        description=table.description,
        standard=_standard("".join(table.heading)),
        line_ending=LF if ending == b"\n" else CRLF,
        field_delimiter=PDS4_DELIMITERS[table.delimiter or ","],
        header_nbytes=len(_heading_bytes(table, ending)),
        records=len(table.rows),
        record_nbytes=len(next(iter(table.rows)).encode()) + len(ending),
        fields=table.fields,
    )


def _origin(files: list[SuppliedFile]) -> str:
    names = (file.name if file.original == file.name else f'"{file.original}" (here {file.name})' for file in files)
    return f"Archived from the supplied {listed(names)}."


def _standard(text: str) -> str:
    return "7-Bit ASCII Text" if text.isascii() else "UTF-8 Text"


def _instants(span: tuple[str, str] | None) -> tuple[int | None, int | None]:
    """Return a label's start and stop, which may lie in a leap second; None for both if either is no time."""
    try:
        start, stop = (times.from_datetime(parse_utc(text)) for text in span or ())
    except ValueError:
        return None, None
    return start, stop
