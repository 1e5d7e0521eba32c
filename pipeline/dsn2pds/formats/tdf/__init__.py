from dsn2pds.formats.tdf.format import FORMAT, Tdf

__all__ = ["FORMAT", "Tdf"]
