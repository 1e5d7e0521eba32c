"""What the checks of a whole bundle need to know of one product. It is small, and can be kept as JSON."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from dsn2pds.validation.pdfa import PdfVerdict
from dsn2pds.validation.report import Finding, NotChecked

Scope = Literal["label", "collection", "bundle"]


@dataclass(frozen=True)
class Options:
    root: Path
    """The folder of the bundle, the collection or the single label, with links resolved."""
    schemas: Path
    skip_content: bool
    scope: Scope


class Member(NamedTuple):
    status: str
    identifier: str
    record: int | None


class Reference(NamedTuple):
    identifier: str
    reference_type: str
    holder: str
    """The class that makes the reference, whose name and type follow."""
    name: str
    type: str


class JudgedPdf(NamedTuple):
    name: str
    must_be_pdfa: bool
    verdict: PdfVerdict


@dataclass
class Summary:
    label: str
    product_class: str = ""
    lid: str = ""
    version: str = ""
    model_version: str = ""
    files: list[str] = field(default_factory=list)
    inventory: str = ""
    members: list[Member] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)
    stamps: dict[str, list[int]] = field(default_factory=dict)
    """Of every file that the result depends on, from before it was read."""
    pdfs: list[JudgedPdf] = field(default_factory=list)
    """Those that veraPDF may yet judge. They become findings before the result is used or saved."""
    findings: list[Finding] = field(default_factory=list)
    not_checked: list[NotChecked] = field(default_factory=list)

    @property
    def lidvid(self) -> str:
        return f"{self.lid}::{self.version}"

    @classmethod
    def from_dict(cls, kept: dict[str, Any]) -> Self:
        summary = cls(**kept)
        summary.members = [Member(*member) for member in kept["members"]]
        summary.references = [Reference(*reference) for reference in kept["references"]]
        summary.findings = [Finding(**finding) for finding in kept["findings"]]
        summary.not_checked = [NotChecked(**entry) for entry in kept["not_checked"]]
        return summary
