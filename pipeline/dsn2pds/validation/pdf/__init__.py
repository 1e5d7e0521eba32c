"""Breaches of PDF/A-1b (ISO 19005-1) that can be named for certain, whichever program wrote the file."""
