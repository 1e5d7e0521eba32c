from dsn2pds.records.arrays import select, stretches

__all__ = ["select", "stretches"]
