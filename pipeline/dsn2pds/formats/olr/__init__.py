"""OLR: recordings of the DSN's Open Loop Receiver (820-013, 0222-Science), a form of CCSDS RDEF."""

from dsn2pds.formats.olr.format import FORMAT

__all__ = ["FORMAT"]
