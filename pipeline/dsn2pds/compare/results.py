"""What the comparison of one product finds."""

from dataclasses import dataclass, field
from typing import Any

from dsn2pds.validation.report import place_of, printable


@dataclass
class Difference:
    kind: str
    product: str
    file: str
    message: str
    record: int | None = None
    field: str | None = None
    a: str | None = None
    b: str | None = None
    count: int = 1

    def __str__(self) -> str:
        place = place_of(self.file, self.record, self.field)
        subject = f"{self.product} is " if self.kind == "missing_product" else ""
        values = f": A has '{self.a}', B has '{self.b}'" if self.a is not None else ""
        repeats = f" ({self.count} values; this is the first)" if self.count > 1 else ""
        return printable(f"different: {place}: {subject}{self.message}{values}{repeats}")


@dataclass(frozen=True)
class NotCompared:
    product: str
    file: str
    reason: str

    def __str__(self) -> str:
        return printable(f"not compared: {self.file}: {self.reason}")


@dataclass
class Outcome:
    product: str
    differences: list[Difference] = field(default_factory=list)
    not_compared: list[NotCompared] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def differ(self, kind: str, file: str, message: str, **details: Any) -> Difference:
        self.differences.append(Difference(kind, self.product, file, message, **details))
        return self.differences[-1]

    def cannot_compare(self, file: str, reason: str) -> None:
        self.not_compared.append(NotCompared(self.product, file, reason))
