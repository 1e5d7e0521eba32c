"""One product of the earlier release, and the sentence by which a bundle's history remembers a withdrawn one."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from dsn2pds.wording import listed

_FILE = re.compile(r"(?:\braw files? |^, |^ and )((?:(?!\braw files? ).)+?) \((?:[\d,]+ bytes?, )?MD5 $")
_WITHDRAWAL = re.compile(
    r"Withdrawal of (?P<lid>\S+), (?:last at version (?P<version>\d+\.\w+)(?: or before)?|never released)\."
    r"(?: It starts at (?P<start>\S+)\.)?(?: Its files were (?P<files>.*?\))\.)?(?: It was made from (?P<raw>.*?\))\.)?"
    r'(?: Reason: "(?P<reason>.*?)"(?= Withdrawal of | ?$))?'
)


@dataclass(frozen=True)
class Released:
    """A product, collection or bundle as it was last released."""

    lid: str
    """Only the product id, for a withdrawal of which no more is known."""
    version: str
    """Empty if it was withdrawn before any release held it. `3.n` if no more is known than that it was below 4.0."""
    files: dict[str, str] = field(default_factory=dict)
    """The MD5 of each file, by name. A recording's binary is first."""
    raw_files: dict[str, str] = field(default_factory=dict)
    """The name of each file that it was made from, by MD5."""
    start: str = ""
    stop: str = ""
    path: str = ""
    """Of its label; empty once it is withdrawn."""
    md5: str = ""
    """Of its label."""
    reason: str = ""
    """Why it was withdrawn."""

    @property
    def id(self) -> str:
        return self.lid.rpartition(":")[2]

    @property
    def parent(self) -> str:
        return self.lid.rpartition(":")[0]

    @property
    def collection(self) -> str:
        """The id of a product's collection."""
        return self.parent.rpartition(":")[2]

    @property
    def first_file_md5(self) -> str:
        """The MD5 of a recording's binary, or of a calibration's text."""
        return next(iter(self.files.values()), "")

    @property
    def is_version_known(self) -> bool:
        return not self.version.endswith(".n")

    @property
    def last_version_text(self) -> str:
        if not self.version:
            return "never released"
        return f"last at version {self.version}" + ("" if self.is_version_known else " or before")

    def first_file_text(self) -> str:
        """A collection's inventory or a bundle's readme; empty if it is not there."""
        path = Path(self.path).parent / next(iter(self.files), "")
        return path.read_text("utf-8", "replace") if path.is_file() else ""


def raw_files_in(text: str) -> dict[str, str]:
    """By MD5, the names in "raw files A (5 bytes, MD5 ...) and B (...)", as every release's labels have them."""
    pieces = re.split(r"([0-9a-f]{32})\)", " ".join(text.split()))
    names = (_FILE.search(before) for before in pieces[:-1:2])
    return {md5: name[1] for name, md5 in zip(names, pieces[1::2], strict=True) if name}


def withdrawal_text(product: Released) -> str:
    """Later releases read this with `withdrawals_in`, so its form must stay."""
    sentences = [f"Withdrawal of {product.lid}, {product.last_version_text}."]
    if product.start:
        sentences.append(f"It starts at {product.start}.")
    if product.files:
        sentences.append(f"Its files were {listed(f'{name} (MD5 {md5})' for name, md5 in product.files.items())}.")
    if product.raw_files:
        names = listed(f"{name} (MD5 {md5})" for md5, name in product.raw_files.items())
        sentences.append(f"It was made from the raw {'files' if len(product.raw_files) > 1 else 'file'} {names}.")
    if product.reason:
        sentences.append(f'Reason: "{product.reason}"')
    return " ".join(" ".join(sentences).split())


def withdrawals_in(description: str) -> list[Released]:
    """`description` is that of one of the bundle's versions."""
    return [
        Released(
            found["lid"],
            found["version"] or "",
            dict(re.findall(r"(\S+) \(MD5 (\w*)\)", found["files"] or "")),
            raw_files_in(found["raw"] or ""),
            found["start"] or "",
            reason=found["reason"] or "",
        )
        for found in _WITHDRAWAL.finditer(" ".join(description.split()))
    ]
