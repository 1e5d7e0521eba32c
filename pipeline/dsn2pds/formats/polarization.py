"""The polarization setting of the open-loop formats, whose records do not tell it."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field


def _by_initial(value: Any) -> Any:
    """Return `r` for RCP and `l` for LCP, in any case. Any other value is left for the setting's own check."""
    return {"rcp": "r", "lcp": "l"}.get(str(value).strip().lower(), value)


ALSO_RCP_AND_LCP = BeforeValidator(_by_initial)
"""Lets a setting of `r` or `l` be written as radio scientists usually do."""
Polarization = Annotated[
    Literal["r", "l", "u"],
    ALSO_RCP_AND_LCP,
    Field(description="Right or left circular (also RCP or LCP), or unknown. The records do not tell."),
]
