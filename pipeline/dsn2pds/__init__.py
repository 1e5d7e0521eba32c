"""Raw Deep Space Network radio science files to PDS4 bundles."""

__version__ = "0.1.0"
