"""What the checks of a whole bundle need to know of one product. It is small, and can be kept as JSON."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from dsn2pds.validation.report import Finding, NotChecked


@dataclass(frozen=True)
class Options:
    root: Path
    """The bundle's folder, or a single label's, with links resolved."""
    schemas: Path
    skip_content: bool
    whole_bundle: bool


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


@dataclass
class Summary:
    label: str
    product_class: str = ""
    lid: str = ""
    version: str = ""
    files: list[str] = field(default_factory=list)
    inventory: str = ""
    members: list[Member] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)
    stamps: dict[str, list[int]] = field(default_factory=dict)
    """Of every file that the result depends on, from before it was read."""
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
