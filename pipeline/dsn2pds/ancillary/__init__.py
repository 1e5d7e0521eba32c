"""Supplied products: texts, tables, binaries, documents and antenna pointing files."""
