"""What the survey learns of a TNF, beyond the scanner's account."""

from dataclasses import dataclass, field

from dsn2pds.records.model import Facts


@dataclass
class TnfFacts(Facts):
    simulated: bool
    wrapper_keywords: list[str] = field(default_factory=list)
    """The statements of the file's wrapper, as "KEY = VALUE". A joined file has those of each wrapper in turn."""
