"""TNF: the DSN's tracking and navigation files (820-013, TRK-2-34)."""

from dsn2pds.formats.tnf.format import FORMAT

__all__ = ["FORMAT"]
