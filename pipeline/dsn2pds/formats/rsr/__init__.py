"""RSR: recordings of the Radio Science Receiver, with complex samples of 1 to 16 bits."""

from dsn2pds.formats.rsr.format import FORMAT

__all__ = ["FORMAT"]
