"""What a report is made from, besides the bundle's plan: what the survey found, and how the jobs ended."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dsn2pds.notices import Notice
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.plan.model import AncillaryProduct, Product, RecordingProduct
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import RawFile


@dataclass
class Inputs:
    raw: Path
    ancillary: Path
    raw_files: list[RawFile]
    supplied_files: list[RawFile]
    survey: Survey
    placeholders: list[str]
    warnings: list[Notice] = field(default_factory=list)
    inferred: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class JobFailure:
    name: str
    """Of the product, as collection.id; else of the output."""
    message: str
    input_at_fault: bool = False


@dataclass
class BuildOutcome:
    facts: dict[str, FileFacts]
    """Of each file that is in place and up to date, by its path in the bundle."""
    failures: list[JobFailure]
    rebuilt: list[str]
    verdict: dict[str, Any] | None

    def is_made(self, product: Product) -> bool:
        aside = list(product.set_aside) if isinstance(product, RecordingProduct) else []
        return all(name in self.facts for files in (*product.labels.values(), aside) for name in files)

    def is_as_supplied(self, product: AncillaryProduct) -> bool:
        """Whether no part of it was converted from another."""
        files = next(iter(product.labels.values()))
        return not any(each.related for each in self.facts[files[0]].supplied)

    def member(self, label: str) -> WrittenLabel | None:
        return self.facts[label].member if label in self.facts else None

    def error_of(self, product: Product) -> str:
        return next((each.message for each in self.failures if each.name == str(product.key)), "not finished")
