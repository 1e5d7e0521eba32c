"""Raw Deep Space Network radio science files to PDS4 bundles.

The names in `__all__` are the public API. Every submodule is private, and may change in any release.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dsn2pds.api import RawFile, read
    from dsn2pds.browse.carrier import Carrier, measure_carrier
    from dsn2pds.errors import InputError
    from dsn2pds.resources import SNAKEFILE

__version__ = "0.4.0"
__all__ = ["SNAKEFILE", "Carrier", "InputError", "RawFile", "measure_carrier", "read"]

_HOMES = {
    "SNAKEFILE": "resources",
    "Carrier": "browse.carrier",
    "measure_carrier": "browse.carrier",
    "InputError": "errors",
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the command line starts without numpy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)
