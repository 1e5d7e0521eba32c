"""Reads and checks character, delimited and binary tables, a block of records at a time."""
