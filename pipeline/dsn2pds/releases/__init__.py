"""Releases of a bundle: what was released before, and the version and history that each new label gets.

`earlier_release.py` reads the bundle given with --previous, once. `plan/` then decides what the new release must say,
as a `Release`, and `pds4/` has `versions.py` and `history.py` write that into each label.
"""
