"""RSC-11-6: open-loop tapes of one receiver, in records of 5056 bytes that hold no year and no tuning."""

from dsn2pds.formats.rsc116.fields import LAYOUT, SAMPLES_A_RECORD, SIMULATED
from dsn2pds.formats.rsc116.format import FORMAT

__all__ = ["FORMAT", "LAYOUT", "SAMPLES_A_RECORD", "SIMULATED"]
