"""The polarization setting of the open-loop formats, whose records do not tell it."""

from typing import Any

from pydantic import BeforeValidator


def _by_initial(value: Any) -> Any:
    return {"rcp": "r", "lcp": "l"}.get(str(value).strip().lower(), value)


ALSO_RCP_AND_LCP = BeforeValidator(_by_initial)
