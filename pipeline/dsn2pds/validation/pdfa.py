"""Whether a PDF is PDF/A-1, the only PDF that PDS archives."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

PDFA_ID = "{http://www.aiim.org/pdfa/ns/id/}"
MAX_METADATA_BYTES = 8 * 2**20


@dataclass(frozen=True)
class PdfVerdict:
    verdict: Literal["pass", "fail", "not checked"]
    reasons: list[str] = field(default_factory=list)
    advice: str = ""
    """What the user can do about it."""

    @property
    def message(self) -> str:
        """To follow the file's name."""
        said = {
            "pass": "it is PDF/A-1",
            "fail": "it is not PDF/A-1",
            "not checked": "its claim of PDF/A-1 is unconfirmed",
        }
        return f"{said[self.verdict]}: {'; '.join(self.reasons[:3])}. {self.advice}".rstrip(":. ")


def check_pdf(path: Path | str) -> PdfVerdict:
    """Judges by level b, which level a includes. pikepdf approves only what it fully understands."""
    import pikepdf

    try:
        claim = _claim(Path(path))
    except pikepdf.PasswordError:
        return PdfVerdict("fail", ["it is encrypted"])
    except (pikepdf.PdfError, OSError, RuntimeError, ValueError) as error:
        return PdfVerdict("fail", [f"it cannot be read as a PDF: {str(error).removeprefix(f'{path}: ')}"])
    if claim not in ("1A", "1B"):
        return PdfVerdict("fail", [f"its metadata claim {f'PDF/A-{claim.lower()}' if claim else 'no PDF/A level'}"])

    from pikepdf.pdfa import validate_written

    report = validate_written(Path(path), "1b")
    if report.verdict == "pass":
        return PdfVerdict("pass")
    reasons = [f"{finding.message} ({finding.where})" for finding in report.violations or report.unsupported]
    return PdfVerdict("fail" if report.violations else "not checked", list(dict.fromkeys(reasons)))


def _claim(path: Path) -> str:
    """The part and level in the XMP metadata, such as 1B."""
    import pikepdf
    from lxml import etree

    from dsn2pds.validation.label import safe_parser

    with pikepdf.open(path) as pdf:
        metadata = pdf.Root.get("/Metadata")
        packet = metadata.read_bytes() if isinstance(metadata, pikepdf.Stream) else b""
    try:
        root = etree.fromstring(packet[:MAX_METADATA_BYTES].strip(b"\0 \r\n"), safe_parser())
    except etree.XMLSyntaxError:
        return ""
    values = {element.tag: element.text for element in root.iter(PDFA_ID + "*")}
    values |= {str(name): str(value) for element in root.iter("*") for name, value in element.items()}
    return "".join((values.get(PDFA_ID + name) or "").strip() for name in ("part", "conformance"))
