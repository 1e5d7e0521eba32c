"""The `ancillary_products` section: what an archivist supplies beside the raw files."""

from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from dsn2pds.config.authors import Authors
from dsn2pds.config.supplied_names import (
    archive_names,
    extension_of,
    folder_name,
    given_name,
    is_allowed,
    is_archival,
    label_name,
    name_problem,
)
from dsn2pds.user_input.values import (
    LISTED,
    LOWER,
    SIS_NAME_LENGTH,
    Count,
    Date,
    Id,
    Name,
    NameLength,
    Section,
    Text,
    Window,
)

_MARK_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "\\t": "tab", "|": "bar", " ": "space", ".": "point"}
_MARK_NAMES |= {"pipe": "bar", "vertical bar": "bar", "horizontal tab": "tab", "whitespace": "space", "spaces": "space"}
_MARK_NAMES |= {"dot": "point", "period": "point"}


def _mark_name(value: Any) -> Any:
    """Return our name for a delimiter or decimal mark that is given as itself, or by another name."""
    if not isinstance(value, str):
        return value
    word = value.strip().lower() or value[:1]
    return _MARK_NAMES.get(word, word)


def _unless_empty(value: Any, check: ValidatorFunctionWrapHandler) -> Any:
    return value if value == "" else check(value)


_MARK = BeforeValidator(_mark_name)
Lines = Annotated[int, Field(ge=0, le=10**6)]
ProductId = Annotated[Id, AfterValidator(label_name)]


class TableColumn(Section):
    name: Name
    description: Text | None = None
    unit: Name | None = None
    data_type: Name | None = Field(
        None, description="A PDS4 type, such as ASCII_Real. By default, found from the data."
    )
    start: Count | None = Field(None, description="First byte, from 1. Give start and width for all columns or none.")
    width: Count | None = None
    missing: Name | None = Field(None, description="The value that stands for a missing one.")


class TableSettings(Section):
    """How to read a supplied table. Whatever is left out is found from the file."""

    encoding: Name | None = Field(None, description="Code page of a text that is not Unicode, such as cp850.")
    columns: list[TableColumn] = Field([], description="By default, from a label beside the file, else from the data.")
    heading_lines: Lines | None = Field(None, description="Lines above a table's first record, empty ones included.")
    footer_lines: Lines | None = Field(
        None, description="Lines below a table's last record, such as a total. They move to the label."
    )
    delimiter: Annotated[Literal["comma", "semicolon", "tab", "bar", "space"], _MARK] | None = Field(
        None, description="What parts a table's columns."
    )
    quotes: Annotated[Literal["double", "single", "backslash"], LOWER] | None = Field(
        None, description="What encloses a delimited table's values; backslash is double quotes, with escapes."
    )
    comments: Annotated[Literal["#", "!", "%", "//", "none"], LOWER] | None = Field(
        None, description="What begins a comment among a table's lines, besides #; or none, if no line is a comment."
    )
    decimal_mark: Annotated[Literal["point", "comma"], _MARK] | None = Field(
        None, description="Of a table's numbers. The other mark may then separate thousands."
    )
    date_order: Annotated[Literal["dmy", "mdy", "ymd"], LOWER] | None = Field(
        None, description="The order of day, month and year in a table's dates, such as 05/03/79."
    )
    sheet: Name | None = Field(None, description="The sheet of a workbook that holds the table.")


class Twin(Section):
    id: ProductId
    title: Name


