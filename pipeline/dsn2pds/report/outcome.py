"""What a report is made from, besides the bundle's plan: what the survey found, and how the jobs ended."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dsn2pds.notices import Notice
from dsn2pds.pds4.facts import FileFacts
from dsn2pds.pds4.model import WrittenLabel
from dsn2pds.plan.model import AncillaryProduct, Product, RecordingProduct
from dsn2pds.survey.model import Survey
from dsn2pds.survey.raw_files import SurveyedFile


@dataclass
class Inputs:
    """What was found in the raw and ancillary folders, before any job ran."""

    raw: Path
    ancillary: Path
    raw_files: list[SurveyedFile]
    supplied_files: list[SurveyedFile]
    survey: Survey
    placeholders: list[str]
    """The places in the config that still hold a placeholder from `init`."""
    warnings: list[Notice] = field(default_factory=list)
    inferred: list[str] = field(default_factory=list)
    """A line on how each supplied table was read."""


@dataclass(frozen=True)
class JobFailure:
    """A job that did not finish, as report.json lists it."""

    name: str
    """The name of its product, as collection.id; or of its output, if that is of no product."""
    message: str
    input_at_fault: bool = False


@dataclass
class BuildOutcome:
    """What is in the output folder when the jobs have ended."""

    facts: dict[str, FileFacts]
    """Of each file that is in place and up to date, by its path in the bundle."""
    failures: list[JobFailure]
    rebuilt: list[str]
    """The products of which this run made more than a label."""
    verdict: dict[str, Any] | None
    """The result of validation, if it ran."""

    def is_made(self, product: Product) -> bool:
        """True if the product's files are all in place and up to date, with those that it sets aside."""
        aside = list(product.set_aside) if isinstance(product, RecordingProduct) else []
        return all(name in self.facts for files in (*product.labels.values(), aside) for name in files)

    def is_as_supplied(self, product: AncillaryProduct) -> bool:
        """True if none of the product's files was converted from another of them."""
        files = next(iter(product.labels.values()))
        return not any(each.related for each in self.facts[files[0]].supplied)

    def member(self, label: str) -> WrittenLabel | None:
        """Return the LID, version and title of a label, or None if it was not written."""
        return self.facts[label].member if label in self.facts else None

    def error_of(self, product: Product) -> str:
        """Return why a product was not made."""
        return next((each.message for each in self.failures if each.name == str(product.key)), "not finished")
