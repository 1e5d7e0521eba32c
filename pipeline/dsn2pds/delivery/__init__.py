"""Packages for a PDS node."""