class Ancillary(TableSettings):
    """One supplied product, with `id` and `files`; or one for each file that fits the pattern `each`."""

    id: Annotated[ProductId, WrapValidator(_unless_empty)] = ""
    collection: Annotated[Id, AfterValidator(folder_name)]
    kind: Annotated[Literal["text", "table", "binary", "document", "antenna_pointing"], LOWER]
    files: Annotated[list[Annotated[str, AfterValidator(given_name)]], LISTED] = Field(
        [],
        description="Names under --ancillary, with or without folders. A document may list several editions; one is "
        "enough.",
    )
    each: Annotated[str, AfterValidator(given_name)] | None = Field(
        None,
        description="In place of id and files: a shell pattern, such as sff/*.txt. Every file under --ancillary that "
        "fits it becomes a product, named after the file.",
    )
    archive_name: Annotated[str, LOWER] | None = Field(
        None,
        description="The files' name in the archive; only a table's may have an extension. By default, derived from "
        "their own.",
    )
    title: Name
    description: Text
    authors: Authors = Field([], description="By default, the bundle's.")
    publication_date: Date | None = Field(None, description="Of a document. By default, the release date.")
    span: Window | None = Field(None, description="The time that the data cover.")
    record_length: Count | None = Field(None, description="Of a binary file, in bytes.")
    measure: Window | None = Field(
        None, description="If the table is not supplied, measure the carrier in this window."
    )
    twin: Twin | None = Field(None, description="The ASCII product made from an antenna_pointing file.")
    max_name_length: NameLength = Field(SIS_NAME_LENGTH, description="By default, the config's.")

    @property
    def ids(self) -> list[str]:
        """The product's id and that of any twin; none for a pattern."""
        return [each.id for each in (self, self.twin) if each and each.id]

    @property
    def archive_names(self) -> list[str]:
        """The name in the bundle of each of `files`."""
        return archive_names(self.files, self.kind, self.id, self.archive_name, self.max_name_length)

    @property
    def twin_name(self) -> str | None:
        """The name of the twin's table."""
        return f"{self.twin.id}.tab" if self.twin else None

    @model_validator(mode="after")
    def _names_its_files(self) -> Self:
        if self.each:
            of_one_product = ("id", "files", "archive_name", "measure", "twin")
            if given := [name for name in of_one_product if getattr(self, name)]:
                raise ValueError(f"{given[0]} is for one product, so it does not go with each, which makes many")
            if self.kind == "antenna_pointing":
                raise ValueError("each does not apply to kind antenna_pointing, as every such file needs its own twin")
        elif lacking := [name for name in ("id", "files") if not getattr(self, name)]:
            raise ValueError(f"{lacking[0]} is needed, but is missing or empty; or give a pattern under each")
        if len({name.casefold() for name in self.files}) < len(self.files):
            raise ValueError("files lists one name twice")
        return self

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if len(self.files) > 1 and self.kind != "document":
            raise ValueError("only a document may list several files")
        if (self.twin is not None) != (self.kind == "antenna_pointing"):
            raise ValueError("twin belongs to kind antenna_pointing, which needs it")
        if (self.measure and self.kind != "table") or (self.columns and self.kind not in ("table", "binary")):
            raise ValueError(f"measure and columns do not apply to kind {self.kind}")
        only_for_tables = (name for name in TableSettings.model_fields if name not in ("encoding", "columns"))
        stray = [name for name in only_for_tables if getattr(self, name) is not None]
        if stray and self.kind not in ("table", "antenna_pointing"):
            raise ValueError(f"{stray[0]} applies to kind table, not to kind {self.kind}")
        return self

    @model_validator(mode="after")
    def _names_are_allowed(self) -> Self:
        for product_id in self.ids:
            if problem := name_problem(f"{product_id}.xml", self.max_name_length):
                raise ValueError(f"the id {product_id} names its label, and {product_id}.xml {problem}")
        if self.kind != "table" and self.archive_name not in (None, self.id) and extension_of(str(self.archive_name)):
            raise ValueError("only a table's archive_name may have an extension")
        if wrong := [name for name in self.archive_names if not is_allowed(name, self.max_name_length)]:
            raise ValueError(
                f"PDS4 does not allow a file named {wrong[0]} here (Standards Reference 6C.1). Give an archive_name "
                f"that it does not reserve, of a-z, 0-9, _, - and . and no longer than max_name_length, which is "
                f"{self.max_name_length}."
            )
        return self

    @model_validator(mode="after")
    def _columns_are_placed(self) -> Self:
        placed = {value is not None for column in self.columns for value in (column.start, column.width)}
        if len(placed) > 1:
            raise ValueError("give start and width for all columns, or for none")
        typed = self.record_length and all(column.data_type and column.start for column in self.columns)
        if self.kind == "binary" and self.columns and not typed:
            raise ValueError("a binary file's columns need record_length, and each its data_type, start and width")
        return self


def _part_clashing_names(entries: list[Ancillary]) -> list[Ancillary]:
    """Name a product's files after its id, where the name derived for one of them is also another product's."""
    uses = Counter((entry.collection, name) for entry in entries for name in entry.archive_names)
    for entry in entries:
        pairs = zip(entry.files, entry.archive_names, strict=True)
        derived = (name for given, name in pairs if not is_archival(given, entry.max_name_length))
        if any(uses[entry.collection, name] > 1 for name in derived):
            entry.archive_name = entry.archive_name or entry.id
    return entries


AncillaryProducts = Annotated[list[Ancillary], AfterValidator(_part_clashing_names)]
