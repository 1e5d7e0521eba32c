"""Whether a PDF is PDF/A-1, the only PDF that PDS archives. Level a includes level b, by which all are judged."""

import shlex
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from dsn2pds.validation.tools.java import VERAPDF, ToolError
from dsn2pds.wording import printable

MAX_REASONS = 3
GHOSTSCRIPT = (
    "gs -dPDFA=1 -dPDFACompatibilityPolicy=1 -sColorConversionStrategy=UseDeviceIndependentColor -sDEVICE=pdfwrite"
)
HOW_TO_GET_VERAPDF = "veraPDF can judge it: run `dsn2pds tools install verapdf` (needs Java and Maven)"
_OPENINGS = {
    "pass": "it is PDF/A-1",
    "fail": "it is not PDF/A-1",
    "not checked": "it claims PDF/A-1 and no breach was found, but not all of it could be judged",
}


@dataclass(frozen=True)
class PdfVerdict:
    verdict: Literal["pass", "fail", "not checked"]
    reasons: list[str] = field(default_factory=list)
    advice: str = ""
    """What the user can do about it."""
    is_final: bool = False
    """False if veraPDF should have the last word."""

    @property
    def message(self) -> str:
        """To follow the file's name."""
        reasons = self.reasons[:MAX_REASONS]
        if more := len(self.reasons[MAX_REASONS:]):
            reasons.append(f"and {more} more")
        return printable(f"{_OPENINGS[self.verdict]}: {'; '.join(reasons)}. {self.advice}".rstrip(":. "))


def check_pdf(path: Path | str) -> PdfVerdict:
    """The built-in verdict, or veraPDF's if that is installed."""
    return with_verapdf({Path(path): built_in_verdict(Path(path))})[Path(path)]


def built_in_verdict(path: Path) -> PdfVerdict:
    from dsn2pds.validation.pdf.judging import judge

    remarks, is_final = judge(path)
    if breaches := [remark.text for remark in remarks if remark.is_breach]:
        advice = "" if breaches[0].startswith("it cannot be read") else _how_to_convert(path)
        return PdfVerdict("fail", breaches, advice, is_final)
    if remarks:
        return PdfVerdict("not checked", [remark.text for remark in remarks], HOW_TO_GET_VERAPDF)
    return PdfVerdict("pass", is_final=is_final)


def with_verapdf(verdicts: dict[Path, PdfVerdict]) -> dict[Path, PdfVerdict]:
    """Has veraPDF, if it is installed, settle those that are not final. It is slow to start, so give many at once."""
    pending = [path for path, verdict in verdicts.items() if not verdict.is_final]
    if not pending or not VERAPDF.is_installed:
        return verdicts
    from dsn2pds.validation.tools.verapdf import find_breaches

    try:
        found, trouble = find_breaches(pending), "its report has no verdict on this file"
    except ToolError as error:
        found, trouble = {}, str(error)
    return verdicts | {path: _settled(path, verdicts[path], found.get(path), trouble) for path in pending}


def _settled(path: Path, ours: PdfVerdict, breaches: list[str] | None, trouble: str) -> PdfVerdict:
    if breaches is None:
        return replace(ours, advice=f"veraPDF could not judge it: {trouble}") if ours.verdict == "not checked" else ours
    if not breaches:
        return PdfVerdict("pass", is_final=True)
    if ours.verdict == "fail":
        return replace(ours, is_final=True)  # Our reasons name the font or the property.
    return PdfVerdict("fail", [f"veraPDF: {each}" for each in breaches], _how_to_convert(path), is_final=True)


def _how_to_convert(path: Path) -> str:
    # To Ghostscript, a % in the name of its output stands for the page number.
    new, old = (shlex.quote(f"./{name}") for name in (f"{path.stem.replace('%', '_')}_pdfa.pdf", path.name))
    return f"To convert it with Ghostscript, run `{GHOSTSCRIPT} -o {new} {old}` in its folder, and look the result over"
