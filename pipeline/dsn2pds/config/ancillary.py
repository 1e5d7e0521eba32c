"""The `ancillary_products` section: what an archivist supplies beside the raw files."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from dsn2pds.config.values import LISTED, LOWER, Count, Date, FileName, Id, Name, Section, Text, Window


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


class Twin(Section):
    id: Id
    title: Name


class Ancillary(Section):
    id: Id
    collection: Id
    kind: Annotated[Literal["text", "table", "binary", "document", "antenna_pointing"], LOWER]
    files: Annotated[list[FileName], LISTED] = Field(
        min_length=1, description="Names under --ancillary. A document may list several editions; one is enough."
    )
    title: Name
    description: Text
    authors: Annotated[list[Name], LISTED] = Field([], description="By default, the bundle's.")
    publication_date: Date | None = Field(None, description="Of a document. By default, the release date.")
    span: Window | None = Field(None, description="The time that the data cover.")
    encoding: Name | None = Field(None, description="Code page of a text that is not Unicode, such as cp850.")
    columns: list[TableColumn] = Field([], description="By default, from a label beside the file, else from the data.")
    record_length: Count | None = Field(None, description="Of a binary file, in bytes.")
    measure: Window | None = Field(
        None, description="If the table is not supplied, measure the carrier in this window."
    )
    twin: Twin | None = Field(None, description="The ASCII product made from an antenna_pointing file.")

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if len(self.files) > 1 and self.kind != "document":
            raise ValueError("only a document may list several files")
        if (self.twin is not None) != (self.kind == "antenna_pointing"):
            raise ValueError("twin belongs to kind antenna_pointing, which needs it")
        if (self.measure and self.kind != "table") or (self.columns and self.kind not in ("table", "binary")):
            raise ValueError(f"measure and columns do not apply to kind {self.kind}")
        placed = {value is not None for column in self.columns for value in (column.start, column.width)}
        if len(placed) > 1:
            raise ValueError("give start and width for all columns, or for none")
        typed = self.record_length and all(column.data_type and column.start for column in self.columns)
        if self.kind == "binary" and self.columns and not typed:
            raise ValueError("a binary file's columns need record_length, and each its data_type, start and width")
        return self
