"""What was found and what could not be checked."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

Severity = Literal["error", "warning"]
MAX_VALUE_CHARACTERS = 120
MAX_PRINTED_PER_CODE = 20


@dataclass
class Finding:
    severity: Severity
    code: str
    file: str
    record: int | None
    field: str | None
    value: str | None
    message: str
    count: int = 1

    def __str__(self) -> str:
        place = place_of(self.file, self.record, self.field) + ("" if self.value is None else f", value '{self.value}'")
        repeats = f" ({self.count} times; this is the first)" if self.count > 1 else ""
        return printable(f"{self.severity}: {place}: {self.message}{repeats} [{self.code}]")


@dataclass(frozen=True)
class NotChecked:
    file: str
    check: str
    reason: str

    def __str__(self) -> str:
        return printable(f"not checked: {self.file}: {self.check}: {self.reason}")


class Log:
    """Collects findings about one file. A fault that repeats is kept once, at its first place, with a count."""

    def __init__(self, file: str = ".") -> None:
        self.file = file
        self._findings: dict[tuple[str | None, ...], Finding] = {}
        self._not_checked: dict[NotChecked, None] = {}

    def about(self, file: str) -> "Log":
        """The same log, for findings about another file."""
        other = Log(file)
        other._findings, other._not_checked = self._findings, self._not_checked
        return other

    def add(
        self,
        severity: Severity,
        code: str,
        message: str,
        *,
        record: int | None = None,
        field: str | None = None,
        value: object = None,
        detail: str = "",
        count: int = 1,
    ) -> None:
        """`detail` is the part of the message that differs between repeats of one fault."""
        key = (severity, code, self.file, field, message)
        if key in self._findings:
            self._findings[key].count += count
            return
        shown = None if value is None else shorten(str(value))
        text = f"{message}; {detail}" if detail else message
        self._findings[key] = Finding(severity, code, self.file, record, field, shown, text, count)

    def error(self, code: str, message: str, **place: Any) -> None:
        self.add("error", code, message, **place)

    def warning(self, code: str, message: str, **place: Any) -> None:
        self.add("warning", code, message, **place)

    def cannot_check(self, check: str, reason: str) -> None:
        self._not_checked[NotChecked(self.file, check, reason)] = None

    @property
    def findings(self) -> list[Finding]:
        return list(self._findings.values())

    @property
    def not_checked(self) -> list[NotChecked]:
        return list(self._not_checked)


@dataclass
class Report:
    products: int = 0
    findings: list[Finding] = field(default_factory=list)
    not_checked: list[NotChecked] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict, repr=False)
    """The MD5 of each file that was read, as computed."""
    labels: list[str] = field(default_factory=list, repr=False)
    """The path of each product's label."""
    left_out: str = ""
    """What a reader might take the verdict to cover, though it does not."""

    def extend(self, findings: Iterable[Finding], not_checked: Iterable[NotChecked]) -> None:
        self.findings = sorted([*self.findings, *findings], key=lambda finding: (finding.severity, finding.file))
        self.not_checked = list(dict.fromkeys([*self.not_checked, *not_checked]))

    @property
    def errors(self) -> int:
        return sum(finding.count for finding in self.findings if finding.severity == "error")

    @property
    def warnings(self) -> int:
        return sum(finding.count for finding in self.findings if finding.severity == "warning")

    @property
    def verdict(self) -> str:
        return "fail" if self.errors else "incomplete" if self.not_checked else "pass"

    @property
    def exit_code(self) -> int:
        return {"pass": 0, "fail": 1, "incomplete": 3}[self.verdict]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": 1,
            "verdict": self.verdict,
            "products": self.products,
            "errors": self.errors,
            "warnings": self.warnings,
            "findings": [asdict(finding) for finding in self.findings],
            "not_checked": [asdict(entry) for entry in self.not_checked],
            **({"left_out": self.left_out} if self.left_out else {}),
        }

    def summary(self) -> str:
        counts = [plural(self.products, "product"), plural(self.errors, "error"), plural(self.warnings, "warning")]
        if self.not_checked:
            counts.append(f"{plural(len(self.not_checked), 'check')} not run")
        return f"{self.verdict.upper()}: {', '.join(counts)}" + (f"; {self.left_out}" if self.left_out else "")

    def lines(self) -> Iterator[str]:
        """The report for a terminal."""
        yield from first_of_each_kind((f"{f.severity} {f.code}", str(f)) for f in self.findings)
        yield from first_of_each_kind((f"not checked: {entry.check}", str(entry)) for entry in self.not_checked)
        yield self.summary()


def first_of_each_kind(lines: Iterable[tuple[str, str]]) -> Iterator[str]:
    seen: dict[str, int] = {}
    for kind, line in lines:
        seen[kind] = seen.get(kind, 0) + 1
        if seen[kind] <= MAX_PRINTED_PER_CODE:
            yield line
    for kind, count in seen.items():
        if count > MAX_PRINTED_PER_CODE:
            yield f"... and {count - MAX_PRINTED_PER_CODE} more of '{kind}'; --json lists them all"


def place_of(file: str, record: int | None, field: str | None) -> str:
    return file + ("" if record is None else f", record {record}") + ("" if field is None else f", field {field}")


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shorten(text: str, limit: int = MAX_VALUE_CHARACTERS) -> str:
    return text if len(text) <= limit else text[:limit] + "..."


def printable(text: str) -> str:
    """Text from a file or its name must not steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
