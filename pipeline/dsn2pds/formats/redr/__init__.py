"""REDR: open-loop tapes with 8-bit S- and X-band samples in records of 1692 bytes."""

from dsn2pds.formats.redr.format import FORMAT

__all__ = ["FORMAT"]
