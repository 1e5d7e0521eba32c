"""Tape formats that a field table and a few settings declare. docs/declared-tapes.md describes them."""
